"""Wages, taxes and import costs, as totals."""

from typing import Any

import numpy as np

from ioflow.arrays import Positions
from ioflow.errors import InputError, Problems
from ioflow.models.shock import Portion, Shock
from ioflow.models.targets.draft import Draft, require_something_to_scale
from ioflow.models.targets.stated import StatedShock
from ioflow.models.targets.target import Target, a_change_in
from ioflow.notes import warn
from ioflow.table.input_costs import input_costs, input_prices
from ioflow.table.labels import select_labels

_MOSTLY_FIXED = 0.5  # of an industry's products


def bind(stated: StatedShock) -> Shock:
    table, problems = stated.table, Problems()
    with problems.catch():
        portions = stated.portions(table.sectors)
    with problems.catch():
        items = stated.items(table.primary, "primary input")
        units = [table.primary.units[k] for k in items]
        factor = stated.factor_to(units)
    problems.raise_any()
    portions = [portion.times(factor) for portion in portions]
    return stated.shock(
        portions, unit=units[0] if units else "", within=items, final_users=_final_users(stated)
    )


def _final_users(stated: StatedShock) -> Positions | None:
    """The categories that pay the new cost themselves too."""
    table = stated.table
    if not stated.is_overall_percentage or not stated.model.gives_prices:
        return None
    if not (patterns := stated.labels("region")):
        return np.arange(len(table.categories))
    regions = select_labels(table.sectors.region_names, patterns, "region")
    return np.flatnonzero(np.isin(table.buyer_regions, regions))


def push(draft: Draft, shock: Shock, portion: Portion) -> bool:
    table, cells = draft.table, np.ix_(shock.within, portion.positions)
    if shock.operation != "percent":
        table.require_base(f"`{shock.operation}` on a primary input")
    if draft.costs is None:
        draft.costs = np.zeros(table.primary.amounts.shape)
    current = input_costs(table).amounts + draft.costs
    for offset in draft.economy.offsets:
        if offset.shock_number < shock.number and offset.item in table.primary.items:
            current[table.primary.items.index(offset.item)] += offset.shift * table.output
    prices = input_prices(table)[shock.within, None]
    if shock.operation == "percent" or not table.physical:
        change = shock.change(portion, current[cells].T).T
    elif prices.all():  # an amount is in the table's units, and is bought at their price
        change = prices * shock.change(portion, (current[cells] / prices).T).T
    else:
        raise InputError("an amount of an input with no price has no cost", "Name the `item`.")
    draft.costs[cells] += change

    hit = portion.positions[change.any(axis=0)]
    if not table.physical:
        draft.warn_if_outsized(shock, table.sectors, portion.positions, change.sum(axis=0))
    if draft.model.driver:
        totals = table.primary.amounts[:, hit].sum(axis=0)
        require_something_to_scale("primary inputs", table.sectors, hit, totals)
    else:
        shock.warn_if_idle(table, table.sectors, hit)
    return _scale_own_costs(draft, shock, portion) or bool(len(hit))


def _scale_own_costs(draft: Draft, shock: Shock, portion: Portion) -> bool:
    if shock.final_users is None:
        return False
    if draft.own_costs is None:
        draft.own_costs = np.zeros(draft.table.primary.final.shape)
    cells = np.ix_(shock.within, shock.final_users)
    change = shock.change(portion, (input_costs(draft.table).final + draft.own_costs)[cells])
    draft.own_costs[cells] += change
    return bool(change.any())


def review(draft: Draft, shock: Shock) -> None:
    """A cost under a fixed price goes nowhere, which must not pass in silence."""
    sectors, moved = draft.table.sectors, shock.moved
    if not draft.fixed.any() or not len(moved):
        return
    shares = draft.fixed_shares(of_products=False)[moved]
    if (shares > _MOSTLY_FIXED).all():
        raise InputError(
            f"the price of {sectors.named(moved)} is fixed, so its costs cannot move it",
            "Remove this shock or the `price` shock.",
        )
    if shares.any():
        warn(
            "absorbed-by-fixed-price",
            f"a fixed price absorbs {shock.name} in {sectors.named(moved[shares > 0])}",
        )


def words(keys: dict[str, Any], unit: str) -> str:
    items = ", ".join(keys.pop("item", ["primary inputs"]))
    return a_change_in(f"The cost of {items} in")(keys, unit)


PRIMARY_INPUT = Target(bind=bind, push=push, review=review, words=words)
