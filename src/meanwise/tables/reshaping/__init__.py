"""From a table as it was saved to one with a row for each sample and a column for each part."""
