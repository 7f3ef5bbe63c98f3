"""ioflow's warnings as Python's."""

import warnings
from collections.abc import Iterable

from ioflow.errors import printable


def tell(texts: Iterable[str]) -> None:
    """Called by a public function, so that each warning points at the user's own line."""
    for text in texts:
        warnings.warn(printable(text), stacklevel=3)
