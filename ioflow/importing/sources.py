"""The files being imported: each sheet is read once, for the search and for every reading."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ioflow import progress
from ioflow.config.fields import FileOptions
from ioflow.errors import InputError
from ioflow.files.archives import Source
from ioflow.files.sheets import from_workbook
from ioflow.files.workbooks import Workbook, is_workbook
from ioflow.grids.data_files import grid_of
from ioflow.grids.grid import Grid, read_grid
from ioflow.importing.panels.cell_lists import panels_listed_on
from ioflow.importing.panels.pages import joined_pages
from ioflow.importing.panels.panel import Panel, notes_on, panels_on
from ioflow.importing.panels.parts import panels_by_part
from ioflow.importing.panels.titles import Titles
from ioflow.importing.request import Request
from ioflow.words import fold_label

_FEW_CELLS = 5000  # a sheet this small is read for its notes, even when another is asked for
_NOTE_SHEETS = 4  # how many of the first sheets are tried for that


@dataclass(frozen=True, eq=False)
class Sources:
    grids: list[Grid]
    titles: dict[Panel, Titles]  # every panel, in the files' order

    @classmethod
    def of(cls, request: Request) -> "Sources":
        every, titles = list[Grid](), dict[Panel, Titles]()
        for file, sheets in zip(request.files, request.sheets_by_file, strict=True):
            grids, notes = _read(file, sheets, request)
            every.extend(grids)
            titles.update(_titled(grids, notes, file))
        titles |= dict(joined_pages(titles))
        return cls(every, {k: titles[panel] for panel in titles for k in panels_by_part(panel)})

    def open_grid(self, reading: FileOptions) -> Grid:
        return next(
            grid
            for grid in self.grids
            if grid.sheet.source.path == reading.path
            and fold_label(grid.sheet.name) == fold_label(reading.sheet or "")
        )


def _read(file: Path, sheets: Sequence[str], request: Request) -> tuple[list[Grid], list[Grid]]:
    """The sheets to search, and the others that may hold notes."""
    source, reading = Source.of(file), FileOptions.read(request.reading)
    if source.ending == ".parquet" or not is_workbook(source):
        progress.report(f"Reading {file.name}")
        return [grid_of(source, reading.model_copy(update={"sheet": next(iter(sheets), None)}))], []
    book = Workbook(source)
    visible = [name for name in book.sheets if name not in book.hidden]
    wanted = list(map(book.choose, sheets)) or _of_the_year(visible, request.year)
    marked = {fold_label(mark.sheet) for mark in request.all_marks}
    wanted += [name for name in book.sheets if fold_label(name) in marked and name not in wanted]
    grids, notes, refusals = [], [], []
    for done, name in enumerate(wanted):
        progress.report(f"Reading {file.name}", done, len(wanted))
        try:
            grids.append(read_grid(from_workbook(book, name, reading.decimal)))
        except InputError as error:
            if sheets:
                raise
            refusals.append(error)  # a cover page, or a chart
    if refusals and not grids:
        raise refusals[0]
    for name in (name for name in visible[:_NOTE_SHEETS] if name not in wanted):
        with suppress(InputError):
            sheet = from_workbook(book, name)
            if sum(cell != "" for row in sheet.rows() for cell in row) < _FEW_CELLS:
                notes.append(read_grid(sheet))
    return grids, notes


def _of_the_year(sheets: list[str], year: int | None) -> list[str]:
    """The sheets that are not named for another year."""
    if year is None or not any(str(year) in name for name in sheets):
        return sheets
    return [s for s in sheets if str(year) in s or not re.search(r"(?<!\d)(19|20)\d\d(?!\d)", s)]


def _titled(grids: list[Grid], others: list[Grid], file: Path) -> Iterator[tuple[Panel, Titles]]:
    found = {grid: [*panels_listed_on(grid)] or panels_on(grid) for grid in (*grids, *others)}
    prose = [grid for grid, panels in found.items() if all(map(_is_slight, panels))]
    contents = [row for grid in prose for row in notes_on(grid)]
    for grid in grids:
        name, notes = grid.sheet.name, [text for row in notes_on(grid) for text in row]
        entries = [
            row for row in contents if len(row) > 1 and fold_label(name) in map(fold_label, row)
        ]
        listed = (
            [text for text in entries[0] if fold_label(text) != fold_label(name)] if entries else []
        )
        for panel in found[grid]:
            headers = {text for texts in panel.columns.texts.values() for text in texts.values()}
            titles = Titles(
                above=[*panel.titles, *listed],
                headers=sorted(text for text in headers if "(" in text or "（" in text),
                sheet_name=name,
                sheet=notes,
                workbook=[text for row in contents for text in row],
                file_name=file.stem,
            )
            yield panel, titles


def _is_slight(panel: Panel) -> bool:
    return min(len(panel.rows.across), len(panel.columns.across)) < 3
