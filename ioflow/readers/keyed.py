"""Small files of figures by sector: satellites, margins, deflators, totals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ioflow.errors import InputError, Place, located
from ioflow.readers.detection.subtotals import same
from ioflow.readers.grid import HEADER_ROWS, LABEL_COLUMNS, Cells, Grid
from ioflow.solver.matrices import Array, Mask
from ioflow.table.axis import Axis
from ioflow.words import OUTPUT, TOTAL, listed, unpadded

_CODES = re.compile(
    r"code|\b(id|no|nr|number|year|sic|naics|nace|isic|sector|industry)\b|#", re.IGNORECASE
)
_YEAR = re.compile(r"(19|20)\d\d|\D.*")
_SPOILT = re.compile(r"#.*|a formula.*|[-$£€]?\d[\d.,]* ?\S{1,7}")  # meant as a figure: 8%, 4 m3


@dataclass(frozen=True, eq=False)
class Keyed:
    items: list[str]
    values: Array  # items by the positions of the axis
    present: Mask
    blank: Mask  # present, but with nothing or only dots for its figures
    unknown: Axis  # labels in the file that the axis has not
    unknown_values: Array
    place: Place

    def require(self, axis: Axis, complete: bool, advice: str = "") -> None:
        """No unknown label, and if `complete` no missing one."""
        if len(self.unknown) or (complete and not self.present.all()):
            lacking = axis.take(np.flatnonzero(~self.present))
            message, hint = lacking.mismatch(self.unknown, {}, "the file's labels and the table's")
            raise InputError(
                message, f"{hint} {advice * (not len(self.unknown))}".strip(), self.place
            )

    def item(self, name: str) -> Array | None:
        keys = [unpadded(item).replace("_", "") for item in self.items]
        wanted = name.replace("_", "")
        return self.values[keys.index(wanted)] if wanted in keys else None


def read_keyed(whole: Grid, axis: Axis, rates: bool = False, sides: int = 2) -> Keyed:
    """The labels may run down the side or, if `sides` is 2, along the top, in any order.

    `rates` need not name a region: one figure then holds for that sector in all of them.
    """
    grid, column = max(
        ((side, c) for side in (whole, whole.turned)[:sides] for c in _label_columns(side)),
        key=lambda spot: (_matches(spot[0], spot[1], axis.lookup.choices), not _counts(*spot)),
    )
    place, every = whole.sheet.place(), range(grid.shape[0])
    known, labels = set(map(unpadded, axis.lookup.choices)), grid.texts(every, column)
    own_rows = [r for r in every if unpadded(labels[r]) in known]
    if not own_rows:
        hint = f"Label them as the table does: {listed(axis.codes)}."
        found = listed(filter(None, labels[1:]))
        raise InputError(f"no figure here is labelled by a sector: there is {found}", hint, place)
    regional = _region_column(grid, own_rows, column, axis)
    if regional is None and len(axis.region_names) > 1 and not rates:
        hint = "Give each figure its region and its sector, in two rows or two columns."
        raise InputError(
            "the table has regions, and this file names none beside its sectors", hint, place
        )
    start = max(column, regional or 0) + 1
    start = start if grid.figures[:, start:].any() else 0  # the labels may come last
    header = _header(grid, own_rows[0], start, column)
    rows = [
        r
        for r in every[header + 1 :]
        if unpadded(labels[r]) in known
        or (
            grid.figures[r, start:].any()
            and not (TOTAL.search(labels[r]) or OUTPUT.search(labels[r]))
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
    items = [grid.text(header, c) if header >= 0 else "" for c in columns]
    for headless in (
        c for c, item in zip(columns, items, strict=True) if not item and len(items) > 1
    ):
        row = next(r for r in rows if grid.kinds[r, headless])
        hint = "Give it one. In a CSV file, put quotes around a number such as 1,300."
        raise InputError("this figure is under no heading", hint, grid.place(row, headless))
    if not columns:
        raise InputError("there are no figures here", "Put them beside the labels.", place)
    cells = Cells(grid)
    values = cells.take(rows, columns, essential=True).T
    cells.finish()

    regions = () if regional is None else grid.carried(rows, regional)
    own = Axis.of([labels[r] or f"({grid.line(r)})" for r in rows], regions=regions)
    _refuse_repeats(grid, own.keys(), rows, column)
    with located(place):
        pairs = _paired(axis, own, regional is not None)
    placed = np.zeros((len(columns), len(axis)))
    placed[:, list(pairs)] = values[:, list(pairs.values())]
    present = np.isin(np.arange(len(axis)), list(pairs))
    others = sorted(set(range(len(rows))) - set(pairs.values()))
    for k in others:
        if again := axis.lookup.find(own.codes[k]) if regional is None else None:
            message = f"{axis.named(again)} is given twice"
            raise InputError(message, "Keep one of its lines.", grid.place(rows[k], column))
    _refuse_repeats(grid.turned, items, columns, max(header, 0))
    bare = {
        k for k, r in enumerate(rows) if not "".join(grid.turned.texts(columns[:50], r)).strip(".…")
    }
    blank = np.isin(np.arange(len(axis)), [at for at, k in pairs.items() if k in bare])
    return Keyed(items, placed, present, blank, own.take(others), values[:, others], place)


def _label_columns(grid: Grid) -> range:
    return range(min(grid.shape[1], HEADER_ROWS if grid.flipped else LABEL_COLUMNS))


def _matches(grid: Grid, column: int, labels: Sequence[str]) -> int:
    rows = np.flatnonzero(grid.kinds[:2000, column]).tolist()
    return len({unpadded(text) for text in grid.texts(rows, column)} & set(map(unpadded, labels)))


def _counts(grid: Grid, column: int) -> bool:
    """Whether a column only numbers the lines."""
    values = grid.numbers[grid.numeric[:, column], column]
    return len(values) > 1 and bool((np.diff(values) == 1).all())


def _region_column(grid: Grid, rows: list[int], labels: int, axis: Axis) -> int | None:
    regions = set(map(unpadded, axis.region_names))
    scores = {
        column: len(regions & set(map(unpadded, grid.texts(rows[:5000], column))))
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
    if len(named) > 1 and len(texts(named[-2])) == len(texts(named[-1])):
        stub = grid.text(named[-1], column).lower()  # a line of units may follow the names
        if stub in ("unit", "units") or (stub in ("", "-") and grid.text(named[-2], column)):
            return named[-2]
    return named[-1] if named else above[0] if above else -1


def _holds_figures(grid: Grid, rows: list[int], column: int, known: set[str], header: int) -> bool:
    texts = grid.texts(rows[:50], column)
    if all(unpadded(text) in known for text in texts) and len(set(texts)) > 1:
        heading = grid.text(header, column) if header >= 0 else ""
        if len(set(texts)) > 3 or _CODES.search(heading) or not grid.numeric[rows, column].all():
            return False  # the codes, beside the names
    return bool(grid.figures[rows, column].any()) or any(map(_SPOILT.fullmatch, texts))


def _numbers_the_rows(grid: Grid, rows: list[int], column: int, header: int) -> bool:
    """Before the labels may stand a year, a code or a running number."""
    steps = set(np.diff(grid.numbers[rows, column]).tolist())
    heading = grid.text(header, column) if header >= 0 else ""
    return not heading or bool(_CODES.search(heading)) or steps in ({0}, {1})


def _paired(axis: Axis, own: Axis, regional: bool) -> dict[int, int]:
    if regional:
        return axis.paired(own)
    first: dict[str, int] = {}
    for position, code in enumerate(axis.codes):
        first.setdefault(code, position)
    distinct = axis.take(first.values())
    found = Axis.of(distinct.codes, distinct.names).paired(own)
    by_code = {distinct.codes[k]: row for k, row in found.items()}
    return {k: by_code[code] for k, code in enumerate(axis.codes) if code in by_code}


def _refuse_repeats(grid: Grid, keys: list[str], lines: list[int], column: int) -> None:
    seen: dict[str, int] = {}
    for key, line in zip(keys, lines, strict=True):
        if seen.setdefault(key, line) != line:
            first = grid.address(seen[key], column)
            raise InputError(
                f'the label "{grid.text(line, column)}" is also in {first}',
                "Give each line its own.",
                grid.place(line, column),
            )
