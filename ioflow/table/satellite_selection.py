"""Which satellites, and which of their items, a scenario asks for."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from ioflow.errors import InputError, Problems
from ioflow.table.labels import LabelIndex, select_labels
from ioflow.table.table import Table
from ioflow.words import listed

SatelliteSelection: TypeAlias = Mapping[
    str, tuple[str, ...]
]  # the items of each account, in table order
Choices: TypeAlias = Sequence[str | Mapping[str, Sequence[str]]]  # as a scenario writes them


def all_satellites(table: Table) -> SatelliteSelection:
    return {name: account.items for name, account in table.satellites.items()}


def select_satellites(
    choices: Choices | None, offered: SatelliteSelection, where: str = "the table"
) -> SatelliteSelection:
    """The accounts and items that a scenario chooses among those offered. None chooses all."""
    if choices is None:
        return offered
    wanted: dict[str, set[str]] = {}
    names, problems = list(offered), Problems()
    for choice in choices:
        for pattern, items in ({choice: None} if isinstance(choice, str) else choice).items():
            if not names and where == "the table":
                message = f"no satellite {listed([pattern])}: the table has none"
                raise InputError(message, "Add it to table.yaml first.")
            with problems.catch():
                accounts = [
                    names[k] for k in LabelIndex(names).select([pattern], "satellite", where)
                ]
                # With a glob of accounts, an item need only be in one of them.
                pool = [item for name in accounts for item in offered[name]]
                kept = (
                    pool if items is None else select_labels(pool, items, f"{pattern} item", where)
                )
                for name in accounts:
                    wanted.setdefault(name, set()).update(kept)
    problems.raise_any()
    found = {
        name: tuple(item for item in items if item in wanted[name])
        for name, items in offered.items()
        if name in wanted
    }
    return {name: items for name, items in found.items() if items}
