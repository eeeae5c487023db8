"""`power`: sample sizes from a pilot study. Begin at power.py."""
