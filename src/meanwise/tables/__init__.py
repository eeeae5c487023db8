"""Files to a checked table: values, labels, and the state and limit of each cell."""
