"""Steps that derive one table from another."""
