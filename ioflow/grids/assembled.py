"""A grid put together from others: a table's pages joined up, or a list of cells laid out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ioflow.arrays import Positions
from ioflow.errors import InputError, Place
from ioflow.files.addresses import cell_name, column_name
from ioflow.grids.grid import Grid
from ioflow.words import fold_label, listed

_MOST_CELLS = 10**8

Origin = tuple[Grid, int, int]  # a cell of another grid
Label = tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class AssembledGrid(Grid):
    """It knows where each cell came from, so that an error names a cell of the user's file."""

    origin: Callable[[int, int], Origin]
    keys: Mapping[str, Any] = field(default_factory=dict)  # what a manifest must say to get it

    def _origin(self, row: int, column: int) -> Origin:
        return self.origin(column, row) if self.flipped else self.origin(row, column)

    def text(self, row: int, column: int) -> str:
        if row >= self.shape[0] or column >= self.shape[1] or not self.kinds[row, column]:
            return ""
        grid, *cell = self._origin(row, column)
        return grid.text(*cell)

    def place(self, row: int, column: int) -> Place:
        grid, *cell = self._origin(row, column)
        return grid.place(*cell)


def origin_of(grid: Grid, row: int, column: int) -> Origin:
    """The cell of the user's file that a cell came from."""
    return grid.origin(row, column) if isinstance(grid, AssembledGrid) else (grid, row, column)


class Paste(NamedTuple):
    """A range of a grid, and the row and column at which its copy starts."""

    grid: Grid
    rows: range
    columns: range
    top: int
    left: int

    @property
    def target(self) -> tuple[slice, slice]:
        bottom, right = self.top + len(self.rows), self.left + len(self.columns)
        return slice(self.top, bottom), slice(self.left, right)


def with_pastes(grid: Grid, pastes: Sequence[Paste]) -> AssembledGrid:
    """The grid with other ranges copied onto it. None may cover a figure."""
    whole = Paste(grid, range(grid.shape[0]), range(grid.shape[1]), 0, 0)
    height, width = (max(paste.target[k].stop for paste in (whole, *pastes)) for k in (0, 1))
    if height * width > _MOST_CELLS:
        raise InputError(f"the pages reach to {cell_name(height - 1, width - 1)}", "Correct `at`.")
    numbers, kinds = np.zeros((height, width)), np.zeros((height, width), np.uint8)
    for paste in (whole, *pastes):
        if len(covered := np.argwhere(numbers[paste.target])):
            cell = cell_name(*(covered[0] + (paste.top, paste.left)))
            raise InputError(f"a page would cover the figure in {cell}", "Correct its `at`.")
        cells = np.ix_(paste.rows, paste.columns)
        numbers[paste.target] = paste.grid.numbers[cells]
        kinds[paste.target] = paste.grid.kinds[cells]

    def origin(row: int, column: int) -> Origin:
        for source, rows, columns, top, left in reversed(pastes):
            if 0 <= row - top < len(rows) and 0 <= column - left < len(columns):
                return source, rows[row - top], columns[column - left]
        return grid, row, column

    return AssembledGrid(grid.sheet, numbers, kinds, (), origin=origin)


class ListColumns(NamedTuple):
    """Where a list of cells has its row labels, its column labels and its figures."""

    rows: tuple[int, ...]
    columns: tuple[int, ...]
    values: int
    start: int  # the first line
    where: tuple[tuple[int, str], ...] = ()  # what other columns must say
    last: tuple[str, ...] = ()  # labels that go after the others


@lru_cache(32)
def coded_column(grid: Grid, column: int) -> tuple[list[str], Positions]:
    """A column's distinct texts, the blank one first, and which of them each line has."""
    known = {"": 0}
    codes = [
        known.setdefault(text, len(known)) for text in grid.texts(range(grid.shape[0]), column)
    ]
    return list(known), np.array(codes)


@lru_cache(4)
def laid_out(grid: Grid, keys: ListColumns) -> AssembledGrid:
    """A list of cells as a matrix, with its labels along the top and the left."""
    lines = _chosen_lines(grid, keys)
    down, across = (_labels(grid, side, lines) for side in (keys.rows, keys.columns))
    top, left = len(keys.columns), len(keys.rows)
    rows = top + _positions(down, across, keys.last)
    columns = left + _positions(across, down, keys.last)
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    if shape[0] * shape[1] > _MOST_CELLS:
        raise InputError("too few of the list's labels repeat", "Check `rows` and `columns`.")

    from_line, from_column = np.full(shape, -1), np.full(shape, keys.values)
    from_line[rows, columns] = lines
    if len(twice := np.flatnonzero(from_line[rows, columns] != lines)):
        k = twice[0]
        message = f"the cell {listed([' '.join(down[k]), ' '.join(across[k])])} is given twice"
        hint = "Choose one table with `where`, such as {D: 2019}."
        raise InputError(message, hint, grid.place(lines[k], keys.values))
    for k, column in enumerate(keys.rows):
        from_line[rows, k], from_column[:, k] = lines, column
    for k, column in enumerate(keys.columns):
        from_line[k, columns], from_column[k] = lines, column

    def origin(row: int, column: int) -> Origin:
        return grid, max(int(from_line[row, column]), 0), int(from_column[row, column])

    numbers, kinds = (
        a[from_line, from_column] * (from_line >= 0) for a in (grid.numbers, grid.kinds)
    )
    # A sheet of its own, since the list's addresses mean nothing here.
    return AssembledGrid(replace(grid.sheet), numbers, kinds, (), origin=origin)


def _chosen_lines(grid: Grid, keys: ListColumns) -> Positions:
    has_row, has_column = (grid.kinds[:, side].any(axis=1) for side in (keys.rows, keys.columns))
    chosen = (has_row & has_column) | (grid.numbers[:, keys.values] != 0)
    chosen[: keys.start] = False
    for column, wanted in keys.where:
        texts, codes = coded_column(grid, column)
        chosen &= np.array([fold_label(text) == fold_label(wanted) for text in texts])[codes]
        if not chosen.any():
            hint = f"It has {listed(filter(None, texts))}."
            raise InputError(f'no line has "{wanted}" in column {column_name(column)}', hint)
    for line in np.flatnonzero(chosen & ~(has_row & has_column)).tolist():
        hint = "Give it both, or delete the line."
        raise InputError("this figure lacks a row or a column", hint, grid.place(line, keys.values))
    if not chosen.any():
        raise InputError("the list has no cells", "Check `rows`, `columns` and `values`.")
    return np.flatnonzero(chosen)


def _labels(grid: Grid, columns: Sequence[int], lines: Positions) -> list[Label]:
    coded = (coded_column(grid, column) for column in columns)
    return list(zip(*([texts[k] for k in codes[lines]] for texts, codes in coded), strict=True))


def _positions(labels: list[Label], opposite: list[Label], last: Sequence[str]) -> Positions:
    """Each line's place along one side. A sorted list has lost the order, so sectors go first."""
    runs: dict[Label, list[Label]] = {}
    for label, other in zip(labels, opposite, strict=True):
        runs.setdefault(other, []).append(label)
    order = _merged(list(runs.values()))
    if all(label[0].isdecimal() for label in order):
        order.sort(key=lambda label: int(label[0]))
    elif all(map(_is_sorted, runs.values())):
        order.sort(key=lambda label: (label not in runs, label))
    order.sort(key=lambda label: max((last.index(k) for k in label if k in last), default=-1))
    place = {label: k for k, label in enumerate(order)}
    return np.array([place[label] for label in labels])


def _is_sorted(labels: list[Label]) -> bool:
    folded = [label[0].casefold() for label in labels]
    return labels == sorted(labels) or folded == sorted(folded)


def _merged(runs: list[list[Label]]) -> list[Label]:
    """The rows in the order that the columns list them, though each may omit its zeros."""
    order: list[Label] = []
    seen: set[Label] = set()
    for run in sorted(runs, key=len, reverse=True):
        for before, label in zip([None, *run], run, strict=False):
            if label not in seen:
                order.insert(order.index(before) + 1 if before else 0, label)
                seen.add(label)
    return order
