"""An indicator's factors, from table.yaml or from a file, matched to its source's items."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from ioflow.config.fields import DataFile
from ioflow.config.satellites import Indicator
from ioflow.config.side_files import SideFileEntry
from ioflow.errors import InputError, Problems
from ioflow.files.numerals import CellKind
from ioflow.grids import data_files
from ioflow.grids.grid import BlockReader, Grid
from ioflow.notes import warn
from ioflow.sidefiles.factor_units import Factor, Weighted, check_units, converted, factor_unit
from ioflow.sidefiles.selection import selected_cells
from ioflow.table.indicators import indicator, no_factor
from ioflow.table.labels import LabelIndex
from ioflow.table.table import Account, Table
from ioflow.units import read_unit
from ioflow.vocabulary.headings import heads_remarks, heads_units
from ioflow.words import fold_label, listed

_ALL_OTHERS = "*"


def read_indicator(name: str, entry: Indicator, of: str, table: Table) -> Account:
    source = table.satellites[of]
    if isinstance(entry.factors, DataFile):
        cells = selected_cells(data_files.read_list_file(entry.factors), entry.factors)
        stated = _in_a_file(cells, LabelIndex(source.items))
        if not _is_by_region(stated, table, entry.factors):
            stated = [replace(factor, region="") for factor in stated]
    else:
        stated = [Factor(k, v, entry.place("factors", k)) for k, v in entry.factors.items()]
    matched = _matched_by_region(name, stated, table, of)
    unit = entry.unit or stated[0].gives
    items = {
        (row, region): converted(Weighted(source.items[row], source.units[row], factor), name, unit)
        for row in matched
        for region, factor in matched[row].items()
    }
    check_units(name, unit, of, [w for w in dict.fromkeys(items.values()) if w.factor.value])
    if left_out := [item for row, item in enumerate(source.items) if row not in matched]:
        warn(
            "item-without-factor",
            f"{name} leaves out {listed(left_out)} of {of}, which no factor covers: give each a "
            'factor, or write `"*": 0` among the factors for all that count for nothing',
        )
    factors = {
        source.items[row]: _one_if_alike({r: items[row, r].factor.value for r in regions})
        for row, regions in matched.items()
    }
    return indicator(name, unit, of, factors, source, table.sectors, table.categories)


def _is_by_region(stated: list[Factor], table: Table, file: DataFile) -> bool:
    """A column of regions may just say whose factors these are, or let `where` choose a set."""
    named = {factor.region for factor in stated}
    if len(named) == 1 and isinstance(file, SideFileEntry) and any(map(_heads_regions, file.where)):
        return False
    regions = LabelIndex(table.sectors.region_names)
    repeats_items = len({factor.key for factor in stated}) < len(stated)
    return repeats_items or any(regions.find(region) for region in named if region)


def _heads_regions(heading: str) -> bool:
    return fold_label(heading) in ("region", "country")


def _column_of_regions(grid: Grid, filled: list[int]) -> int | None:
    columns = range(grid.shape[1])
    headings = takewhile(lambda row: not grid.numeric[row].any(), filled)
    return next((c for row in headings for c in columns if _heads_regions(grid.text(row, c))), None)


def _one_if_alike(by_region: dict[str, float]) -> float | dict[str, float]:
    first, *others = set(by_region.values())
    return by_region if others else first


def _matched_by_region(
    name: str, stated: list[Factor], table: Table, of: str
) -> dict[int, dict[str, Factor]]:
    """Each item's factor in each region. A region's own wins over one that names no region."""
    source, makers = table.satellites[of], table.sectors.region_names
    regions = LabelIndex(list(dict.fromkeys([*makers, *table.categories.region_names])))
    general = _matched([factor for factor in stated if not factor.region], source, of)
    own: dict[str, list[Factor]] = {region: [] for region in regions.codes}
    unknown = []
    for factor in stated:
        if factor.region and (known := regions.find(factor.region)):
            own[regions.codes[known[0]]].append(factor)
        elif factor.region:
            unknown.append(factor.region)
    if unknown and not general and not any(own.values()):
        message = f"the factors are for {listed(unknown)}, and the table has no such region"
        hint = "Name the table's regions, or choose one set of factors with `where`."
        raise InputError(message, hint, stated[0].place)
    if unknown and general and (unnamed := [region for region in makers if not own[region]]):
        warn(
            "region-without-factor",
            f"{name} takes its general factors for {listed(filter(None, unnamed)) or 'the table'}, "
            f"and has some for {listed(unknown)}, which the table lacks: check the regions' names",
        )
    found: dict[int, dict[str, Factor]] = {}
    for region, factors in own.items():
        for row, factor in (general | _matched(factors, source, of)).items():
            found.setdefault(row, {})[region] = factor
    for row, by_region in found.items():
        if lacking := [region for region in makers if region not in by_region]:
            raise no_factor(source.items[row], lacking[0])
    return dict(sorted(found.items()))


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

    of_regions = _column_of_regions(grid, filled)
    others = [column for column in range(grid.shape[1]) if column != of_regions]
    labels = max(others, key=lambda c: sum(is_item(r, c) for r in filled), default=0)
    others = [column for column in others if column != labels]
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
    units = _units(grid, above, rows, columns[0])
    regions = ["" if of_regions is None else grid.text(row, of_regions) for row in rows]
    regions = ["" if region == _ALL_OTHERS else region for region in regions]
    return [
        Factor(grid.text(row, labels), value, grid.place(row, labels), gives, per, region)
        for row, value, (gives, per), region in zip(rows, values, units, regions, strict=True)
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
