"""Columns as Parquet bytes, which are the same whenever the numbers are."""

from typing import Any
from weakref import WeakKeyDictionary

import pyarrow as pa
import pyarrow.parquet as pq

from ioflow.files.arrow_arrays import figures_to_arrow, labels_to_arrow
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


def arrow_table(columns: Columns) -> Any:
    """The Arrow table that a reader of the file would get."""
    arrays = [
        _array(column).dictionary_decode() if isinstance(column, LabelColumn) else _array(column)
        for column in columns.values()
    ]
    return pa.Table.from_arrays(arrays, list(columns))


def _array(column: Column) -> Any:
    if not isinstance(column, LabelColumn):
        return figures_to_arrow(column)
    if (array := _texts.get(column)) is None:
        array = _texts[column] = labels_to_arrow(column.labels, column.positions)
    return array
