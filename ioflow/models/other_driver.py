"""The open model driven by primary inputs, and Ghosh's by final demand. Neither needs a solve."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, repeat

import numpy as np

from ioflow.arrays import Array, ratio
from ioflow.models.account_change import (
    AccountChange,
    output_accounts,
    quantity_accounts,
    stack_effects,
)
from ioflow.models.model import Gives, Model
from ioflow.models.price import cost_accounts
from ioflow.models.shock import divided
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.solution import Solution
from ioflow.table.input_costs import input_costs


def solve_by_inputs(shocked: ShockedEconomy) -> Solution:
    """Each industry scales with its primary inputs: k = ŵ⁻¹ Δw."""
    economy, table = shocked.economy, shocked.table
    scale = ratio(shocked.cost_changes.sum(axis=0), table.primary.amounts.sum(axis=0))
    output = table.output * scale
    made = output if table.supply is None else table.supply @ scale
    accounts = quantity_accounts(economy, made - table.flows @ scale, stack_effects(output))
    return _solution(shocked, output, made, accounts, None)


def solve_by_demand(shocked: ShockedEconomy) -> Solution:
    """Each product's price moves with the spending on it: Δp = ŷ⁻¹ Δy."""
    table = shocked.table
    prices = ratio(shocked.demand, shocked.economy.exogenous_demand)
    made = table.product_output * prices
    output = made if table.supply is None else prices @ table.supply
    added = table.primary.among(table.value_added or table.primary.items)
    costs = np.zeros(table.primary.amounts.shape)
    costs[added] = divided(output - prices @ table.flows, table.primary.amounts[added].T).T
    paid = replace(shocked, costs=costs, own_costs=input_costs(table).final * shocked.own_growth)
    return _solution(shocked, output, made, cost_accounts(paid), prices)


def _solution(
    shocked: ShockedEconomy,
    output: Array,
    made: Array,
    others: list[AccountChange],
    prices: Array | None,
) -> Solution:
    """Every change is direct, so it all comes in the first round."""

    def rounds() -> Iterator[Array]:
        return chain([output], repeat(np.zeros_like(output)))

    effects, growth = stack_effects(output), stack_effects(shocked.own_growth)
    accounts = output_accounts(shocked.table, effects, stack_effects(made)) + others
    return Solution(shocked, accounts, effects, prices, growth, rounds)


OPEN_BY_INPUTS = Model(
    name="open",
    driver="primary_input",
    solve=solve_by_inputs,
    gives=Gives.QUANTITIES | Gives.FIXED_RECIPES,
    takes=("primary_input", "satellite"),
    check=lambda table: table.require_column_sums("the open model with a `driver`"),
    assumes="The open model, driven by primary inputs, scales each industry with its own, at fixed "
    "prices and recipes. Final demand takes whatever is left of output.",
)
GHOSH_BY_DEMAND = Model(
    name="ghosh",
    driver="final_demand",
    solve=solve_by_demand,
    gives=Gives.VALUES | Gives.FIXED_RECIPES,
    takes=("final_demand", "satellite"),
    check=lambda table: table.require_column_sums("the ghosh model with a `driver`"),
    assumes="The Ghosh model, driven by final demand, moves each product's price with the spending "
    "on it, at fixed quantities. Value added takes whatever is left of each industry's sales.",
)
