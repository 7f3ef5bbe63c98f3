"""One sheet of cells, from a text file or a workbook."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from ioflow.errors import InputError, Place
from ioflow.files.archives import Source
from ioflow.files.cell_formatting import CellFormatting
from ioflow.files.delimited import Delimited
from ioflow.files.given_cells import GivenCells
from ioflow.files.numerals import decimal_mark
from ioflow.files.workbooks import Cell, Workbook, is_workbook


@dataclass(frozen=True)
class Sheet:
    source: Source | GivenCells
    name: str  # empty for a text file
    rows: Callable[[], Iterable[Sequence[Cell]]]
    decimal: str
    looks: CellFormatting = field(
        default_factory=CellFormatting
    )  # read only for side files, which are small

    def place(self, cell: str = "") -> Place:
        return self.source.place(self.name and f"sheet {self.name}", cell and f"cell {cell}")


def open_sheet(
    source: Source,
    name: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    with_looks: bool = False,
) -> Sheet:
    if is_workbook(source):
        book = Workbook(source)
        sheet = from_workbook(book, book.choose(name), decimal)
        return replace(sheet, looks=book.looks(sheet.name)) if with_looks else sheet
    if name is not None:
        raise InputError("only a workbook has sheets", "Leave out `sheet`.", source.place())
    text = Delimited.of(source, encoding)
    decimal = decimal or decimal_mark(text.rows(), text.delimiter)
    return Sheet(source, "", text.rows, decimal)


def from_workbook(book: Workbook, name: str, decimal: str | None = None) -> Sheet:
    rows = book.rows(name)
    return Sheet(book.source, name, rows.copy, decimal or decimal_mark(rows))
