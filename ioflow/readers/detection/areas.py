"""The parts of a sheet that may each hold a table, and what labels their lines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ioflow.files.numerals import Kind
from ioflow.readers.detection.subtotals import same
from ioflow.readers.grid import LABEL_COLUMNS, Grid, last_digit
from ioflow.solver.matrices import Array


@dataclass(frozen=True, eq=False)
class Area:
    grid: Grid
    rows: range  # with its titles and headers
    columns: range

    @cached_property
    def turned(self) -> "Area":
        return Area(self.grid.turned, self.columns, self.rows)

    @cached_property
    def _filled(self) -> list[int]:
        grid, span = self.grid, slice(self.columns.start, self.columns.stop)
        rows = [r for r in self.rows if not _is_header(grid, r, self.columns)]
        while len(rows) > 2 and self._is_title(rows[0], rows[1:]):
            del rows[0]
        # A header of numeric codes ends in the names of the margins.
        for row in rows[:1]:
            figures = np.flatnonzero(grid.numeric[row, span])
            if len(figures) and (grid.kinds[row, span][figures[-1] :] == Kind.TEXT).any():
                below = grid.numeric[rows[1:3], span][:, figures[-1] + 1 :]
                return rows[1:] if below.any() else rows
        return rows

    @cached_property
    def lines(self) -> list[int]:
        """The rows of figures, without the codes and running numbers before and after them."""
        across = self.turned._filled
        lines = [r for r in self._filled if self.grid.figures[r, across].any()]
        for end in (0, -1):
            while len(lines) > 2 and _counts(self.grid, lines[end], across, loosely=end == 0):
                del lines[end]
        return lines

    def _is_title(self, row: int, later: list[int]) -> bool:
        """A date or a year, alone on its line above the header."""
        figures = self.grid.figures[:, self.columns.start : self.columns.stop]
        body = next((r for r in later if figures[r].sum() > 1), row)
        headed = any(r not in later and self.grid.kinds[r].any() for r in range(row + 1, body))
        return bool(figures[row].sum() == 1) and headed

    def label_columns(self, rows: Sequence[int], first: int) -> list[int]:
        """The columns before the figures that hold text, or numbers that rise as codes do."""
        found = []
        for column in range(max(0, first - LABEL_COLUMNS), first):
            kinds, numbers = self.grid.kinds[rows, column], self.grid.numbers[rows, column]
            rising = len(rows) > 1 and kinds.any() and (np.diff(numbers) >= 0).mean() > 0.7
            if (kinds == Kind.TEXT).any() or (rising and column in self.columns):
                found.append(column)
        return found

    def titles(self, first: int) -> list[str]:
        """What is written above the table's first row."""
        rows = range(self.rows.start, first)
        few = [r for r in rows if 0 < np.count_nonzero(self.grid.kinds[r, self.columns]) < 4]
        return [text for r in few for c in self.columns if (text := self.grid.text(r, c))]


def _is_header(grid: Grid, row: int, columns: range) -> bool:
    kinds = grid.kinds[row, columns.start : columns.stop]
    figures = np.flatnonzero(
        grid.numeric[row, columns.start : columns.stop] | (kinds == Kind.NOUGHT)
    )
    texts = np.count_nonzero(kinds == Kind.TEXT)
    if not len(figures):
        return bool(np.count_nonzero(kinds == Kind.SUPPRESSED) <= texts)
    late = np.count_nonzero(kinds[figures[0] :] == Kind.TEXT)
    return bool(late > max(3, len(figures) / 4) or texts > 5 + len(figures))


def _counts(grid: Grid, row: int, across: Sequence[int], loosely: bool = False) -> bool:
    """Whether a line numbers the others. `loosely`, rising codes or one year will do."""
    values = grid.numbers[row, across][grid.numeric[row, across]]
    steps = np.diff(values)
    if len(steps) < 2 or not values.any() or (len(steps) < 6 and (values % 1).any()):
        return False
    if (steps == 1).mean() > 0.8:
        return True
    return loosely and len(steps) > 7 and bool((steps >= 0).mean() > 0.93 and values.min() > 0)


def _bands(grid: Grid) -> list[range]:
    """A header that comes after figures starts a new table."""
    every = range(grid.shape[1])
    numeric = np.flatnonzero(grid.figures.sum(axis=0) > (grid.kinds == Kind.TEXT).sum(axis=0))
    starts, last, count = [0], 0, 0
    for row in range(grid.shape[0]):
        texts = np.count_nonzero(grid.kinds[row, numeric] == Kind.TEXT)
        figures = np.count_nonzero(grid.figures[row, numeric])
        if (texts > 1 and texts >= figures) or (
            figures > 4 and _counts(grid, row, numeric.tolist())
        ):
            if count > 1:
                starts.append(last + 1)
            count = 0
        elif figures > 1 and not _is_header(grid, row, every):
            last, count = row, count + 1
    return [range(a, b) for a, b in zip(starts, [*starts[1:], grid.shape[0]], strict=True)]


def areas(grid: Grid) -> Iterator[Area]:
    for rows in _bands(grid):
        span = slice(rows.start, rows.stop)
        strip = Grid(grid.sheet, grid.numbers[span], grid.kinds[span], [])
        for columns in _bands(strip.turned):
            area = Area(grid, rows, columns)
            if len(area.lines) > 1 and len(area.turned.lines) > 1:
                yield area


def first_total(values: Array) -> int | None:
    """The first line that sums all before it, where those are most of the table's first block."""
    rounding, running = last_digit(values), np.zeros(values.shape[1])
    filled = 0
    for k, line in enumerate(values):
        if filled > 1 and same(running, line, k, rounding):
            return k
        running, filled = running + line, filled + bool(line.any())
    return None
