"""The textbook layout: sectors are the labels that head both a row and a column."""

from collections.abc import Iterator
from difflib import get_close_matches

import numpy as np

from ioflow.errors import InputError
from ioflow.files.numerals import CellKind
from ioflow.grids.grid import Grid
from ioflow.notes import warn
from ioflow.readers.detection.margins import named_total
from ioflow.readers.detection.sides import Side, check_labels, figure_lines, names_column, sides
from ioflow.readers.detection.sorting import Adds, Found, sort_out
from ioflow.readers.detection.verdict import edge_of, guesses
from ioflow.readers.layout import Layout
from ioflow.table.labels import pair_labels
from ioflow.vocabulary.meanings import says
from ioflow.words import fold_label, listed


def textbook(grid: Grid, adds: Adds = (True, True)) -> Layout:
    down, across = sides(grid)
    keys = down.keys(), across.keys()
    _refuse_repeats(down, keys[0], keys[1])
    _refuse_repeats(across, keys[1], keys[0])
    pairs = [(down.start + r, across.start + c) for r, c in pair_labels(*keys).items()]
    pairs = [(r, c) for r, c in pairs if not _heads_names(grid, r, c)]
    found = None
    if pairs:
        rows = figure_lines(down, [r for r, _ in pairs], [c for _, c in pairs])
        columns = figure_lines(across, [c for _, c in pairs], [r for r, _ in pairs])
        found = sort_out(grid, pairs, rows, columns, adds)
    if not found:
        raise InputError(
            "only totals head both a row and a column, so there are no sectors to be found",
            "Spell them alike, or give `flows` and `labels`, or let `ioflow import` find them.",
            grid.sheet.place(),
        )
    check_labels(down, found.rows)
    check_labels(across, found.columns)
    for side in (found.rows, found.columns) if not any(adds) else ():
        if side.output is not None and side.margin.values[side.output].max() < 1.01:
            side.output = None  # the sum of coefficients
    lines, sectors = zip(*found.pairs, strict=True)
    names = names_column(grid, lines, down.labels, min(sectors))
    _warn_of_doubts(grid, found, down, across)
    return Layout(
        edge_of(found.rows, lines, down.labels, names),
        edge_of(found.columns, sectors, across.labels),
    )


def _warn_of_doubts(grid: Grid, found: Found, down: Side, across: Side) -> None:
    for doubt in _doubts(found, down, across):
        warn("layout-guessed", f"{grid.sheet.source.name}: {doubt}")
    for row, column in dict.fromkeys([*_unpaired(found), *_last_unpaired(found, grid)]):
        warn(
            "unpaired-sector",
            f'{grid.sheet.source.name}: the row "{row}" was read as a primary input and the column '
            f'"{column}" as final demand: if they are one sector, spell them alike',
        )


def _heads_names(grid: Grid, row: int, column: int) -> bool:
    """The headings in the corner may match too."""
    kinds = np.concatenate([grid.kinds[row, column:], grid.kinds[row:, column]])
    return int((kinds == CellKind.TEXT).sum()) > max(1, int((kinds == CellKind.NUMBER).sum()))


def _refuse_repeats(side: Side, keys: list[str], opposite: list[str]) -> None:
    exact, spelled = set(opposite), {fold_label(key): key for key in opposite}
    seen: dict[str, int] = {}
    for line, key in zip(side.lines, keys, strict=True):
        if not key or fold_label(key) not in spelled or named_total(key):
            continue
        if (
            first := seen.setdefault(key if key in exact else spelled[fold_label(key)], line)
        ) != line:
            raise InputError(
                f'the label "{side.name(line)}" is also in '
                f"{side.grid.address(first, side.labels[-1])}",
                "Give each sector its own. For several tables on a sheet, use `ioflow import`.",
                side.grid.place(line, side.labels[-1]),
            )


def _doubts(found: Found, down: Side, across: Side) -> list[str]:
    doubts = [
        *guesses(found.rows, down.grid),
        *guesses(found.columns, across.grid, found.rows.output is None),
    ]
    if found.aggregates:
        names = listed(down.name(row) for row, _ in found.aggregates)
        doubts.append(f"left out as a subtotal of other sectors: {names}")
    return doubts


def _unpaired(found: Found) -> Iterator[tuple[str, str]]:
    """A sector that is spelled two ways leaves the table in balance, so only these signs tell."""
    rows, columns = found.rows.kept, found.columns.kept
    if not columns:
        return
    down, across = zip(*found.pairs, strict=True)
    amid = [name for k, name in columns.items() if min(across) < k < max(across)]
    before = [name for k, name in columns.items() if k < min(across)]
    for line, name in list(rows.items())[:100]:
        alike = get_close_matches(name, list(columns.values())[:500], 1, 0.82)
        if not alike and line < max(down) and max(rows) > max(down) and not named_total(name):
            alike = amid if line > min(down) else before * (max(columns) > max(across))
        yield from ((name, column) for column in alike[:1])


def _last_unpaired(found: Found, grid: Grid) -> Iterator[tuple[str, str]]:
    """The first row and column past the sectors, if they have one total as a sector's do."""
    rows, columns = found.rows.kept, found.columns.kept
    if len(rows) > 1 and len(columns) > 1:
        (row, row_name), (column, column_name) = min(rows.items()), min(columns.items())
        down, across = zip(*found.pairs, strict=True)
        sold = grid.peek([row], [*across, *columns]).sum()
        bought = grid.peek([*down, *rows], [column]).sum()
        homely = says(row_name, "wages") or says(column_name, "households")
        trades = grid.peek([row], list(columns)).any()
        if sold and abs(sold - bought) <= 1e-4 * abs(sold) and trades and not homely:
            yield row_name, column_name
