"""Whether a block holds all the sectors and nothing else. A table balances either way."""

from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from ioflow.importing.evidence.weights import DECISIVE, SLIGHT, STRONG, TEACHING_SIZE, Evidence
from ioflow.importing.proposals.conventions import accounts_in
from ioflow.importing.proposals.labels import pairings
from ioflow.importing.proposals.proposal import FlowBlock, Proposal
from ioflow.importing.proposals.sector_runs import Run, has_printed_sum
from ioflow.importing.proposals.square import supply_and_use_in_square
from ioflow.importing.reading import Reading
from ioflow.readers.detection.border import Fit
from ioflow.readers.detection.side import Side
from ioflow.vocabulary.meanings import FINAL_USERS, PARTS_OF_VALUE_ADDED, LineKind
from ioflow.words import listed

_ALSO_SECTORS = (
    LineKind.GOVERNMENT,
    LineKind.NON_PROFITS,
    LineKind.MARGINS,
    LineKind.MEMO,
    LineKind.ADJUSTMENT,
)
_FEW_UNKNOWN_ROWS = 2
_MOST_UNKNOWN_LINES = 9  # around two or three sectors
_SMALLEST_SQUARE = 4  # in fewer sectors, empty quarters may be chance


def extent_evidence(reading: Reading) -> Iterator[Evidence]:
    proposal, block = reading.proposal, reading.proposal.block
    if has_printed_sum(block.panel.rows, block.rows, block.columns):
        yield Evidence(SLIGHT, "a row sums just these sectors")
    if has_printed_sum(block.panel.columns, block.columns, block.rows):
        yield Evidence(SLIGHT, "a column sums just these sectors")
    for fit, sectors in ((proposal.inputs, block.rows), (proposal.demand, block.columns)):
        amid = [k for k in fit.kept if min(sectors) < k.positions[0] < max(sectors)]
        if amid := [line for line in amid if not line.elsewhere and len(line.positions) == 1]:
            called = listed(line.name for line in amid)
            yield Evidence(-DECISIVE, f"{called} stands among the sectors, and is not one")
    if not proposal.supply and (twins := list(_paired_lines_left_out(block))):
        weight = DECISIVE if len(twins) >= max(2, len(block.rows) / 2) else STRONG
        yield Evidence(-weight, f'"{twins[0]}" heads both a row and a column, and is not a sector')
    if _may_add_up_by_chance(proposal):
        text = "so few sectors could add up by chance, with so many lines of no known kind"
        yield Evidence(-DECISIVE, text)
    if any(
        len(k.positions) > 1 and s * k.values.sum() > 0 for k, s in proposal.demand.kept.items()
    ):
        yield Evidence(-DECISIVE, "columns that are headed as the sectors would be final demand")
    if (
        not proposal.supply
        and len(block.rows) > _SMALLEST_SQUARE
        and any(supply_and_use_in_square(block))
    ):
        yield Evidence(-DECISIVE, "industries and their products would both count as sectors")
    if lost := _lost_sector(reading):
        yield Evidence(-DECISIVE, f'"{lost}" is both a row and a column, as a sector is')
    if left_out := list(_made_and_left_out(proposal)):
        text = f"{listed(left_out)} is in both supply and use, with output, but is left out"
        yield Evidence(-DECISIVE, text)
    if dropped := _dropped_sector(proposal):
        yield Evidence(-DECISIVE, f'"{dropped}" follows the sectors and has sales, but is left out')


def _made_and_left_out(proposal: Proposal) -> Iterator[str]:
    """Products and industries that would pass for primary inputs, final users or imports."""
    supply, use = proposal.supply, proposal.block.panel
    if not supply or use.whole:
        return
    products, industries = supply.sides
    for row, _ in _namesakes_outside(*products, use.rows, proposal.inputs):
        if products[0].values([row], industries[1]).sum() > 0:
            yield products[0].name(row)
    for column, twin in _namesakes_outside(*industries, use.columns, proposal.demand):
        if _pays_value_added(proposal, twin):
            yield industries[0].name(column)


def _namesakes_outside(side: Side, taken: Run, in_use: Side, fit: Fit) -> Iterator[tuple[int, int]]:
    """The other lines of a supply table whose namesakes in the use table count as accounts."""
    accounts = {k for line in fit.kept if not line.elsewhere for k in line.positions}
    pairs = next((way.pairs for way in pairings(side, in_use) if not way.numbered), {})
    for line, twin in pairs.items():
        is_named = side.meaning(line).is_account_or_total and side.meaning(line).plainly
        if line not in taken and twin in accounts and not is_named:
            yield line, twin


def _pays_value_added(proposal: Proposal, column: int) -> bool:
    """Whether a column pays value added, as no final user does."""
    kinds = (*PARTS_OF_VALUE_ADDED, LineKind.VALUE_ADDED)
    added = [k for k in proposal.inputs.kept if k.kind in kinds and not k.elsewhere]
    rows = [position for line in added for position in line.positions]
    return bool(proposal.block.panel.rows.values(rows, [column]).any())


def _dropped_sector(proposal: Proposal) -> str:
    """The name of a row left out that sells only to final users, so that no sum misses it."""
    rows, last = proposal.block.panel.rows, max(proposal.block.rows)
    following = next((line for line in rows.lines if line > last), None)
    kept = {position for line in proposal.inputs.kept for position in line.positions}
    if (
        following not in rows.leaves
        or following in kept
        or rows.meaning(following).is_account_or_total
    ):
        return ""
    buyers = [line.positions[0] for line in proposal.demand.kept if not line.elsewhere]
    sells = rows.values([following], buyers).any()
    unused = not rows.values([following], proposal.block.columns).any()
    return rows.name(following) if sells and unused else ""


def _may_add_up_by_chance(proposal: Proposal) -> bool:
    """Whether the lines that were free to be added, subtracted or left out outnumber the sums."""
    size, unknown = len(proposal.block.rows), 0
    for fit in (proposal.inputs, proposal.demand):
        lines = [k for k in accounts_in(fit.border) if not k.meaning.known and k.values.any()]
        last = max((at for at, line in enumerate(lines) if line in fit.kept), default=-1)
        chosen = sum(fit.kept.get(line) != 1 for line in lines[: last + 1])
        if chosen > 1 and len(lines) > size:
            return True
        unknown += last + 1
    return size < _SMALLEST_SQUARE and unknown > _MOST_UNKNOWN_LINES


def _paired_lines_left_out(block: FlowBlock) -> Iterator[str]:
    rows, columns = block.panel.rows, block.panel.columns
    named = (way.pairs for way in pairings(rows, columns) if not way.numbered)
    for row, column in next(named, {}).items():
        plain = any(
            side.meaning(k).is_account_or_total for side, k in ((rows, row), (columns, column))
        )
        if row not in block.rows and column not in block.columns and not plain:
            yield rows.name(row)


def _lost_sector(reading: Reading) -> str:
    """The name of a sector that passes for a primary input and a final user, in full balance."""
    proposal, table = reading.proposal, reading.table
    if proposal.supply or min(len(proposal.items), len(proposal.categories)) < 2:
        return ""
    rows = [(name, next(iter(lines))) for name, lines in proposal.items.items()]
    columns = [(name, next(iter(lines))) for name, lines in proposal.categories.items()]
    from_other_panels = {
        name for name, line in (*rows, *columns) if line.elsewhere and not line.meaning.known
    }
    if (
        len(
            twins := [
                k for k in proposal.items if k in proposal.categories and k in from_other_panels
            ]
        )
        > 1
    ):
        return twins[0]  # the table runs on to another page
    codes = np.array(table.categories.codes)
    for end in (0, -1):
        (item, row), (category, column) = rows[end], columns[end]
        at, theirs = table.primary.items.index(item), codes == category
        sold = table.primary.amounts[at].sum() + table.primary.final[at].sum()
        bought = table.final_demand[:, theirs].sum() + table.primary.final[:, theirs].sum()
        named = row.meaning.known and column.meaning.known and row.name != column.name
        spenders = {line.kind for _, line in columns if line is not column}
        second = row.name == column.name and LineKind.HOUSEHOLDS in spenders
        named |= (row.meaning.plainly or column.meaning.plainly) and not second
        if not named and table.primary.final[at].any() and np.isclose(sold, bought, rtol=1e-3):
            return item
    return ""


def name_evidence(reading: Reading) -> Iterator[Evidence]:
    proposal, block = reading.proposal, reading.proposal.block
    inputs, uses = ({line.kind for line in fit.kept} for fit in (proposal.inputs, proposal.demand))
    for side, sectors in ((block.panel.rows, block.rows), (block.panel.columns, block.columns)):
        odd = [
            k for k in sectors if side.meaning(k).plainly and side.meaning(k).is_account_or_total
        ]
        odd = [k for k in odd if side.meaning(k).kind not in _ALSO_SECTORS]
        if proposal.labelled and inputs & {LineKind.WAGES, LineKind.VALUE_ADDED}:
            # "Household services" is a sector where households have a column of their own.
            odd = [k for k in odd if side.meaning(k).kind not in uses & FINAL_USERS]
        if odd and (odd[-1] == sectors[-1] or odd[0] == sectors[0]):
            yield Evidence(-DECISIVE, f"{listed(map(side.name, odd))} would count as a sector")
            return
    if (
        len(uses & PARTS_OF_VALUE_ADDED) > len(inputs & PARTS_OF_VALUE_ADDED)
        and inputs & FINAL_USERS
    ):
        yield Evidence(-DECISIVE, "the table is turned: buyers run down the rows")
    unnamed = [
        k for fit in (proposal.inputs, proposal.demand) for k in fit.kept if not k.meaning.known
    ]
    unknown_rows = sum(line.direction == "row" for line in unnamed)
    if unnamed and proposal.coefficients:
        yield Evidence(-DECISIVE, f'"{unnamed[0].name}" is no sector, and no known account')
    elif unknown_rows > max(TEACHING_SIZE, len(block.rows)):
        yield Evidence(-DECISIVE, "there would be more primary inputs than sectors")
    elif (
        unknown_rows > _FEW_UNKNOWN_ROWS
        and not proposal.categories
        and _sector_rows_continue(proposal)
    ):
        yield Evidence(-DECISIVE, "the rows of sectors run on, so some columns must be elsewhere")
    elif not proposal.items and _sector_columns_continue(proposal):
        yield Evidence(-DECISIVE, "the columns of sectors run on, so some rows must be elsewhere")
    if inputs & {*PARTS_OF_VALUE_ADDED, LineKind.VALUE_ADDED} and not unnamed:
        yield Evidence(SLIGHT, "every line beside the flows has the name of an account")


def _sector_columns_continue(proposal: Proposal) -> bool:
    block = proposal.block
    unnamed = list(takewhile(lambda line: not line.meaning.plainly, proposal.demand.kept))
    is_many = sum(not line.meaning.known for line in unnamed) > max(4, len(block.rows) / 4)
    return is_many and not has_printed_sum(block.panel.columns, block.columns, block.rows)


def _sector_rows_continue(proposal: Proposal) -> bool:
    block = proposal.block
    closed = has_printed_sum(block.panel.rows, block.rows, block.columns)
    return not closed and not next(iter(proposal.inputs.kept)).meaning.plainly
