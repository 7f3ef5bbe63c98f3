"""Roles for a result that was written before tables had them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from ioflow.results.provenance import AccountsRecord
from ioflow.table.label_roles import role_of_category, role_of_input, role_of_satellite
from ioflow.table.roles import Role
from ioflow.words import BUILT_IN_ACCOUNTS


def roles_by_words(
    accounts: AccountsRecord, totals: Sequence[Mapping[str, Any]]
) -> dict[str, list[str]]:
    """Guess the roles of the lines that its totals name, as those of a table are guessed."""
    units: dict[str, dict[str, str]] = defaultdict(dict)  # by account and item
    for row in totals:
        units[row["account"]][row["item"]] = row["unit"]
    lines: list[tuple[str, Role | None]] = []
    for item in units["primary_input"]:
        by_words = role_of_input(item, item in accounts.value_added)
        lines.append((item, "wages" if item in accounts.wages else by_words))
    for category in units["price"]:
        is_closed = category in accounts.households
        lines.append((category, "households" if is_closed else role_of_category(category)))
    for name, unit_of_item in units.items():
        if name not in BUILT_IN_ACCOUNTS:
            lines.append(
                (name, role_of_satellite(name, unit_of_item.keys(), unit_of_item.values()))
            )
    roles: dict[str, list[str]] = {}
    for label, role in lines:
        if role:
            roles.setdefault(role, []).append(label)
    return roles
