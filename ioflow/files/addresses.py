"""Spreadsheet addresses, as positions that count from 0."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Literal, NamedTuple

Direction = Literal["row", "column"]
_MOST = 1_100_000


def column_name(position: int) -> str:
    name = ""
    while position >= 0:
        position, letter = divmod(position, 26)
        name, position = chr(65 + letter) + name, position - 1
    return name


def column_position(name: str) -> int:
    position = 0
    for letter in name.upper():
        position = 26 * position + ord(letter) - 64
    return position - 1


def line_name(side: Direction, position: int) -> str:
    return str(position + 1) if side == "row" else column_name(position)


def cell_name(row: int, column: int) -> str:
    return f"{column_name(column)}{row + 1}"


class LineRange(NamedTuple):
    """A run of rows or columns, to be added or subtracted."""

    side: Direction
    positions: range
    sign: int


def parse_lines(text: str) -> LineRange | None:
    """Read an address of rows or columns, such as 107, -91, 43:48, CY or DD:DF."""
    text = text.replace("$", "").replace(" ", "")
    sign, text = (-1, text[1:]) if text.startswith("-") else (1, text)
    side: Direction
    if found := re.fullmatch(r"(\d{1,7})(?::(\d{1,7}))?", text, re.ASCII):
        side, first, last = "row", int(found[1]) - 1, int(found[2] or found[1]) - 1
    elif found := re.fullmatch(r"([A-Za-z]{1,4})(?::([A-Za-z]{1,4}))?", text):
        side, first = "column", column_position(found[1])
        last = column_position(found[2] or found[1])
    else:
        return None
    return LineRange(side, range(first, last + 1), sign) if 0 <= first <= last < _MOST else None


def parse_block(text: str) -> tuple[range, range] | None:
    """The rows and columns of a range such as D8:CW105."""
    corner = r"\$?([A-Za-z]+)\$?(\d+)"
    if not (found := re.fullmatch(f"{corner}(?::{corner})?", text.replace(" ", ""))):
        return None
    rows = parse_lines(f"{found[2]}:{found[4] or found[2]}")
    columns = parse_lines(f"{found[1]}:{found[3] or found[1]}")
    return (rows.positions, columns.positions) if rows and columns else None


def spans(side: Direction, positions: Iterable[int], sign: int = 1) -> list[str]:
    """The shortest addresses for these positions."""
    found = []
    for _, run in groupby(enumerate(sorted(positions)), lambda pair: pair[1] - pair[0]):
        names = [line_name(side, position) for _, position in run]
        span = f"{names[0]}:{names[-1]}" if len(names) > 1 else names[0]
        found.append(f"-{span}" if sign < 0 else span)
    return found


class OtherSheetRange(NamedTuple):
    """Figures away from the flows: 'Sheet 2'!C:E at the same lines, or a range such as C34:E48."""

    sheet: str | None
    lines: LineRange | None
    block: tuple[range, range] | None
    sign: int


def parse_other_sheet_range(text: str) -> OtherSheetRange | None:
    sign, text = (-1, text[1:]) if text.startswith("-") else (1, text)
    sheet, mark, cells = text.rpartition("!")
    if sheet[:1] == sheet[-1:] == "'":
        sheet = sheet[1:-1].replace("''", "'")
    lines, block = parse_lines(cells), parse_block(cells)
    if block or (lines and mark and lines.sign > 0):
        return OtherSheetRange(sheet or None, lines, block, sign)
    return None


def on_sheet(sheet: str, cells: str) -> str:
    quoted = sheet if sheet.isalnum() else "'" + sheet.replace("'", "''") + "'"
    return f"{quoted}!{cells}" if sheet else cells
