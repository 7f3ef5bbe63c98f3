"""`ioflow export`: a table becomes files that the readers take back."""
