"""Columns as Parquet bytes, the same for the same numbers.

Arrays are built from buffers, because pyarrow's constructors import pandas, which takes as long
as a whole run.
"""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ioflow.results.provenance import FORMAT_VERSION, MARKER
from ioflow.table.result_columns import Column, Columns, LabelColumn

_texts: WeakKeyDictionary[LabelColumn, Any] = WeakKeyDictionary()
ROWS_IN_A_GROUP = 2**17  # a reader of one item of a world table skips nearly all of the file
_MOSTLY_ALIKE = ("direct", "induced")  # other figures gain too little from compression


def parquet_bytes(columns: Columns, key: str) -> bytes:
    table = pa.Table.from_arrays([_array(column) for column in columns.values()], list(columns))
    texts = [name for name, column in columns.items() if isinstance(column, LabelColumn)]
    packed = [name for name in columns if name in _MOSTLY_ALIKE or name.startswith("param_")]
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        table.schema,
        use_dictionary=texts,
        compression={name: "snappy" if name in (*texts, *packed) else "none" for name in columns},
        write_statistics=False,
        store_schema=False,  # so that text is read back as text, not as categories
    ) as writer:
        writer.write_table(table, ROWS_IN_A_GROUP)
        writer.add_key_value_metadata({MARKER: f"{FORMAT_VERSION}:{key}"})
    return bytes(sink.getvalue())


def as_read(columns: Columns) -> Any:
    """The Arrow table that a reader of the file would get."""
    arrays = [
        _array(column).dictionary_decode() if isinstance(column, LabelColumn) else _array(column)
        for column in columns.values()
    ]
    return pa.Table.from_arrays(arrays, list(columns))


def _array(column: Column) -> Any:
    if isinstance(column, LabelColumn):
        if (array := _texts.get(column)) is None:
            array = _texts[column] = _text(column)
        return array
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


def _bits(mask: Any) -> Any:
    return pa.py_buffer(np.packbits(np.asarray(mask), bitorder="little"))


def _numbers(kind: Any, values: Any, known: Any = None) -> Any:
    return pa.Array.from_buffers(
        kind, len(values), [known, pa.py_buffer(np.ascontiguousarray(values))]
    )


def _text(column: LabelColumn) -> Any:
    distinct: dict[str, int] = {}
    codes = np.array(
        [distinct.setdefault(label, len(distinct)) for label in column.labels], np.int32
    )
    pieces = [label.encode(errors="replace") for label in distinct]
    ends = np.cumsum([0, *map(len, pieces)], dtype=np.int32)
    buffers = [None, pa.py_buffer(ends), pa.py_buffer(b"".join(pieces))]
    labels = pa.Array.from_buffers(pa.string(), len(pieces), buffers)
    return pa.DictionaryArray.from_arrays(
        _numbers(pa.int32(), codes[column.positions]), labels, safe=False
    )
