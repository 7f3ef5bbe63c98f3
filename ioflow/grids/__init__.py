"""A data file's cells as arrays of numbers and text, for tables and side files alike."""
