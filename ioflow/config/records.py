"""A sheet of shocks or sweep points, as the mappings that YAML would have given."""

from collections.abc import Sequence

from ioflow.config.document import Map, Text, placed
from ioflow.config.fields import Reading
from ioflow.errors import InputError
from ioflow.files.addresses import cell_name
from ioflow.files.archives import Source
from ioflow.files.sheets import Sheet, open_sheet
from ioflow.files.workbooks import Cell, cell_text
from ioflow.words import fold, tidy

MOST_RECORDS = 100_000


def sheet_of(reading: Reading) -> Sheet:
    return open_sheet(Source.of(reading.path), reading.sheet, reading.decimal, reading.encoding)


def read_records(reading: Reading, heading: str = "") -> list[Map]:
    """One for each row, without its empty cells. The header is the first row with `heading`."""
    sheet = sheet_of(reading)
    header: dict[int, str] = {}
    records: list[Map] = []
    for number, row in enumerate(sheet.rows()):
        cells = _filled(sheet, number, row)
        if cells and not header:
            if not heading or heading in map(fold, cells.values()):
                header = _header(cells)
        elif cells:
            record = placed(Map(), sheet.source.place(sheet.name, f"row {number + 1}"))
            for column, text in cells.items():
                if column not in header:
                    hint = "Give the column a heading, or quote a value that has a comma."
                    raise InputError(f'"{text}" is under no heading', hint, text.place)
                record[header[column]] = text
            records.append(record)
        if len(records) > MOST_RECORDS:
            hint = "Split the sweep or the shocks among several files."
            raise InputError(
                f"the sheet is past the limit of {MOST_RECORDS:,} rows", hint, sheet.place()
            )
    if not records:
        hint = f"Start with a row of headings{heading and f', one of them `{heading}`'}."
        what = "rows under its header" if header or not heading else f"column `{heading}`"
        raise InputError(f"the sheet has no {what}", hint, sheet.place())
    return records


def _filled(sheet: Sheet, number: int, row: Sequence[Cell]) -> dict[int, Text]:
    cells = {}
    for column, cell in enumerate(row):
        if text := tidy(cell_text(cell)):
            cells[column] = placed(Text(text), sheet.place(cell_name(number, column)))
            cells[column].decimal = sheet.decimal if isinstance(cell, str) else "."
    return cells


def _header(cells: dict[int, Text]) -> dict[int, str]:
    seen = set()
    for text in cells.values():
        if fold(text) in seen:
            raise InputError(f'the heading "{text}" is repeated', "Keep one of them.", text.place)
        seen.add(fold(text))
    return dict(cells)
