"""Arrays from numpy to Arrow and back, without pandas.

pyarrow's own conversions import pandas, which takes as long as a whole run. These go by way of
buffers and tensors instead.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa

from ioflow.arrays import Array


def to_numpy(column: Any, dtype: Any) -> Any:
    """View an Arrow array of numbers, which has no nulls, as a numpy array."""
    if not len(column):
        return np.zeros(0, dtype)
    return np.frombuffer(column.buffers()[1], dtype, column.offset + len(column))[column.offset :]


def copy_to_matrix(table: Any, into: Array) -> None:
    """Copy an Arrow table of numbers into a matrix of its shape. A null becomes zero."""
    at = 0
    for batch in table.to_batches():
        try:
            tensor = batch.to_tensor(row_major=False)
        except pa.ArrowException:  # nulls, or decimals
            columns = [c.cast(pa.float64(), safe=False).fill_null(0.0) for c in batch.columns]
            tensor = pa.record_batch(columns, batch.schema.names).to_tensor(row_major=False)
        into[at : at + len(batch)] = np.asarray(tensor)
        at += len(batch)


def figures_to_arrow(column: Any) -> Any:
    """Convert booleans, whole numbers or floats. Masked values and NaN become nulls."""
    if column.dtype.kind == "b":
        known = ~np.ma.getmaskarray(column)
        return pa.Array.from_buffers(pa.bool_(), len(column), [_bits(known), _bits(column)])
    if column.dtype.kind == "i":
        unknown = np.ma.getmaskarray(column)
        whole = np.ma.filled(column, 0).astype(np.int64)
        return _numbers(pa.int64(), whole, _bits(~unknown) if unknown.any() else None)
    missing = np.isnan(column)
    # Adding zero turns -0.0 into 0.0.
    return _numbers(pa.float64(), column + 0.0, _bits(~missing) if missing.any() else None)


def labels_to_arrow(labels: Iterable[str], positions: Any) -> Any:
    """Convert the labels at these positions to a dictionary array."""
    distinct: dict[str, int] = {}
    codes = np.array([distinct.setdefault(label, len(distinct)) for label in labels], np.int32)
    pieces = [label.encode(errors="replace") for label in distinct]
    ends = np.cumsum([0, *map(len, pieces)], dtype=np.int32)
    buffers = [None, pa.py_buffer(ends), pa.py_buffer(b"".join(pieces))]
    texts = pa.Array.from_buffers(pa.string(), len(pieces), buffers)
    return pa.DictionaryArray.from_arrays(_numbers(pa.int32(), codes[positions]), texts, safe=False)


def _bits(mask: Any) -> Any:
    return pa.py_buffer(np.packbits(np.asarray(mask), bitorder="little"))


def _numbers(kind: Any, values: Any, known: Any = None) -> Any:
    buffers = [known, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(kind, len(values), buffers)
