"""A sheet of shocks or sweep points, as the mappings that YAML would have given."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from ioflow.config.fields import FileOptions
from ioflow.config.yaml_document import YamlMap, YamlText, placed
from ioflow.errors import InputError
from ioflow.files.addresses import cell_name
from ioflow.files.archives import Source
from ioflow.files.cell_formatting import NumberFormat
from ioflow.files.given_cells import GivenCells
from ioflow.files.sheets import Sheet, open_sheet
from ioflow.files.workbooks import Cell, cell_text
from ioflow.notes import warn
from ioflow.units import read_unit, unit_in
from ioflow.words import fold_label, tidy_label

MOST_RECORDS = 100_000
_MOST_ROWS = 1_100_000  # empty ones too, which a spreadsheet may save to its last


def sheet_of(reading: FileOptions) -> Sheet:
    if isinstance(cells := reading.file, GivenCells):
        for key in reading.given("sheet", "decimal", "encoding"):
            raise InputError(f"`{key}` is for a file", "Leave it out.", cells.place())
        return Sheet(cells, "", cells.rows.copy, ".")
    source = Source.of(reading.path)
    return open_sheet(source, reading.sheet, reading.decimal, reading.encoding, with_looks=True)


def read_records(reading: FileOptions, heading: str = "") -> list[YamlMap]:
    """A mapping for each row, without its empty cells, under the first row with `heading`."""
    sheet = sheet_of(reading)
    rows = list(islice(sheet.rows(), _MOST_ROWS))
    covered = sheet.looks.covered(len(rows), max(map(len, rows), default=0))
    header: dict[int, str] = {}
    records: list[YamlMap] = []
    title_unit, hidden = "", []
    for number, row in enumerate(rows):
        cells = _filled(sheet, number, row)
        if cells and not header:
            if not heading or heading in map(fold_label, cells.values()):
                header = _header(cells)
            else:
                title_unit = next(filter(None, map(unit_in, cells.values())), title_unit)
        elif cells:
            for column in header:
                top, left = covered.get((number, column), (number, column))
                if top < number and (above := _filled(sheet, top, rows[top]).get(left)):
                    cells[column], above.merged = above, True
            records.append(_record(sheet, number, header, cells, title_unit))
            if number in sheet.looks.hidden_rows:
                hidden.append(str(number + 1))
    _require_some(sheet, records, len(rows), heading, bool(header))
    if hidden:
        warn(
            "hidden-rows",
            f"{sheet.source.name} has hidden rows, which count like the others: "
            f"{', '.join(hidden[:8])}. Unhide them, or delete them",
        )
    return records


def _record(
    sheet: Sheet, number: int, header: dict[int, str], cells: dict[int, YamlText], title_unit: str
) -> YamlMap:
    record = placed(YamlMap(), sheet.source.place(sheet.name, f"row {number + 1}"))
    for column, text in cells.items():
        if column not in header:
            hint = "Give the column a heading, or quote a value that has a comma."
            raise InputError(f'"{text}" is under no heading', hint, text.place)
        if title_unit and not read_unit(text.shown.unit).scale > 1:
            text.shown = replace(text.shown, unit=title_unit)
        record[header[column]] = text
    return record


def _require_some(
    sheet: Sheet, records: list[YamlMap], rows: int, heading: str, headed: bool
) -> None:
    if len(records) > MOST_RECORDS or rows == _MOST_ROWS:
        hint = "Split the sweep or the shocks among several files."
        message = f"the sheet is past the limit of {MOST_RECORDS:,} rows"
        raise InputError(message, hint, sheet.place())
    if not records:
        hint = f"Start with a row of headings{heading and f', one of them `{heading}`'}."
        what = "rows under its header" if headed or not heading else f"column `{heading}`"
        raise InputError(f"the sheet has no {what}", hint, sheet.place())


def _filled(sheet: Sheet, number: int, row: Sequence[Cell]) -> dict[int, YamlText]:
    cells = {}
    for column, cell in enumerate(row):
        if text := tidy_label(cell_text(cell)):
            cells[column] = placed(YamlText(text), sheet.place(cell_name(number, column)))
            cells[column].decimal = sheet.decimal if isinstance(cell, str) else "."
            if not isinstance(cell, str):
                cells[column].shown = sheet.looks.formats.get((number, column), NumberFormat())
    return cells


def _header(cells: dict[int, YamlText]) -> dict[int, str]:
    seen = set()
    for text in cells.values():
        if fold_label(text) in seen:
            raise InputError(f'the heading "{text}" is repeated', "Keep one of them.", text.place)
        seen.add(fold_label(text))
    return dict(cells)
