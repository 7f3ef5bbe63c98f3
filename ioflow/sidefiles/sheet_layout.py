"""Where the labels, headings and figures lie in a small file of figures by sector."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ioflow.errors import InputError
from ioflow.grids.grid import HEADER_ROWS, LABEL_COLUMNS, Grid
from ioflow.grids.subtotals import same
from ioflow.table.axis import Axis
from ioflow.vocabulary.headings import heads_remarks, heads_units, is_heading_of
from ioflow.vocabulary.meanings import says_output, says_total
from ioflow.words import listed, without_leading_zeros

_CODES = re.compile(
    r"code|\b(id|no|nr|number|year|sic|naics|nace|isic|sector|industry)\b|#", re.IGNORECASE
)
_YEAR = re.compile(r"(19|20)\d\d|\D.*")
_SPOILT = re.compile(r"#.*|a formula.*|[-$£€]?\d[\d.,]* ?\S{1,7}")  # meant as a figure: 8%, 4 m3


@dataclass(frozen=True, eq=False)
class SheetLayout:
    grid: Grid  # turned, if need be, so that sectors run down it
    labels: int
    regions: int | None
    header: int  # -1 if there is none
    rows: list[int]
    columns: list[int]
    is_list: bool = False  # the other rows are records too, of other items


def find_sheet_layout(whole: Grid, axis: Axis, sides: int) -> SheetLayout:
    grid, column = max(
        ((side, c) for side in (whole, whole.turned)[:sides] for c in _label_columns(side)),
        key=lambda spot: (_matches(spot[0], spot[1], axis.lookup.choices), not _counts(*spot)),
    )
    place, every = whole.sheet.place(), range(grid.shape[0])
    known, labels = set(map(without_leading_zeros, axis.lookup.choices)), grid.texts(every, column)
    own_rows = [r for r in every if without_leading_zeros(labels[r]) in known]
    if not own_rows:
        hint = f"Label them as the table does: {listed(axis.codes)}."
        found = listed(filter(None, labels[1:]))
        raise InputError(f"no figure here is labelled by a sector: there is {found}", hint, place)
    regional = _region_column(grid, own_rows, column, axis)
    start = max(column, regional or 0) + 1
    start = start if grid.figures[:, start:].any() else 0  # the labels may come last
    header = _header(grid, own_rows[0], start, column)
    rows = [
        r
        for r in every[header + 1 :]
        if without_leading_zeros(labels[r]) in known
        or (
            (grid.figures if labels[r] else grid.numeric)[r, start:].any()  # not a rule of dashes
            and not (says_total(labels[r]) or says_output(labels[r]))
        )
    ]
    columns = [
        c
        for c in range(grid.shape[1])
        if c not in (column, regional)
        and _holds_figures(grid, rows, c, known, header)
        and (c >= start or not _numbers_the_rows(grid, rows, c, header))
    ]
    whole_sum = grid.peek(own_rows, columns).sum(axis=0)
    rows = [
        r
        for r in rows
        if labels[r] or not same(whole_sum, grid.peek([r], columns)[0], len(rows), 0)
    ]
    if not columns:
        raise InputError("there are no figures here", "Put them beside the labels.", place)
    return SheetLayout(grid, column, regional, header, rows, columns)


def _label_columns(grid: Grid) -> range:
    return range(min(grid.shape[1], HEADER_ROWS if grid.flipped else LABEL_COLUMNS))


def _matches(grid: Grid, column: int, labels: Sequence[str]) -> int:
    rows = np.flatnonzero(grid.kinds[:2000, column]).tolist()
    return len(
        {without_leading_zeros(text) for text in grid.texts(rows, column)}
        & set(map(without_leading_zeros, labels))
    )


def _counts(grid: Grid, column: int) -> bool:
    """Whether a column only numbers the lines."""
    values = grid.numbers[grid.numeric[:, column], column]
    return len(values) > 1 and bool((np.diff(values) == 1).all())


def _region_column(grid: Grid, rows: list[int], labels: int, axis: Axis) -> int | None:
    regions = set(map(without_leading_zeros, axis.region_names))
    scores = {
        column: len(regions & set(map(without_leading_zeros, grid.texts(rows[:5000], column))))
        for column in (_label_columns(grid) if len(regions) > 1 else ())
        if column != labels
    }
    return max(
        (column for column in scores if scores[column]), key=scores.__getitem__, default=None
    )


def _header(grid: Grid, first: int, start: int, column: int) -> int:
    """The nearest line above that names the items. Names may be years."""

    def texts(row: int) -> list[str]:
        return list(filter(None, grid.turned.texts(range(start, min(grid.shape[1], 500)), row)))

    above = [r for r in range(first) if grid.kinds[r, start:].any()]
    named = [
        r for r in above if not grid.numeric[r, start:].any() or all(map(_YEAR.fullmatch, texts(r)))
    ]
    if len(named) > 1 and (unfilled := len(texts(named[-2])) - len(texts(named[-1]))) >= 0:
        stub = grid.text(named[-1], column).lower()  # a line of units may follow the names
        if heads_units(stub) or (
            not unfilled and stub in ("", "-") and grid.text(named[-2], column)
        ):
            return named[-2]
    return named[-1] if named else above[0] if above else -1


def _holds_figures(grid: Grid, rows: list[int], column: int, known: set[str], header: int) -> bool:
    texts = grid.texts(rows[:50], column)
    heading = grid.text(header, column) if header >= 0 else ""
    if heads_remarks(heading) or heads_units(heading) or is_heading_of("scale", heading):
        return False
    like_labels = (
        all(without_leading_zeros(text) in known for text in texts) and len(set(texts)) > 1
    )
    no_chance = (
        len(set(texts)) > 3 or _CODES.search(heading) or not grid.numeric[rows, column].all()
    )
    if like_labels and no_chance:
        return False  # the codes, beside the names
    return bool(grid.figures[rows, column].any()) or any(map(_SPOILT.fullmatch, texts))


def _numbers_the_rows(grid: Grid, rows: list[int], column: int, header: int) -> bool:
    """Whether a column before the labels holds a year, a code or a running number."""
    steps = set(np.diff(grid.numbers[rows, column]).tolist())
    heading = grid.text(header, column) if header >= 0 else ""
    return not heading or bool(_CODES.search(heading)) or steps in ({0}, {1})
