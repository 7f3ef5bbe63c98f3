"""A sheet cut, one way at a time, into lines of labels and the lines of figures after them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from ioflow.arrays import Array
from ioflow.files.numerals import CellKind
from ioflow.grids.grid import Grid

YEARS = (1940, 2060)
_WORDS_AMONG_CODES = 0.15  # codes that are mostly numbers still have some like 10-12
_LONG_ENOUGH_TO_RISE = 8  # fewer figures than this may rise by chance


class _Holds(Enum):
    LITTLE = auto()  # nothing, a title, a note, or one word repeated
    LABELS = auto()
    FIGURES = auto()


@dataclass
class Segment:
    before: list[int] = field(default_factory=list)  # labels, titles and empty lines
    lines: list[int] = field(default_factory=list)  # from the first figures to the last
    after: list[int] = field(default_factory=list)  # what follows the last segment


def segments(grid: Grid, lines: Sequence[int], across: Sequence[int]) -> list[Segment]:
    found, waiting = [Segment()], list[int]()
    labelled = False
    for line in lines:
        holds = _holds(grid, line, across, leading=not found[-1].lines, labelled=labelled)
        labelled |= holds is _Holds.LABELS
        if holds is _Holds.LABELS and found[-1].lines:
            found.append(Segment())
        waiting.append(line)
        if holds is _Holds.FIGURES:
            (found[-1].lines if found[-1].lines else found[-1].before).extend(waiting[:-1])
            found[-1].lines.append(line)
            waiting = []
    found = _join_stray_numbers(grid, [segment for segment in found if segment.lines], across)
    if found:
        found[-1].after = waiting
    return found


def _join_stray_numbers(grid: Grid, found: list[Segment], across: Sequence[int]) -> list[Segment]:
    """Join a stray line of numbers to the labels after it: it is a date, a year or a code."""

    def breadth(segment: Segment) -> int:
        return int(np.count_nonzero(grid.numeric[np.ix_(segment.lines, across)], axis=1).max())

    kept = found[-1:]
    for segment in reversed(found[:-1]):
        if len(segment.lines) == 1 or breadth(segment) < max(2, 0.1 * breadth(kept[0])):
            kept[0].before[:0] = [*segment.before, *segment.lines]
        else:
            kept.insert(0, segment)
    return kept


def _holds(grid: Grid, line: int, across: Sequence[int], leading: bool, labelled: bool) -> _Holds:
    kinds = grid.kinds[line, across]
    numbers = grid.numbers[line, across][grid.numeric[line, across]]
    words = {grid.text(line, across[k]) for k in np.flatnonzero(kinds == CellKind.TEXT).tolist()}
    least = 1 if leading and not labelled and len(numbers) else 2
    if len(words) >= max(least, _WORDS_AMONG_CODES * len(numbers)):
        return _Holds.LABELS
    if are_codes(numbers, leading):
        return _Holds.LABELS
    if len(numbers) == 1 and not grid.flipped and are_years(np.tile(numbers, 2)):
        return _Holds.LITTLE  # a title's year, in a cell of its own
    marks = np.count_nonzero(grid.figures[line, across])
    return _Holds.FIGURES if len(numbers) or marks > max(1, len(words)) else _Holds.LITTLE


def are_codes(numbers: Array, leading: bool) -> bool:
    """Whether these are running numbers, rising codes or years. A heading (3) reads as -3."""
    values = np.abs(numbers)
    if len(values) < 2 or not values[1:].all() or (np.round(values, 2) != values).any():
        return False
    steps = np.diff(values)
    if leading and values[0] <= 1 and (steps == 1).all():
        return True
    if len(values) > 4 and (steps == 1).mean() >= 0.7:
        return True
    if len(values) > 4 and are_years(values):
        return True
    if not leading and (values % 1).any():
        return False  # figures rise towards their totals
    spelled = np.array([f"{value:.15g}" for value in values[:500]])
    rising = max((steps > 0).mean(), (spelled[1:] > spelled[:-1]).mean())
    return len(values) >= _LONG_ENOUGH_TO_RISE and bool(rising >= 0.9)


def are_years(values: Array) -> bool:
    in_range = (values >= YEARS[0]) & (values <= YEARS[1]) & (values % 1 == 0)
    return bool(in_range.all()) and 2 * len(set(values.tolist())) <= len(values)
