"""The price-quantity model: costs set prices, buyers react to them, and output follows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ioflow.arrays import ROUNDING, Array
from ioflow.config.models import Elasticities
from ioflow.errors import ComputeError, InputError
from ioflow.models.account_change import (
    AccountChange,
    output_accounts,
    quantity_accounts,
    stack_effects,
)
from ioflow.models.economy import TECHNOLOGY_CHANGE, Offset
from ioflow.models.model import Gives, Model
from ioflow.models.own_amounts import own_amounts
from ioflow.models.price_indexes import price_index_file, price_indexes
from ioflow.models.reactions import budgets
from ioflow.models.reactions.final_users import FinalUsers
from ioflow.models.reactions.producers import Producers, settle_prices
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.solution import Solution
from ioflow.models.taxes import NEW_TAX
from ioflow.notes import warn
from ioflow.table.table import Table
from ioflow.words import and_listed, listed


@np.errstate(all="ignore")  # what is not finite is refused
def solve(
    shocked: ShockedEconomy,
    elasticities: Elasticities,
    respond: Sequence[str] | None,
    recycle: str | None,
) -> Solution:
    table = shocked.table
    users = FinalUsers.of(shocked, elasticities, budgets.responding(table, respond))
    _require_something_to_pay(users)
    producers = settle_prices(shocked, elasticities.origins)
    change, direct = producers.price_change, producers.direct_price_change
    if len(free := np.flatnonzero(np.minimum(change, direct) <= -1)):
        raise ComputeError(
            f"the price of {table.products.named(free)} falls to zero or below",
            "Check the shocks' amounts and units: buyers cannot react to such a price.",
        )
    cost_change, basket_change = users.cost_change(change), users.basket_change(change)
    if not np.isfinite(cost_change).all() or not np.isfinite(basket_change).all():
        message = "buyers' reactions are too large to be numbers"
        raise ComputeError(message, "Check the `elasticities`, and the shocks' amounts.")
    budgets.warn_of_unfunded_spending(table, ~users.respond & ~users.exports, cost_change)
    if recycle and shocked.shocks and not shocked.taxes:
        warn(
            "nothing-to-recycle",
            "`recycle` changes nothing: only a `tax` shock raises revenue, so add one or leave "
            "`recycle` out",
        )

    # The tax on each unit of a sector's output, and on each whole basket.
    baskets = table.final_demand + basket_change
    on_output = shocked.taxes.from_sectors(producers.technique, 1 + change) * table.per_output
    on_baskets = shocked.taxes.from_final_users(replace(table, final_demand=baskets), 1 + change)

    growth = budgets.budget_growth(table, users.respond, cost_change)
    impulse = basket_change.sum(axis=1) + baskets @ growth + producers.extra_demand
    output = producers.technique.by_industry.solve(impulse)
    if recycle:
        taxes = np.concatenate([on_output, on_baskets])
        levels = np.concatenate([table.output + output, 1 + growth])
        costs = budgets.base_costs(table) + cost_change
        more_output, more_growth = _spend_revenue(producers, recycle, baskets, costs, taxes, levels)
        output, growth = output + more_output, growth + more_growth

    demand = basket_change.sum(axis=1) + baskets @ growth
    first_round = demand + producers.extra_demand
    effects, own_growth = stack_effects(first_round, output - first_round), stack_effects(growth)
    direct_cost = users.cost_change(direct)
    cost_effects = stack_effects(direct_cost, cost_change - direct_cost)
    price_effects = stack_effects(direct, change - direct)[:, None]
    indexes, base = price_indexes(shocked, cost_effects), np.ones((1, len(change)))
    prices = AccountChange(
        "price", ("",), ("index",), table.products, base, price_effects, summary=indexes
    )
    revenue = on_output, on_baskets * (1 + growth)
    paid = _paid_accounts(shocked, producers, demand, effects, own_growth, revenue)
    return Solution(
        shocked,
        (prices, *output_accounts(table, effects, effects), *paid),
        output=effects,
        price_change=change,
        own_growth=own_growth,
        files=partial(price_index_file, table, prices, cost_effects),
    )


def _require_something_to_pay(users: FinalUsers) -> None:
    if not all(np.isfinite(some.log_markups).all() for some in users.nests):
        message = "a subsidy of 100% makes a product free, and buyers cannot react to that"
        raise InputError(message, "Make it smaller.")


def _spend_revenue(
    producers: Producers,
    recycle: str,
    baskets: Array,
    costs: Array,
    taxes: Array,
    levels: Array,
) -> tuple[Array, Array]:
    """What the rebates add to output, and to each category's scale.

    `taxes` are due on each unit of `levels`: sectors' output and then baskets, before any rebate.
    A rebate is taxed too as it is spent, so the rebates solve r = r₀ + M r.
    """
    table = producers.technique.table
    columns, rates = budgets.rebate_sources(table, recycle, taxes)
    if len(empty := np.flatnonzero(columns[columns @ costs <= 0].any(axis=0))):
        raise InputError(
            f"{table.categories.named(empty)} buys nothing, so it cannot spend the revenue",
            "Name another category in `recycle`, or say who pays with the shock's `region`.",
        )
    # For each unit of each rebate:
    growth = columns / (columns @ costs)[:, None]
    output = producers.technique.by_industry.solve(growth @ baskets.T)
    returned = rates @ np.hstack([output, growth]).T
    if np.abs(np.linalg.eigvals(returned)).max(initial=0) >= 1 - ROUNDING:
        raise ComputeError(
            "the revenue does not converge: spending it moves the revenue by as much again",
            "Check the shocks' amounts, or leave out `recycle`.",
        )
    rebates = np.linalg.solve(np.eye(len(rates)) - returned, rates @ levels)
    scales = levels[len(table.sectors) :] + rebates @ growth
    if len(ruined := np.flatnonzero(scales < 0)):
        raise ComputeError(
            f"the subsidy costs more than all that {table.categories.named(ruined)} has to spend",
            "Make it smaller, or name a larger category in `recycle`.",
        )
    return rebates @ output, rebates @ growth


def _paid_accounts(
    shocked: ShockedEconomy,
    producers: Producers,
    demand: Array,
    output: Array,
    growth: Array,
    revenue: tuple[Array, Array],
) -> list[AccountChange]:
    """Final demand, primary inputs and value added. All but the new tax are at base prices."""
    per_output, from_final_users = revenue
    offsets = []
    if producers.extra_cost.any():
        offsets.append(Offset(0, TECHNOLOGY_CHANGE, -producers.extra_cost))
    if shocked.taxes:
        offsets.append(Offset(0, NEW_TAX, per_output))
    economy = replace(shocked.economy, offsets=tuple(offsets))
    final_demand, primary, *value_added = quantity_accounts(economy, demand, output, growth)
    account = economy.primary.account
    added = np.outer(account.among((NEW_TAX,)), from_final_users)
    primary = replace(primary, own=own_amounts(shocked.table, account, growth, added))
    return [final_demand, primary, *value_added]


def check(
    table: Table, elasticities: Elasticities, respond: Sequence[str] | None, recycle: str | None
) -> None:
    purpose = "the price-quantity model"
    table.require_symmetric(purpose)
    table.require_base(purpose)
    if table.physical:
        hint = "Derive one, with `from` and the step `monetary`."
        raise InputError(f"{purpose} needs a table in money", hint)
    responds = budgets.responding(table, respond)
    if recycle:
        budgets.recipients(table, recycle)
    has_regions = len(table.products.region_names) > 1
    if elasticities.origins and not has_regions:
        warn(
            "elasticity-unused",
            "the elasticity `origins` changes nothing in a table of one region, where imports are "
            "a fixed part of each recipe: leave it out, or use a table of several regions",
        )
    if elasticities.exports and not (table.categories_with("exports") & ~responds).any():
        warn(
            "elasticity-unused",
            "the elasticity `exports` changes nothing, since no category outside `respond` is "
            "known to be exports: name them under `roles` in table.yaml. Trade between the "
            "table's own regions follows `origins`",
        )
    unknown = table.roles.categories(None)
    if unknown and respond is None and table.roles.lacks("exports") and not has_regions:
        warn(
            "exports-unknown",
            f"{listed(unknown)} is held to a budget, since no category is known to be "
            "exports: name them under `roles` in table.yaml, or write `exports: []` there if "
            "it has none",
        )


def describe_revenue(written: Mapping[str, Any], is_subsidy: bool) -> str:
    recipient = written.get("recycle")
    if is_subsidy:
        return f"Its cost is taken from {recipient or 'outside the economy'}."
    return f"The revenue goes to {recipient}." if recipient else "The revenue leaves the economy."


def describe_options(written: Mapping[str, Any]) -> list[str]:
    given = Elasticities.model_construct(**written.get("elasticities", {}))
    who = and_listed(written.get("respond") or ["Final users other than exports and inventories"])
    revenue = "leaves the economy: nobody spends it"
    if recipient := written.get("recycle"):
        revenue = f"goes to {recipient} in the region where it is paid, and is spent"
    return [
        f"The elasticities are assumed: {given.products:g} between products, {given.origins:g} "
        f"between regions of origin, and {given.exports:g} for exports.",
        f"{who} keep to their budgets.",
        f"The revenue of any new tax {revenue}.",
    ]


PRICE_QUANTITY = Model(
    name="price-quantity",
    solve=solve,
    check=check,
    takes=("tax", "primary_input", "price"),
    gives=Gives.PRICES | Gives.QUANTITIES,
    files={"price_indexes": ()},
    assumes="The price-quantity model passes every change in costs on in full. Buyers then turn "
    "to cheaper products and origins, and output follows their demand, at base prices. A sector "
    "can change where it buys, but not what it uses or emits for each unit of output. Wage rates "
    "and exchange rates do not adjust, nothing limits supply, and wages are not spent again. So "
    "it is no guide to the long run, or to an economy at full employment.",
    effects="Direct effects are the shock's on costs, and the change in what buyers order. "
    "Indirect ones are passed on to customers' prices and to suppliers' output.",
    describe_options=describe_options,
    describe_revenue=describe_revenue,
)
