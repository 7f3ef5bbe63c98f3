"""An account's amount per unit of output."""

from dataclasses import replace

import numpy as np

from ioflow.errors import InputError, Problems
from ioflow.models.economy import Economy
from ioflow.models.model import Model
from ioflow.models.shock import Shock
from ioflow.models.targets.stated import StatedShock
from ioflow.models.targets.target import Target, a_change_in
from ioflow.notes import warn
from ioflow.solver.matrices import ROUNDING, Positions


def bind(stated: StatedShock) -> Shock:
    problems = Problems()
    with problems.catch():
        portions = stated.portions(stated.table.sectors)
    with problems.catch():
        name, items = _items(stated)
    problems.raise_any()
    return stated.shock(portions, within=items, account=name)


def _items(stated: StatedShock) -> tuple[str, Positions]:
    name = stated.one_of(list(stated.table.satellites), "account", "satellite")
    if (account := stated.table.satellites[name]).splits:
        hint = f"Shock {account.splits}, and {name} follows."
        raise InputError(f"{name} only divides {account.splits}", hint)
    items = stated.items(account, f"{name} item")
    if stated.operation == "set" and stated.amount != 0 and not stated.given("item"):
        account.check_sum(name, items)
    return name, items


def restructure(economy: Economy, model: Model, shock: Shock) -> Economy:
    table, rated = economy.table, economy.satellite(shock.account)
    table.require_base("a satellite shock")
    change = np.zeros_like(rated.rates)
    for portion in shock.portions:
        cells = np.ix_(shock.within, portion.positions)
        change[cells] += shock.change(portion, (rated.rates[cells] + change[cells]).T).T
    hit = change.any(axis=0)
    if not hit.any():
        warn(f"{shock.name} changes nothing")
    shock.warn_if_idle(table, table.sectors, np.flatnonzero(hit))
    if ((rated.rates + change < -ROUNDING * np.abs(rated.rates)) & (rated.rates >= 0)).any():
        warn(f"{shock.name} makes {shock.account} negative")
    for name, split in table.satellites.items():
        if split.splits == shock.account:
            undivided = np.flatnonzero(hit & ~split.amounts.any(axis=0))
            if len(undivided):
                warn(f"{name} has no shares for {table.sectors.named(undivided)}, so leaves it out")
    shift = change if rated.shift is None else rated.shift + change
    return replace(economy, intensities={**economy.intensities, shock.account: shift})


SATELLITE = Target(
    bind=bind, restructure=restructure, words=a_change_in("The amount per unit of output in")
)
