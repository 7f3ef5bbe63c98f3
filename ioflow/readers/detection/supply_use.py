"""Supply and use tables that go together: their labels match, and use adds up to supply."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ioflow.readers.detection.areas import Area, first_total
from ioflow.readers.detection.candidates import Candidate, distinct
from ioflow.readers.detection.margins import Margin, fit
from ioflow.readers.detection.naming import line_names, naming
from ioflow.readers.detection.sides import unmade
from ioflow.readers.detection.verdict import edge_of
from ioflow.readers.grid import last_digit
from ioflow.readers.layout import Edge, Layout
from ioflow.table.labels import pair
from ioflow.words import OUTPUT, TOTAL


@dataclass(frozen=True, eq=False)
class Supply:
    area: Area
    rows: list[int]
    columns: list[int]

    @property
    def turned(self) -> "Supply":
        return Supply(self.area.turned, self.columns, self.rows)


def _inner(area: Area) -> list[int] | None:
    """The lines before the first total, if there is one."""
    across = area.turned.lines
    total = first_total(area.grid.peek(area.lines, across[: max(2, 2 * len(across) // 3)]))
    return None if total is None else area.lines[:total]


def supply_in(area: Area) -> Supply | None:
    """A block in which each product comes mostly from one industry."""

    def lines(side: Area) -> list[int]:
        names = line_names(side)
        plain = [
            k for k in side.lines if not TOTAL.search(names[k]) and not OUTPUT.search(names[k])
        ]
        return _inner(side) or plain

    rows, columns = lines(area), lines(area.turned)
    if len(rows) < 2 or len(columns) < 2:
        return None
    made = area.grid.peek(rows, columns)
    largest = max(made.max(axis=0).sum(), made.max(axis=1).sum())
    return Supply(area, rows, columns) if largest > 0.65 * np.abs(made).sum() else None


def _matching(supply: Supply, use: Area) -> tuple[int, int, dict[int, int]] | None:
    """The label columns that agree best, and the use table's line for each of the supply's."""
    own, options = supply.area, []
    for mine in own.label_columns(supply.rows, own.turned.lines[0]):
        labels = own.grid.texts(supply.rows, mine)
        for theirs in use.label_columns(use.lines, use.turned.lines[0]):
            found = pair(labels, use.grid.texts(use.lines, theirs))
            options.append((mine, theirs, {k: use.lines[line] for k, line in found.items()}))
    made = own.grid.peek(supply.rows, supply.columns).any(axis=1)
    whole = [option for option in options if set(np.flatnonzero(made).tolist()) <= set(option[2])]
    # Codes are shorter than names.
    return min(whole, key=lambda o: len("".join(own.grid.texts(supply.rows, o[0]))), default=None)


def paired(supply: Supply, use: Area) -> Iterator[Candidate]:
    for is_make, side in ((False, supply), (True, supply.turned)):
        products, industries = _matching(side, use), _matching(side.turned, use.turned)
        if products and industries and len(products[2]) > 1 and len(industries[2]) > 1:
            yield _candidate(side, is_make, use, products, industries)


def _candidate(
    supply: Supply,
    is_make: bool,
    use: Area,
    products: tuple[int, int, dict[int, int]],
    industries: tuple[int, int, dict[int, int]],
) -> Candidate:
    made_rows, made_columns = (
        [supply.rows[k] for k in products[2]],
        [supply.columns[k] for k in industries[2]],
    )
    listed, columns = list(products[2].values()), list(industries[2].values())
    # Products that nobody makes stand among the others, or before their total.
    last = max([*listed, *(_inner(use) or ())])
    rows = [*listed, *(k for k in use.lines if min(listed) < k <= last and k not in listed)]
    rows += unmade(use.grid, [k for k in use.lines if k not in rows], min(columns))
    padding = (0, len(rows) - len(listed))
    made = supply.area.grid.peek(made_rows, made_columns)
    rounding = last_digit(use.grid.peek(rows, columns))

    def margin(area: Area, own: list[int], across: list[int]) -> Margin:
        others = {k: name for k, name in line_names(area).items() if k not in own}
        return Margin.of(area.grid, own, across, others, rounding)

    below, beside = margin(use, rows, columns), margin(use.turned, columns, rows)
    offered = margin(supply.area.turned, made_columns, made_rows)
    spare = [k for k in range(len(offered.names)) if -1 not in offered.totals.get(k, ())]
    down, _ = fit(below, next(iter(below.outputs()), None), made.sum(axis=0))
    extra = np.pad(offered.values[spare], ((0, 0), padding))
    across, added = fit(
        beside, next(iter(beside.outputs()), None), np.pad(made.sum(axis=1), padding), extra
    )
    down, across = (
        distinct(replace(down, output=None), use),
        distinct(replace(across, output=None), use.turned),
    )

    def names(area: Area, lines: list[int], labels: int) -> int | None:
        found = naming(area, sorted(lines)).names
        return None if found == labels else found

    layout = Layout(
        edge_of(down, sorted(rows), [products[1]], names(use, rows, products[1])),
        edge_of(
            across, sorted(columns), [industries[1]], names(use.turned, columns, industries[1])
        ),
    )
    imports = {offered.positions[spare[k]]: int(added[k]) for k in np.flatnonzero(added)}
    edges = Edge(made_rows, [products[0]]), Edge(made_columns, [industries[0]], imports=imports)
    source = (
        (supply.area.turned, Layout(*edges[::-1]), True)
        if is_make
        else (supply.area, Layout(*edges), False)
    )
    return Candidate(use, layout, down, across, True, supply=source)
