"""Writing, reading and comparing result folders."""
