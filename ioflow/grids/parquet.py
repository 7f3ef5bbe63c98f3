"""Matrices in Parquet, read column by column into one array."""

import ast
import json
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ioflow.arrays import Allocate, Array, in_memory
from ioflow.errors import InputError
from ioflow.files.archives import Source, require_cells, unreadable
from ioflow.files.arrow_arrays import copy_to_matrix
from ioflow.files.workbooks import Cell
from ioflow.machine import cores, require_memory
from ioflow.words import tidy_label

Levels = list[list[str]]  # labels along one side: a list for each level, outermost first
_PAIR = re.compile(r"\('([^'\\]*)', '([^'\\]*)'\)")
_CELLS_AT_ONCE = 400_000


@dataclass(frozen=True, eq=False)
class LabelledMatrix:
    rows: Levels
    columns: Levels
    values: Array


@contextmanager
def _reading(source: Source) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        raise unreadable(error, source.place()) from None


def read_cells(source: Source) -> list[Sequence[Cell]]:
    """The names of the columns, and then each row."""

    def cell(value: Any) -> Cell:
        if value is None or value != value:
            return ""
        return value if isinstance(value, float) else str(value)

    with _reading(source), pq.ParquetFile(pa.BufferReader(source.read())) as file:
        require_cells(file.metadata.num_rows, file.metadata.num_columns, source.place())
        table = file.read(use_threads=False)
    columns = (map(cell, column.to_pylist()) for column in table.columns)
    return [table.column_names, *zip(*columns, strict=True)]


def read_parquet_matrix(source: Source, allocate: Allocate = in_memory) -> LabelledMatrix:
    """Read a matrix whose rows are labelled by its text columns, or by pandas' index."""
    with _reading(source):
        data = pa.py_buffer(source.read()) if source.packed else None

        def opened(metadata: Any = None) -> Any:
            """Not a ParquetFile, which first indexes the path of every column."""
            reader = pq.ParquetReader()
            file = str(source.path) if data is None else pa.BufferReader(data)
            reader.open(file, metadata=metadata, pre_buffer=False)
            return reader

        file = opened()
        schema = file.schema_arrow
        names, types = schema.names, schema.types
        index = _index_columns(schema.metadata or {})
        numeric = [
            k
            for k, kind in enumerate(types)
            if names[k] not in index and (kind == pa.float64() or _is_numeric(kind))
        ]
        labels = sorted(set(range(len(names))) - set(numeric))
        if len(labels) > 1:  # pandas may have kept the rows' running numbers
            labels = [
                k
                for k in labels
                if names[k] != "__index_level_0__" or types[k] != pa.int64() or len(index) > 1
            ]
        height = file.metadata.num_rows
        require_cells(height, len(names), source.place())
        require_memory(8 * height * len(numeric), f"reading {source.name}")
        text = file.read_all(column_indices=labels, use_threads=False).columns
        rows = [_labels(column) for column in text]
        rows = rows or _counted_labels(index)
        values = allocate(height, len(numeric))
        step = min(400, max(16, _CELLS_AT_ONCE // max(height, 1)))
        starts = range(0, len(numeric), step)

        def fill(share: range, reader: Any) -> None:
            for start in share:
                part = reader.read_all(
                    column_indices=numeric[start : start + step], use_threads=False
                )
                copy_to_matrix(part, values[:, start : start + step])
                _settle(values[:, start : start + step], source, start, names, numeric)

        workers = min(cores(), 8, values.size // (4 * _CELLS_AT_ONCE)) or 1
        readers = [file, *(opened(file.metadata) for _ in range(workers - 1))]
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(fill, [starts[k::workers] for k in range(workers)], readers))
    return LabelledMatrix(rows, _levels([names[k] for k in numeric]), values)


def _labels(column: Any) -> list[str]:
    label = cache(tidy_label)  # most are repeated
    return ["" if value is None else label(str(value)) for value in column.to_pylist()]


def _is_numeric(kind: Any) -> bool:
    tests = (pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal, pa.types.is_null)
    return any(test(kind) for test in tests)


def _index_columns(metadata: dict[bytes, bytes]) -> list[Any]:
    """The columns of pandas' index, found without parsing its notes on 10,000 others."""
    text = metadata.get(b"pandas", b"")
    start = text.find(b'"index_columns":')
    if start < 0:
        return []
    tail = text[start + 16 : start + 20_000].decode(errors="ignore").lstrip()
    return list(json.JSONDecoder().raw_decode(tail)[0])


def _counted_labels(index: list[Any]) -> Levels:
    """The evenly spaced codes that pandas keeps as a range. One from 0 is no label."""
    ranges = [entry for entry in index if isinstance(entry, dict) and entry.get("kind") == "range"]
    codes = [r for r in ranges if r["name"] or (r["start"], r["step"]) != (0, 1)]
    return [[str(code) for code in range(r["start"], r["stop"], r["step"])] for r in codes]


def _settle(part: Array, source: Source, start: int, names: list[str], numeric: list[int]) -> None:
    if np.isfinite(part).all():
        return
    row, column = np.argwhere(~np.isfinite(part))[0]
    raise InputError(
        f'"{part[row, column]}" is not a number',
        "Put a number there, or a null for zero.",
        source.place(f"row {row + 1} of column {names[numeric[start + column]]}"),
    )


def _levels(names: list[str]) -> Levels:
    """The labels by level. pandas writes a column of several as the text of a tuple."""
    split = [_parts(name) for name in names]
    if len({len(parts) for parts in split}) != 1:
        split = [(name,) for name in names]
    return [list(map(cache(tidy_label), level)) for level in zip(*split, strict=True)] or [[]]


def _parts(name: str) -> tuple[str, ...]:
    if pair := _PAIR.fullmatch(name):
        return pair.groups()
    try:
        parts = ast.literal_eval(name) if name[:1] == "(" and len(name) < 1000 else None
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        parts = None
    return tuple(map(str, parts)) if isinstance(parts, tuple) and parts else (name,)
