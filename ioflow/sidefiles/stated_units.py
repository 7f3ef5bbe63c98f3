"""What a side file says of its own figures, in its headings, its titles and its cells' formats."""

from ioflow.errors import InputError, Place
from ioflow.files.cell_formatting import NumberFormat
from ioflow.files.numerals import CellKind
from ioflow.grids.grid import Grid
from ioflow.notes import warn
from ioflow.sidefiles.sheet_layout import SheetLayout
from ioflow.table.sector_figures import StatedUnit
from ioflow.units import contradicts, conversion_factor, read_unit, split_rate, unit_in
from ioflow.vocabulary.headings import heads_units
from ioflow.words import listed


def stated_units(keys: SheetLayout, items: list[str]) -> list[StatedUnit]:
    """The unit that the file states for each item, if any."""
    grid = keys.grid
    _refuse_merged_figures(keys)
    in_titles = _in_the_titles(keys)
    general = _with_scale(_in_a_column_of_units(keys), in_titles) or in_titles
    found = []
    for column, item in zip(keys.columns, items, strict=True):
        shown, place = _format_of(keys, column)
        in_heading = unit_in(grid.text(keys.header, column)) if keys.is_list else ""
        heading = StatedUnit(unit_in(item) or in_heading, grid.place(max(keys.header, 0), column))
        by_format = StatedUnit("" if shown.shrunk else shown.unit, place)
        in_line = _with_scale(_in_a_line_of_units(keys, column), heading)
        of_item = [s for s in (in_line, heading, by_format) if s and s.unit]
        # "£" alone says nothing against "£ thousand".
        of_item.sort(key=lambda s: read_unit(s.unit).scale == 1 and s is by_format)
        best = of_item[0] if of_item else general or StatedUnit()
        found.append(StatedUnit(best.unit, best.place or place, shown.percent))
    return found


def _with_scale(named: StatedUnit | None, heading: StatedUnit | None) -> StatedUnit | None:
    """Join two halves of a unit, such as "tonnes" under a heading that says "thousands"."""
    if not named or not heading:
        return named
    unit, scale = read_unit(named.unit), read_unit(heading.unit)
    if not scale.is_money or scale.measure or unit.scale == scale.scale:
        return named
    if unit.scale == 1:
        return StatedUnit(f"{heading.unit} {named.unit}", named.place)
    warn(
        "unit-assumed",
        f'figures were taken to be in "{named.unit}", though a heading says "{heading.unit}": '
        "write the whole unit in one place",
    )
    return named


def _spot(grid: Grid, row: int, column: int) -> tuple[int, int]:
    return (column, row) if grid.flipped else (row, column)


def _refuse_merged_figures(keys: SheetLayout) -> None:
    grid, rows, columns = keys.grid, set(keys.rows), set(keys.columns)
    for spans in grid.sheet.looks.merged:
        down, across = spans[::-1] if grid.flipped else spans
        cells = len(rows.intersection(down)) * len(columns.intersection(across))
        if cells > 1 and grid.numbers[down[0], across[0]]:
            raise InputError(
                "this figure is merged over several cells, and may be for each of them or for all",
                "Unmerge it, and give each cell its own.",
                grid.place(down[0], across[0]),
            )


def _format_of(keys: SheetLayout, column: int) -> tuple[NumberFormat, Place]:
    grid, formats = keys.grid, keys.grid.sheet.looks.formats
    rows = [r for r in keys.rows if grid.numbers[r, column]] if formats else []
    shown = {formats.get(_spot(grid, r, column), NumberFormat()): r for r in reversed(rows)}
    units = {look.unit: row for look, row in shown.items() if look.unit and not look.shrunk}
    if len(units) > 1:
        raise InputError(
            f"the figures of one item are shown in {listed(units)}",
            "Give them all in one unit.",
            grid.place(max(units.values()), column),
        )
    look = max(shown, key=lambda look: (bool(look.unit), look.percent), default=NumberFormat())
    return look, grid.place(shown.get(look, keys.rows[0]), column)


def _in_a_line_of_units(keys: SheetLayout, column: int) -> StatedUnit | None:
    """The unit in a line that is labelled so, or stands unlabelled under the header."""
    grid = keys.grid
    for row in () if keys.is_list else range(max(keys.header + 1, 0), grid.shape[0]):
        if grid.kinds[row, column] == CellKind.TEXT and row not in keys.rows:
            label = grid.text(row, keys.labels)
            if heads_units(label) or (label in ("", "-") and row < keys.rows[0]):
                return StatedUnit(grid.text(row, column), grid.place(row, column))
    return None


def _in_a_column_of_units(keys: SheetLayout) -> StatedUnit | None:
    grid = keys.grid
    for column in range(grid.shape[1]) if keys.header >= 0 else ():
        if column not in keys.columns and heads_units(grid.text(keys.header, column)):
            units = {text: row for row in keys.rows if (text := grid.text(row, column))}
            for unit, row in units.items():
                first = next(iter(units))
                # A label may hide a scale, so it is added to nothing but itself.
                is_strict = read_unit(unit).unknown or read_unit(first).unknown
                if contradicts(unit, first) or (is_strict and conversion_factor(unit, first) != 1):
                    message = f'this figure is in "{unit}", and another in "{first}"'
                    hint = "Give them all in one unit."
                    raise InputError(message, hint, grid.place(row, column))
            return next((StatedUnit(u, grid.place(r, column)) for u, r in units.items()), None)
    return None


def _in_the_titles(keys: SheetLayout) -> StatedUnit | None:
    """The unit in the titles above the header, or in its corner."""
    sheet = keys.grid.turned if keys.grid.flipped else keys.grid
    top = keys.labels if keys.grid.flipped else keys.header
    cells = [(r, c) for r in range(top) for c in sheet.kinds[r].nonzero()[0][:3].tolist()]
    cells += [_spot(keys.grid, keys.header, keys.labels)] if keys.header >= 0 else []
    for cell in cells:
        unit = unit_in(sheet.text(*cell)) if sheet.kinds[cell] == CellKind.TEXT else ""
        if unit and (split_rate(unit)[1] or read_unit(unit).tells_size):
            return StatedUnit(unit, sheet.place(*cell))
    return None
