"""A sheet of shocks or sweep points, as the mappings that YAML would have given."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import islice

from ioflow.config.fields import FileOptions
from ioflow.config.yaml_document import YamlMap, YamlText, placed
from ioflow.errors import InputError
from ioflow.files.addresses import cell_name, column_name
from ioflow.files.archives import Source
from ioflow.files.cell_formatting import NumberFormat
from ioflow.files.given_cells import GivenCells
from ioflow.files.sheets import Sheet, open_sheet
from ioflow.files.workbooks import Cell, cell_text
from ioflow.notes import warn
from ioflow.units import read_unit, unit_in
from ioflow.words import fold_label, suggestion, tidy_label, without_leading_zeros

MOST_RECORDS = 100_000
_MOST_ROWS = 1_100_000  # empty ones too, which a spreadsheet may save to its last


def sheet_of(reading: FileOptions) -> Sheet:
    if isinstance(cells := reading.file, GivenCells):
        for key in reading.given("sheet", "decimal", "encoding"):
            raise InputError(f"`{key}` is for a file", "Leave it out.", cells.place())
        return Sheet(cells, "", cells.rows.copy, ".")
    source = Source.of(reading.path)
    return open_sheet(source, reading.sheet, reading.decimal, reading.encoding, with_looks=True)


@dataclass(frozen=True)
class SheetRecords:
    file_name: str
    headings: list[str]
    records: list[YamlMap]  # a mapping for each row, without its empty cells

    def column(self, heading: str) -> str:
        """A heading as the sheet spells it."""
        if found := [h for h in self.headings if fold_label(h) == fold_label(heading)]:
            return found[0]
        message = f'{self.file_name} has no column "{heading}"'
        raise InputError(message, suggestion(heading, self.headings))


def read_records(
    reading: FileOptions, headings: Sequence[str] = (), has_others: bool = False
) -> SheetRecords:
    """The rows under the first that has the most of these headings.

    With `has_others`, the other columns are not meant for ioflow, and need no headings.
    """
    sheet = sheet_of(reading)
    rows = list(islice(sheet.rows(), _MOST_ROWS))
    width = max(map(len, rows), default=0)
    covered, start = sheet.looks.covered(len(rows), width), _header_row(rows, headings)
    header: dict[int, str] = {}
    records: list[YamlMap] = []
    title_unit, hidden = "", []
    for number, row in enumerate(rows):
        cells = _filled(sheet, number, row)
        if number < start:
            title_unit = next(filter(None, map(unit_in, cells.values())), title_unit)
        elif cells and not header and has_others:
            # In a text file, a cell past the last heading is the rest of one that had a comma.
            header = _header_among_others(cells, headings, width if sheet.name else len(row))
        elif cells and not header:
            header = _header(cells)
        elif cells:
            for column in header:
                top, left = covered.get((number, column), (number, column))
                if top < number and (above := _filled(sheet, top, rows[top]).get(left)):
                    cells[column], above.merged = above, True
            records.append(_record(sheet, number, header, cells, title_unit))
            if number in sheet.looks.hidden_rows:
                hidden.append(str(number + 1))
    _require_some(sheet, records, len(rows), headings[0] if headings else "", bool(header))
    if hidden:
        warn(
            "hidden-rows",
            f"{sheet.source.name} has hidden rows, which count like the others: "
            f"{', '.join(hidden[:8])}. Unhide them, or delete them",
        )
    return SheetRecords(sheet.source.name, list(header.values()), records)


def records_where(records: list[YamlMap], heading: str, patterns: Sequence[str]) -> list[YamlMap]:
    """The records that have one of these labels or globs in a column. Each must find some."""
    texts = {record.get(heading, "") for record in records}
    wanted: set[str] = set()
    for pattern in patterns:
        found = [text for text in texts if _as_label(text) == _as_label(pattern)]
        found = found or [t for t in texts if fnmatchcase(fold_label(t), fold_label(pattern))]
        if not found:
            message = (
                f'no {heading} "{pattern}" in the lines read from {records[0].place.file.name}'
            )
            raise InputError(message, suggestion(pattern, sorted(filter(None, texts))))
        wanted.update(found)
    return [record for record in records if record.get(heading, "") in wanted]


def _as_label(text: str) -> str:
    """pandas writes a year as 2020.0 once its column has a gap."""
    return without_leading_zeros(re.sub(r"^(\d+)\.0$", r"\1", text))


def _header_row(rows: Sequence[Sequence[Cell]], headings: Sequence[str]) -> int:
    """The first row with the most of these headings. Past the end if no row has any."""
    wanted, best, most = set(map(fold_label, headings)), len(rows) if headings else 0, 0
    for number, row in enumerate(rows):
        if most == len(wanted):
            break
        if (count := len(wanted & {fold_label(tidy_label(cell_text(c))) for c in row})) > most:
            best, most = number, count
    return best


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


def _header_among_others(
    cells: dict[int, YamlText], named: Sequence[str], width: int
) -> dict[int, str]:
    """Another column goes by its letter too, if its heading is missing or repeated."""
    wanted = set(map(fold_label, named))
    header = _header({column: text for column, text in cells.items() if fold_label(text) in wanted})
    for column in range(width):
        text = cells.get(column, "")
        is_own = text and text not in header.values()
        header.setdefault(column, text if is_own else f"{text} ({column_name(column)})".strip())
    return dict(sorted(header.items()))
