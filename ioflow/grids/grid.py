"""A sheet as arrays: each cell's number and kind, and the text of those that may be labels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ioflow.arrays import Array, Mask
from ioflow.errors import InputError, Place, Problems
from ioflow.files.addresses import cell_name, column_name
from ioflow.files.archives import require_cells
from ioflow.files.numerals import UNKNOWN, CellKind, ambiguity, guess_warning, read_cell
from ioflow.files.safe_output import unescape_formula
from ioflow.files.sheets import Sheet
from ioflow.files.workbooks import Cell, cell_text
from ioflow.machine import require_memory
from ioflow.notes import warn
from ioflow.words import counted, first_few, tidy_label

HEADER_ROWS, LABEL_COLUMNS = 40, 12  # how far in labels are looked for
_WIDE = 300
_MOST_BLANKS = 10**8
_BLANK_ROW = np.zeros(0), np.zeros(0, np.uint8)
_MEANT_AS_FIGURE = re.compile(r"^#|^a formula|^\W?\d\S*$")  # text that was meant as a figure
Kinds = NDArray[np.uint8]
Lines = Sequence[int] | NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Grid:
    sheet: Sheet
    numbers: Array  # 0 where there is none
    kinds: Kinds
    cells: Sequence[Sequence[Cell]]  # a wide row of plain numbers keeps only its start
    flipped: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        return self.kinds.shape[0], self.kinds.shape[1]

    @cached_property
    def turned(self) -> "Grid":
        """The grid with rows for columns, so that one piece of code serves both."""
        return replace(self, numbers=self.numbers.T, kinds=self.kinds.T, flipped=not self.flipped)

    @cached_property
    def numeric(self) -> Mask:
        return np.asarray((self.kinds == CellKind.NUMBER) | (self.kinds == CellKind.GUESSED))

    @cached_property
    def figures(self) -> Mask:
        """Which cells hold numbers, or marks that stand in for them."""
        return np.asarray((self.kinds != CellKind.BLANK) & (self.kinds != CellKind.TEXT))

    def text(self, row: int, column: int) -> str:
        if row >= self.shape[0] or column >= self.shape[1] or not self.kinds[row, column]:
            return ""
        r, c = (column, row) if self.flipped else (row, column)
        cell = self.cells[r][c] if c < len(self.cells[r]) else float(self.numbers[row, column])
        return unescape_formula(tidy_label(cell_text(cell)))

    def texts(self, rows: Lines, column: int) -> list[str]:
        return [self.text(row, column) for row in rows]

    def carried(self, rows: Lines, column: int) -> list[str]:
        """The texts, with each blank filled from above, as under a heading in a merged cell."""
        texts = self.texts(rows, column)
        for k in range(1, len(texts)):
            texts[k] = texts[k] or texts[k - 1]
        return texts

    def address(self, row: int, column: int) -> str:
        return cell_name(column, row) if self.flipped else cell_name(row, column)

    def line(self, row: int) -> str:
        return f"column {column_name(row)}" if self.flipped else f"row {row + 1}"

    def place(self, row: int, column: int) -> Place:
        return self.sheet.place(self.address(row, column))

    def peek(self, rows: Lines, columns: Lines) -> Array:
        """The numbers in these cells, unchecked: text counts as 0."""
        return np.asarray(self.numbers[np.ix_(np.array(rows, int), np.array(columns, int))])


class BlockReader:
    """Takes blocks of numbers from a grid, and accounts for every cell in them that is not one."""

    def __init__(self, grid: Grid, zero: Sequence[str] = ()) -> None:
        self._grid, self._zero, self._problems = grid, zero, Problems()
        self._suppressed: list[str] = []

    def take(
        self, rows: Lines, columns: Lines, essential: bool = False, quiet: bool = False
    ) -> Array:
        """A block's numbers. `essential` refuses one all suppressed; `quiet` allows marks."""
        grid = self._grid
        kinds = grid.kinds[np.ix_(np.array(rows, int), np.array(columns, int))]

        def first(kind: CellKind, most: int | None) -> list[tuple[int, int]]:
            return [(rows[i], columns[j]) for i, j in np.argwhere(kinds == kind)[:most]]

        if kinds.max(initial=0) > CellKind.NUMBER:
            texts = (
                (cell, grid.text(*cell))
                for cell in first(CellKind.TEXT, None if self._zero or quiet else 10)
            )
            wrong = (
                (cell, text)
                for cell, text in texts
                if text not in self._zero and (not quiet or _MEANT_AS_FIGURE.search(text))
            )
            for cell, text in islice(wrong, 10):
                hint = "Put a number there, or leave it empty for zero."
                if "formula" in text:
                    hint = "Open the workbook in a spreadsheet program, and save it again."
                self._problems.add(f'"{text[:80]}" is not a number', hint, grid.place(*cell))
            for cell in first(CellKind.AMBIGUOUS, 1):
                self._problems.add(*ambiguity(grid.text(*cell)), grid.place(*cell))
            for cell in first(CellKind.GUESSED, 1):
                warn("ambiguous-number", guess_warning(grid.text(*cell), grid.sheet.source.name))
            suppressed = first(CellKind.SUPPRESSED, 0 if quiet else None)
            self._suppressed += [grid.address(*cell) for cell in suppressed]
        values = grid.peek(rows, columns)
        if essential and (kinds == CellKind.SUPPRESSED).any() and not values.any():
            span = f"{grid.address(rows[0], columns[0])}:{grid.address(rows[-1], columns[-1])}"
            hint = "Choose a sheet or a year that has figures."
            self._problems.add('these cells are all "not available"', hint, grid.sheet.place(span))
        return values

    def finish(self, counted_as: str = "zero") -> None:
        self._problems.raise_any()
        if cells := self._suppressed:
            warn(
                "suppressed-cells",
                f"{self._grid.sheet.source.name} has {counted(len(cells), 'suppressed cell')}, "
                f"counted as {counted_as}: {first_few(cells, 3)}. If they are not small, write "
                "estimates in them",
            )


def read_grid(sheet: Sheet) -> Grid:
    read = lru_cache(10_000)(lambda text: read_cell(text, sheet.decimal))
    parsed: list[tuple[Array, Kinds]] = []
    cells: list[Sequence[Cell]] = []
    width = filled = widest = used = 0
    for whole_row in sheet.rows():
        row, widest = _without_blank_end(whole_row), max(widest, len(whole_row))
        used += len(row)
        _refuse_mostly_blank(len(parsed) + 1, widest, used, sheet)
        if len(parsed) % 64 == 0:
            require_cells(len(parsed), max(width, 500), sheet.place())
            require_memory(9 * filled * width, f"reading {sheet.source.name}")
        if not row:
            parsed.append(_BLANK_ROW)
            cells.append(row)
            continue
        tail = _plain_numbers(row[LABEL_COLUMNS:], sheet.decimal) if len(row) > _WIDE else None
        slow = row if tail is None else row[:LABEL_COLUMNS]
        found = [read(c) if isinstance(c, str) else (_kind(c), c) for c in slow]
        kinds = np.array([kind for kind, _ in found], np.uint8)
        numbers = np.array([value if kind != CellKind.TEXT else 0 for kind, value in found], float)
        if tail is not None:
            numbers = np.concatenate([numbers, tail])
            kinds = np.concatenate([kinds, np.full(len(tail), CellKind.NUMBER, np.uint8)])
        end = len(np.trim_zeros(kinds, "b")) if tail is None else len(kinds)
        parsed.append((numbers[:end], kinds[:end]))
        plain = len(row) > _WIDE and kinds[LABEL_COLUMNS:].max() <= CellKind.NUMBER
        cells.append(row[: LABEL_COLUMNS if plain and len(cells) >= HEADER_ROWS else end])
        width, filled = max(width, end), len(parsed) if end else filled
    if not filled:
        raise InputError("there are no cells here", "Check the file and its sheet.", sheet.place())
    del parsed[filled:]
    grid = Grid(sheet, np.zeros((filled, width)), np.zeros((filled, width), np.uint8), cells)
    while parsed:  # each row is let go as it is copied
        numbers, kinds = parsed.pop()
        grid.numbers[len(parsed), : len(kinds)] = numbers
        grid.kinds[len(parsed), : len(kinds)] = kinds
    return grid


def _without_blank_end(row: Sequence[Cell]) -> Sequence[Cell]:
    """The row, halved while its second half is blank: quicker than looking at each cell."""
    while row and row[-1] == "" and (end := row[len(row) // 2 :]).count("") == len(end):
        row = row[: len(row) // 2]
    return row


def _refuse_mostly_blank(rows: int, columns: int, used: int, sheet: Sheet) -> None:
    """The rows of even a sparse table reach across it, to its diagonal or its final demand."""
    if rows * columns > max(_MOST_BLANKS, 100 * used):
        raise InputError(
            f"a row here has {columns:,} cells, yet the first {rows:,} rows are nearly empty",
            "Delete the empty rows and columns, and any stray cells far from the table.",
            sheet.place(),
        )


def _kind(number: float) -> CellKind:
    return CellKind.NUMBER if number - number == 0 else CellKind.TEXT


def _plain_numbers(cells: Sequence[Cell], decimal: str) -> Array | None:
    """The quick way, for a row that holds nothing but numbers as a program writes them."""
    try:
        numbers = np.array(cells, float)
    except ValueError:
        return None
    try:
        text = "".join(cells)  # type: ignore[arg-type]
    except TypeError:
        text = "".join(cell for cell in cells if isinstance(cell, str))
    doubtful = "_" in text or (decimal in (",", UNKNOWN) and "." in text)
    return None if doubtful or not np.isfinite(numbers).all() else numbers


def last_digit(values: Array) -> float:
    """What the figures were rounded to, or 0 if they were not."""
    rows, columns = (max(1, length // 400) for length in values.shape)
    sample = values[::rows, ::columns]
    for decimals in range(7):
        scaled = sample * 10**decimals
        if (np.abs(scaled - np.round(scaled)) < 1e-6).all():
            return 10.0**-decimals
    return 0.0
