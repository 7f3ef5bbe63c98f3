"""The quick way through lines of labels and plain numbers. It passes over any other line.

numpy finds the cells, and pyarrow converts those that are not empty or 0. Both let other threads
run. pyarrow's CSV reader takes over twice as long, even when given the cells as one column.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ioflow.arrays import Array, Positions

_EVERY_OTHER = b"\x55"  # as a bitmap of valid entries


@dataclass(frozen=True, eq=False)
class ParsedLines:
    """One chunk. Lines are numbered from its start."""

    count: int
    plain: list[int]
    labels: list[list[str]]  # of the plain lines
    values: Array
    others: dict[int, bytes]


@dataclass(frozen=True)
class LineShape:
    delimiter: str
    encoding: str
    labels: int  # the cells before the figures
    figures: int

    def parse(self, chunk: bytes) -> ParsedLines:
        mark = re.escape(self.delimiter.encode())
        label = rb'(?:"(?:[^"\r\0]|"")*"|[^"\r\0%s]*)%s' % (mark, mark)
        stub = re.compile(rb"(?:%s){%d}" % (label, self.labels))
        view, spans = memoryview(chunk), list(_spans(chunk))
        labels, figures = {}, {}
        for line, (start, end) in enumerate(spans):
            found = stub.match(chunk, start, end)
            texts = self._texts(found[0]) if found else None
            # A line with neither label nor first figure may be blank, which is no row at all.
            if found and texts is not None and (any(texts) or _starts_number(view[start:end])):
                labels[line], figures[line] = texts, view[found.end() : end]
        plain, values = self._convert(figures)
        others = {k: chunk[slice(*spans[k])] for k in sorted(set(range(len(spans))) - set(plain))}
        return ParsedLines(len(spans), plain, [labels[line] for line in plain], values, others)

    def _texts(self, stub: bytes) -> list[str] | None:
        try:
            text = stub.decode(self.encoding)
            cells = next(csv.reader([text], delimiter=self.delimiter, skipinitialspace=True))
        except (UnicodeError, csv.Error):
            return None
        return cells[: self.labels]

    def _convert(self, figures: dict[int, memoryview]) -> tuple[list[int], Array]:
        """Convert all the lines at once, or else each that can be."""
        values = self._numbers(list(figures.values()))
        if values is not None:
            return list(figures), values
        each = {line: self._numbers([cells]) for line, cells in figures.items()}
        rows = {line: row for line, row in each.items() if row is not None}
        return list(rows), np.concatenate([np.zeros((0, self.figures)), *rows.values()])

    def _numbers(self, lines: Sequence[memoryview]) -> Array | None:
        """The lines' numbers, if each has its full count of cells, all empty or finite."""
        text = self.delimiter.encode().join([*lines, b""])
        characters = np.frombuffer(text, np.uint8)
        ends = np.flatnonzero(characters == ord(self.delimiter))
        line_ends = np.cumsum([len(line) + 1 for line in lines]) - 1
        if not np.array_equal(ends[self.figures - 1 :: self.figures], line_ends):
            return None
        starts = np.zeros_like(ends)
        np.add(ends[:-1], 1, out=starts[1:])
        filled = np.flatnonzero(ends - starts > (characters[starts] == ord("0")))
        numbers = _converted(text, starts[filled], ends[filled])
        if numbers is None:
            return None
        values = np.zeros(len(ends))
        values[filled] = numbers
        return values.reshape(len(lines), self.figures)


def _converted(text: bytes, starts: Positions, ends: Positions) -> Array | None:
    """As an Arrow array over the text itself, in which what lies between two cells is a null."""
    if not len(starts):
        return np.zeros(0)
    offsets = np.empty(2 * len(starts), np.int32)
    offsets[::2], offsets[1::2] = starts, ends
    count = len(offsets) - 1
    buffers = [pa.py_buffer(part) for part in (_EVERY_OTHER * (count // 8 + 1), offsets, text)]
    try:
        converted = pa.Array.from_buffers(pa.binary(), count, buffers).cast(pa.float64())
    except (pa.ArrowInvalid, UnicodeError):
        return None
    numbers = np.frombuffer(converted.buffers()[1], float, count)[::2]
    return numbers if np.isfinite(numbers).all() else None


def _starts_number(line: memoryview) -> bool:
    return len(line) > 0 and line[0] in b"0123456789-."


def _spans(chunk: bytes) -> Iterator[tuple[int, int]]:
    """Where each line starts and ends, without its line end."""
    start = 0
    while start < len(chunk):
        end = chunk.find(b"\n", start)
        end = len(chunk) if end < 0 else end
        yield start, end - chunk.endswith(b"\r", start, end)
        start = end + 1
