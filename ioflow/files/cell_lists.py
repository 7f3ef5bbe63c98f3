"""A text file that lists a cell on each line, by columns: there may be tens of millions."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ioflow.arrays import Array, Mask, Positions
from ioflow.errors import InputError, Place
from ioflow.files.archives import unreadable
from ioflow.files.arrow_arrays import to_numpy
from ioflow.files.chunks import parsed_chunks
from ioflow.files.delimited import Delimited

# With so few digits that none is too large for a float.
_PLAIN, _WHOLE = r"^-?\d{1,30}(\.\d*)?([eE][+-]?\d\d?)?$", r"^-?\d{1,30}$"


@dataclass(frozen=True, eq=False)
class TextColumn:
    """A column with few distinct texts: those, and which of them each line has."""

    texts: list[str]
    codes: Positions

    @classmethod
    def of(cls, column: Any) -> "TextColumn":
        encoded = column.dictionary_encode()
        texts = [text.decode(errors="replace").strip() for text in encoded.dictionary.to_pylist()]
        return cls(texts, to_numpy(encoded.indices, np.int32))

    def among(self, lines: Mask) -> set[str]:
        return {self.texts[code] for code in np.flatnonzero(np.bincount(self.codes[lines]))}

    def where(self, wanted: Sequence[bool]) -> Mask:
        """`wanted` says it of each distinct text."""
        return np.array(wanted, bool)[self.codes]


@dataclass(frozen=True, eq=False)
class LineBatch:
    """Some lines, as Arrow arrays of text by the positions of their columns."""

    text: Delimited
    columns: dict[int, Any]
    chunk: bytes
    first_line: int

    def place(self, position: int) -> Place:
        filled = [k for k, line in enumerate(self.chunk.splitlines()) if line]
        return self.text.source.place(f"line {self.first_line + filled[position]}")

    def split(self, column: int, count: int) -> list[TextColumn]:
        """A column of keys that are joined by commas."""
        keys = pc.split_pattern(self.columns[column], ",")
        if len(wrong := np.flatnonzero(to_numpy(pc.list_value_length(keys), np.int32) != count)):
            message = f"this line does not have the header's {count} keys"
            raise InputError(message, "Download the file again.", self.place(int(wrong[0])))
        every = TextColumn.of(keys.flatten())
        return [TextColumn(every.texts, every.codes[k::count]) for k in range(count)]


def read_batches(text: Delimited, width: int, wanted: Sequence[int]) -> Iterator[LineBatch]:
    """The lines below the header, which has `width` cells."""
    names = [str(k) for k in range(width)]
    kept = [names[k] for k in wanted]
    options = (
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 26),
        pyarrow.csv.ParseOptions(delimiter=text.delimiter),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(kept, pa.binary()), include_columns=kept
        ),
    )

    def parse(chunk: bytes) -> tuple[bytes, Any]:
        try:
            return chunk, pyarrow.csv.read_csv(pa.py_buffer(chunk), *options)
        except pa.ArrowInvalid as error:
            return chunk, error

    first_line = 1
    with closing(_chunks(text, parse)) as chunks:
        for chunk, table in chunks:
            if isinstance(table, Exception):
                raise _fault(text, width, table)
            if first_line == 1:  # the header
                chunk, table, first_line = chunk.partition(b"\n")[2], table.slice(1), 2
            if len(table):
                columns = [pa.concat_arrays(column.chunks) for column in table.columns]
                yield LineBatch(text, dict(zip(wanted, columns, strict=True)), chunk, first_line)
            first_line += chunk.count(b"\n")


def _chunks(text: Delimited, parse: Any) -> Any:
    if text.splits_as_bytes:
        yield from parsed_chunks(text.source, parse)
    else:  # a file that a spreadsheet saved again, and so a small one
        yield parse(text.source.read().decode(text.encoding, "replace").encode())


def _fault(text: Delimited, width: int, error: Exception) -> InputError:
    for line, row in enumerate(text.rows(), 1):
        if row and len(row) != width:
            return InputError(
                f"this line has {len(row)} cells, and the header has {width}",
                "The file may be cut short or edited: download it again.",
                text.source.place(f"line {line}"),
            )
    return unreadable(error, text.source.place())


def plain_numbers(column: Any, decimal: str) -> tuple[Array, Mask, TextColumn]:
    """The numbers, 0 where a cell holds anything else; which cells those are; and their texts."""
    trimmed = pc.ascii_trim_whitespace(column.view(pa.string()))
    is_plain = pc.match_substring_regex(
        trimmed.view(pa.binary()), _PLAIN if decimal == "." else _WHOLE
    )
    plain = to_numpy(is_plain.cast(pa.uint8()), np.uint8).astype(bool)
    values = np.zeros(len(column))
    values[plain] = to_numpy(trimmed.filter(is_plain).cast(pa.float64()), np.float64)
    return values, ~plain, TextColumn.of(column.filter(pc.invert(is_plain)))
