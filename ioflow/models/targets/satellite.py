"""The target `satellite`: an account's amount per unit of output."""

from dataclasses import dataclass

import numpy as np

from ioflow.arrays import ROUNDING, Positions
from ioflow.config.shocks import SatelliteEntry
from ioflow.errors import InputError, Problems
from ioflow.models.economy import Economy
from ioflow.models.intensities import IntensityChange
from ioflow.models.model import Model
from ioflow.models.price_year import is_money
from ioflow.models.shock import Shock
from ioflow.models.targets.binder import Binder
from ioflow.models.targets.target import Target, change_in
from ioflow.notes import warn
from ioflow.words import account_name


@dataclass(frozen=True, eq=False)
class SatelliteShock(Shock):
    account: str
    items: Positions


def bind(binder: Binder[SatelliteEntry]) -> SatelliteShock:
    problems = Problems()
    with problems.catch():
        selections = binder.selections(binder.table.sectors)
    with problems.catch():
        name, items = _items(binder)
    problems.raise_any()
    if not is_money(binder.table, name, binder.table.satellites[name].units[items[0]]):
        factor = binder.price_factor()
        selections = [selection.times(1 / factor) for selection in selections]
    elif keys := binder.entry.given("year", "deflator"):
        message = f"{name} is money, so its rate is the same in any year's"
        raise InputError(message, f"Leave out `{keys[0]}`.")
    return binder.shock(SatelliteShock, selections, items=items, account=name)


def _items(binder: Binder[SatelliteEntry]) -> tuple[str, Positions]:
    name = binder.one_of(
        list(binder.table.satellites), binder.entry.account or "", "account", "satellite"
    )
    account = binder.table.satellites[name]
    account.require_own_figures(name, "Shock")
    items = binder.items_in_one_unit(binder.entry.item, account, f"{name} item")
    if binder.entry.operation == "set" and binder.entry.amount != 0 and not binder.entry.item:
        account.check_sum(name, items)
    return name, items


def change_structure(economy: Economy, model: Model, shock: SatelliteShock) -> Economy:
    table, items = economy.table, shock.items
    table.require_base("a satellite shock")
    sectors = np.unique(np.concatenate([selection.positions for selection in shock.selections]))
    amounts = table.satellites[shock.account].amounts[np.ix_(items, sectors)]
    rates = amounts * table.per_output[sectors]
    if earlier := economy.shift(shock.account):
        rates += earlier.block(items, sectors)
    change = np.zeros_like(rates)
    for selection in shock.selections:
        columns = np.searchsorted(sectors, selection.positions)
        change[:, columns] += shock.change(selection, (rates[:, columns] + change[:, columns]).T).T
    hit = sectors[change.any(axis=0)]
    if not len(hit):
        warn(
            "shock-changes-nothing",
            f"{shock.name} changes nothing: check its amount and its labels, or leave it out",
        )
    shock.warn_if_idle(table, table.sectors, hit)
    if ((rates + change < -ROUNDING * np.abs(rates)) & (rates >= 0)).any():
        warn(
            "negative-satellite",
            f"{shock.name} makes {shock.account} negative: unless that is meant, cut no more than "
            "there is, which is `percent: -100`",
        )
    for name, split in table.satellites.items():
        if split.splits == shock.account:
            undivided = hit[~split.amounts[:, hit].any(axis=0) & ~table.is_new(table.sectors)[hit]]
            if len(undivided):
                warn(
                    "missing-shares",
                    f"{name} has no shares for {table.sectors.named(undivided)}, so leaves it "
                    "out: give it shares in that satellite's file",
                )
    return economy.shifted(shock.account, IntensityChange(items, sectors, change))


def describe(entry: SatelliteEntry, unit: str) -> str:
    account = account_name(entry.account or "", ", ".join(entry.item or ()))
    return change_in(f"{account} per unit of output in")(entry, unit)


SATELLITE = Target(
    bind,
    describe,
    described_keys=("sector", "region", "account", "item"),
    change_structure=change_structure,
)
