"""The local page: choices in, a report out. It holds no statistics, and declares no options."""
