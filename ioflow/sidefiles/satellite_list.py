"""A satellite as its publisher lists it: a line for each figure, in columns that the user names."""

import json
from collections.abc import Sequence

import numpy as np

from ioflow.arrays import Array, Mask, Positions
from ioflow.config.satellites import Satellite
from ioflow.errors import InputError
from ioflow.files.numerals import CellKind
from ioflow.grids.grid import BlockReader, Grid
from ioflow.notes import warn
from ioflow.sidefiles.by_sector import LabelledFigures
from ioflow.sidefiles.other_columns import OtherColumns
from ioflow.sidefiles.records import Records, in_yaml
from ioflow.sidefiles.selection import selected_lines
from ioflow.sidefiles.sheet_layout import SheetLayout
from ioflow.sidefiles.stated_units import stated_units
from ioflow.sidefiles.unit_columns import with_unit_columns
from ioflow.sidefiles.withheld import with_withheld_marked
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex
from ioflow.table.sector_figures import SectorFigures
from ioflow.vocabulary.headings import heads_remarks, is_heading_of
from ioflow.vocabulary.meanings import says_total
from ioflow.words import counted, fold_label, listed


def read_satellite_list(grid: Grid, axis: Axis, entry: Satellite) -> SectorFigures:
    listing = selected_lines(grid, entry)
    assert entry.sector
    sector = listing.column(entry.sector)
    region = _region_column(listing, axis, entry)
    naming = [listing.column(heading) for heading in entry.item or ()]
    labelling = [column for column in (region, sector, *naming) if column is not None]
    values = _value_columns(listing, entry, labelling)
    listing = _without_notes_and_totals(listing, axis, sector, region)
    for column in labelling:
        _require_filled(listing, column)

    placing = [sector] if region is None else [sector, region]
    places, place_of = _distinct(listing, placing)
    names, name_of = _distinct(listing, naming)
    _refuse_repeats(listing, place_of * len(names) + name_of, labelling, values)
    marked = with_withheld_marked(listing, values)
    figures = _figures(marked, values, entry)
    printed = marked.grid.numeric[np.ix_(listing.rows, values)]
    if naming:
        items = [" / ".join(name) for name in names]
        amounts: Array = np.zeros((len(items), len(places)))
        amounts[name_of, place_of] = figures[:, 0]
        given: Mask = np.zeros(amounts.shape, bool)
        given[name_of, place_of] = printed[:, 0]
    else:  # each column of figures is an item, and each line has a place of its own
        items, amounts, given = [listing.headings[c] for c in values], figures.T, printed.T

    rows = np.array(listing.rows)
    by_item = [listing.keeping(rows[name_of == k].tolist()) for k in range(len(names))]
    others = OtherColumns(listing, placing, [*naming, *values], entry.ignore or ())
    _account_for_other_columns(others, by_item, axis, entry)
    statements = []
    for number, lines in enumerate(by_item):
        keys = SheetLayout(grid, sector, region, listing.header, lines.rows, values, is_list=True)
        item_units = stated_units(keys, [items[number]] if naming else items)
        statements += [with_unit_columns(statement, lines, entry) for statement in item_units]
    regions = [] if region is None else [place[1] for place in places]
    labels = Axis.of([place[0] for place in places], regions=regions)
    blank = np.zeros(len(labels), bool)  # empty lines have had their own warning
    place = grid.sheet.place()
    return LabelledFigures(labels, items, amounts, blank, statements, place, given).on(axis)


def _region_column(listing: Records, axis: Axis, entry: Satellite) -> int | None:
    regions = axis.region_names
    if not entry.region:
        if len(regions) > 1 and not entry.holds_rates:
            message = "the table has regions, and these totals have none"
            raise InputError(message, "Name their column with `region`.")
        return None
    if not any(regions):
        hint = f"Replace `region` with `where: {{{in_yaml(entry.region)}: NAME}}`."
        raise InputError("the table has no regions", hint, entry.place("region"))
    return listing.column(entry.region)


def _value_columns(listing: Records, entry: Satellite, labelling: list[int]) -> list[int]:
    if entry.value:
        return list(dict.fromkeys(map(listing.column, entry.value)))
    taken = {*labelling, *map(listing.column, entry.where)}
    numeric = np.flatnonzero(listing.grid.numeric[listing.rows].any(axis=0)).tolist()
    columns = [
        c for c in numeric if c not in taken and not is_heading_of("scale", listing.headings[c])
    ]
    if len(columns) != 1:
        headings = listed(listing.headings[column] for column in columns)
        message = f"the figures may be in any of {headings}" if columns else "there are no figures"
        raise InputError(message, "Name their column with `value`.")
    return columns


def _without_notes_and_totals(
    listing: Records, axis: Axis, sector: int, region: int | None
) -> Records:
    grid, regions = listing.grid, LabelIndex(axis.region_names)

    def is_total(row: int, column: int | None, known: LabelIndex) -> bool:
        label = "" if column is None else listing.text(row, column)
        return bool(says_total(label)) and not known.find(label)

    def is_note(row: int) -> bool:
        filled = np.flatnonzero(grid.kinds[row])
        is_one_text = len(filled) == 1 and grid.kinds[row, filled[0]] == CellKind.TEXT
        return is_one_text and not axis.lookup.find(listing.text(row, sector))

    rows = [
        row
        for row in listing.rows
        if not (
            is_note(row) or is_total(row, sector, axis.lookup) or is_total(row, region, regions)
        )
    ]
    if not rows:
        raise InputError(
            "there are no lines for sectors here", "Check `where`.", grid.sheet.place()
        )
    return listing.keeping(rows)


def _require_filled(listing: Records, column: int) -> None:
    if "" in (texts := listing.texts(column)):
        raise InputError(
            f'this line has no "{listing.headings[column]}"',
            "Fill it in on every line, or leave the line out with `where`.",
            listing.grid.place(listing.rows[texts.index("")], column),
        )


def _distinct(listing: Records, columns: list[int]) -> tuple[list[list[str]], Positions]:
    """What these columns hold, as first spelled, and which of those each line has."""
    numbers: dict[tuple[str, ...], int] = {}
    spellings: list[list[str]] = []
    lines = []
    for row in listing.rows:
        texts = [listing.text(row, column) for column in columns]
        lines.append(numbers.setdefault(tuple(map(fold_label, texts)), len(numbers)))
        if len(numbers) > len(spellings):
            spellings.append(texts)
    return spellings, np.array(lines, np.intp)


def _refuse_repeats(
    listing: Records, keys: Positions, labelling: list[int], values: list[int]
) -> None:
    """Refuse two lines for one figure: they are two years, units or levels, never a sum."""
    seen: dict[int, int] = {}
    for key, row in zip(keys.tolist(), listing.rows, strict=True):
        if (first := seen.setdefault(key, row)) == row:
            continue
        label = " / ".join(listing.text(row, column) for column in labelling)
        message, hint = f'"{label}" is also in row {first + 1}', "Keep one of the two lines."
        if telling := _telling_apart(listing, (first, row), [*labelling, *values]):
            heading, choices = listing.headings[telling[0]], listing.texts(telling[0])
            choice = listing.text(first, telling[0]) or listing.text(row, telling[0])
            quoted = json.dumps(choice, ensure_ascii=False)
            message += f", with another {listed((listing.headings[c] for c in telling), 3)}"
            hint = (
                f"Choose the lines to read, as in `where: {{{in_yaml(heading)}: {quoted}}}`. "
                f"That column has {listed(filter(None, choices))}."
            )
        raise InputError(message, hint, listing.grid.place(row, labelling[-1]))


def _telling_apart(listing: Records, rows: tuple[int, int], others: Sequence[int]) -> list[int]:
    """The columns in which two lines differ, those most like a classification first."""
    differing = [
        column
        for column, heading in enumerate(listing.headings)
        if heading and column not in others and not heads_remarks(heading)
        if listing.text(rows[0], column) != listing.text(rows[1], column)
        if len(set(listing.texts(column))) < max(3, len(listing.rows))  # else it keeps one line
    ]

    def unlikeliness(column: int) -> tuple[bool, int]:
        labels = set(listing.texts(column))
        return "" in labels, len(labels)  # a flag is mostly empty

    return sorted(differing, key=unlikeliness)


def _figures(listing: Records, columns: list[int], entry: Satellite) -> Array:
    grid, cells = listing.grid, BlockReader(listing.grid)
    figures = cells.take(listing.rows, columns, essential=True)
    has_groups = isinstance(entry.concordance, str)
    cells.finish("zero, unless a group's figure holds them" if has_groups else "zero")
    unheaded = [c for c, heading in enumerate(listing.headings) if not heading and c > columns[0]]
    for line, k in np.argwhere(grid.numeric[np.ix_(listing.rows, unheaded)])[:1]:
        hint = "Give it one. In a CSV file, put quotes around a number such as 1,300."
        place = grid.place(listing.rows[line], unheaded[k])
        raise InputError("this figure is under no heading", hint, place)
    empty = np.argwhere(grid.kinds[np.ix_(listing.rows, columns)] == CellKind.BLANK)
    if len(empty) and entry.missing == "error":
        first = grid.address(listing.rows[empty[0, 0]], columns[empty[0, 1]])
        warn(
            "suppressed-cells",
            f"{entry.file.name} has {counted(len(empty), 'empty figure')}, counted as zero, from "
            f"{first} on: set `missing: zero` if that is right",
        )
    return figures


def _account_for_other_columns(
    others: OtherColumns, items: list[Records], axis: Axis, entry: Satellite
) -> None:
    others.refuse_unlike_units_and_years(items)
    choosing = list(map(others.listing.column, entry.where))
    unread = others.unread(items, axis, choosing)
    if unread := [column for column in unread if not others.is_plainly_apart(column)]:
        warn(
            "unread-columns",
            f"{entry.file.name} has columns that differ among the lines of one item, and were not "
            f"read: {listed(map(others.listing.name, unread), 12)}. If none is a unit, a year or a "
            f"weight of these figures, write {others.how_to_ignore(unread)} in the satellite",
        )
