"""YAML with positions to frozen pydantic models. Nothing here imports numpy."""
