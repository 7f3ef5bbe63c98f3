"""The version is part of every cache key: raise it with any change that can alter a result."""

__version__ = "1.5.0"
