"""Small files of figures by sector: satellites, margins, deflators, totals."""

from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Array, Mask
from ioflow.config.satellites import Satellite
from ioflow.errors import InputError, Place, located
from ioflow.grids.grid import BlockReader, Grid
from ioflow.sidefiles.other_columns import OtherColumns
from ioflow.sidefiles.records import Records
from ioflow.sidefiles.sheet_layout import SheetLayout, find_sheet_layout
from ioflow.sidefiles.stated_units import stated_units
from ioflow.sidefiles.unit_columns import with_unit_columns
from ioflow.table.axis import Axis
from ioflow.table.sector_figures import SectorFigures, StatedUnit
from ioflow.units import contradicts
from ioflow.vocabulary.headings import is_heading_of
from ioflow.vocabulary.meanings import says_total
from ioflow.words import without_leading_zeros


@dataclass(frozen=True, eq=False)
class LabelledFigures:
    """What a file holds, under its own labels."""

    labels: Axis
    items: list[str]
    values: Array  # items by labels
    blank: Mask  # the labels that have nothing, or only dots, for their figures
    stated: list[StatedUnit]
    place: Place
    given: Mask | None = None  # for each value, whether a number was printed

    def on(self, axis: Axis) -> SectorFigures:
        """The figures matched to an axis. One with no region holds for its sector in each."""
        with located(self.place):
            pairs = _paired(axis, self.labels)
        positions, lines = list(pairs), list(pairs.values())
        others = sorted(set(range(len(self.labels))) - set(lines))
        values = np.zeros((len(self.items), len(axis)))
        present, blank = np.zeros((2, len(axis)), bool)
        values[:, positions] = self.values[:, lines]
        present[positions], blank[positions] = True, self.blank[lines]
        given = np.zeros(values.shape, bool)
        given[:, positions] = True if self.given is None else self.given[:, lines]
        return SectorFigures(
            items=self.items,
            values=values,
            present=present,
            blank=blank,
            unknown=self.labels.take(others),
            unknown_values=self.values[:, others],
            place=self.place,
            stated=self.stated,
            order=tuple(sorted(pairs, key=pairs.__getitem__)),
            given=given,
        )


def read_sector_figures(
    whole: Grid,
    axis: Axis,
    rates: bool = False,
    sides: int = 2,
    entry: Satellite | None = None,
) -> SectorFigures:
    """Read figures by sector, with labels down the side or, if `sides` is 2, along the top."""
    keys, place = find_sheet_layout(whole, axis, sides), whole.sheet.place()
    grid, rows, columns = keys.grid, keys.rows, keys.columns
    lacks_regions = keys.regions is None and len(axis.region_names) > 1
    is_grid = lacks_regions and sides == 2 and _is_headed_by_regions(keys, axis)
    if lacks_regions and not rates and not is_grid:
        hint = "Give each figure its region and its sector, or head a column with each region."
        raise InputError("the table has regions, and none stands beside these sectors", hint, place)
    lines = Records(grid, keys.header, rows)
    if entry and keys.header >= 0 and not rates:
        labelling = [column for column in (keys.labels, keys.regions) if column is not None]
        OtherColumns(lines, labelling, columns, entry.ignore or ()).refuse_unlike_units_and_years(
            [lines]
        )
    items, cells = _items(keys), BlockReader(grid)
    values = cells.take(rows, columns, essential=True).T
    cells.finish()

    labels = [grid.text(r, keys.labels) or f"({grid.line(r)})" for r in rows]
    file_axis = Axis.of(
        labels, regions=() if keys.regions is None else grid.carried(rows, keys.regions)
    )
    _refuse_repeats(grid, file_axis.keys(), rows, keys.labels)
    blank = np.zeros(len(rows), bool)
    for k in np.flatnonzero(~values.any(axis=0)):
        blank[k] = _is_blank(keys, rows[k], columns)
    stated, printed = stated_units(keys, items), grid.numeric[np.ix_(rows, columns)].T
    if entry and keys.header >= 0 and any(is_heading_of("scale", h) for h in lines.headings):
        stated = [with_unit_columns(statement, lines, entry) for statement in stated]
    figures = LabelledFigures(file_axis, items, values, blank, stated, place, printed)
    keyed = (_by_region(figures, keys) if is_grid else figures).on(axis)
    for label in keyed.unknown.codes if keys.regions is None and not is_grid else ():
        if again := axis.lookup.find(label):
            cell = grid.place(rows[labels.index(label)], keys.labels)
            raise InputError(f"{axis.named(again)} is given twice", "Keep one of its lines.", cell)
    return keyed


def _is_blank(keys: SheetLayout, row: int, columns: list[int]) -> bool:
    return not "".join(keys.grid.turned.texts(columns, row)).strip(".…")


def _is_headed_by_regions(keys: SheetLayout, axis: Axis) -> bool:
    """Whether most headings are regions. A few prove nothing: the gases CO and NO are too."""
    if keys.header < 0:
        return False
    headings = keys.grid.turned.texts(keys.columns, keys.header)
    headings = [without_leading_zeros(heading) for heading in headings if not says_total(heading)]
    regions = set(headings) & set(map(without_leading_zeros, axis.region_names))
    return len(regions) == len(axis.region_names) or 2 * len(regions) > len(headings)


def _by_region(figures: LabelledFigures, keys: SheetLayout) -> LabelledFigures:
    """Read a grid of sectors by regions, as one item with no name."""
    kept = [k for k, heading in enumerate(figures.items) if not says_total(heading)]
    first = figures.stated[kept[0]]
    for other in (figures.stated[k] for k in kept):
        if contradicts(other.unit, first.unit):
            message = f'one region is in "{other.unit}", and another in "{first.unit}"'
            raise InputError(message, "Give them all in one unit.", other.place)
    codes = figures.labels.codes
    labels = Axis.of(codes * len(kept), regions=[figures.items[k] for k in kept for _ in codes])
    blank = np.array([_is_blank(keys, row, [keys.columns[k]]) for k in kept for row in keys.rows])
    return LabelledFigures(
        labels, [""], figures.values[kept].reshape(1, -1), blank, [first], figures.place
    )


def _items(keys: SheetLayout) -> list[str]:
    grid, columns = keys.grid, keys.columns
    items = grid.turned.texts(columns, keys.header) if keys.header >= 0 else [""] * len(columns)
    if len(items) > 1 and "" in items:
        column = columns[items.index("")]
        row = next((r for r in keys.rows if grid.kinds[r, column]), keys.rows[0])
        hint = "Give it one. In a CSV file, put quotes around a number such as 1,300."
        raise InputError("this figure is under no heading", hint, grid.place(row, column))
    _refuse_repeats(grid.turned, items, columns, max(keys.header, 0))
    return items


def _paired(axis: Axis, file_axis: Axis) -> dict[int, int]:
    if any(file_axis.regions):
        return axis.paired(file_axis)
    first: dict[str, int] = {}
    for position, code in enumerate(axis.codes):
        first.setdefault(code, position)
    distinct = axis.take(first.values())
    found = Axis.of(distinct.codes, distinct.names).paired(file_axis)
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
