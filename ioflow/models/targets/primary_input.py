"""The target `primary_input`: wages, taxes and import costs, as totals."""

from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Positions
from ioflow.config.shocks import PrimaryInputEntry
from ioflow.errors import InputError, Problems
from ioflow.models.model import Model
from ioflow.models.shock import Selection, Shock, require_something_to_scale
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.targets.binder import Binder
from ioflow.models.targets.price import warn_if_price_is_fixed
from ioflow.models.targets.target import Target, change_in
from ioflow.table.input_costs import input_costs, input_prices
from ioflow.table.labels import select_labels

_MOSTLY_FIXED = 0.5  # of an industry's products


@dataclass(frozen=True, eq=False)
class PrimaryInputShock(Shock):
    items: Positions
    final_users: Positions | None  # the categories that pay the new cost themselves too


def bind(binder: Binder[PrimaryInputEntry]) -> PrimaryInputShock:
    table, problems = binder.table, Problems()
    with problems.catch():
        selections = binder.selections(table.sectors)
    with problems.catch():
        items = binder.items_in_one_unit(binder.entry.item, table.primary, "primary input")
        units = [table.primary.units[k] for k in items]
        factor = binder.money_factor(units)
    problems.raise_any()
    selections = [selection.times(factor) for selection in selections]
    return binder.shock(
        PrimaryInputShock,
        selections,
        unit=units[0] if units else "",
        items=items,
        final_users=_final_users(binder),
    )


def _final_users(binder: Binder[PrimaryInputEntry]) -> Positions | None:
    table = binder.table
    if binder.entry.percent is None or binder.entry.names_sectors or not binder.model.gives_prices:
        return None
    if not (patterns := binder.entry.region):
        return np.arange(len(table.categories))
    regions = select_labels(table.sectors.region_names, patterns, "region")
    return np.flatnonzero(np.isin(table.buyer_regions, regions))


def apply(
    shocked: ShockedEconomy, model: Model, shock: PrimaryInputShock, selection: Selection
) -> bool:
    table, cells = shocked.table, np.ix_(shock.items, selection.positions)
    if shock.operation != "percent":
        table.require_base(f"`{shock.operation}` on a primary input")
    if shocked.costs is None:
        shocked.costs = np.zeros(table.primary.amounts.shape)
    current = input_costs(table).amounts + shocked.costs
    for offset in shocked.economy.offsets:
        if offset.shock_number < shock.number and offset.item in table.primary.items:
            current[table.primary.items.index(offset.item)] += offset.shift * table.output
    prices = input_prices(table)[shock.items, None]
    if shock.operation == "percent" or not table.physical:
        change = shock.change(selection, current[cells].T).T
    elif prices.all():  # an amount is in the table's units, and is bought at their price
        change = prices * shock.change(selection, (current[cells] / prices).T).T
    else:
        raise InputError("an amount of an input with no price has no cost", "Name the `item`.")
    shocked.costs[cells] += change

    hit = selection.positions[change.any(axis=0)]
    if not table.physical:
        shock.warn_if_above_output(
            table, model.is_demand_driven, table.sectors, selection.positions, change.sum(axis=0)
        )
    if model.driver:
        totals = table.primary.amounts[:, hit].sum(axis=0)
        require_something_to_scale("primary inputs", table.sectors, hit, totals)
    else:
        shock.warn_if_idle(table, table.sectors, hit)
    return _scale_own_costs(shocked, shock, selection) or bool(len(hit))


def _scale_own_costs(
    shocked: ShockedEconomy, shock: PrimaryInputShock, selection: Selection
) -> bool:
    if shock.final_users is None:
        return False
    if shocked.own_costs is None:
        shocked.own_costs = np.zeros(shocked.table.primary.final.shape)
    cells = np.ix_(shock.items, shock.final_users)
    change = shock.change(selection, (input_costs(shocked.table).final + shocked.own_costs)[cells])
    shocked.own_costs[cells] += change
    return bool(change.any())


def check(shocked: ShockedEconomy, shock: PrimaryInputShock) -> None:
    """Refuse or warn of a cost under a fixed price, since it moves no price."""
    sectors, moved = shocked.table.sectors, shock.moved
    if not shocked.fixed.any() or not len(moved):
        return
    shares = shocked.fixed_shares(of_products=False)[moved]
    if (shares > _MOSTLY_FIXED).all():
        raise InputError(
            f"the price of {sectors.named(moved)} is fixed, so its costs cannot move it",
            "Remove this shock or the `price` shock.",
        )
    warn_if_price_is_fixed(shocked, shock)


def describe(entry: PrimaryInputEntry, unit: str) -> str:
    items = ", ".join(entry.item or ["primary inputs"])
    return change_in(f"The cost of {items} in")(entry, unit)


PRIMARY_INPUT = Target(
    bind,
    describe,
    described_keys=("sector", "region", "item"),
    apply=apply,
    in_table_unit=True,
    check=check,
)
