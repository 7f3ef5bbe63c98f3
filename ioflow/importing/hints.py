"""The options that would mark a reading's blocks."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from ioflow.files.addresses import cell_name, parse_other_sheet_range
from ioflow.grids.grid import Grid
from ioflow.importing.marks import sheet_prefix
from ioflow.importing.proposals.proposal import FlowBlock, Proposal
from ioflow.importing.request import Options
from ioflow.readers.detection.line import Line


def marks_of(proposal: Proposal, grids: Sequence[Grid]) -> Options:
    block, supply = proposal.block, proposal.supply
    found = [("--flows", sheet_prefix(block.panel.grid, grids) + block.address)]
    if supply:
        prefix = sheet_prefix(supply.block.panel.grid, grids)
        found.append(("--supply", prefix + supply.block.address))
    for flag, lines in (
        ("--output", [proposal.output] if proposal.output else []),
        ("--final-demand", list(proposal.demand.kept)),
        ("--primary-inputs", list(proposal.inputs.kept)),
    ):
        found += [(flag, text) for text in _ranges(lines, block, grids)]
    return found


def _ranges(lines: Sequence[Line], block: FlowBlock, grids: Sequence[Grid]) -> Iterator[str]:
    """The lines' ranges, with neighbours beside the flows as one."""
    home = sheet_prefix(block.panel.grid, grids)
    for line in lines:
        if away := line.elsewhere and parse_other_sheet_range(line.elsewhere):
            yield line.elsewhere if away.sheet else home + line.elsewhere
    here = [line for line in lines if not parse_other_sheet_range(line.elsewhere)]
    positions = sorted(position for line in here for position in line.positions)
    for _, pairs in groupby(enumerate(positions), lambda pair: pair[1] - pair[0]):
        run = [position for _, position in pairs]
        rows, columns = (run, block.columns) if here[0].direction == "row" else (block.rows, run)
        yield home + ":".join(cell_name(end(rows), end(columns)) for end in (min, max))
