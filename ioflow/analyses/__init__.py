"""One file for each analysis. Each takes a solved scenario and returns columns."""
