"""An account's amount per unit of output."""

from typing import Any

import numpy as np

from ioflow.arrays import ROUNDING, Positions
from ioflow.errors import Problems
from ioflow.models.economy import Economy
from ioflow.models.intensities import Shift
from ioflow.models.model import Model
from ioflow.models.shock import Shock
from ioflow.models.targets.stated import StatedShock
from ioflow.models.targets.target import Target, a_change_in
from ioflow.notes import warn
from ioflow.words import account_name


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
    account = stated.table.satellites[name]
    account.require_own_figures(name, "Shock")
    items = stated.items(account, f"{name} item")
    if stated.operation == "set" and stated.amount != 0 and not stated.given("item"):
        account.check_sum(name, items)
    return name, items


def restructure(economy: Economy, model: Model, shock: Shock) -> Economy:
    table, items = economy.table, shock.within
    table.require_base("a satellite shock")
    sectors = np.unique(np.concatenate([portion.positions for portion in shock.portions]))
    amounts = table.satellites[shock.account].amounts[np.ix_(items, sectors)]
    rates = amounts * table.per_output[sectors]
    if earlier := economy.shift(shock.account):
        rates += earlier.within(items, sectors)
    change = np.zeros_like(rates)
    for portion in shock.portions:
        own = np.searchsorted(sectors, portion.positions)
        change[:, own] += shock.change(portion, (rates[:, own] + change[:, own]).T).T
    hit = sectors[change.any(axis=0)]
    if not len(hit):
        warn("shock-changes-nothing", f"{shock.name} changes nothing")
    shock.warn_if_idle(table, table.sectors, hit)
    if ((rates + change < -ROUNDING * np.abs(rates)) & (rates >= 0)).any():
        warn("negative-satellite", f"{shock.name} makes {shock.account} negative")
    for name, split in table.satellites.items():
        if split.splits == shock.account:
            undivided = hit[~split.amounts[:, hit].any(axis=0) & ~table.is_new(table.sectors)[hit]]
            if len(undivided):
                warn(
                    "missing-shares",
                    f"{name} has no shares for {table.sectors.named(undivided)}, so leaves it out",
                )
    return economy.shifted(shock.account, Shift(items, sectors, change))


def words(keys: dict[str, Any], unit: str) -> str:
    account = account_name(keys.pop("account"), ", ".join(keys.pop("item", ())))
    return a_change_in(f"{account} per unit of output in")(keys, unit)


SATELLITE = Target(bind=bind, restructure=restructure, words=words)
