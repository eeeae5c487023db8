"""From bytes to a sheet of cells, to its layout, to numbers. The formats share these steps."""
