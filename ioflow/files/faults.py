"""What calamine would pass off as blank: error cells, and formulas with no saved value.

Sheets are also measured here, before calamine makes room for every cell up to the furthest.
"""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from ioflow.errors import InputError, Place
from ioflow.files.addresses import cell_name, column_position
from ioflow.files.archives import require_cells, require_unpackable
from ioflow.machine import require_memory

Faults = dict[tuple[int, int], str]
UNSAVED = "a formula with no saved value"

_ADDRESS = re.compile(rb'\br="([A-Z]{1,4})(\d{1,9})"')
_FILLED = re.compile(rb'<(?:\w+:)?c\b[^>]*?\br="([A-Z]{1,4})(\d{1,9})"[^>]*(?<!/)>')
_ERROR = re.compile(rb'<(?:\w+:)?c\b([^>]*\bt="e"[^>]*)(?<!/)>(.*?)</(?:\w+:)?c>', re.DOTALL)
_NO_VALUE = re.compile(
    rb"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
_XLSB_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def check_package(data: bytes, place: Place) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        sizes = [entry.file_size for entry in package.infolist()]
        require_unpackable(sum(sizes), place)
        require_memory(6 * max(sizes), f"reading {place.file.name}")
        if "content.xml" in package.namelist():  # calamine reads all of an ods file at once
            _ods(package.read("content.xml"), None, place)


def find(data: bytes, sheet: str, place: Place) -> Faults:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        if "content.xml" in package.namelist():
            return _ods(package.read("content.xml"), sheet, place)
        if "xl/workbook.bin" in package.namelist():
            link = dict(_xlsb_sheets(package.read("xl/workbook.bin")))[sheet]
            return _xlsb(_part(package, "bin", link), place)
        book = ElementTree.fromstring(package.read("xl/workbook.xml"))
        entry = next(e for e in book.iterfind(".//{*}sheet") if e.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        return _xlsx(_part(package, "xml", link), place)


def _part(package: zipfile.ZipFile, ending: str, link: str) -> bytes:
    links = ElementTree.fromstring(package.read(f"xl/_rels/workbook.{ending}.rels"))
    target = next(entry.attrib["Target"] for entry in links if entry.get("Id") == link)
    return package.read(posixpath.normpath(posixpath.join("/xl", target))[1:])


def _require_room(rows: int, columns: int, filled: int, place: Place) -> None:
    require_cells(rows, columns, place)
    if rows * columns > max(2e7, 100 * filled):
        raise InputError(
            f"the sheet is nearly empty, yet reaches to {cell_name(rows - 1, columns - 1)}",
            "Delete the stray cells far from the table.",
            place,
        )
    require_memory(100 * rows * columns, f"a sheet of {rows:,} by {columns:,} cells")


def _xlsx(xml: bytes, place: Place) -> Faults:
    rows, letters, filled = 0, set(), 0
    for cell in _FILLED.finditer(xml):
        letters.add(cell[1])
        rows, filled = max(rows, int(cell[2])), filled + 1
    columns = max((column_position(name.decode()) + 1 for name in letters), default=0)
    _require_room(rows, columns, filled, place)
    found = []
    if b't="e"' in xml:
        for attributes, content in _ERROR.findall(xml):
            value = re.search(rb"v>(#[^<]*)<", content)
            found.append((attributes, value[1].decode() if value else "#N/A"))
    if re.search(rb"[<:]f[ >]", xml):
        found += [(a, UNSAVED) for a in _NO_VALUE.findall(xml) if b't="str"' not in a]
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
        said = {key.rpartition("}")[2]: value for key, value in element.items()}
        if event == "start":
            if tag == "table":
                name, row, rows, columns, filled = said.get("name", ""), 0, 0, 0, 0
        elif tag in ("table-cell", "covered-table-cell"):
            text = "".join(element.itertext()).strip()
            if name == sheet and said.get("value-type") == "error":
                faults[row, column] = text or "#N/A"
            elif name == sheet and "formula" in said and not {"value-type", "value"} & set(said):
                faults[row, column] = text or UNSAVED
            column += int(said.get("number-columns-repeated", 1))
            if text or "value-type" in said:
                columns, in_row = max(columns, column), in_row + 1
        elif tag == "table-row":
            row += int(said.get("number-rows-repeated", 1))
            if in_row:
                rows, filled = row, filled + in_row
            column = in_row = 0
            element.clear()
        elif tag == "table":
            _require_room(rows, columns, filled, place)
    return faults
