"""The cells of xlsx, xlsb, xls and ods workbooks."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeAlias

from ioflow.errors import InputError, IoflowError
from ioflow.files import error_cells
from ioflow.files.archives import WORKBOOKS, Source, unreadable
from ioflow.files.cell_formatting import CellFormatting, formatting_of_xls, formatting_of_xlsx
from ioflow.files.workbook_package import WorkbookPackage
from ioflow.notes import warn
from ioflow.words import fold_label, listed, suggestion

Cell: TypeAlias = str | float


def is_workbook(source: Source) -> bool:
    """Whether a file is a workbook, by its content: downloads are often misnamed."""
    with source.open() as stream:
        start = stream.read(4)
    return start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0") or (
        not start and source.ending in WORKBOOKS
    )


class Workbook:
    def __init__(self, source: Source) -> None:
        self.source, self._data = source, source.read()
        self._is_xls = not self._data.startswith(b"PK")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (IoflowError, MemoryError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a damaged file raises anything, Rust's panics included
            raise unreadable(error, self.source.place()) from None

    @cached_property
    def _package(self) -> WorkbookPackage:
        return WorkbookPackage(self._data)

    @cached_property
    def _book(self) -> Any:
        return self._opened()

    def _opened(self) -> Any:
        if self._is_xls:  # calamine cannot open all of them, and hides their error cells
            import xlrd

            return xlrd.open_workbook(
                file_contents=self._data, logfile=io.StringIO(), on_demand=True
            )
        from python_calamine import CalamineWorkbook

        error_cells.check_package(self._package, self.source.place())
        return CalamineWorkbook.from_filelike(io.BytesIO(self._data))

    @cached_property
    def sheets(self) -> list[str]:
        with self._reading():
            return list(self._book.sheet_names() if self._is_xls else self._book.sheet_names)

    @cached_property
    def hidden(self) -> set[str]:
        with self._reading():
            if self._is_xls:
                states = self._book._sheet_visibility  # the public way loads every sheet
                return {name for name, state in zip(self.sheets, states, strict=False) if state}
            from python_calamine import SheetVisibleEnum

            sheets = self._book.sheets_metadata
            return {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    def choose(self, wanted: str | None) -> str:
        """The sheet of this name, or else the only visible one that holds anything."""
        if wanted is None:
            visible = [name for name in self.sheets if name not in self.hidden]
            filled = (name for name in visible if len(self.sheets) == 1 or self.rows(name))
            first, second = next(filled, None), next(filled, None)
            if first is not None and second is None:
                return first
            held = f"the sheets {listed(visible, 12)}" if first else "no cells"
            if self.hidden and not first:
                held += f" but on hidden sheets: {listed(sorted(self.hidden))}"
            raise InputError(
                f"the workbook has {held}",
                "Name one with `sheet`, or let `ioflow import` find the table.",
                self.source.place(),
            )
        alike = [name for name in self.sheets if fold_label(name) == fold_label(wanted)]
        if wanted in self.sheets or len(alike) == 1:
            return wanted if wanted in self.sheets else alike[0]
        raise InputError(
            f'no sheet "{wanted}"', suggestion(wanted, self.sheets), self.source.place()
        )

    def rows(self, sheet: str) -> list[list[Cell]]:
        """A sheet's rows from A1. An error cell, or a formula with no value, is text saying so."""
        with self._reading():
            if self._is_xls:
                return self._xls_rows(sheet)
            hidden = self._faults(sheet)
            cells = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        rows = [[c if type(c) in (float, str) else _plain(c) for c in row] for row in cells]
        for (row, column), text in hidden.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = text
        return rows

    def _faults(self, sheet: str) -> error_cells.Faults:
        """Stray cells are taken out first, since every blank up to them would be read."""
        place = self.source.place(f"sheet {sheet}")
        try:
            return error_cells.find_error_cells(self._package, sheet, place)
        except error_cells.HasStrays as strays:
            warn(
                "stray-cell",
                f"{listed(strays.addresses, 10)} on the sheet {sheet} of {self.source.name} lies "
                "far from every other cell, and was not read: delete it, or move it to the table",
            )
            self._data = self._package.with_xlsx_sheet(sheet, strays.xml)
        self._package = WorkbookPackage(self._data)
        self._book = self._opened()
        return error_cells.find_error_cells(self._package, sheet, place)

    def looks(self, sheet: str) -> CellFormatting:
        with self._reading():
            return (
                formatting_of_xls(self._data, sheet)
                if self._is_xls
                else formatting_of_xlsx(self._package, sheet)
            )

    def _xls_rows(self, name: str) -> list[list[Cell]]:
        import xlrd

        def read(kind: int, value: Any) -> Cell:
            if kind == xlrd.XL_CELL_ERROR:
                return str(xlrd.error_text_from_code.get(value, "#N/A"))
            return _plain(bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value)

        sheet = self._book.sheet_by_name(name)
        return [
            list(map(read, sheet.row_types(r), sheet.row_values(r))) for r in range(sheet.nrows)
        ]


def _plain(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value)


def cell_text(cell: Cell) -> str:
    """A cell as a label: the code 1110 is not 1110.0."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"
