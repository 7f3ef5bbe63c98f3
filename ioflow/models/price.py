"""The cost-push price model: quantities are fixed, and every cost is passed on."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ioflow.arrays import Array
from ioflow.models.account_change import AccountChange, base_or_nan, stack_effects
from ioflow.models.economy import PRICE_CHANGE
from ioflow.models.model import Gives, Model
from ioflow.models.own_amounts import own_amounts
from ioflow.models.price_indexes import basket_cost_changes, price_index_file, price_indexes
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.solution import LinearProblem, PowerSeries, Solution
from ioflow.models.taxes import NEW_TAX
from ioflow.solver.system import System
from ioflow.table.input_costs import input_costs, input_prices


def linear_problem(shocked: ShockedEconomy) -> LinearProblem:
    """(I - A₁') Δp = Δv + ΔA' p₀, where A₁ holds any tax on purchases.

    A fixed sector's column of A₁ is cleared, and its Δp is given.
    """
    economy, technique, table = shocked.economy, shocked.economy.technique, shocked.table
    system = technique.by_product
    productive = (economy.base.technique.by_product, system)
    recipe_cost = economy.extra_cost
    if table.physical and technique.origin:
        now, before = (t.inputs.times(t.base_prices, True) for t in (technique, technique.origin))
        recipe_cost = now - before
    costs = shocked.cost_changes.sum(axis=0)
    if shocked.taxes:
        costs = costs + shocked.taxes.from_sectors(technique, technique.base_prices)
    unit_costs = technique.to_products(costs * table.per_output + recipe_cost)
    if shocked.taxes.duties:
        taxed = replace(technique.inputs, surcharges=shocked.taxes.surcharges)
        system = technique.changed(taxed).by_product
    unfixed = system
    if shocked.fixed.any():
        system = system.edited(system.a.scaled(columns=1.0 - shocked.fixed))
    series = PowerSeries(
        system, np.where(shocked.fixed, shocked.fixed_change, unit_costs), transposed=True
    )
    solution = partial(_solution, shocked, unfixed, series, unit_costs)
    return LinearProblem(system, series.impulse, True, solution, productive)


def _solution(
    shocked: ShockedEconomy, unfixed: System, series: PowerSeries, unit_costs: Array, change: Array
) -> Solution:
    technique, table = shocked.economy.technique, shocked.table
    by_effect = stack_effects(series.impulse, change - series.impulse)
    units: tuple[str, ...] = ("index",)
    if table.physical:
        units = tuple(f"{table.currency or 'money'} per {unit or 'unit'}" for unit in table.units)
    base = technique.base_prices
    cost_changes = basket_cost_changes(shocked, by_effect)
    prices = AccountChange(
        name="price",
        items=("",),
        units=units,
        axis=table.products,
        base=base[None],
        effects=by_effect[:, None],
        by_position=table.physical,
        summary=price_indexes(shocked, cost_changes),
    )
    added_inputs = []
    if shocked.taxes:
        by_sector = shocked.taxes.from_sectors(technique, base + change)
        added_inputs.append(
            AddedInput(NEW_TAX, by_sector, shocked.taxes.from_final_users(table, base + change))
        )
    if shocked.fixed.any():
        gap = (change - unfixed.times(change, transposed=True) - unit_costs) * shocked.fixed
        profit = gap * table.output if table.supply is None else gap @ table.supply
        added_inputs.append(AddedInput(PRICE_CHANGE, profit))
    return Solution(
        shocked,
        (prices, *cost_accounts(shocked, added_inputs)),
        price_change=change,
        rounds=series.rounds,
        files=partial(price_index_file, table, prices, cost_changes),
    )


class AddedInput(NamedTuple):
    """A primary input that the model adds to the table's."""

    item: str
    by_sector: Array
    by_category: Array | float = 0.0


def cost_accounts(
    shocked: ShockedEconomy, added_inputs: Sequence[AddedInput] = ()
) -> list[AccountChange]:
    """Primary inputs and value added, which change only by shocks, taxes and fixed prices."""
    table = shocked.table
    costs = input_costs(table)
    money = costs.units[0] if costs.units else table.unit
    for new in added_inputs:
        costs = costs.plus(new.item, money, np.zeros(len(table.sectors)))
    change = _padded(shocked.cost_changes, costs.amounts.shape)
    own_change = _padded(shocked.own_costs, costs.final.shape)
    for new in added_inputs:
        change[costs.items.index(new.item)] += new.by_sector
        own_change[costs.items.index(new.item)] += new.by_category
    base, own = base_or_nan(table, costs.amounts), own_amounts(table, costs, added=own_change)
    account = AccountChange(
        "primary_input",
        costs.items,
        costs.units,
        table.sectors,
        base,
        stack_effects(change),
        own=own,
    )
    if not table.has_base:  # rates per unit of different sectors' output have no sum
        account = replace(account, units=("per unit of output",) * len(costs.items), summary=())
    added = costs.among((*table.value_added, PRICE_CHANGE))
    return [account, account.summed("value_added", added)] if table.value_added else [account]


def _padded(change: Array | None, shape: tuple[int, ...]) -> Array:
    """With rows of zeros for the items that the model added."""
    padded = np.zeros(shape)
    if change is not None:
        padded[: len(change)] = change
    return padded


PRICE = Model(
    name="price",
    linear_problem=linear_problem,
    gives=Gives.PRICES | Gives.LINEAR,
    files={"price_indexes": ()},
    takes=("primary_input", "price", "coefficient", "tax"),
    check=input_prices,
    assumes="The price model passes every change in costs on in full. Quantities are fixed: "
    "nobody buys less, or turns to something cheaper.",
)
