"""The grid that a manifest's addresses refer to: a sheet, with its pages or its list laid out."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from ioflow.config.addresses import Addresses, CellList
from ioflow.config.fields import FileOptions
from ioflow.errors import InputError, located
from ioflow.files.addresses import parse_block, parse_lines
from ioflow.grids.assembled import ListColumns, Paste, laid_out, with_pastes
from ioflow.grids.grid import Grid


def addressed_grid(keys: Addresses, open_grid: Callable[[FileOptions], Grid]) -> Grid:
    @cache
    def sheet(file: Path | None, name: str | None) -> Grid:
        return open_grid(keys.model_copy(update={"file": file, "sheet": name}))

    grid, pastes = sheet(keys.file, keys.sheet), []
    if keys.cells:
        with located(keys.place("cells")):
            grid = laid_out(grid, _list_columns(keys.cells, grid))
    for number, page in enumerate(keys.pages or ()):
        with located(keys.place("pages", number)):
            there = sheet(page.file or keys.file, page.sheet or (None if page.file else keys.sheet))
            (rows, columns), (top, left) = _block(page.range, there), _block(page.at)
            pastes.append(Paste(there, rows, columns, top.start, left.start))
    with located(keys.place("pages")):
        return with_pastes(grid, pastes) if pastes else grid


def _block(address: str, within: Grid | None = None) -> tuple[range, range]:
    block = parse_block(address)
    assert block
    if within and (block[0].stop > within.shape[0] or block[1].stop > within.shape[1]):
        last = within.address(within.shape[0] - 1, within.shape[1] - 1)
        raise InputError(f"{address} reaches past the sheet's last cell, {last}", "Correct it.")
    return block


def _list_columns(keys: CellList, grid: Grid) -> ListColumns:
    def columns(*addresses: str) -> tuple[int, ...]:
        found = tuple(k for run in filter(None, map(parse_lines, addresses)) for k in run.positions)
        if max(found, default=0) >= grid.shape[1]:
            raise InputError(f"the list has only {grid.shape[1]} columns", "Correct the letters.")
        return found

    start, values = _block(keys.values, grid)
    where = tuple(zip(columns(*keys.where), keys.where.values(), strict=True))
    sides = columns(*keys.rows), columns(*keys.columns)
    return ListColumns(*sides, values.start, start.start, where, keys.last)
