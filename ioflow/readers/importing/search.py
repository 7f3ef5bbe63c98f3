"""Every table that one or two files hold, the likeliest first."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ioflow.config.fields import Reading
from ioflow.errors import InputError
from ioflow.files.archives import Source
from ioflow.files.sheets import from_workbook
from ioflow.files.workbooks import Workbook, is_workbook
from ioflow.readers.detection.areas import Area, areas
from ioflow.readers.detection.candidates import Candidate
from ioflow.readers.detection.supply_use import paired, supply_in
from ioflow.readers.detection.symmetric import symmetric_on
from ioflow.readers.frames import grid_of
from ioflow.readers.grid import Grid, read_grid


def grids(path: Path, sheets: Sequence[str], reading: Reading) -> Iterator[Grid]:
    source = Source.of(path)
    if source.ending == ".parquet" or not is_workbook(source):
        yield grid_of(source, reading.model_copy(update={"sheet": next(iter(sheets), None)}))
        return
    book = Workbook(source)
    for name in map(book.choose, sheets):
        yield read_grid(from_workbook(book, name, reading.decimal))
    for name in () if sheets else (name for name in book.sheets if name not in book.hidden):
        with suppress(InputError):  # a cover page, or a chart
            yield read_grid(from_workbook(book, name, reading.decimal))


def search(files: Sequence[Sequence[Grid]]) -> list[Candidate]:
    """Two files are a supply table and a use table. One may hold those too, or a symmetric one."""
    found = [
        [a for grid in file for a in areas(grid) if a.grid.peek(a.lines, a.turned.lines).any()]
        for file in files
    ]
    candidates = [
        candidate
        for grid in (files[0] if len(files) == 1 else ())
        for candidate in symmetric_on(grid, [area for area in found[0] if area.grid is grid])
    ]
    if not any(c.sure and sum(c.checks) > 1.95 and not c.rows.imports for c in candidates):
        pairs = [c for k, own in enumerate(found) for c in _supply_use(own, found[k - 1])]
        uses = {c.corner for c in pairs if sum(c.checks) > 1.7}
        candidates = [*pairs, *(c for c in candidates if c.corner not in uses)]
    return sorted(candidates, key=lambda candidate: candidate.rank, reverse=True)


def _supply_use(supplies: Sequence[Area], uses: Sequence[Area]) -> Iterator[Candidate]:
    for supply in filter(None, map(supply_in, supplies)):
        others = [use for use in uses if use is not supply.area]
        # With a sheet for each year, only the same year's can go together.
        name = supply.area.grid.sheet.name
        same_year = [use for use in others if use.grid.sheet.name == name]
        found = [c for use in same_year or others[:30] for c in paired(supply, use)]
        if found and (best := max(found, key=lambda c: sum(c.checks))).sure:
            yield best
