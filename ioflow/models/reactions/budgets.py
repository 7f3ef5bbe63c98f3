"""Which final users keep to a budget, and which of them gets the revenue."""

from collections.abc import Sequence

import numpy as np

from ioflow.arrays import ROUNDING, Array, Mask, ratio
from ioflow.errors import ComputeError, InputError
from ioflow.models.price_indexes import LEAST_NET_BASKET
from ioflow.notes import warn
from ioflow.table.table import Table
from ioflow.words import figure, listed

_SLIGHT = 0.05  # of what all baskets cost more


def responding(table: Table, respond: Sequence[str] | None) -> Mask:
    """By default all but exports, inventories and deductions, such as a column of imports."""
    if respond is None:
        return table.users_at_home & ~table.categories_with("inventories")
    chosen = table.categories.select(table.category_labels(respond), None, "category")
    return np.isin(np.arange(len(table.categories)), chosen)


def recipients(table: Table, recycle: str) -> dict[str, Mask]:
    """By region, the column that gets the revenue, or the groups that it was divided into."""
    labels = table.category_labels([recycle])
    chosen = table.categories.select(labels, None, "category")
    codes = list(dict.fromkeys(table.categories.take(chosen).codes))
    is_divided = any(set(codes) == set(whole.groups) for whole in table.divided_categories)
    if len(codes) > 1 and not is_divided:
        raise InputError(f"`recycle` could mean any of {listed(codes)}", "Name one.")
    if not table.users_at_home[chosen].all():
        raise InputError(
            f"{codes[0]} is no buyer at home, so it cannot get the revenue",
            "Name households or the government in `recycle`, or leave it out.",
        )
    regions = np.array(table.buyer_regions)
    gets_it = np.isin(np.arange(len(regions)), chosen)
    return {table.buyer_regions[k]: gets_it & (regions == regions[k]) for k in chosen}


def rebate_sources(table: Table, recycle: str, taxes: Array) -> tuple[Array, Array]:
    """For each rebate: the columns that get it, and those of the `taxes` that pay for it.

    `taxes` are by sector and then by category. A recipient of no region gets them all.
    """
    by_region = recipients(table, recycle)
    payers = np.array([*table.sectors.regions, *table.buyer_regions])
    pays = np.equal.outer(list(by_region), payers) | (list(by_region) == [""])
    if len(lost := np.flatnonzero((taxes != 0) & ~pays.any(axis=0))):
        raise InputError(
            f"{(table.sectors + table.categories).named(lost)} pays the tax, and is in no region "
            f"that has {recycle} to get the revenue",
            "Say who pays with the shock's `region`, or name another category in `recycle`.",
        )
    rates = pays * taxes
    is_paid = rates.any(axis=1)
    return np.array(list(by_region.values()), float)[is_paid], rates[is_paid]


def base_costs(table: Table) -> Array:
    """B: each category's purchases from sectors, and its own amounts."""
    return np.asarray(table.final_demand.sum(axis=0) + table.paid.final.sum(axis=0))


def budget_growth(table: Table, respond: Mask, cost_change: Array) -> Array:
    """B / C - 1 for those who respond: the change that leaves their spending as it was."""
    base = base_costs(table)
    sizes = np.abs(table.final_demand).sum(axis=0) + np.abs(table.paid.final).sum(axis=0)
    moves = respond & (cost_change != 0)
    has_no_budget = (base * (base + cost_change) <= 0) | (np.abs(base) <= ROUNDING * sizes)
    hint = "name the categories that have a budget in `respond`"
    if len(without := np.flatnonzero(moves & has_no_budget)):
        raise ComputeError(
            f"{table.categories.named(without)} cannot spend what it spent before: its basket "
            "costs nothing, or changes sign",
            f"Check the shocks' amounts, or {hint}.",
        )
    growth = ratio(-cost_change, base + cost_change) * moves
    cancels = moves & (base < LEAST_NET_BASKET * sizes)
    moved = np.abs(growth) * sizes
    if moved[cancels].sum() > _SLIGHT * moved.sum():
        warn(
            "budget-cancels",
            f"{table.categories.named(np.flatnonzero(cancels))} keeps to a budget, though much of "
            f"what it buys is negative, as with inventories: {hint}",
        )
    return np.asarray(growth)


def warn_of_unfunded_spending(table: Table, keep_quantities: Mask, cost_change: Array) -> None:
    unfunded = cost_change * keep_quantities
    if abs(unfunded.sum()) > _SLIGHT * np.abs(cost_change).sum():
        codes = dict.fromkeys(table.categories.codes[k] for k in np.flatnonzero(unfunded))
        amount = f"{figure(abs(unfunded.sum()))} {table.unit}".strip()
        outcome = (
            "more, which comes from nowhere" if unfunded.sum() > 0 else "less, which nobody spends"
        )
        warn(
            "unfunded-spending",
            f"the purchases of {listed(codes)} are unchanged and cost {amount} {outcome}: to hold "
            "a category to its budget, name it in `respond`",
        )
