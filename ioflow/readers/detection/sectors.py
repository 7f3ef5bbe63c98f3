"""Telling sectors from totals and aggregates, among rows and columns that share a label."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ioflow.grids.grid import Grid, last_digit
from ioflow.grids.subtotals import find_subtotals, same
from ioflow.readers.detection.balance import balance, border_of, fit_to_best_output
from ioflow.readers.detection.border import Fit
from ioflow.vocabulary.meanings import says_output, says_total

Pair = tuple[int, int]  # a row and its column
Additive = tuple[bool, bool]  # whether the other rows add up to output, and the other columns
Names = dict[int, str]  # every line that holds figures, with what it is called


@dataclass(frozen=True, eq=False)
class Sectors:
    pairs: list[Pair]
    aggregates: list[Pair]
    inputs: Fit
    demand: Fit


def find_sectors(
    grid: Grid,
    pairs: Sequence[Pair],
    rows: Names,
    columns: Names,
    additive: Additive = (True, True),
) -> Sectors | None:
    """The pairs that are sectors, with the primary inputs and final demand that balance them."""
    rounding = last_digit(grid.peek([r for r, _ in pairs], [c for _, c in pairs]))
    named = {pair for pair in pairs if _is_named(pair, rows, columns)}
    named |= _outputs_on_both_sides(grid, [pair for pair in pairs if pair not in named], rounding)
    totals, aggregates, copies, sums = _totals_and_aggregates(
        grid, list(pairs), named, (rows, columns), rounding
    )

    def fit_without(totals: set[Pair], dropped: list[Pair]) -> Sectors | None:
        gone = {*totals, *dropped}
        if not (sectors := [pair for pair in pairs if pair not in gone]):
            return None
        positions = list(zip(*sectors, strict=True))
        borders = []
        for k, (side, names) in enumerate(((grid, rows), (grid.turned, columns))):
            held = {pair[k] for pair in (*sectors, *dropped)}
            others = {line: name for line, name in names.items() if line not in held}
            partial = [s for s, parts in sums[k].items() if set(parts) < held and s < max(held) + 3]
            border = border_of(side, positions[k], positions[1 - k], others, rounding)
            borders.append(replace(border, sector_subtotals=partial, additive=additive[k]))
        return Sectors(sectors, dropped, *fit_to_best_output(*borders))

    # What only the arithmetic speaks against stays, if the balance is the better for it.
    # A mere copy is suspect only in a table that lists other aggregates too.
    drops = [aggregates + copies, aggregates, []] if aggregates else [[], copies]
    choices = [(totals, list(dropped)) for dropped in dict.fromkeys(map(tuple, drops))]
    if totals - named and len(pairs) < 8:
        choices.insert(0, (totals & named, aggregates))
    results = [found for choice in choices if (found := fit_without(*choice))]
    return max(
        results, key=lambda found: round(balance(found.inputs, found.demand), 2), default=None
    )


def _is_named(pair: Pair, rows: Names, columns: Names) -> bool:
    return any(says_total(name) or says_output(name) for name in (rows[pair[0]], columns[pair[1]]))


def _outputs_on_both_sides(grid: Grid, pairs: list[Pair], rounding: float) -> set[Pair]:
    """The pairs whose row and column agree and exceed every flow: output, in any language."""
    found = set()
    for row, column in (pairs[0], pairs[-1]) if len(pairs) > 2 else ():
        down, across = zip(*(pair for pair in pairs if pair != (row, column)), strict=True)
        sold, bought = grid.peek(down, [column])[:, 0], grid.peek([row], across)[0]
        given = (sold != 0) & (bought != 0)
        if given.sum() > 1 and same(sold[given], bought[given], 1, rounding):
            largest = grid.peek(down, across).max(axis=1)
            if (sold > largest)[given].all():
                found.add((row, column))
    return found


def _totals_and_aggregates(
    grid: Grid, pairs: list[Pair], named: set[Pair], lines: tuple[Names, Names], rounding: float
) -> tuple[set[Pair], list[Pair], list[Pair], list[dict[int, list[int]]]]:
    """The pairs that are totals, aggregates of sectors and copies; then each side's sums."""
    rows, columns = lines
    totals: set[Pair] = set()
    aggregates: list[Pair] = []
    paired = {r for r, _ in pairs}, {c for _, c in pairs}
    for _ in range(2):  # the second look is no longer confused by the totals of the first
        core = [p for p in pairs if p not in {*named, *totals, *aggregates}] or pairs
        core = _leading(core, rows, columns, paired)
        down = _subtotals(grid, rows, [c for _, c in core], rounding)
        across = _subtotals(grid.turned, columns, [r for r, _ in core], rounding)
        for pair in pairs:
            summed = set(down.get(pair[0], ())), set(across.get(pair[1], ()))
            if pair in totals or pair in aggregates or not any(summed):
                continue
            inside = summed[0] <= paired[0] and summed[1] <= paired[1]
            parts = [(r, c) for r, c in pairs if r in summed[0] or c in summed[1]]
            if (pair in named and (all(summed) or says_total(rows[pair[0]]))) or (
                all(summed) and not inside
            ):
                totals.add(pair)
            elif inside and _adds_up(grid, pair, parts, list(rows), list(columns), rounding):
                aggregates.append(pair)
    sectors = [p for p in pairs if p not in totals and p not in aggregates]
    last = max((k for k, pair in enumerate(sectors) if pair not in named), default=-1)
    for pair in sectors[last + 1 :]:  # a total that does not add up is still no sector
        apart = pair not in _leading(sectors, rows, columns, paired)
        if apart or says_total(rows[pair[0]]):
            totals.add(pair)
    sectors = [pair for pair in sectors if pair not in totals]
    return totals, aggregates, _copies(grid, sectors), [down, across]


def _leading(
    pairs: list[Pair], rows: Names, columns: Names, paired: tuple[set[int], set[int]]
) -> list[Pair]:
    """The pairs that come before final demand and primary inputs begin."""
    ends = [
        min((k for k in lines if k not in taken and k > min(taken)), default=max(taken) + 1)
        for lines, taken in zip((rows, columns), paired, strict=True)
    ]
    inside = [(r, c) for r, c in pairs if r < ends[0] or c < ends[1]]
    return inside if 2 * len(inside) >= len(pairs) else pairs


def _subtotals(
    grid: Grid, lines: Names, across: list[int], rounding: float
) -> dict[int, list[int]]:
    order = sorted(lines)
    named = [k for k, line in enumerate(order) if says_total(lines[line])]
    found = find_subtotals(grid.peek(order, across), rounding, named)
    return {order[k]: [order[part] for part in parts] for k, parts in found.items()}


def _adds_up(
    grid: Grid, whole: Pair, parts: list[Pair], rows: list[int], columns: list[int], rounding: float
) -> bool:
    """Whether a pair sums its parts both ways, beside the flows too, as an aggregate does."""
    for k, (side, across) in enumerate(((grid, columns), (grid.turned, rows))):
        filled = [line for line in across if side.numeric[whole[k], line]]
        total = side.peek([whole[k]], filled)[0]
        summed = side.peek([part[k] for part in parts], filled).sum(axis=0)
        if (total.any() or summed.any()) and not same(summed, total, len(parts), rounding):
            return False
    return True


def _copies(grid: Grid, sectors: list[Pair]) -> list[Pair]:
    """The headings that have just one sector under them, and so repeat its figures."""
    found = []
    for k, (r, c) in enumerate(sectors[:-1]):
        for row, column in sectors[k + 1 : k + 4]:
            if grid.numbers[r, c] == grid.numbers[row, column] and grid.numbers[r, c + 1 :].any():
                first = min(c, column, sectors[0][1]), min(r, row, sectors[0][0])
                if np.array_equal(grid.numbers[r, first[0] :], grid.numbers[row, first[0] :]) and (
                    np.array_equal(grid.numbers[first[1] :, c], grid.numbers[first[1] :, column])
                ):
                    found.append((r, c))
                    break
    return found
