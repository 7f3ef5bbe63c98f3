"""One reader for each named format."""
