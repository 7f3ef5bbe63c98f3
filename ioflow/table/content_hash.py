"""A hash of all that a table holds, for one that has no files to hash."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from ioflow.table.table import Table

_COLUMNS_AT_ONCE = 256  # of a matrix in row order, so that it is never copied whole


def content_hash(table: Table) -> str:
    total = hashlib.sha256()
    for piece in _pieces(table):
        total.update(piece)
    return total.hexdigest()


def _pieces(value: Any) -> Iterator[Any]:
    """The same bytes for the same labels and figures, however they lie in memory."""
    if isinstance(value, np.ndarray):
        yield repr(value.shape).encode()
        columns = np.atleast_2d(value.T)
        for start in range(0, len(columns), _COLUMNS_AT_ONCE):
            yield np.ascontiguousarray(columns[start : start + _COLUMNS_AT_ONCE], "<f8")
    elif hasattr(value, "tocsc"):
        matrix = value.tocsc().sorted_indices()
        for part in (matrix.indptr, matrix.indices, matrix.data):
            yield from _pieces(part)
    elif is_dataclass(value):
        for own in fields(value):
            yield from _pieces(getattr(value, own.name))
    elif isinstance(value, Mapping):
        yield repr(list(value)).encode()
        for part in value.values():
            yield from _pieces(part)
    else:
        yield repr(value).encode() + b"\0"
