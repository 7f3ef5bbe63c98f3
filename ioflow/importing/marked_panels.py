"""The sectors and lines in marked ranges, whether or not the search found a panel there."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from ioflow.errors import InputError
from ioflow.files.addresses import Direction, cell_name, on_sheet
from ioflow.files.numerals import CellKind
from ioflow.grids.grid import HEADER_ROWS, Grid
from ioflow.importing.marks import Mark
from ioflow.importing.panels.panel import Panel
from ioflow.importing.proposals.conventions import with_kinds_inherited
from ioflow.importing.proposals.lines import lines_beside
from ioflow.importing.proposals.proposal import FlowBlock
from ioflow.importing.proposals.sector_runs import Run
from ioflow.readers.addressed_layout import sectors_along
from ioflow.readers.detection.line import Line
from ioflow.readers.detection.side import Side
from ioflow.words import without_leading_zeros


def panels_meeting(
    grid: Grid, rows: Sequence[int], columns: Sequence[int], panels: Sequence[Panel]
) -> list[Panel]:
    return [
        panel
        for panel in panels
        if panel.grid.sheet is grid.sheet
        and set(rows) & set(panel.rows.lines)
        and set(columns) & set(panel.columns.lines)
    ]


def panel_around(
    grid: Grid,
    rows: Sequence[int],
    columns: Sequence[int],
    panels: Sequence[Panel],
    labels: Sequence[int] = (),
) -> Panel:
    """One panel with these cells, and the lines and labels of those found around them."""
    found = panels_meeting(grid, rows, columns, panels)
    # A table joined from pages has the largest grid, with this sheet in its corner.
    grid = max((panel.grid for panel in found), key=lambda k: k.kinds.size, default=grid)
    downs, acrosses = [panel.rows for panel in found], [panel.columns for panel in found]
    stubs = sorted({*labels, *_labels(grid, rows, columns, downs)})
    headers = _labels(grid.turned, columns, rows, acrosses)
    all_rows = _lines(grid, rows, columns, downs, headers)
    all_columns = _lines(grid.turned, columns, rows, acrosses, stubs)
    figures = grid.figures[np.ix_(np.array(all_rows, int), np.array(all_columns, int))]
    return Panel(
        Side(grid, all_rows, np.compress(figures.any(axis=0), all_columns).tolist(), stubs),
        Side(
            grid.turned, all_columns, np.compress(figures.any(axis=1), all_rows).tolist(), headers
        ),
        found[0].titles if found else [],
        found[0].marks if found else (),
    )


def _labels(
    grid: Grid, lines: Sequence[int], across: Sequence[int], found: list[Side]
) -> list[int]:
    """The label lines that the search found; or those with words; or else the nearest line."""
    known = {label for side in found for label in side.labels} - set(across)
    before = range(max(0, across[0] - HEADER_ROWS), across[0])
    wordy = [k for k in before if np.mean(grid.kinds[list(lines), k] == CellKind.TEXT) > 0.5]
    filled = [k for k in before if grid.kinds[list(lines), k].all()]
    if across[0] - 1 in set(wordy) - known:  # a block with a header of its own, under another
        return sorted(takewhile(wordy.__contains__, reversed(before)))
    return sorted(known) or wordy or filled[-1:]


def _lines(
    grid: Grid, marked: Sequence[int], across: Sequence[int], found: list[Side], labels: list[int]
) -> list[int]:
    """The marked lines and their neighbours, without blank ones or a header that is repeated."""
    is_header = {k for k in marked if np.mean(grid.kinds[k, list(across)] == CellKind.TEXT) > 0.5}
    lines = {k for k in marked if grid.kinds[k].any()} | {k for side in found for k in side.lines}
    return sorted(lines - is_header - set(labels))


def sectors_within(side: Side, span: range, across: range) -> list[Run]:
    """The lines of a range that may be its sectors: without subtotals, and at last with them."""
    lines = [line for line in side.lines if line in span]
    inner = replace(side, lines=lines, across=[k for k in side.across if k in across])
    if not inner.lines or not inner.across:
        return []
    filled = [line for line in lines if line in side.filled]
    ways = [[line for line in side.leaves if line in span], inner.leaves, filled, lines]
    return [run for run in dict.fromkeys(map(tuple, ways)) if run]


def lines_marked(
    mark: Mark,
    grid: Grid,
    block: FlowBlock,
    direction: Direction,
    panels: Sequence[Panel],
    pasted_at: int | None = None,
) -> list[Line]:
    """Each line of a range, as one figure for each of the block's columns, or of its rows.

    A sheet of another file is read as a page under the flows, from the row `pasted_at`.
    """
    is_row, is_home = direction == "row", grid.sheet is block.panel.grid.sheet
    home, sectors = (
        (block.panel.columns, block.columns) if is_row else (block.panel.rows, block.rows)
    )
    lines, span = (mark.rows, mark.columns) if is_row else (mark.columns, mark.rows)
    listing = grid.turned if is_row else grid  # the sectors run down it
    in_line = is_home and lines and (span is None or set(sectors) <= set(span))
    there = list(sectors) if in_line else _sectors_there(mark, home, sectors, listing, span)
    if not lines or not there:  # a list of sectors that runs the other way
        listing, lines, span, in_line = listing.turned, span, lines, False
        there = _sectors_there(mark, home, sectors, listing, span)
    if not lines or not there:
        message = f"{mark} does not have one figure for each of the {len(sectors)} sectors"
        raise InputError(message, "Mark only its figures, from the first sector to the last.")

    if listing.flipped:
        side = panel_around(grid, lines, there, panels).rows
    else:
        side = panel_around(grid, there, lines, panels).columns
    filled = [k for k in lines if k in side.lines and k in side.filled]
    if not filled:
        raise InputError(f"{mark} has no figures", "Check the range and its sheet.")
    # A line may owe its meaning to a subtotal that was not marked.
    border = block.below() if is_row else block.beside()
    if not in_line:
        border = with_kinds_inherited(replace(border, lines=lines_beside(side, (), there)))
    named = {line.positions[0]: line for line in border.lines if len(line.positions) == 1}
    found = [replace(named.get(k) or _line(side, k, there), direction=direction) for k in filled]
    if in_line:
        return found
    sheet = grid.sheet.name if not is_home and pasted_at is None else ""

    def cell(line: int, sector: int) -> str:
        row, column = (sector, line) if side.grid.flipped else (line, sector)
        return cell_name(row + (pasted_at or 0), column)

    cells = (f"{cell(k, there[0])}:{cell(k, there[-1])}" for k in filled)
    return [replace(k, elsewhere=on_sheet(sheet, at)) for k, at in zip(found, cells, strict=True)]


def _line(side: Side, line: int, across: Sequence[int]) -> Line:
    name = side.name(line) or side.grid.line(line).capitalize()
    return Line(name, side.meaning(line), side.values([line], across)[0], [line], "row")


def _sectors_there(
    mark: Mark, home: Side, sectors: Run, listing: Grid, span: range | None
) -> list[int]:
    """Where the sectors are among these rows of another block: by their labels, or in order."""
    labelled = _by_labels(home, sectors, listing, span or range(listing.shape[0]))
    if labelled != sorted(labelled):
        hint = "Sort that block as the flows are sorted."
        raise InputError(f"{mark} has the sectors in another order than the flows have", hint)
    if labelled:
        span = range(labelled[0], labelled[-1] + 1)
    elif span is None:
        span = range(min(sectors), min(max(sectors) + 1, listing.shape[0]))
    there = sectors_along(home.grid.turned, sectors, listing.turned, span)
    return there if not labelled or there == labelled else []


def _by_labels(home: Side, sectors: Run, listing: Grid, span: range) -> list[int]:
    """Each sector's row, if some column has every one's label just once."""
    for label in home.labels:
        wanted = [without_leading_zeros(home.texts[label][line]) for line in sectors]
        if len(set(wanted) - {""}) < len(wanted):
            continue
        for column in range(min(HEADER_ROWS, listing.shape[1])):
            texts = list(map(without_leading_zeros, listing.texts(span, column)))
            known = set(wanted)
            rows = [(text, row) for text, row in zip(texts, span, strict=True) if text in known]
            if len(rows) == len(dict(rows)) == len(wanted):
                return list(map(dict(rows).__getitem__, wanted))
    return []
