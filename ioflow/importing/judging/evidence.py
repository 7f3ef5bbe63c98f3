"""What speaks for a reading or against it. Each function gives weights, with their sentences."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ioflow.importing.meanings import FINAL_USERS, PARTS_OF_VALUE_ADDED, Role
from ioflow.importing.proposing.extents import is_closed
from ioflow.importing.proposing.labels import pairings
from ioflow.importing.proposing.proposal import Block
from ioflow.importing.reading import Reading
from ioflow.importing.request import Request
from ioflow.solver.matrices import Array, dense
from ioflow.table.table import Table
from ioflow.words import UNALLOCATED, counted, listed

DECISIVE, STRONG, FAIR, SLIGHT = 10.0, 3.0, 2.0, 1.0  # a decisive fault rules a reading out
_MISPRINTS = 0.002  # of all output: gaps this small are a few misprints, or coarse rounding
_BEARABLE_GAP = 0.02
_BEARABLE_SHARE = 0.25  # of the sectors
_TEACHING_SIZE = 10
_ALSO_SECTORS = (Role.GOVERNMENT, Role.NON_PROFITS, Role.MARGINS, Role.MEMO, Role.ADJUSTMENT)


@dataclass(frozen=True)
class Evidence:
    weight: float
    text: str


def weigh(reading: Reading, request: Request) -> list[Evidence]:
    """A hint settles where things are. It cannot make them add up, or be an economy."""
    of_the_block = [found for kind in (labels, edges, names, titles) for found in kind(reading)]
    return [
        *balance(reading),
        *_unless_given(list(output(reading)), "--output", request.output),
        *_unless_given(of_the_block, "--flows", request.flows),
        *economy(reading),
    ]


def _unless_given(evidence: list[Evidence], flag: str, hint: str | None) -> list[Evidence]:
    if hint is None:
        return evidence
    overruled = [Evidence(max(found.weight, 0.0), found.text) for found in evidence]
    return [Evidence(STRONG, f"you gave {flag} {hint}"), *overruled]


def balance(reading: Reading) -> Iterator[Evidence]:
    proposal, table = reading.proposal, reading.table
    independent = bool(proposal.output or proposal.supply)
    has_costs = bool(proposal.items) and not proposal.has_only_wages
    if proposal.coefficients:
        if has_costs:
            yield _adds_up("coefficients", _cost_gaps(table), table.output)
        return
    if not proposal.categories:
        yield Evidence(-FAIR if proposal.items else -DECISIVE, "there is no final demand")
    elif independent:
        yield _adds_up("sales", _sales_gaps(table), table.product_output)
    if has_costs and (independent or proposal.categories):
        yield _adds_up("costs", _cost_gaps(table), table.output)


def _sales_gaps(table: Table) -> Array:
    return np.asarray(table.final_demand[:, np.isin(table.categories.codes, UNALLOCATED)].sum(1))


def _cost_gaps(table: Table) -> Array:
    return np.asarray(table.primary.amounts[table.primary.among((UNALLOCATED,))].sum(axis=0))


def _adds_up(what: str, gaps: Array, output: Array) -> Evidence:
    off, size = int(np.count_nonzero(gaps)), float(np.abs(gaps).sum() / np.abs(output).sum())
    if not off:
        return Evidence(STRONG, f"{what} add up to output in every sector")
    text = f"{what} miss output in {counted(off, 'sector')}, by {size:.1%} of all output"
    if size < _MISPRINTS:
        return Evidence(FAIR, text)
    bearable = size < _BEARABLE_GAP and off <= max(1, _BEARABLE_SHARE * len(gaps))
    return Evidence(0.0 if bearable else -DECISIVE, text)


def output(reading: Reading) -> Iterator[Evidence]:
    proposal = reading.proposal
    line, named = proposal.output, [k for k in proposal.spare_lines if k.role is Role.OUTPUT]
    if proposal.supply:
        made = proposal.supply.by_product
        if np.count_nonzero(made) > max(made.shape):
            yield Evidence(
                FAIR, f"output comes from the supply table {proposal.supply.block.place}"
            )
    elif line and line.role is Role.OUTPUT:
        yield Evidence(FAIR, f'output is {line.place}, which is called "{line.name}"')
    elif named:
        near = np.isclose(named[0].values.sum(), reading.table.output.sum(), rtol=_BEARABLE_GAP)
        text = f'{named[0].place} is called "{named[0].name}", and is not output'
        yield Evidence(-STRONG if near else -DECISIVE, text)
    elif line and line.role is Role.INTERMEDIATE:
        yield Evidence(-DECISIVE, f'output is {line.place}, which is called "{line.name}"')
    elif line and line is proposal.spare_lines[0]:
        yield Evidence(SLIGHT, f'output is {line.place}, "{line.name}", the last total')


def labels(reading: Reading) -> Iterator[Evidence]:
    proposal = reading.proposal
    sides = "supply and use" if proposal.supply else "the rows and columns"
    if proposal.labelled:
        yield Evidence(FAIR, f"{sides} are labelled alike")
    elif proposal.coefficients:
        yield Evidence(-DECISIVE, f"{sides} are labelled differently")
    else:
        yield Evidence(-SLIGHT, f"{sides} are labelled differently, and were paired in order")


def edges(reading: Reading) -> Iterator[Evidence]:
    proposal, block = reading.proposal, reading.proposal.block
    if is_closed(block.panel.rows, block.rows, block.columns):
        yield Evidence(SLIGHT, "a row sums just these sectors")
    if is_closed(block.panel.columns, block.columns, block.rows):
        yield Evidence(SLIGHT, "a column sums just these sectors")
    for margin, sectors in ((proposal.inputs, block.rows), (proposal.demand, block.columns)):
        amid = [k for k in margin.kept if min(sectors) < k.positions[0] < max(sectors)]
        if amid := [line for line in amid if not line.elsewhere]:
            called = listed(line.name for line in amid)
            yield Evidence(-DECISIVE, f"{called} stands among the sectors, and is not one")
    if not proposal.supply and (twin := _next_twin(block)):
        yield Evidence(-STRONG, f'"{twin}" heads both a row and a column, and is not a sector')
    if lost := _lost_sector(reading):
        yield Evidence(-DECISIVE, f'"{lost}" has the same total as a row and as a column')


def _next_twin(block: Block) -> str:
    rows, columns = block.panel.rows, block.panel.columns
    named = (way.pairs for way in pairings(rows, columns) if not way.numbered)
    for row, column in next(named, {}).items():
        plain = any(side.meaning(k).is_margin for side, k in ((rows, row), (columns, column)))
        if row not in block.rows and column not in block.columns and not plain:
            return rows.name(row)
    return ""


def _lost_sector(reading: Reading) -> str:
    """A sector outside the block passes for a primary input and a final user, and all balances."""
    proposal, table = reading.proposal, reading.table
    if proposal.supply or min(len(proposal.items), len(proposal.categories)) < 2:
        return ""
    rows = [(name, next(iter(lines))) for name, lines in proposal.items.items()]
    columns = [(name, next(iter(lines))) for name, lines in proposal.categories.items()]
    codes = np.array(table.categories.codes)
    for end in (0, -1):
        (item, row), (category, column) = rows[end], columns[end]
        at, theirs = table.primary.items.index(item), codes == category
        sold = table.primary.amounts[at].sum() + table.primary.final[at].sum()
        bought = table.final_demand[:, theirs].sum() + table.primary.final[:, theirs].sum()
        named = row.meaning.known and column.meaning.known and row.name != column.name
        named |= row.meaning.plainly or column.meaning.plainly
        if not named and table.primary.final[at].any() and np.isclose(sold, bought, rtol=1e-3):
            return item
    return ""


def names(reading: Reading) -> Iterator[Evidence]:
    proposal, block = reading.proposal, reading.proposal.block
    for side, sectors in ((block.panel.rows, block.rows), (block.panel.columns, block.columns)):
        odd = [k for k in sectors if side.meaning(k).plainly and side.meaning(k).is_margin]
        odd = [k for k in odd if side.meaning(k).role not in _ALSO_SECTORS]
        if odd and (odd[-1] == sectors[-1] or odd[0] == sectors[0]):
            yield Evidence(-DECISIVE, f"{listed(map(side.name, odd))} would count as a sector")
            return
    inputs, uses = ({line.role for line in fit.kept} for fit in (proposal.inputs, proposal.demand))
    if (
        len(uses & PARTS_OF_VALUE_ADDED) > len(inputs & PARTS_OF_VALUE_ADDED)
        and inputs & FINAL_USERS
    ):
        yield Evidence(-DECISIVE, "the table is turned: buyers run down the rows")
    unnamed = [
        k for fit in (proposal.inputs, proposal.demand) for k in fit.kept if not k.meaning.known
    ]
    if unnamed and proposal.coefficients:
        yield Evidence(-DECISIVE, f'"{unnamed[0].name}" is no sector, and no known account')
    elif sum(line.side == "row" for line in unnamed) > max(_TEACHING_SIZE, len(block.rows)):
        yield Evidence(-DECISIVE, "there would be more primary inputs than sectors")
    if inputs & {*PARTS_OF_VALUE_ADDED, Role.VALUE_ADDED} and not unnamed:
        yield Evidence(SLIGHT, "every line beside the flows has the name of an account")


def titles(reading: Reading) -> Iterator[Evidence]:
    """A table that balances both ways is whole, whatever else its title mentions."""
    proposal, said = reading.proposal, reading.titles
    if proposal.items and proposal.categories and not proposal.has_only_wages:
        return
    topics = ["layer", *([] if said.mention("domestic") else ["imports"])]
    topics += [] if proposal.coefficients else ["coefficients", "inverse"]
    topics += [] if proposal.supply or said.mention("symmetric") else ["use", "supply"]
    if title := next(filter(None, map(said.mention, topics)), ""):
        yield Evidence(-DECISIVE, f'its title is "{title[:100]}"')


def economy(reading: Reading) -> Iterator[Evidence]:
    table = reading.table
    flows = np.abs(dense(table.flows))
    if len(flows) >= _TEACHING_SIZE and np.trace(flows) > 0.8 * flows.sum():
        yield Evidence(-DECISIVE, "nearly all lies on the diagonal, as in a supply table")
    for finding in reading.findings:
        if finding.verdict == "far" and finding.value is not None:
            yield Evidence(-DECISIVE, finding.text)
        elif finding.verdict != "usual":
            yield Evidence(-SLIGHT / 2 if len(table.sectors) >= _TEACHING_SIZE else 0, finding.text)
