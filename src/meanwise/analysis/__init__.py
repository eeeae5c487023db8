"""Whole jobs on a table: compare, scan and power."""
