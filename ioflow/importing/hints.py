"""The options that would mark a reading's blocks."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from ioflow.files.addresses import cell_name, parse_other_sheet_range
from ioflow.grids.assembled import origin_of
from ioflow.grids.grid import Grid
from ioflow.importing.marks import sheet_prefix
from ioflow.importing.proposals.proposal import FlowBlock, Proposal
from ioflow.importing.request import Options
from ioflow.readers.detection.line import Line


def marks_of(proposal: Proposal, grids: Sequence[Grid]) -> Options:
    """Nothing, if no range holds the flows, as when they are in pages or in a list."""
    block, supply = proposal.block, proposal.supply
    matrices = {"--flows": block} | ({"--supply": supply.block} if supply else {})
    found = [(flag, _range(k.panel.grid, k.rows, k.columns, grids)) for flag, k in matrices.items()]
    if not all(text for _, text in found):
        return []
    for flag, lines in (
        ("--output", [proposal.output] if proposal.output else []),
        ("--final-demand", list(proposal.demand.kept)),
        ("--primary-inputs", list(proposal.inputs.kept)),
    ):
        found += [(flag, text) for text in _ranges(lines, block, grids) if text]
    return found


def _ranges(lines: Sequence[Line], block: FlowBlock, grids: Sequence[Grid]) -> Iterator[str]:
    """The lines' ranges, with neighbours beside the flows as one."""
    home, here = block.panel.grid, []
    for line in lines:
        away = parse_other_sheet_range(line.elsewhere)
        if away and away.block and not away.sheet:
            yield _range(home, *away.block, grids)
        elif away:
            yield line.elsewhere
        else:
            here.append(line)
    positions = sorted(position for line in here for position in line.positions)
    for _, pairs in groupby(enumerate(positions), lambda pair: pair[1] - pair[0]):
        run = [position for _, position in pairs]
        rows, columns = (run, block.columns) if here[0].direction == "row" else (block.rows, run)
        yield _range(home, rows, columns, grids)


def _range(grid: Grid, rows: Sequence[int], columns: Sequence[int], grids: Sequence[Grid]) -> str:
    """These cells as a mark on the sheet that they came from, if they stand together there."""
    (sheet, top, left), (other, bottom, right) = (
        origin_of(grid, end(rows), end(columns)) for end in (min, max)
    )
    is_whole = (bottom - top, right - left) == (max(rows) - min(rows), max(columns) - min(columns))
    if sheet.sheet is not other.sheet or not is_whole:
        return ""
    return f"{sheet_prefix(sheet, grids)}{cell_name(top, left)}:{cell_name(bottom, right)}"
