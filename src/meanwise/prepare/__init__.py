"""The one route from a table and a user's choices to values and a design."""
