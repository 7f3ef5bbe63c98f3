"""The roles of an imported table's lines. The sheet shows more of them than their labels do."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ioflow.importing.guessed_roles import GuessedRoles
from ioflow.importing.proposals.proposal import Proposal
from ioflow.readers.detection.line import SignedLines
from ioflow.table.checks import import_columns
from ioflow.table.label_roles import role_among
from ioflow.table.roles import EITHER_SIDE, FINAL_USES, VALUE_ADDED, Role, RoleByLabel
from ioflow.table.table import Table
from ioflow.vocabulary.meanings import LineKind


def with_roles_found(table: Table, proposal: Proposal, accounts: GuessedRoles) -> Table:
    """Give each line whose label says nothing the role of its code, heading or subtotal."""
    roles = table.roles
    categories, inputs = dict(roles.of_categories), dict(roles.of_inputs)
    for name, kind in _kinds(proposal.categories, roles.categories(None)).items():
        is_negative = table.category_totals[name] < 0
        categories[name] = role_among(kind, FINAL_USES + EITHER_SIDE * is_negative)
        if is_negative and kind is LineKind.TAXES:
            categories[name] = "product_taxes"
    for name, kind in _kinds(proposal.items, roles.inputs(None)).items():
        is_added = name in table.value_added
        inputs[name] = role_among(kind, VALUE_ADDED if is_added else EITHER_SIDE)

    # Without [] in the manifest, their words would give the lines a role that was denied them.
    denied: list[Role] = []
    if "wages" in inputs.values() and not accounts.wages:
        denied.append("wages")
    if "households" in categories.values() and not accounts.households:
        denied.append("households")
    roles = replace(
        roles,
        of_categories=_only(categories, "households", accounts.households),
        of_inputs=_only(inputs, "wages", accounts.wages),
        given=tuple(denied),
    )
    return replace(table, roles=roles)


def _kinds(lines: Mapping[str, SignedLines], unknown: Sequence[str]) -> dict[str, LineKind]:
    return {name: next(iter(lines[name])).kind for name in unknown if name in lines}


def _only(roles: RoleByLabel, role: Role, labels: Sequence[str]) -> RoleByLabel:
    others = {label: None if found == role else found for label, found in roles.items()}
    return others | dict.fromkeys(labels, role)


def roles_key(table: Table) -> dict[str, list[str]]:
    """What `import` writes under `roles`."""
    found = table.roles.as_given()
    # A role that is written is whole, and would hide imports that only their size gives away.
    if set(table.categories.take(import_columns(table)).codes) & set(table.roles.categories(None)):
        found.pop("imports", None)
    return found
