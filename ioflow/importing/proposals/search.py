"""Every reading of the panels that the hints allow."""

from collections.abc import Iterator, Mapping, Sequence

from ioflow import progress
from ioflow.importing.panels.panel import Panel
from ioflow.importing.panels.titles import Titles
from ioflow.importing.proposals.labels import pairings
from ioflow.importing.proposals.proposal import FlowBlock, Proposal, Supply
from ioflow.importing.proposals.side_by_side import supply_and_use_side_by_side
from ioflow.importing.proposals.square import supply_and_use_in_square
from ioflow.importing.proposals.supply_use import supply_blocks, supply_use_proposals, use_blocks
from ioflow.importing.proposals.symmetric import square_blocks, symmetric_proposals
from ioflow.importing.request import Request

_MOST_USES = 16  # for each supply table, the nearest


def propose_readings(titles: Mapping[Panel, Titles], request: Request) -> Iterator[Proposal]:
    panels = [panel for panel in titles if len(panel.rows.lines) > 1 and not panel.is_a_list]
    for done, panel in enumerate(panels):
        progress.report("Trying readings", done, len(panels))
        alike = [other for other in titles if titles[panel].goes_with(titles[other])]
        for block in _hinted(panel, request) if request.block else square_blocks(panel):
            if len(block.rows) == len(block.columns):
                yield from symmetric_proposals(block, alike, request)
                for supply, use in supply_and_use_in_square(block):
                    yield from supply_use_proposals(supply, use, ())
        for supply in supply_blocks(panel):
            for use in _uses(supply, alike, request):
                yield from supply_use_proposals(supply, use, alike)
        for first, second in supply_and_use_side_by_side(panel):
            for supply in supply_blocks(first):
                for use in _uses(supply, [first, second], request):
                    yield from supply_use_proposals(supply, use, ())


def _uses(supply: Supply, panels: Sequence[Panel], request: Request) -> Iterator[FlowBlock]:
    home = supply.block.panel
    files = {panel.grid.sheet.source for panel in panels}
    others = [k for k in panels if len(files) == 1 or k.grid.sheet.source != home.grid.sheet.source]
    others = [k for k in others if k.sheet == home.sheet and len(files) > 1] or others
    others = [panel for panel in others if not panel.is_a_list]
    others.sort(key=lambda panel: abs(panels.index(panel) - panels.index(home)))
    tried = 0
    for panel in (panel for panel in others if not panel.overlaps(home) and tried < _MOST_USES):
        blocks = list(use_blocks(supply, panel))
        if request.block:
            hinted = _hinted(panel, request)
            blocks = hinted if any(b.overlaps(h) for b in blocks for h in hinted) else []
        tried += bool(blocks)
        yield from blocks


def _hinted(panel: Panel, request: Request) -> list[FlowBlock]:
    """The sectors within the range that the user gave, without any subtotals among them."""
    assert request.block
    rows, columns = (
        tuple(line for line in side.leaves if line in span)
        for side, span in zip((panel.rows, panel.columns), request.block, strict=True)
    )
    if min(len(rows), len(columns)) < 2:
        return []
    for pairing in pairings(panel.rows, panel.columns)[:1]:
        paired = tuple(pairing.pairs.get(row, -1) for row in rows)
        columns = paired if set(paired) == set(columns) else columns
    return [FlowBlock(panel, rows, columns)]
