"""`scan`: one test on every column. Begin at scan.py."""
