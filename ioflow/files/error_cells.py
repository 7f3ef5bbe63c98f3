"""What calamine would pass off as blank: error cells, and formulas with no saved value.

Sheets are also measured here, before calamine makes room for every cell up to the furthest.
"""

import io
import re
import struct
from collections.abc import Iterator
from xml.etree import ElementTree

from ioflow.errors import InputError, Place
from ioflow.files.addresses import cell_name, column_position
from ioflow.files.archives import require_cells, require_unpackable
from ioflow.files.stray_cells import without_strays
from ioflow.files.workbook_package import WorkbookPackage
from ioflow.machine import require_memory

Faults = dict[tuple[int, int], str]
UNSAVED = "a formula with no saved value"
_WORTH_TRIMMING = 100_000  # cells, blank ones too

_ADDRESS = re.compile(rb'\br="([A-Z]{1,4})(\d{1,9})"')
_FILLED = re.compile(rb'<(?:\w+:)?c\b[^>]*?\br="([A-Z]{1,4})(\d{1,9})"[^>]*(?<!/)>')
_ERROR = re.compile(rb'<(?:\w+:)?c\b([^>]*\bt="e"[^>]*)(?<!/)>(.*?)</(?:\w+:)?c>', re.DOTALL)
_NO_VALUE = re.compile(
    rb"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
_FORMULA = re.compile(rb"<c\b([^>]*)>\s*<f\b(?:[^>]*/>|[^>]*>[^<]*</f>)\s*<v>([^<]*)</v>")
_CALCULATE_ON_LOAD = re.compile(rb'fullCalcOnLoad="(1|true)"')
_XLSB_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def check_package(package: WorkbookPackage, place: Place) -> None:
    require_unpackable(sum(package.sizes), place)
    require_memory(6 * max(package.sizes), f"reading {place.file.name}")
    if "content.xml" in package:  # calamine reads all of an ods file at once
        _ods(package.read("content.xml"), None, place)


class HasStrays(Exception):
    """The sheet should be read as `xml`, without the cells at `addresses`."""

    def __init__(self, xml: bytes, addresses: list[str]) -> None:
        self.xml, self.addresses = xml, addresses


def find_error_cells(package: WorkbookPackage, sheet: str, place: Place) -> Faults:
    if "content.xml" in package:
        return _ods(package.read("content.xml"), sheet, place)
    if "xl/workbook.bin" in package:
        link = dict(_xlsb_sheets(package.read("xl/workbook.bin")))[sheet]
        return _xlsb(package.linked("bin", link), place)
    uncalculated = bool(_CALCULATE_ON_LOAD.search(package.read("xl/workbook.xml")))
    return _xlsx(package.xlsx_sheet(sheet), place, uncalculated)


def _require_room(rows: int, columns: int, filled: int, place: Place) -> None:
    require_cells(rows, columns, place)
    if rows * columns > max(2e7, 100 * filled):
        raise InputError(
            f"the sheet is nearly empty, yet reaches to {cell_name(rows - 1, columns - 1)}",
            "Delete the stray cells far from the table.",
            place,
        )
    require_memory(100 * rows * columns, f"a sheet of {rows:,} by {columns:,} cells")


def _xlsx(xml: bytes, place: Place, uncalculated: bool) -> Faults:
    rows, letters, filled = 0, set(), 0
    for cell in _FILLED.finditer(xml):
        letters.add(cell[1])
        rows, filled = max(rows, int(cell[2])), filled + 1
    columns = max((column_position(name.decode()) + 1 for name in letters), default=0)
    if rows * columns > max(_WORTH_TRIMMING, 100 * filled):
        trimmed, strays = without_strays(xml)
        if strays:
            raise HasStrays(trimmed, strays)
    _require_room(rows, columns, filled, place)
    found = []
    if b't="e"' in xml:
        for attributes, content in _ERROR.findall(xml):
            value = re.search(rb"v>(#[^<]*)<", content)
            found.append((attributes, value[1].decode() if value else "#N/A"))
    if re.search(rb"[<:]f[ >]", xml):
        found += [(a, UNSAVED) for a in _NO_VALUE.findall(xml) if b't="str"' not in a]
        formulas = _FORMULA.findall(xml) if uncalculated else []
        # XlsxWriter, and so pandas, stores 0 for every formula and leaves the rest to Excel.
        if all(value in (b"", b"0") for _, value in formulas):
            found += [(attributes, UNSAVED) for attributes, value in formulas if value]
    faults = {}
    for attributes, text in found:
        if not (address := _ADDRESS.search(attributes)):
            raise InputError(f"a cell holds {text}", "Correct it and save the workbook.", place)
        faults[int(address[2]) - 1, column_position(address[1].decode())] = text
    return faults


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record of an xlsb part: its type and size come first, in groups of seven bits."""
    at = 0
    while at < len(data):
        header = []
        for _ in range(2):
            value = shift = 0
            while data[at] & 128:
                value, shift, at = value | (data[at] & 127) << shift, shift + 7, at + 1
            header.append(value | data[at] << shift)
            at += 1
        yield header[0], data[at : at + header[1]]
        at += header[1]


def _xlsb_sheets(data: bytes) -> Iterator[tuple[str, str]]:
    for kind, body in _records(data):
        if kind == 156:  # BrtBundleSh: a state, a number, a link and a name
            end = 12 + 2 * struct.unpack_from("<I", body, 8)[0]
            yield body[end + 4 :].decode("utf-16-le"), body[12:end].decode("utf-16-le")


def _xlsb(data: bytes, place: Place) -> Faults:
    faults, row, rows, columns, filled = {}, 0, 0, 0, 0
    for kind, body in _records(data):
        if kind == 0:  # BrtRowHdr
            row = int.from_bytes(body[:4], "little")
        elif 2 <= kind <= 11:  # a cell that holds something
            column = int.from_bytes(body[:4], "little")
            rows, columns, filled = max(rows, row + 1), max(columns, column + 1), filled + 1
            if kind in (3, 11):  # BrtCellError, BrtFmlaError
                faults[row, column] = _XLSB_ERRORS.get(body[8], "#N/A")
    _require_room(rows, columns, filled, place)
    return faults


def _ods(xml: bytes, sheet: str | None, place: Place) -> Faults:
    faults: Faults = {}
    name, row, column, rows, columns, filled, in_row = "", 0, 0, 0, 0, 0, 0
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        tag = element.tag.rpartition("}")[2]
        attributes = {key.rpartition("}")[2]: value for key, value in element.items()}
        if event == "start":
            if tag == "table":
                name, row, rows, columns, filled = attributes.get("name", ""), 0, 0, 0, 0
        elif tag in ("table-cell", "covered-table-cell"):
            text = "".join(element.itertext()).strip()
            if name == sheet and attributes.get("value-type") == "error":
                faults[row, column] = text or "#N/A"
            elif (
                name == sheet
                and "formula" in attributes
                and not {"value-type", "value"} & set(attributes)
            ):
                faults[row, column] = text or UNSAVED
            column += int(attributes.get("number-columns-repeated", 1))
            if text or "value-type" in attributes:
                columns, in_row = max(columns, column), in_row + 1
        elif tag == "table-row":
            row += int(attributes.get("number-rows-repeated", 1))
            if in_row:
                rows, filled = row, filled + in_row
            column = in_row = 0
            element.clear()
        elif tag == "table":
            _require_room(rows, columns, filled, place)
    return faults
