"""One file for each thing that a shock can change."""
