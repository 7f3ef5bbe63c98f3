"""Finding a social accounting matrix: a square whose rows and columns have the same labels."""

from itertools import product

import numpy as np

from ioflow.files.numerals import CellKind
from ioflow.grids.grid import HEADER_ROWS, LABEL_COLUMNS, Grid
from ioflow.readers.layout import Edge, Layout
from ioflow.vocabulary.meanings import is_wordy, says_total
from ioflow.words import fold_label

_FEWEST_ACCOUNTS = 3
_ADDS_UP = 1e-3  # of the whole square


def find_square(grid: Grid) -> Layout | None:
    """The row and the column that share the most labels, and the accounts that they head."""
    stubs = [_labels(grid, column) for column in range(min(grid.shape[1], LABEL_COLUMNS))]
    heads = [_labels(grid.turned, row) for row in range(min(grid.shape[0], HEADER_ROWS))]

    def shared(corner: tuple[int, int]) -> set[str]:
        row, column = corner
        return set(stubs[column][row + 1 :]) & set(heads[row][column + 1 :]) - {""}

    # Of several that share as many, words are better labels than running numbers.
    row, column = max(
        product(range(len(heads)), range(len(stubs))),
        key=lambda at: (len(shared(at)), sum(not label.isdigit() for label in shared(at))),
    )
    if len(labels := shared((row, column))) < _FEWEST_ACCOUNTS:
        return None
    down = [k for k, label in enumerate(stubs[column]) if k > row and label in labels]
    across = [k for k, label in enumerate(heads[row]) if k > column and label in labels]
    rows = _accounts(grid, down, across, (row, column))
    columns = _accounts(grid.turned, across, down, (column, row))
    if min(len(rows), len(columns)) < _FEWEST_ACCOUNTS:
        return None
    return Layout(
        Edge(rows, [column], _names(grid, rows, column, columns[0])), Edge(columns, [row])
    )


def _labels(grid: Grid, column: int) -> list[str]:
    return list(map(fold_label, grid.texts(range(grid.shape[0]), column)))


def _accounts(
    grid: Grid, paired: list[int], across: list[int], corner: tuple[int, int]
) -> list[int]:
    """The rows down to the total. One with no column of its own is kept, so that it is named."""
    header, stub = corner
    lines: list[int] = []
    for line in range(header + 1, grid.shape[0]):
        label, has_figures = grid.text(line, stub), grid.figures[line, across].any()
        if line in paired or (has_figures and (label or line > paired[0])):
            if line >= paired[-1] and (not label or _is_total(grid, line, label, lines, across)):
                break
            lines.append(line)
    return lines


def _is_total(grid: Grid, line: int, label: str, above: list[int], across: list[int]) -> bool:
    sums, printed = grid.peek(above, across).sum(axis=0), grid.peek([line], across)[0]
    gaps = np.abs(sums - printed)[:-1]  # the corner of two totals is often left blank
    return says_total(label) or gaps.sum() < _ADDS_UP * np.abs(sums).sum()


def _names(grid: Grid, rows: list[int], codes: int, figures: int) -> int | None:
    """A column before the figures that gives each account a name of its own."""
    for column in range(figures):
        texts, is_text = grid.texts(rows, column), grid.kinds[rows, column] == CellKind.TEXT
        if column != codes and is_text.all() and len(set(texts)) == len(rows):
            return column if any(map(is_wordy, texts)) else None
    return None
