"""Small files of figures by sector: satellites, margins, deflators, totals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ioflow.errors import InputError, Place, located
from ioflow.files.numerals import Kind
from ioflow.readers.grid import HEADER_ROWS, LABEL_COLUMNS, Cells, Grid
from ioflow.solver.matrices import Array, Mask
from ioflow.table.axis import Axis
from ioflow.words import OUTPUT, TOTAL, listed, unpadded

_CODES = re.compile(
    r"code|\b(id|no|nr|number|year|sic|naics|nace|isic|sector|industry)\b|#", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Keyed:
    items: list[str]
    values: Array  # items by the positions of the axis
    present: Mask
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
        key=lambda spot: _matches(spot[0], spot[1], axis.lookup.choices),
    )
    place, every = whole.sheet.place(), range(grid.shape[0])
    known = set(map(unpadded, axis.lookup.choices))
    regional = None
    if len(axis.region_names) > 1:
        scores = {
            c: _matches(grid, c, axis.region_names) for c in _label_columns(grid) if c != column
        }
        regional = max((c for c in scores if scores[c]), key=scores.__getitem__, default=None)
        if regional is None and not rates:
            hint = "Give each figure its region and its sector, in two rows or two columns."
            raise InputError("the table has regions, and this file names none", hint, place)
    start = max(column, regional or 0) + 1
    start = start if grid.figures[:, start:].any() else 0  # the labels may come last
    labels = grid.texts(every, column)
    first = next((r for r in every if unpadded(labels[r]) in known), None)
    if first is None:
        hint = f"Label them as the table does: {listed(axis.codes)}."
        found = listed(filter(None, labels[1:]))
        raise InputError(f"no figure here is labelled by a sector: there is {found}", hint, place)
    header = _header(grid, first, start, column)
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
        and _holds_figures(grid, rows, c, known)
        and (c >= start or not _numbers_the_rows(grid, rows, c, header))
    ]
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
    items = [grid.text(header, c) if header >= 0 else "" for c in columns]
    _refuse_repeats(grid.turned, items, columns, max(header, 0))
    return Keyed(items, placed, present, own.take(others), values[:, others], place)


def _label_columns(grid: Grid) -> range:
    return range(min(grid.shape[1], HEADER_ROWS if grid.flipped else LABEL_COLUMNS))


def _matches(grid: Grid, column: int, labels: Sequence[str]) -> int:
    rows = np.flatnonzero(grid.kinds[:2000, column]).tolist()
    return len({unpadded(text) for text in grid.texts(rows, column)} & set(map(unpadded, labels)))


def _header(grid: Grid, first: int, start: int, column: int) -> int:
    """The nearest line above that names the items. Names may be numbers, such as years."""
    above = [r for r in range(first) if grid.kinds[r, start:].any()]
    worded = [r for r in above if (grid.kinds[r, start:] == Kind.TEXT).any()]
    if len(above) > 1 and above[-2] in worded:  # a line of units may follow the names
        texts = list(filter(None, grid.turned.texts(range(start, grid.shape[1]), above[-1])))
        names = list(filter(None, grid.turned.texts(range(start, grid.shape[1]), above[-2])))
        stub = grid.text(above[-1], column).lower()
        unstubbed = grid.text(above[-2], column) and stub in ("", "-")
        if len(names) == len(texts) and (unstubbed or stub in ("unit", "units")):
            return above[-2]
    if above and (not worded or not grid.text(above[-1], column)):
        return above[0] if grid.text(above[-1], column) else above[-1]
    return worded[-1] if worded else -1


def _holds_figures(grid: Grid, rows: list[int], column: int, known: set[str]) -> bool:
    texts = grid.texts(rows[:50], column)
    if len(texts) > 3 and all(unpadded(text) in known for text in texts) and len(set(texts)) > 3:
        return False  # the codes, beside the names
    return bool(grid.figures[rows, column].any()) or any(text[:1] == "#" for text in texts)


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
