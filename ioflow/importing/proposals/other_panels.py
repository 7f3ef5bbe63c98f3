"""Final demand or primary inputs that stand in a panel of their own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from ioflow.files.addresses import Direction, cell_name, on_sheet
from ioflow.grids.assembled import AssembledGrid
from ioflow.importing.panels.panel import Panel
from ioflow.importing.proposals.labels import pairings
from ioflow.importing.proposals.lines import lines_beside
from ioflow.importing.proposals.proposal import FlowBlock
from ioflow.readers.addressed_layout import sectors_along
from ioflow.readers.detection.line import Line
from ioflow.readers.detection.side import Side
from ioflow.vocabulary.meanings import FINAL_USERS, PARTS_OF_VALUE_ADDED, LineKind

_MOST_PANELS = 6
_FEW = 20  # sectors; a border may have as many lines as that
_LONGEST = 10  # times the number of sectors


def totals_from_other_panels(
    block: FlowBlock, direction: Direction, panels: Sequence[Panel]
) -> Iterator[list[Line]]:
    """For each panel that lists the block's sectors just once, its lines across them."""
    home = block.panel
    home_side, sectors = (
        (home.columns, block.columns) if direction == "row" else (home.rows, block.rows)
    )
    wanted = {LineKind.VALUE_ADDED, *PARTS_OF_VALUE_ADDED} if direction == "row" else FINAL_USERS

    def could_hold_them(panel: Panel) -> bool:
        short = max(len(panel.rows.lines), len(panel.columns.lines)) <= _LONGEST * len(sectors)
        as_printed = not isinstance(panel.grid, AssembledGrid)  # or no address could name its cells
        is_near = panel.grid.sheet.source == home.grid.sheet.source and not panel.overlaps(home)
        return short and as_printed and is_near

    def remoteness(panel: Panel) -> tuple[bool, bool]:
        kinds = _plain_kinds(panel.rows) | _plain_kinds(panel.columns)
        return not kinds & wanted, panel.grid.sheet is not home.grid.sheet

    found = 0
    for panel in sorted(filter(could_hold_them, panels), key=remoteness):
        for listing, lines in ((panel.rows, panel.columns), (panel.columns, panel.rows)):
            if len(lines.leaves) >= len(sectors) > _FEW and not _plain_kinds(lines) & wanted:
                continue  # another matrix of sectors
            there = _positions(home_side, sectors, listing)
            if there and not _is_square(panel, len(sectors)) and found < _MOST_PANELS:
                found += 1
                sheet = "" if panel.grid.sheet is home.grid.sheet else panel.sheet
                found_lines = lines_beside(lines, (), there)
                is_side_by_side = not sheet and listing is panel.rows and there == list(sectors)
                if (
                    direction == "column"
                    and is_side_by_side
                    and _headed_again(found_lines, listing, there)
                ):
                    yield [replace(line, elsewhere=line.addresses()[0]) for line in found_lines]
                    continue
                yield [
                    replace(line, direction=direction, elsewhere=_address(line, there, sheet))
                    for line in found_lines
                ]


def _headed_again(columns: Sequence[Line], rows: Side, sectors: Sequence[int]) -> bool:
    """Whether a block below has the same columns, which then go on to what final users pay."""
    grid, positions = rows.grid, [line.positions[0] for line in columns]
    names = [line.name for line in columns]
    below = range(max(sectors) + 1, min(max(sectors) + _FEW, grid.shape[0]))
    return any(list(grid.turned.texts(positions, row)) == names for row in below)


@lru_cache(256)
def _plain_kinds(side: Side) -> set[LineKind]:
    return {meaning.kind for meaning in map(side.meaning, side.lines) if meaning.plainly}


def _is_square(panel: Panel, size: int) -> bool:
    return any(len(p.pairs) >= size for p in pairings(panel.rows, panel.columns) if not p.numbered)


def _positions(home_side: Side, sectors: Sequence[int], listing: Side) -> list[int]:
    """The sectors' lines there, if their order and spacing let a range stand for them."""
    if len(listing.leaves) < len(sectors):
        return []
    for pairing in pairings(home_side, listing):
        there = [pairing.pairs[line] for line in sectors if line in pairing.pairs]
        if len(there) == len(sectors):
            span = range(there[0], there[-1] + 1)
            if there == sectors_along(home_side.grid.turned, sectors, listing.grid.turned, span):
                return there
    return []


def _address(line: Line, there: Sequence[int], sheet: str) -> str:
    ends = [(line.positions[0], there[0]), (line.positions[-1], there[-1])]
    cells = (cell_name(*(end if line.direction == "row" else end[::-1])) for end in ends)
    return on_sheet(sheet, ":".join(cells))
