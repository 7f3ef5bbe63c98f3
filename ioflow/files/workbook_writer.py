"""Writing workbooks in which text stays text."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ioflow.files.safe_output import replace_whole

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384


@contextmanager
def workbook(path: Path) -> Iterator[Any]:
    """A new workbook. Rows go to disk as they come, so write each sheet from the top."""
    import xlsxwriter

    with replace_whole(path) as draft:
        options = {"constant_memory": True, "use_zip64": True, "tmpdir": draft.parent}
        book = xlsxwriter.Workbook(draft, options)
        yield book
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise OSError(str(error)) from None


def write_row(sheet: Any, row: int, cells: Sequence[Any], formats: Sequence[Any] = ()) -> None:
    for column, cell in enumerate(cells):
        style = formats[column] if formats else None
        if isinstance(cell, str):
            # XlsxWriter takes text between these tags for its own markup.
            looks_like_markup = cell.startswith("<r>") and cell.endswith("</r>")
            sheet.write_string(row, column, f"{cell} " if looks_like_markup else cell, style)
        elif isinstance(cell, bool):
            sheet.write_boolean(row, column, cell, style)
        elif isinstance(cell, int | float) and math.isfinite(cell):
            sheet.write_number(row, column, cell, style)
