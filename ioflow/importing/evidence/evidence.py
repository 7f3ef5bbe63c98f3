"""What speaks for a reading or against it. Each function gives weights, with their sentences."""

import math
from collections.abc import Iterator

import numpy as np

from ioflow.arrays import Array, dense
from ioflow.files.numerals import CellKind
from ioflow.importing.evidence.sector_range import extent_evidence, name_evidence
from ioflow.importing.evidence.weights import (
    DECISIVE,
    FAIR,
    SLIGHT,
    STRONG,
    TEACHING_SIZE,
    Evidence,
)
from ioflow.importing.proposals.conventions import sums_in
from ioflow.importing.proposals.proposal import Proposal
from ioflow.importing.reading import Reading
from ioflow.importing.request import Request
from ioflow.table.plausibility import HOUSEHOLDS, WAGES
from ioflow.table.table import Table
from ioflow.vocabulary.meanings import LineKind
from ioflow.words import UNALLOCATED, counted

_MISPRINTS = 0.002  # of all output: gaps this small are a few misprints, or coarse rounding
_BEARABLE_GAP = 0.02
_BEARABLE_SHARE = 0.25  # of the sectors


def gather_evidence(reading: Reading, request: Request) -> list[Evidence]:
    """All the evidence on a reading. A hint settles where things are, not that they add up."""
    of_the_block = [
        found
        for kind in (label_evidence, extent_evidence, name_evidence, title_evidence)
        for found in kind(reading)
    ]
    return [
        *balance_evidence(reading),
        *_unless_given(list(output_evidence(reading)), "--output", request.output),
        *_unless_given(of_the_block, "--flows", request.flows),
        *plausibility_evidence(reading),
    ]


def _unless_given(evidence: list[Evidence], flag: str, hint: str | None) -> list[Evidence]:
    if hint is None:
        return evidence
    overruled = [Evidence(max(found.weight, 0.0), found.text) for found in evidence]
    return [Evidence(STRONG, f"you gave {flag} {hint}"), *overruled]


def balance_evidence(reading: Reading) -> Iterator[Evidence]:
    proposal, table = reading.proposal, reading.table
    independent = bool(proposal.output or proposal.supply)
    excused = _excused_share(proposal)
    has_costs = bool(proposal.items) and not proposal.has_only_wages
    if proposal.coefficients:
        if has_costs:
            yield _adds_up("coefficients", _cost_gaps(table), table.output)
        return
    if not proposal.categories:
        yield Evidence(-FAIR if proposal.items else -DECISIVE, "there is no final demand")
    elif independent:
        yield _adds_up("sales", _sales_gaps(table), table.product_output, excused)
    if has_costs and (independent or proposal.categories):
        yield _adds_up("costs", _cost_gaps(table), table.output, excused)


def _excused_share(proposal: Proposal) -> float:
    """How many of the sectors may miss their output by a little."""
    block = proposal.block
    if block.panel.whole:  # activities in a square may sell to households directly
        return 0.0
    kinds = block.panel.grid.kinds[np.ix_(block.rows, block.columns)]
    return 1.0 if (kinds == CellKind.SUPPRESSED).any() else _BEARABLE_SHARE


def _sales_gaps(table: Table) -> Array:
    return np.asarray(table.final_demand[:, np.isin(table.categories.codes, UNALLOCATED)].sum(1))


def _cost_gaps(table: Table) -> Array:
    return np.asarray(table.primary.amounts[table.primary.among((UNALLOCATED,))].sum(axis=0))


def _adds_up(what: str, gaps: Array, output: Array, excused: float = _BEARABLE_SHARE) -> Evidence:
    off, size = int(np.count_nonzero(gaps)), float(np.abs(gaps).sum() / np.abs(output).sum())
    if not off:
        return Evidence(STRONG, f"{what} add up to output in every sector")
    text = f"{what} miss output in {counted(off, 'sector')}, by {size:.1%} of all output"
    if size < _MISPRINTS:
        return Evidence(FAIR, text)
    bearable = size < _BEARABLE_GAP and off <= math.ceil(excused * len(gaps))
    return Evidence(0.0 if bearable else -DECISIVE, text)


def output_evidence(reading: Reading) -> Iterator[Evidence]:
    proposal = reading.proposal
    line, flows = proposal.output, proposal.block.values.sum()
    named = [
        k for k in proposal.spare_lines if k.kind is LineKind.OUTPUT and k.values.sum() > flows
    ]
    if proposal.supply:
        made = proposal.supply.by_product
        if np.count_nonzero(made) > max(made.shape):
            yield Evidence(
                FAIR, f"output comes from the supply table {proposal.supply.block.place}"
            )
    elif line and line.kind is LineKind.OUTPUT:
        yield Evidence(FAIR, f'output is {line.place}, which is called "{line.name}"')
    elif named:
        near = np.isclose(named[0].values.sum(), reading.table.output.sum(), rtol=_BEARABLE_GAP)
        text = f'{named[0].place} is called "{named[0].name}", and is not output'
        yield Evidence(-STRONG if near else -DECISIVE, text)
    elif line and line.kind is LineKind.INTERMEDIATE:
        yield Evidence(-DECISIVE, f'output is {line.place}, which is called "{line.name}"')
    elif line and line is proposal.spare_lines[0] and not _may_be_supply(proposal):
        yield Evidence(SLIGHT, f'output is {line.place}, "{line.name}", the last total')


def _may_be_supply(proposal: Proposal) -> bool:
    """Whether the output may be total supply: an unknown row after a total may be imports."""
    kept = list(proposal.inputs.kept)
    if len(kept) < 3 or kept[-1].meaning.known:
        return False
    return any(
        k.with_flows and set(kept) - k.parts == {kept[-1]} for k in sums_in(proposal.inputs.border)
    )


def label_evidence(reading: Reading) -> Iterator[Evidence]:
    proposal = reading.proposal
    sides = "supply and use" if proposal.supply else "the rows and columns"
    if proposal.labelled:
        yield Evidence(FAIR, f"{sides} are labelled alike")
    elif proposal.coefficients:
        yield Evidence(-DECISIVE, f"{sides} are labelled differently")
    else:
        yield Evidence(-SLIGHT, f"{sides} are labelled differently, and were paired in order")


def title_evidence(reading: Reading) -> Iterator[Evidence]:
    """Evidence from the titles. A table that balances both ways is whole, whatever they say."""
    proposal, titles = reading.proposal, reading.titles
    if proposal.items and proposal.categories and not proposal.has_only_wages:
        return
    topics = ["layer", *([] if titles.mention("domestic") else ["imports"])]
    topics += [] if proposal.coefficients else ["coefficients", "inverse"]
    topics += [] if proposal.supply or titles.mention("symmetric") else ["use", "supply"]
    if title := next(filter(None, map(titles.mention, topics)), ""):
        yield Evidence(-DECISIVE, f'its title is "{title[:100]}"')


def one_sided_evidence(reading: Reading) -> Iterator[Evidence]:
    """Evidence against a table that adds up only one way, as import and use tables do."""
    proposal, titles = reading.proposal, reading.titles
    whole = proposal.supply or proposal.coefficients or (proposal.items and proposal.categories)
    if whole or len(reading.table.sectors) < TEACHING_SIZE or titles.mention("symmetric"):
        return
    if not proposal.categories:
        yield Evidence(-DECISIVE, "without final demand, nothing shows that it is no use table")
    elif not titles.mention("domestic") and not (
        proposal.output and proposal.output.kind is LineKind.OUTPUT
    ):
        text = "without primary inputs, nothing shows that it is no use table or import matrix"
        yield Evidence(-DECISIVE, text)


def plausibility_evidence(reading: Reading) -> Iterator[Evidence]:
    table = reading.table
    flows = np.abs(dense(table.flows))
    if len(flows) >= TEACHING_SIZE and np.trace(flows) > 0.8 * flows.sum():
        yield Evidence(-DECISIVE, "nearly all lies on the diagonal, as in a supply table")
    if not reading.proposal.coefficients and np.isclose(table.output, 100, 0.01).mean() > 0.9:
        yield Evidence(-DECISIVE, "every output is 100, so these are percentages")
    for finding in reading.findings:
        of_one_line = finding.test in (WAGES.title, HOUSEHOLDS.title)  # it has a warning of its own
        if finding.verdict == "far" and finding.value is not None and not of_one_line:
            yield Evidence(-DECISIVE, finding.text)
        elif finding.verdict != "usual":
            yield Evidence(-SLIGHT / 2 if len(table.sectors) >= TEACHING_SIZE else 0, finding.text)
