"""Guesses at which row goes with which column. The table's balance judges between them."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ioflow.errors import InputError
from ioflow.files.numerals import Kind
from ioflow.readers.detection.areas import Area
from ioflow.readers.detection.sides import sides
from ioflow.readers.detection.sorting import Pair
from ioflow.readers.detection.subtotals import agree, subtotals
from ioflow.readers.grid import last_digit
from ioflow.table.labels import pair

_MOST_CELLS = 400_000  # to search for repeated figures
_PREFIX = re.compile(r"^[A-Za-z]{1,4}[_ .](?=\w)")


def by_labels(area: Area) -> list[Pair]:
    """Text that heads both a row and a column, even with a prefix on one side."""
    grid, rows, columns = area.grid, area.lines, area.turned.lines
    best: list[Pair] = []
    for column in area.label_columns(rows, columns[0]):
        for row in area.turned.label_columns(columns, rows[0]):
            down, across = grid.texts(rows, column), grid.turned.texts(columns, row)
            for side in ([down, across], [[_PREFIX.sub("", t) for t in s] for s in (down, across)]):
                found = [(rows[r], columns[c]) for r, c in pair(*side).items()]
                worded = any(grid.kinds[r, column] == Kind.TEXT for r, _ in found)
                best = found if worded and len(found) > len(best) else best
    if 2 * len(best) < min(len(rows), len(columns)):  # perhaps regions and sectors
        try:
            left, top = sides(grid)
        except InputError:
            return best
        found = [(left.start + r, top.start + c) for r, c in pair(left.keys(), top.keys()).items()]
        found = [(r, c) for r, c in found if r in area.rows and c in area.columns]
        best = found if len(left.labels) > 1 and len(found) > len(best) else best
    return best


def by_figures(area: Area) -> Iterator[list[Pair]]:
    """Output is printed twice, along a row and down a column, in the same order."""
    rows, columns = area.lines, area.turned.lines
    if len(rows) * len(columns) > _MOST_CELLS:
        return
    values = area.grid.peek(rows, columns)
    spots: dict[str, list[Pair]] = defaultdict(list)
    for i, j in np.argwhere(values).tolist():
        spots[f"{values[i, j]:.5g}"].append((rows[i], columns[j]))
    votes: dict[Pair, list[Pair]] = defaultdict(list)
    for cells in spots.values():
        for in_row in cells if 1 < len(cells) <= 12 else ():
            for in_column in cells:
                if in_row[0] > in_column[0] and in_row[1] < in_column[1]:
                    votes[in_row[0], in_column[1]].append((in_column[0], in_row[1]))
    chains = sorted(map(_rising, sorted(votes.values(), key=len)[-20:]), key=len, reverse=True)
    yield from (chain for chain in chains[:3] if len(chain) > max(1, len(chains[0]) // 2))


def _rising(pairs: list[Pair]) -> list[Pair]:
    """The most pairs that go down and to the right together."""
    ends: list[int] = []
    chains: list[list[Pair]] = []
    for row, column in sorted(pairs, key=lambda p: (p[0], -p[1])):
        at = bisect_left(ends, column)
        ends[at : at + 1] = [column]
        chains[at : at + 1] = [[*(chains[at - 1] if at else []), (row, column)]]
    return chains[-1]


def sums(area: Area) -> tuple[set[int], set[int]]:
    """The rows and the columns that are subtotals, as far as the first lines across show."""
    grid, rows, columns = area.grid, area.lines, area.turned.lines
    size = max(3, min(len(rows), len(columns)) // 2)
    rounding = last_digit(grid.peek(rows[:size], columns[:size]))
    down = subtotals(grid.peek(rows, columns[:size]), rounding)
    across = subtotals(grid.turned.peek(columns, rows[:size]), rounding)
    return {rows[k] for k in down}, {columns[k] for k in across}


def by_position(area: Area, totals: tuple[set[int], set[int]]) -> Iterator[list[Pair]]:
    """The first row with the first column, and so on, once subtotals are set aside."""
    grid, rows, columns = area.grid, area.lines, area.turned.lines
    yield list(zip(rows, columns, strict=False))
    rows, columns = (
        [r for r in rows if r not in totals[0]],
        [c for c in columns if c not in totals[1]],
    )
    yield (pairs := list(zip(rows, columns, strict=False)))
    values, count = grid.peek(rows, columns), len(pairs)
    sold, bought = values.sum(axis=1)[:count], values.sum(axis=0)[:count]
    equal = agree(sold, bought, len(rows) + len(columns), last_digit(values))
    yield pairs[: int(np.argmin(np.append(equal, False)))]


def filled_in(area: Area, pairs: list[Pair]) -> list[Pair]:
    """With the lines between pairs, and before the first, where both sides have as many."""
    rows, columns = area.lines, area.turned.lines
    if not pairs or any(a[1] > b[1] for a, b in pairwise(pairs)):
        return pairs
    found = []
    for (r0, c0), (r1, c1) in pairwise([(-1, -1), *pairs]):
        down = rows[bisect_left(rows, r0 + 1) : bisect_left(rows, r1)]
        across = columns[bisect_left(columns, c0 + 1) : bisect_left(columns, c1)]
        found += [*(zip(down, across, strict=True) if len(down) == len(across) else ()), (r1, c1)]
    return found
