"""Whether a reading gives the coefficients, inverse or multipliers that its workbook prints."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ioflow.arrays import Array, dense
from ioflow.errors import InputError
from ioflow.grids.grid import last_digit
from ioflow.importing.evidence.weights import FAIR, STRONG, Evidence
from ioflow.importing.panels.panel import Panel
from ioflow.importing.proposals.sector_runs import runs_from_first_sector
from ioflow.importing.reading import Reading
from ioflow.notes import collect_notes
from ioflow.readers.detection.side import Side
from ioflow.table.steps.domestic import domestic
from ioflow.table.supply_use import market_shares

MOST_SECTORS = 1500  # beyond this an inverse takes too long, and no workbook prints one
SCALES = (1, 100, 1000)  # printed as they are, in percent, or per thousand
_CLOSE = 1e-4
_COARSEST = 0.011  # figures rounded further would agree with many a table
_GLANCE = 4  # how many sectors are compared before the rest


@dataclass(frozen=True)
class Published(Evidence):
    by_industry: bool  # whether it takes supply and use turned into industries by industries


def match_published_results(reading: Reading, panels: Sequence[Panel]) -> Published | None:
    """The strongest agreement, if there is any."""
    table = reading.table
    others = [panel for panel in panels if panel is not reading.proposal.block.panel]
    others = [panel for panel in others if len(panel.rows.lines) < 10 * len(table.products)]
    if not others or len(table.products) > MOST_SECTORS:
        return None
    forms = [dense(table.flows) * table.per_output]
    if reading.imports and reading.exports and table.supply is None:
        with collect_notes(), suppress(InputError):  # an inverse is often printed net of imports
            at_home = domestic(table, reading.imports, reading.exports)
            forms.append(dense(at_home.flows) * table.per_output)
    if table.supply is not None:
        shares = market_shares(table)
        forms = [forms[0] @ shares, shares @ forms[0]]
    inverses = [np.linalg.inv(np.eye(len(a)) - a) for a in forms]  # sound readings are productive
    printed = [
        ("inverse", STRONG, [*inverses, *(inverse - np.eye(len(inverse)) for inverse in inverses)]),
        ("multipliers", STRONG, [inverse.sum(axis=0)[None] for inverse in inverses]),
        ("coefficients", FAIR, [] if reading.proposal.coefficients else forms),
    ]
    for what, weight, matrices in printed:
        for panel in others:
            if found := [k for k, matrix in enumerate(matrices) if _holds(panel, matrix)]:
                where = f'on sheet "{panel.sheet}"' if panel.sheet else "in the file"
                by_industry = table.supply is not None and all(k % 2 for k in found)
                return Published(weight, f"reproduces the published {what} {where}", by_industry)
    return None


def _holds(panel: Panel, expected: Array) -> bool:
    height, width = expected.shape
    if height == 1:
        return any(agree(line[None], expected) for line in _lines_like(panel, expected[0]))
    for rows in runs(panel.rows, height):
        for columns in runs(panel.columns, width):
            corner = panel.grid.peek(rows[:_GLANCE], columns[:_GLANCE])
            for scale in SCALES:
                near = np.abs(corner / scale - expected[:_GLANCE, :_GLANCE]).max() < _COARSEST
                if near and agree(panel.grid.peek(rows, columns), expected, scale):
                    return True
    return False


def _lines_like(panel: Panel, expected: Array) -> Iterator[Array]:
    """The rows and columns that begin with the expected figure."""
    for side, other in ((panel.rows, panel.columns), (panel.columns, panel.rows)):
        for run in runs(other, len(expected)):
            near = np.abs(side.grid.numbers[side.lines, run[0]] - expected[0]) < _COARSEST
            yield from side.values(np.array(side.lines)[near].tolist(), run)


@lru_cache(1024)
def runs(side: Side, size: int) -> list[Sequence[int]]:
    """The lines that may be so many sectors."""
    if len(side.lines) < size:
        return []
    found = [run[:size] for run in runs_from_first_sector(side)] + [
        tuple(side.lines[k : k + size]) for k in (0, 1)
    ]
    return [run for run in dict.fromkeys(found) if len(run) == size]


def agree(printed: Array, expected: Array, scale: float = 1) -> bool:
    """Whether the figures match but for a few: agencies print 0 for a sector without output."""
    allowed = max(_CLOSE, last_digit(printed) / scale)
    telling = np.abs(expected) > 2 * allowed
    wrong = np.abs(printed / scale - expected) > allowed
    excused = (printed == 0) & (expected == 1)
    return allowed < _COARSEST and telling.sum() >= _GLANCE and not (wrong & ~excused).any()
