"""The target `limit`: a cap on a sector's output, or on an account such as water."""

from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Array, Positions
from ioflow.config.shocks import LimitEntry
from ioflow.models.limits import Limit
from ioflow.models.model import Model
from ioflow.models.price_year import is_money
from ioflow.models.shock import Selection, Shock
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.targets.binder import Binder
from ioflow.models.targets.target import Target, change_in
from ioflow.table.axis import Axis


@dataclass(frozen=True, eq=False)
class AccountLimitShock(Shock):
    account: str
    item: str  # empty for the whole account
    account_unit: str
    amounts: Array  # of the selected items, by sector


def bind(binder: Binder[LimitEntry]) -> Shock:
    table, entry = binder.table, binder.entry
    if not entry.account:
        return binder.shock(Shock, binder.selections(table.sectors, binder.in_row_units))
    name = binder.one_of(list(table.satellites), entry.account, "account", "satellite")
    account = table.satellites[name]
    items = binder.items(entry.item, account, f"{name} item")
    amounts, unit = account.summed(name, items), account.units[items[0]]
    factor = (
        binder.money_factor([unit]) if is_money(table, name, unit) else binder.unit_factor([unit])
    )
    return binder.shock(
        AccountLimitShock,
        binder.selections(table.sectors, lambda selection: selection.times(factor)),
        unit,
        account=name,
        item=", ".join(account.items[k] for k in items) if entry.item or len(items) == 1 else "",
        account_unit=unit,
        amounts=amounts,
    )


def apply(shocked: ShockedEconomy, model: Model, shock: Shock, selection: Selection) -> bool:
    table, sectors = shocked.table, selection.positions
    if isinstance(shock, AccountLimitShock):
        base = float(shock.amounts[sectors].sum())
        change = float(shock.change(selection, np.array([[base]]))[0, 0])
        rates = (shock.amounts * table.per_output)[sectors]
        line = (shock.account, shock.item, shock.account_unit)
        where = _where(table.sectors, sectors)
        shocked.limits.append(Limit(line, *where, sectors, rates, base, base + change))
        return True
    changes = shock.change(selection, table.output[sectors, None])[:, 0]
    for sector, change in zip(sectors[:, None], changes, strict=True):
        base, line = float(table.output[sector[0]]), ("output", "", table.units[sector[0]])
        where = _where(table.sectors, sector)
        shocked.limits.append(Limit(line, *where, sector, np.ones(1), base, base + change))
    shock.warn_if_idle(table, table.sectors, sectors if len(sectors) == 1 else sectors[:0])
    return True


def _where(axis: Axis, sectors: Positions) -> tuple[str, str]:
    """The regions and the sectors that a limit covers, each empty where it covers all."""

    def named(labels: tuple[str, ...]) -> str:
        chosen = dict.fromkeys(labels[k] for k in sectors)
        return ", ".join(chosen) if len(chosen) < len(set(labels)) or len(sectors) == 1 else ""

    return named(axis.regions), named(axis.codes)


def describe(entry: LimitEntry, unit: str) -> str:
    if not entry.account:
        return change_in("The highest possible output of")(entry, unit)
    account = ", ".join(entry.item or [entry.account.replace("_", " ")])
    return change_in(f"The highest allowed total of {account} in", "all sectors")(entry, unit)


LIMIT = Target(
    bind,
    describe,
    apply=apply,
    in_table_unit=True,
    described_keys=("sector", "region", "account", "item"),
)
