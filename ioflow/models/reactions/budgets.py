"""Which final users keep to a budget, and which of them gets the revenue."""

from collections.abc import Sequence

import numpy as np

from ioflow.arrays import ROUNDING, Array, Mask, Positions, ratio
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


def recipients(table: Table, recycle: str | None) -> Positions:
    """The columns of the category that gets the revenue: one, or one in each region."""
    if recycle is None:
        return np.arange(0)
    chosen = table.categories.select(table.category_labels([recycle]), None, "category")
    codes = list(dict.fromkeys(table.categories.take(chosen).codes))
    if len(codes) > 1:
        raise InputError(f"`recycle` could mean any of {listed(codes)}", "Name one.")
    if not table.users_at_home[chosen].all():
        raise InputError(
            f"{codes[0]} is no buyer at home, so it cannot get the revenue",
            "Name households or the government in `recycle`, or leave it out.",
        )
    return chosen


def paid_to(table: Table, columns: Positions, taxes: Array) -> Array:
    """For each recipient, the tax rates of those who pay to it: sectors, and then categories."""
    payers = np.array([*table.sectors.regions, *table.buyer_regions])
    regions = np.array(table.buyer_regions)[columns]
    # A category of no region stands for the whole table.
    pays = np.equal.outer(regions, payers) | (regions.tolist() == [""])
    if len(columns) and len(lost := np.flatnonzero((taxes != 0) & ~pays.any(axis=0))):
        raise InputError(
            f"{(table.sectors + table.categories).named(lost)} pays the tax, and is in no region "
            f"that has {table.categories.codes[columns[0]]} to get the revenue",
            "Say who pays with the shock's `region`, or name another category in `recycle`.",
        )
    return np.asarray(pays * taxes)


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
    return growth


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
