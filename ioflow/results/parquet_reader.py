"""Parquet files of results, read whole or only for some accounts and items."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ioflow.errors import InputError, Place

Line: TypeAlias = tuple[str, str]  # an account and one of its items
_LINE = ["account", "item"]


@dataclass(frozen=True)
class _RowSpan:
    """Neighbouring rows of one line, within one row group."""

    line: Line
    group: int
    start: int
    length: int


@dataclass(frozen=True, eq=False)
class StoredFile:
    path: Path
    required: Sequence[str]  # columns

    @contextmanager
    def _opened(self, **options: Any) -> Iterator[Any]:
        try:
            # Arrow's own threads can abort a process that ends soon after.
            with pq.ParquetFile(self.path, pre_buffer=False, **options) as parquet:
                if not set(self.required) <= set(parquet.schema_arrow.names):
                    raise KeyError
                yield parquet
        except (OSError, KeyError, ValueError, TypeError, pa.ArrowException):
            hint = "Run the scenario again."
            raise InputError("the file is missing or damaged", hint, Place(self.path)) from None

    @cached_property
    def _length_and_schema(self) -> tuple[int, Any]:
        with self._opened() as parquet:
            return parquet.metadata.num_rows, parquet.schema_arrow

    def __len__(self) -> int:
        return self._length_and_schema[0]

    @property
    def schema(self) -> Any:
        return self._length_and_schema[1]

    @property
    def has_lines(self) -> bool:
        return {*_LINE, "unit"} <= set(self.schema.names)

    @cached_property
    def lines(self) -> dict[Line, int]:
        """How many rows each line has, in the file's order."""
        counts: dict[Line, int] = {}
        for span in self._spans:
            counts[span.line] = counts.get(span.line, 0) + span.length
        return counts

    @cached_property
    def _spans(self) -> list[_RowSpan]:
        """Where each line lies, found by reading two columns, so that files need no index."""
        spans = []
        with self._opened(read_dictionary=_LINE) as parquet:
            for group in range(parquet.num_row_groups):
                labels = parquet.read_row_group(group, _LINE, use_threads=False)
                accounts, items = (labels[name].combine_chunks() for name in _LINE)
                is_first = np.ones(len(labels), bool)
                is_first[1:] = _changes(accounts) | _changes(items)
                starts = np.flatnonzero(is_first).tolist()
                for start, end in zip(starts, [*starts[1:], len(labels)], strict=False):
                    line = (accounts[start].as_py(), items[start].as_py())
                    spans.append(_RowSpan(line, group, start, end - start))
        return spans

    def order(self, lines: Collection[Line]) -> list[Line]:
        """The lines as `read` gives them. One whose rows lie apart comes more than once."""
        return [
            line for line, _ in groupby(span.line for span in self._spans if span.line in lines)
        ]

    def read(self, lines: Collection[Line] | None, columns: Sequence[str] | None) -> Any:
        """Read these lines and columns in the file's order, skipping row groups with none."""
        with self._opened() as parquet:
            if lines is None:
                return parquet.read(columns, use_threads=False)
            by_group: dict[int, list[_RowSpan]] = {}
            wanted = set(lines)
            for span in self._spans:
                if span.line in wanted:
                    by_group.setdefault(span.group, []).append(span)
            pieces = []
            for group, spans in by_group.items():
                rows = parquet.read_row_group(group, columns, use_threads=False)
                kept = pa.concat_tables(rows.slice(span.start, span.length) for span in spans)
                pieces.append(kept.combine_chunks())
            if not pieces:
                return self.schema.empty_table().select(columns or self.schema.names)
            return pa.concat_tables(pieces)


def _changes(labels: Any) -> Any:
    codes = labels.indices.to_numpy()
    return codes[1:] != codes[:-1]
