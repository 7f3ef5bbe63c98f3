"""Stray cells: a few that lie so far from the rest that the sheet would be millions of blanks."""

import re
from itertools import pairwise

from ioflow.files.addresses import column_position

_CELL = re.compile(
    rb'<((?:\w+:)?c)\b[^>]*?\br="([A-Z]{1,4})(\d{1,9})"[^>]*(?<!/)>.*?</\1>', re.DOTALL
)
_MOST_STRAYS = 10
_FAR_DOWN, _FAR_ACROSS = 5000, 500  # empty rows, and empty columns


def without_strays(xml: bytes) -> tuple[bytes, list[str]]:
    """An xlsx sheet without its stray cells, and their addresses."""
    cells = [
        (int(cell[3]), column_position(cell[2].decode()), cell) for cell in _CELL.finditer(xml)
    ]
    last_row = _last_before_gap({row for row, _, _ in cells}, _FAR_DOWN)
    last_column = _last_before_gap({column for _, column, _ in cells}, _FAR_ACROSS)
    strays = [cell for row, column, cell in cells if row > last_row or column > last_column]
    if len(strays) > min(_MOST_STRAYS, len(cells) / 4):
        return xml, []
    for cell in reversed(strays):
        xml = xml[: cell.start()] + xml[cell.end() :]
    return xml, [(cell[2] + cell[3]).decode() for cell in strays]


def _last_before_gap(filled: set[int], gap: int) -> int:
    ends = (line for line, after in pairwise(sorted(filled)) if after - line > gap)
    return next(ends, max(filled, default=0))
