"""Satellites, and the files that steps and shocks name, read as figures by label."""
