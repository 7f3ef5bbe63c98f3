"""Finding a table in a sheet whose layout nobody has described."""
