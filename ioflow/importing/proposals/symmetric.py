"""Readings of a panel as a symmetric table."""

from collections.abc import Iterator, Sequence

import numpy as np

from ioflow.arrays import Array
from ioflow.grids.subtotals import agree, same
from ioflow.importing.panels.panel import Panel
from ioflow.importing.proposals.conventions import (
    accounts_in,
    fit_by_convention,
)
from ioflow.importing.proposals.labels import pairings
from ioflow.importing.proposals.other_panels import totals_from_other_panels
from ioflow.importing.proposals.proposal import FlowBlock, Proposal
from ioflow.importing.proposals.sector_runs import Run, runs_from_first_sector, sector_runs
from ioflow.importing.request import Request
from ioflow.readers.detection.border import FLOWS, Border, Fit, output_rank
from ioflow.readers.detection.line import OUTPUT_OR_SUPPLY, Line
from ioflow.vocabulary.meanings import FINAL_USERS, LineKind

BALANCED = 0.9  # the share of sectors at which the search for other signs or outputs stops
_MOST_OUTPUTS = 5
_MOST_TOTALS = 30  # how many lines at the end of a side are tried as output printed twice


def square_blocks(panel: Panel) -> list[FlowBlock]:
    """Rows and columns paired by their labels or by their order, and cut wherever they may end."""
    rows, columns = panel.rows, panel.columns
    if not rows.leaves or not columns.leaves:
        return []
    row_ends, column_ends = ({run[-1] for run in sector_runs(side)} for side in (rows, columns))
    found = []
    for pairing in pairings(rows, columns)[:2]:
        pairs = list(pairing.pairs.items())
        cuts = {k + 1 for k, (r, c) in enumerate(pairs) if r in row_ends or c in column_ends}
        cuts |= {len(pairs), _run_length(panel, pairs)}
        found += [
            FlowBlock(panel, *map(tuple, zip(*pairs[:cut], strict=True))) for cut in cuts if cut
        ]
    sizes = {len(run) for side in (rows, columns) for run in sector_runs(side)[:3]}
    for down in _possible_starts(runs_from_first_sector(rows), sector_runs(rows), rows.leaves):
        for across in _possible_starts(
            runs_from_first_sector(columns), sector_runs(columns), columns.leaves
        ):
            fitting = {n for n in sizes if n <= min(len(down), len(across))}
            fitting |= _sizes_by_printed_output(panel, down, across)
            found += [FlowBlock(panel, down[:size], across[:size]) for size in sorted(fitting)]
    shorter = min(len(rows.leaves), len(columns.leaves))
    least = max(2, min(shorter // 3, shorter - _MOST_TOTALS // 2))  # or the borders dwarf the flows
    return [k for k in dict.fromkeys(found) if len(k.rows) >= least and k.values.any()]


def _possible_starts(
    runs: Sequence[Run], marked: Sequence[Run], leaves: Sequence[int]
) -> list[Run]:
    firsts = dict.fromkeys(run[0] for run in (*runs, *marked))
    return [tuple(line for line in leaves if line >= first) for first in firsts]


def _run_length(panel: Panel, pairs: Sequence[tuple[int, int]]) -> int:
    """How many pairs come before the sectors end: totals may pair up again after them."""
    for k, (row, column) in enumerate(pairs):
        if panel.rows.meaning(row).plainly and panel.columns.meaning(column).is_account_or_total:
            return k
    return len(pairs)


def _sizes_by_printed_output(panel: Panel, down: Run, across: Run) -> set[int]:
    """For how many leading sectors a row agrees with a column: output is printed on both sides."""
    grid, size = panel.grid, min(len(down), len(across))
    inner = grid.peek(down, across)
    rows = [*grid.peek(panel.rows.lines[-_MOST_TOTALS:], across[:size]), inner.sum(axis=0)[:size]]
    columns = [*grid.peek(down[:size], panel.columns.lines[-_MOST_TOTALS:]).T]
    columns.append(inner.sum(axis=1)[:size])
    found = set()
    for row in rows:
        for column in (c for c in columns if row[0] and abs(c[0] - row[0]) < 0.1 * abs(row[0])):
            alike = agree(row, column, len(down), panel.rows.rounding)
            found.add(size if alike.all() else int(alike.argmin()))
    return {max(found)} if found and max(found) > 1 else set()


def is_labelled(block: FlowBlock) -> bool:
    pairs = set(zip(block.rows, block.columns, strict=True))
    ways = pairings(block.panel.rows, block.panel.columns)
    return any(
        len(pairs & way.pairs.items()) >= 0.9 * len(pairs)
        and (not way.numbered or len(way.pairs) == len(pairs))
        for way in ways
    )


def look_like_coefficients(values: Array) -> bool:
    return bool(0 < values.max() <= 1 and values.sum(axis=0).max() < 1.2)


def symmetric_proposals(
    block: FlowBlock, panels: Sequence[Panel], request: Request
) -> Iterator[Proposal]:
    below, beside = block.below(), block.beside()
    if look_like_coefficients(block.values) and not request.output:
        yield _as_coefficients(block, below, beside)
        return
    found = list(_proposal_for_each_output(block, below, beside, request))
    if any(min(p.inputs.balanced, p.demand.balanced) >= BALANCED for p in found):
        yield from found
        return
    rows = [] if accounts_in(below) else list(totals_from_other_panels(block, "row", panels))
    columns = [] if accounts_in(beside) else list(totals_from_other_panels(block, "column", panels))
    # Without the final demand that the file prints, a use table would pass for a symmetric one.
    if not any(line.kind in FINAL_USERS for lines in columns for line in lines):
        yield from found
    for inputs in rows or [[]]:
        for demand in columns or [[]]:
            if inputs or demand:
                borders = block.below(inputs), block.beside(demand)
                yield from _proposal_for_each_output(block, *borders, request)


def _proposal_for_each_output(
    block: FlowBlock, below: Border, beside: Border, request: Request
) -> Iterator[Proposal]:
    """One reading for each line that may be output, until one of them balances."""
    printed = _printed_outputs(below, beside, request)
    labelled = is_labelled(block)
    for line in [*printed, *([] if request.output else [None])]:
        summed = beside if accounts_in(beside) else below
        output = line.values if line else summed.sum_with(accounts_in(summed))
        inputs = fit_by_convention(below, output, _line_with_output(below, line))
        spare = [k for k in accounts_in(below) if k not in inputs.kept and _may_be_imports(k)]
        demand = fit_by_convention(
            beside, output, _line_with_output(beside, line), spare if line else ()
        )
        yield Proposal(block, inputs, demand, line, labelled, spare_lines=printed)
        sides = [fit.balanced for fit in (inputs, demand) if fit.kept]
        if line and sides and min(sides) >= BALANCED and line.kind is LineKind.OUTPUT:
            return


def _printed_outputs(below: Border, beside: Border, request: Request) -> list[Line]:
    if asked := request.output_line:
        lines = below.lines if asked.side == "row" else beside.lines
        return [line for line in lines if line.positions[0] in asked.positions]
    lines = sorted(
        [*_possible_outputs(below), *_possible_outputs(beside)],
        key=lambda line: line.kind is not LineKind.OUTPUT,
    )
    lines += [  # an output that neither name nor sum gives away is printed on both sides
        row
        for row in below.lines
        if not row.meaning.known
        and row.values.sum() > below.flows.sum()
        and _line_with_output(beside, row)
    ]
    distinct: list[Line] = []
    for line in (line for line in lines if not line.elsewhere):
        if not any(same(line.values, other.values, 1, below.rounding) for other in distinct):
            distinct.append(line)
    return distinct[:_MOST_OUTPUTS]


def _line_with_output(border: Border, output: Line | None) -> Line | None:
    """The line of this border that holds output."""
    if output is None or output in border.lines:
        return output
    return next(iter(border.lines_equal_to(output.values)), None)


def _possible_outputs(border: Border) -> list[Line]:
    """The likely lines and any that a name suggests, but not the mere sum of the flows."""
    found = []
    for k, line in enumerate(border.lines):
        parts = border.totals.get(k)
        unexplained_total = line.is_bare_total and parts is None and border.covers_flows(line)
        named = line.kind in OUTPUT_OR_SUPPLY and line.values.any()
        if parts != [FLOWS] and (line in border.outputs or named or unexplained_total):
            found.append(line)
    return sorted(found, key=output_rank)


def _may_be_imports(line: Line) -> bool:
    return line.kind in (LineKind.IMPORTS, LineKind.UNKNOWN) and not line.elsewhere


def _as_coefficients(block: FlowBlock, below: Border, beside: Border) -> Proposal:
    inputs = fit_by_convention(below, np.ones(len(block.columns)))
    demand = Fit(beside, {line: 1 for line in accounts_in(beside) if np.abs(line.values).max() > 1})
    return Proposal(block, inputs, demand, labelled=is_labelled(block), coefficients=True)
