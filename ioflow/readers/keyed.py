"""Small files of figures by sector: satellites, margins, deflators, totals."""

import numpy as np

from ioflow.errors import InputError, located
from ioflow.readers.detection.keys import Keys, find_keys
from ioflow.readers.grid import Cells, Grid
from ioflow.readers.stated import stated
from ioflow.table.axis import Axis
from ioflow.table.keyed import Keyed


def read_keyed(whole: Grid, axis: Axis, rates: bool = False, sides: int = 2) -> Keyed:
    """The labels may run down the side or, if `sides` is 2, along the top, in any order.

    `rates` need not name a region: one figure then holds for that sector in all of them.
    """
    keys, place = find_keys(whole, axis, sides), whole.sheet.place()
    grid, rows, columns, regional = keys.grid, keys.rows, keys.columns, keys.regions is not None
    if not regional and len(axis.region_names) > 1 and not rates:
        hint = "Give each figure its region and its sector, in two rows or two columns."
        raise InputError("the table has regions, and none stands beside these sectors", hint, place)
    items, cells = _items(keys), Cells(grid)
    values = cells.take(rows, columns, essential=True).T
    cells.finish()

    labels = [grid.text(r, keys.labels) or f"({grid.line(r)})" for r in rows]
    own = Axis.of(labels, regions=() if keys.regions is None else grid.carried(rows, keys.regions))
    _refuse_repeats(grid, own.keys(), rows, keys.labels)
    with located(place):
        pairs = _paired(axis, own, regional)
    others = sorted(set(range(len(rows))) - set(pairs.values()))
    for k in () if regional else others:
        if again := axis.lookup.find(labels[k]):
            message = f"{axis.named(again)} is given twice"
            raise InputError(message, "Keep one of its lines.", grid.place(rows[k], keys.labels))
    placed, (present, blank) = np.zeros((len(columns), len(axis))), np.zeros((2, len(axis)), bool)
    for position, k in pairs.items():
        placed[:, position], present[position] = values[:, k], True
        if not values[:, k].any():
            blank[position] = not "".join(grid.turned.texts(columns, rows[k])).strip(".…")
    return Keyed(
        items,
        placed,
        present,
        blank,
        own.take(others),
        values[:, others],
        place,
        stated(keys, items),
    )


def _items(keys: Keys) -> list[str]:
    grid, columns = keys.grid, keys.columns
    items = grid.turned.texts(columns, keys.header) if keys.header >= 0 else [""] * len(columns)
    if len(items) > 1 and "" in items:
        column = columns[items.index("")]
        row = next((r for r in keys.rows if grid.kinds[r, column]), keys.rows[0])
        hint = "Give it one. In a CSV file, put quotes around a number such as 1,300."
        raise InputError("this figure is under no heading", hint, grid.place(row, column))
    _refuse_repeats(grid.turned, items, columns, max(keys.header, 0))
    return items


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
