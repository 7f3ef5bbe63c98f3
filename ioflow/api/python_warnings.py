"""ioflow's warnings as Python's."""

import warnings
from collections.abc import Iterable

from ioflow.errors import printable


def give_warnings(texts: Iterable[str], depth: int = 1) -> None:
    """Warn at the user's line. `depth` counts ioflow's functions between that line and here."""
    for text in texts:
        warnings.warn(printable(text), stacklevel=2 + depth)
