"""`compare`: the main test, its follow-ups and its checks. Begin at compare.py."""
