"""Weighing readings on named evidence, and choosing one or asking."""
