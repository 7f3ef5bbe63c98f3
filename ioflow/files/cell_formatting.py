"""What a person sees on a sheet besides its values: merged cells, formats and hidden rows."""

import io
import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from xml.etree import ElementTree

from ioflow.files.addresses import column_position, parse_block
from ioflow.files.workbook_package import WorkbookPackage

Spot = tuple[int, int]
_BUILT_IN = {9: "0%", 10: "0.00%"}
_STYLED = re.compile(rb'<(?:\w+:)?c\b(?=[^>]*\br="([A-Z]+)(\d+)")(?=[^>]*\bs="(\d+)")[^>]*(?<!/)>')
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\b[^>]*\bref="([^"]+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?row\b(?=[^>]*\bhidden="(?:1|true)")[^>]*\br="(\d+)"')
_FORMAT_PARTS = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|General|(.)')


@dataclass(frozen=True)
class NumberFormat:
    """What a number's format adds to it."""

    percent: bool = False  # 0.05 is shown as 5%
    unit: str = ""
    shrunk: bool = False  # 5,000,000 is shown as 5


@dataclass(frozen=True)
class CellFormatting:
    merged: list[tuple[range, range]] = field(default_factory=list)
    formats: dict[Spot, NumberFormat] = field(default_factory=dict)  # only those that add something
    hidden_rows: set[int] = field(default_factory=set)

    def covered(self, rows: int, columns: int) -> dict[Spot, Spot]:
        """For each cell that lies under a merged one, the cell that holds the value."""
        return {
            (row, column): (down[0], across[0])
            for down, across in self.merged
            for row in range(down.start, min(down.stop, rows))
            for column in range(across.start, min(across.stop, columns))
            if (row, column) != (down[0], across[0])
        }


@cache
def read_number_format(code: str) -> NumberFormat:
    """Read the first part of a number format, such as #,##0.0,, "m"."""
    words, pattern = "", ""
    for quoted, escaped, currency, mark in _FORMAT_PARTS.findall(code):
        if mark == ";":
            break
        is_pattern = bool(mark) and mark in "0#?.,%/+-()Ee@"
        words += " " if is_pattern else quoted + escaped + currency + mark
        pattern += mark if is_pattern else ""
    unit = " ".join(words.split()).strip("()+-– ")
    return NumberFormat("%" in pattern, unit, bool(re.search(r"[0#?],+(?![0#?,])", pattern)))


def formatting_of_xlsx(package: WorkbookPackage, sheet: str) -> CellFormatting:
    if "content.xml" in package:
        return _of_ods(package.read("content.xml"), sheet)
    if "xl/workbook.xml" not in package:  # xlsb
        return CellFormatting()
    xml, styles = package.xlsx_sheet(sheet), _telling_styles(package)
    formats = {
        (int(row) - 1, column_position(column.decode())): styles[int(style)]
        for column, row, style in (_STYLED.findall(xml) if styles else ())
        if int(style) in styles
    }
    merged = [parse_block(cells.decode()) for cells in _MERGED.findall(xml)]
    return CellFormatting(
        list(filter(None, merged)), formats, {int(r) - 1 for r in _HIDDEN.findall(xml)}
    )


def _telling_styles(package: WorkbookPackage) -> dict[int, NumberFormat]:
    if "xl/styles.xml" not in package:
        return {}
    root = ElementTree.fromstring(package.read("xl/styles.xml"))
    codes = _BUILT_IN | {
        int(entry.attrib["numFmtId"]): entry.attrib["formatCode"]
        for entry in root.iterfind("{*}numFmts/{*}numFmt")
    }
    numbers = (int(style.get("numFmtId", 0)) for style in root.iterfind("{*}cellXfs/{*}xf"))
    shown = (read_number_format(codes.get(number, "")) for number in numbers)
    return {k: look for k, look in enumerate(shown) if look != NumberFormat()}


def formatting_of_xls(data: bytes, name: str) -> CellFormatting:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), on_demand=True, formatting_info=True
    )
    sheet, formats = book.sheet_by_name(name), {}
    for row in range(sheet.nrows):
        for column in range(sheet.row_len(row)):
            style = book.xf_list[sheet.cell_xf_index(row, column)]
            code = getattr(book.format_map.get(style.format_key), "format_str", None)
            if (look := read_number_format(code or "")) != NumberFormat():
                formats[row, column] = look
    merged = [(range(top, end), range(left, right)) for top, end, left, right in sheet.merged_cells]
    return CellFormatting(
        merged, formats, {row for row, about in sheet.rowinfo_map.items() if about.hidden}
    )


def _attributes(element: Any) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _of_ods(xml: bytes, name: str) -> CellFormatting:
    """The formatting of an ods sheet, which keeps each cell's text as it is shown."""
    tables = ElementTree.fromstring(xml).iterfind(".//{*}table")
    table, looks, row = (
        next(t for t in tables if _attributes(t).get("name") == name),
        CellFormatting(),
        0,
    )
    for line in table.iterfind(".//{*}table-row"):
        about, column = _attributes(line), 0
        rows = range(row, row := row + int(about.get("number-rows-repeated", 1)))
        if not "".join(line.itertext()).strip():
            continue
        if about.get("visibility") in ("collapse", "filter"):
            looks.hidden_rows.update(rows)
        for cell in line:
            about = _attributes(cell)
            columns = range(column, column := column + int(about.get("number-columns-repeated", 1)))
            down, across = (int(about.get(f"number-{s}-spanned", 1)) for s in ("rows", "columns"))
            if down * across > 1:
                spans = range(rows[0], rows[0] + down), range(columns[0], columns[0] + across)
                looks.merged.append(spans)
            if "value" in about and (look := _shown_in_ods(cell, about)) != NumberFormat():
                looks.formats.update({(r, c): look for r in rows for c in columns})
    return looks


def _shown_in_ods(cell: Any, about: dict[str, str]) -> NumberFormat:
    if about.get("value-type") == "percentage":
        return NumberFormat(percent=True)
    text = " ".join("".join(line.itertext()) for line in cell.iterfind("{*}p"))
    words = re.sub(r"[-−(]?\d([\d.,\s']|E[-+])*\)?", " ", text, count=1)
    return NumberFormat(unit=" ".join(words.split()).strip("()+-–# "))
