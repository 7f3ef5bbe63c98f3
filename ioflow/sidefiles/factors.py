"""An indicator's factors, from table.yaml or from a file, matched to its source's items."""

from collections.abc import Mapping

import numpy as np

from ioflow.config.fields import DataFile
from ioflow.config.satellites import Indicator
from ioflow.errors import InputError, Problems
from ioflow.files.numerals import CellKind
from ioflow.grids import data_files
from ioflow.grids.grid import BlockReader, Grid
from ioflow.notes import warn
from ioflow.sidefiles.factor_units import Factor, Weighted, check_units, converted, factor_unit
from ioflow.sidefiles.selection import selected_cells
from ioflow.table.indicators import indicator
from ioflow.table.labels import LabelIndex
from ioflow.table.table import Account
from ioflow.units import read_unit
from ioflow.vocabulary.headings import heads_remarks, heads_units
from ioflow.words import listed

_ALL_OTHERS = "*"


def read_indicator(
    name: str, entry: Indicator, of: str, accounts: Mapping[str, Account]
) -> Account:
    source = accounts[of]
    if isinstance(entry.factors, DataFile):
        cells = selected_cells(data_files.read_list_file(entry.factors), entry.factors)
        stated = _in_a_file(cells, LabelIndex(source.items))
    else:
        stated = [Factor(k, v, entry.place("factors", k)) for k, v in entry.factors.items()]
    matched = _matched(stated, source, of)
    unit = entry.unit or stated[0].gives
    items = [
        converted(Weighted(source.items[row], source.units[row], matched[row]), name, unit)
        for row in sorted(matched)
    ]
    check_units(name, unit, of, [weighted for weighted in items if weighted.factor.value])
    if left_out := [item for row, item in enumerate(source.items) if row not in matched]:
        warn(
            "item-without-factor",
            f"{name} leaves out {listed(left_out)} of {of}, which no factor covers: give each a "
            'factor, or write `"*": 0` among the factors for all that count for nothing',
        )
    return indicator(name, unit, of, {w.item: w.factor.value for w in items}, accounts)


def _matched(stated: list[Factor], source: Account, of: str) -> dict[int, Factor]:
    """Each item's factor. An exact key wins over a glob, and any other glob over "*"."""
    items, problems = LabelIndex(source.items), Problems()
    exact: dict[int, list[Factor]] = {}
    by_glob: dict[int, list[Factor]] = {}
    by_default: dict[int, list[Factor]] = {}
    for factor in stated:
        rank = exact if items.find(factor.key) else by_glob
        if factor.key == _ALL_OTHERS:
            rank = by_default
        with problems.catch(factor.place):
            for row in items.select([factor.key], "item", of).tolist():
                rank.setdefault(row, []).append(factor)
    found = by_default | by_glob | exact
    for row, (first, *others) in found.items():
        if others:
            message = f'"{source.items[row]}" matches both "{first.key}" and "{others[0].key}"'
            problems.add(message, "Give it one factor, under its own name.", others[0].place)
    problems.raise_any()
    return {row: factors[0] for row, factors in found.items()}


def _selects_any(items: LabelIndex, key: str) -> bool:
    return bool(key) and bool(items.find(key) or items.glob(key))


def _in_a_file(grid: Grid, items: LabelIndex) -> list[Factor]:
    """Read factors from a column or row beside one of items. The file may list more items."""
    if grid.shape[0] == 2 and grid.numeric[1].sum() > 1:
        grid = grid.turned
    filled = np.flatnonzero(grid.kinds.any(axis=1)).tolist()

    def is_item(row: int, column: int) -> bool:
        text = grid.text(row, column)
        return bool(text) and ("*" in text or bool(items.find(text)))

    labels = max(range(grid.shape[1]), key=lambda c: sum(is_item(r, c) for r in filled))
    others = [column for column in range(grid.shape[1]) if column != labels]
    rows = [r for r in filled if is_item(r, labels) or grid.numeric[r, others].any()]
    above = [r for r in filled if rows and r < rows[0]]
    columns = [
        column
        for column in others
        if grid.figures[rows, column].any()
        and not (above and heads_remarks(grid.text(above[-1], column)))
    ]
    if len(columns) != 1:
        message = "there are several columns of factors" if columns else "there are no factors here"
        raise InputError(
            message, "Give two columns: each item, and its factor.", grid.sheet.place()
        )
    # Where none is ours, they all stay, to be named as unknown.
    rows = [r for r in rows if _selects_any(items, grid.text(r, labels))] or rows
    cells = BlockReader(grid)
    values = cells.take(rows, columns)[:, 0].tolist()
    cells.finish()
    for row in rows:
        if grid.kinds[row, columns[0]] in (CellKind.BLANK, CellKind.SUPPRESSED):
            hint = "Give it one, or delete the line."
            message = f'"{grid.text(row, labels)}" has no factor'
            raise InputError(message, hint, grid.place(row, columns[0]))
    return [
        Factor(grid.text(row, labels), value, grid.place(row, labels), *unit)
        for row, value, unit in zip(
            rows, values, _units(grid, above, rows, columns[0]), strict=True
        )
    ]


def _units(grid: Grid, above: list[int], rows: list[int], column: int) -> list[tuple[str, str]]:
    """For each row, what its factor gives and what it is per: by a heading, a title or a column."""
    if not above:
        return [("", "")] * len(rows)
    headings = [grid.text(above[-1], c) for c in range(grid.shape[1])]
    titles = [factor_unit(grid.text(r, c)) for r in above[:-1] for c in range(grid.shape[1])]
    gives, per = factor_unit(headings[column])
    if not gives and not per:
        gives, per = next(filter(all, titles), ("", ""))
    of_units = next((c for c, text in enumerate(headings) if heads_units(text)), None)
    if of_units is None and not gives and read_unit(headings[column].replace("_", " ")).measure:
        warn(
            "unit-assumed",
            f'the heading "{headings[column]}" of {grid.sheet.source.name} is not understood, so '
            'its factors were taken to be ratios in like units: write it as "kg CO2e per tonne"',
        )
    if of_units is None:
        return [(gives, per)] * len(rows)
    # A cell holds a whole rate, or, under a heading such as "kg CO2e", only the item's unit.
    cells = [grid.text(row, of_units) for row in rows]
    return [
        rate if (rate := factor_unit(cell))[1] else (gives, per or (cell if gives else ""))
        for cell in cells
    ]
