"""A matrix that a program wrote as text, read in pieces so that no second copy of it is held.

Lines of plain numbers go the quick way. Every other line is kept for the careful reader, so what a
cell may hold, and what is said when it is wrong, is the same as in any other file.
"""

import csv
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice

import numpy as np

from ioflow.arrays import Allocate, Array, Positions
from ioflow.config.fields import FileOptions
from ioflow.errors import InputError
from ioflow.files.addresses import cell_name
from ioflow.files.archives import Source, require_cells
from ioflow.files.chunks import parsed_chunks
from ioflow.files.delimited import Delimited
from ioflow.files.fast_numbers import LineShape
from ioflow.files.safe_output import unescape_formula
from ioflow.files.sheets import Sheet
from ioflow.grids.grid import BlockReader, Grid, read_grid
from ioflow.grids.parquet import LabelledMatrix, Levels
from ioflow.machine import require_memory
from ioflow.words import counted, tidy_label

_CELLS_A_LINE = 500  # what a line counts for against the limit, however short it is


class UnevenRow(InputError):
    """It has more or fewer cells than the first."""


@dataclass(frozen=True, eq=False)
class Piece:
    """Some rows, counted from the first row of figures. Pieces need not come in order."""

    rows: Positions
    labels: list[list[str]]
    values: Array


@dataclass(frozen=True, eq=False)
class _Excerpt(Grid):
    """Some lines of a file, whose cells go by their addresses in the whole."""

    lines: list[int] = field(default_factory=list)

    def address(self, row: int, column: int) -> str:
        return cell_name(self.lines[row], column)


class TextMatrix:
    """It has `top` header rows and `left` label columns, and every row is as long as the first."""

    def __init__(self, source: Source, reading: FileOptions, top: int = 0, left: int = 0) -> None:
        self.source, self._left = source, left
        self._encoding, self._decimal = reading.encoding, reading.decimal or "."
        self._text = Delimited.by_start(source, reading.encoding)
        start = list(islice(self._text.rows(), top + 1))
        self.width = max(map(_filled_length, start[: top or 1]), default=0) - left
        if self.width < 1:
            raise InputError("there are no figures here", "Download it again.", source.place())
        header = [(row + [""] * self.width)[left : left + self.width] for row in start[:top]]
        self.columns = _levels(zip(*map(_tidied, header), strict=True), top)
        # Below a header of several rows, pandas names the label columns.
        names_labels = 1 < top < len(start) and _filled_length(start[top]) <= left
        self._first_line = top + names_labels

    def pieces(self) -> Iterator[Piece]:
        """Each row once."""
        passed_over = _PassedOver(self._text, self._first_line)
        if self._text.splits_as_bytes and self._decimal == ".":
            yield from self._plain_pieces(passed_over)
        if piece := self._careful_piece(passed_over):
            yield piece

    def _plain_pieces(self, passed_over: "_PassedOver") -> Iterator[Piece]:
        text = self._text
        shape = LineShape(text.delimiter, text.encoding, self._left, self.width)
        with closing(parsed_chunks(self.source, shape.parse)) as chunks:
            for lines in chunks:
                rows = np.array(passed_over.number(lines.count, lines.others), np.intp)
                plain = np.array([line for line in lines.plain if line < len(rows)], np.intp)
                if len(kept := np.flatnonzero(rows[plain] >= 0)):
                    labels = [_tidied(lines.labels[k]) for k in kept]
                    yield Piece(rows[plain[kept]], labels, lines.values[_as_slice(kept)])
                if len(rows) < lines.count:
                    return
        passed_over.reached_end = True

    def _careful_piece(self, passed_over: "_PassedOver") -> Piece | None:
        found = passed_over.records(self._encoding)
        if not (first := next(found, None)):
            return None
        lines, rows, labels = [], [], []

        def records() -> Iterator[list[str]]:
            for part in ([first], found):
                for line, row, cells in part:
                    self._require_full(cells, line)
                    lines.append(line)
                    rows.append(row)
                    labels.append(_tidied(cells[: self._left]))
                    yield [*cells[: self._left + self.width], "0"]  # so that no blank is trimmed

        grid = read_grid(Sheet(self.source, "", records, self._decimal))
        cells = BlockReader(_Excerpt(grid.sheet, grid.numbers, grid.kinds, grid.cells, lines=lines))
        values = cells.take(range(len(rows)), range(self._left, self._left + self.width))
        cells.finish()
        return Piece(np.array(rows, np.intp), labels, values)

    def _require_full(self, cells: list[str], line: int) -> None:
        wanted = self._left + self.width
        if not _filled_length(cells) <= wanted <= len(cells):
            count = len(cells) if len(cells) < wanted else _filled_length(cells)
            raise UnevenRow(
                f"this row has {counted(count, 'cell')}, and the first has {wanted:,}",
                "The file may be cut short or edited: download it again.",
                self.source.place(f"row {line + 1}"),
            )

    def frame(self, allocate: Allocate | None = None) -> LabelledMatrix:
        """The whole matrix. One that is expected to be square goes straight to `allocate`."""
        into: Array = np.empty((0, self.width))
        if allocate:
            require_room(self.width, self.width, self.source)
            into = allocate(self.width, self.width)
        labels: dict[int, list[str]] = {}
        beyond = []
        for piece in self.pieces():
            labels.update(zip(piece.rows.tolist(), piece.labels, strict=True))
            inside = int(np.searchsorted(piece.rows, len(into)))
            put_rows(into, piece.rows[:inside], piece.values[:inside])
            if inside < len(piece.rows):
                beyond.append((piece.rows[inside:], piece.values[inside:]))
                require_room(len(labels), self.width, self.source)
        values = into if len(labels) == len(into) else into[: len(labels)]
        if beyond:
            values = np.empty((len(labels), self.width))
            values[: len(into)] = into
        while beyond:  # each piece is let go as it is copied
            put_rows(values, *beyond.pop())
        rows = _levels([labels[row] for row in range(len(labels))], self._left)
        return LabelledMatrix(rows, self.columns, values)


class _PassedOver:
    """The lines that the quick way left, and the count of lines and rows so far."""

    def __init__(self, text: Delimited, first_line: int) -> None:
        self._text, self._first_line = text, first_line
        self._kept: list[tuple[int, int, bytes]] = []
        self._line = self._row = 0
        self._count = self._held = 0  # lines, and their bytes
        self.reached_end = False

    def number(self, count: int, others: dict[int, bytes]) -> list[int]:
        """The row of each of a chunk's lines, or -1 for none. It stops at a line that is not
        one whole record, since from there on only the careful reader can count."""
        rows = []
        for k in range(count):
            is_row = self._line >= self._first_line
            if k in others:
                if (cells := self._cells(others[k])) is None:
                    break
                is_row = is_row and _filled_length(cells) > 0
                if is_row:
                    self._kept.append((self._line, self._row, others[k]))
            rows.append(self._row if is_row else -1)
            self._line, self._row = self._line + 1, self._row + is_row
        self._count += len(others)
        self._held += sum(map(len, others.values()))
        require_memory(self._held, f"reading {self._text.source.name}")
        require_cells(self._count, _CELLS_A_LINE, self._text.source.place())
        return rows

    def _cells(self, line: bytes) -> list[str] | None:
        if b"\r" in line or b"\0" in line or (self._line == 0 and b"sep=" in line[:8]):
            return None
        try:
            lines, mark = [line.decode(self._text.encoding)], self._text.delimiter
            return next(csv.reader(lines, delimiter=mark, skipinitialspace=True, strict=True))
        except (UnicodeError, csv.Error):
            return None

    def records(self, encoding: str | None) -> Iterator[tuple[int, int, list[str]]]:
        """Each one's line, row and cells; and then those of the rest of the file."""
        for line, row, kept in self._kept:
            yield line, row, self._cells(kept) or []
        if self.reached_end:
            return
        text = replace(Delimited.of(self._text.source, encoding), delimiter=self._text.delimiter)
        start, row = max(self._line, self._first_line), self._row
        for line, cells in enumerate(islice(text.rows(), start, None), start):
            if _filled_length(cells):
                yield line, row, cells
                row += 1


def require_room(rows: int, columns: int, source: Source) -> None:
    require_cells(rows, columns, source.place())
    require_memory(8 * rows * columns, f"reading {source.name}")


def put_rows(into: Array, rows: Positions, values: Array) -> None:
    into[_as_slice(rows)] = values


def take_columns(values: Array, columns: Positions) -> Array:
    return values[:, _as_slice(columns)]


def _as_slice(positions: Positions) -> slice | Positions:
    """The lines as a slice if they are a run, which numpy copies much more quickly."""
    is_run = len(positions) > 0 and (np.diff(positions) == 1).all()
    return slice(positions[0], positions[-1] + 1) if is_run else positions


def _filled_length(cells: list[str]) -> int:
    return next((k for k in range(len(cells), 0, -1) if cells[k - 1].strip()), 0)


def _tidied(labels: Iterable[str]) -> list[str]:
    return list(map(_label, labels))


@lru_cache(4096)
def _label(text: str) -> str:
    return unescape_formula(tidy_label(text))


def _levels(labels: Iterable[Iterable[str]], count: int) -> Levels:
    """The labels by level. An outer label that is left empty is the one before it."""
    levels = [list(level) for level in zip(*labels, strict=True)] or [[] for _ in range(count)]
    for level in levels[:-1]:
        for k in range(1, len(level)):
            level[k] = level[k] or level[k - 1]
    return levels
