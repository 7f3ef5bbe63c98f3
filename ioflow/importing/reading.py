"""A proposal, read by the very reader that `run` uses."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ioflow.config.manifest import Manifest
from ioflow.config.table_files import TableFiles
from ioflow.errors import IoflowError
from ioflow.importing.guessed_roles import GuessedRoles
from ioflow.importing.panels.titles import Quoted, Titles
from ioflow.importing.proposals.proposal import Proposal, one_or_list
from ioflow.importing.roles import with_roles_found
from ioflow.importing.sources import Sources
from ioflow.importing.usual_shares import with_usual_shares
from ioflow.notes import Notes, collect_notes
from ioflow.readers.build import build_table
from ioflow.table.checks import import_columns
from ioflow.table.plausibility import Finding, plausibility_findings
from ioflow.table.table import Table
from ioflow.vocabulary.meanings import LineKind


@dataclass(frozen=True, eq=False)
class Reading:
    proposal: Proposal
    titles: Titles
    accounts: GuessedRoles
    table: Table
    notes: Notes  # what the reader warned of

    @cached_property
    def findings(self) -> list[Finding]:
        return plausibility_findings(self.table)

    @property
    def imports(self) -> list[str]:
        """The final demand that takes imports off, with what is paid on them."""
        return list(dict.fromkeys(self.table.categories.take(import_columns(self.table)).codes))

    @property
    def exports(self) -> tuple[str, ...]:
        return self.table.roles.categories("exports")

    @property
    def valuation(self) -> Quoted | None:
        """The table's prices. Deducted margins show purchasers' prices, whatever the titles say."""
        if any(line.kind is LineKind.MARGINS for line in self.proposal.demand.deducted):
            return Quoted("purchasers", "")
        return self.titles.valuation

    @property
    def description(self) -> str:
        proposal, year = self.proposal, self.titles.year
        kind = "coefficients" if proposal.coefficients else "flows"
        kind = "supply and use" if proposal.supply else kind
        dated = (
            f", for {year.value}" if year and year.value not in proposal.block.panel.sheet else ""
        )
        return f"{kind} of {len(self.table.sectors):,} sectors {proposal.block.place}{dated}"


@dataclass(frozen=True, eq=False)
class Unreadable:
    proposal: Proposal
    error: IoflowError


def read_proposal(proposal: Proposal, sources: Sources) -> Reading | Unreadable:
    panel = proposal.block.panel
    titles, accounts = sources.titles[panel.whole or panel], GuessedRoles.of(proposal)
    try:
        table, notes = _table(proposal, accounts, sources)
        tested = with_usual_shares(accounts, table)
        if (tested.wages, tested.households) != (accounts.wages, accounts.households):
            table, notes = _table(proposal, tested, sources)
    except IoflowError as error:
        return Unreadable(proposal, error)
    return Reading(proposal, titles, tested, with_roles_found(table, proposal, tested), notes)


def household_group(accounts: GuessedRoles) -> dict[str, Any] | None:
    if not accounts.wages or not accounts.households:
        return None
    return {
        "income": one_or_list(accounts.wages),
        "spending": one_or_list(accounts.households),
        "total_income": "spending",
    }


def without_empty_keys(keys: dict[str, Any]) -> dict[str, Any]:
    """The keys that have a value."""
    inner = {
        k: without_empty_keys(value) if isinstance(value, dict) else value
        for k, value in keys.items()
    }
    return {key: value for key, value in inner.items() if value not in (None, {})}


def read_with(reading: Reading, more: dict[str, Any], sources: Sources) -> tuple[Table, Notes]:
    """The table that a reading gives with more keys in its manifest."""
    return _table(reading.proposal, reading.accounts, sources, **more)


def manifest_of(proposal: Proposal, accounts: GuessedRoles, **more: Any) -> Manifest:
    keys = {"value_added": list(accounts.value_added), "households": household_group(accounts)}
    return Manifest.read(without_empty_keys(proposal.keys() | keys | more))


def _table(
    proposal: Proposal, accounts: GuessedRoles, sources: Sources, **more: Any
) -> tuple[Table, Notes]:
    source = proposal.block.panel.grid.sheet.source.path
    files = TableFiles("", manifest_of(proposal, accounts, **more), source, None, Notes())
    with collect_notes() as notes:
        return build_table(files, None, sources.open_grid), notes
