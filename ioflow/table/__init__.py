"""The table, its labels and its checks."""
