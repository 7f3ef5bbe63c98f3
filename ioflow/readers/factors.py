"""An indicator's factors, from table.yaml or from a file, matched to its source's items."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ioflow.config.fields import DataFile
from ioflow.config.satellites import Indicator
from ioflow.errors import InputError, Place, Problems
from ioflow.files.numerals import Kind
from ioflow.notes import warn
from ioflow.readers import frames
from ioflow.readers.grid import Cells, Grid
from ioflow.table.indicators import indicator, mass_ratio
from ioflow.table.labels import Labels
from ioflow.table.table import Account
from ioflow.units import read_unit
from ioflow.words import REMARKS, listed


@dataclass(frozen=True)
class Factor:
    key: str  # an item, or a glob
    value: float
    place: Place | None


def read_indicator(
    name: str, entry: Indicator, of: str, accounts: Mapping[str, Account]
) -> Account:
    source = accounts[of]
    if isinstance(entry.factors, DataFile):
        stated = _in_a_file(frames.read_list_file(entry.factors), Labels(source.items))
    else:
        stated = [Factor(k, v, entry.place("factors", k)) for k, v in entry.factors.items()]
    matched = _matched(stated, source, of)
    _check_units(name, entry.unit, {row: source.units[row] for row in matched}, matched)
    factors = {source.items[row]: matched[row].value for row in sorted(matched)}
    return indicator(name, entry.unit, of, factors, accounts)


def _matched(stated: list[Factor], source: Account, of: str) -> dict[int, Factor]:
    """Each item's factor. An exact key wins over a glob."""
    items, problems = Labels(source.items), Problems()
    exact: dict[int, list[Factor]] = {}
    by_glob: dict[int, list[Factor]] = {}
    for factor in stated:
        with problems.catch(factor.place):
            for row in items.select([factor.key], "item", of).tolist():
                (exact if items.find(factor.key) else by_glob).setdefault(row, []).append(factor)
    for row, (first, *others) in (by_glob | exact).items():
        if others:
            message = f'"{source.items[row]}" matches both "{first.key}" and "{others[0].key}"'
            problems.add(message, "Give it one factor, under its own name.", others[0].place)
    problems.raise_any()
    return {row: factors[0] for row, factors in (by_glob | exact).items()}


def _check_units(name: str, unit: str, units: dict[int, str], factors: dict[int, Factor]) -> None:
    """Only masses are converted, so say where a factor may have been meant for another unit."""
    wanted = read_unit(unit)
    as_they_are = {row: own for row, own in units.items() if mass_ratio(own, unit) is None}
    masses = [own for own in as_they_are.values() if read_unit(own).measure == "mass"]
    if not unit and len({read_unit(own).scale for own in masses}) > 1:
        message = f"the items of {name} are in {listed(masses)}, and it has no unit to convert to"
        raise InputError(message, "Give it a `unit`, such as t CO2e.")
    if masses and not wanted.measure and "co2" in unit.lower():
        warn(
            f'"{unit}" is no mass that ioflow knows, so {name} is still in {listed(masses)}: '
            "begin its unit with g, kg, t, kt, Mt or Gt"
        )
    by_key: dict[str, set[str]] = {}
    for row, own in as_they_are.items():
        by_key.setdefault(factors[row].key, set()).add(own)
        read = read_unit(own)
        is_rescaled = read.measure and read.measure == wanted.measure and read.scale != wanted.scale
        if is_rescaled and factors[row].value == 1:
            warn(
                f'{name} is in "{unit}" and has a factor of 1 on an item in "{own}": only masses '
                "are converted, so put the conversion in the factor"
            )
    for key, own_units in by_key.items():
        if len(own_units) > 1:
            warn(
                f'in {name}, "{key}" is one factor for items in {listed(sorted(own_units))}, '
                "which are not converted: give each unit a factor of its own"
            )


def _in_a_file(grid: Grid, items: Labels) -> list[Factor]:
    """A column of items and one of factors, or two such rows."""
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
        and not (above and REMARKS.search(grid.text(above[-1], column)))
    ]
    if len(columns) != 1:
        message = "there are several columns of factors" if columns else "there are no factors here"
        raise InputError(
            message, "Give two columns: each item, and its factor.", grid.sheet.place()
        )
    cells = Cells(grid)
    values = cells.take(rows, columns)[:, 0].tolist()
    cells.finish()
    for row in rows:
        if grid.kinds[row, columns[0]] in (Kind.BLANK, Kind.SUPPRESSED):
            hint = "Give it one, or delete the line."
            message = f'"{grid.text(row, labels)}" has no factor'
            raise InputError(message, hint, grid.place(row, columns[0]))
    return [
        Factor(grid.text(row, labels), value, grid.place(row, labels))
        for row, value in zip(rows, values, strict=True)
    ]
