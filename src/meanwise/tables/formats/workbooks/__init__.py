"""How a sheet looks, which the reader of its values does not tell: a file for each format."""
