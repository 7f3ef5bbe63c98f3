"""The demand-driven models: open, household-closed and physical."""

from dataclasses import replace
from functools import partial

import numpy as np

from ioflow.arrays import Array
from ioflow.errors import InputError
from ioflow.models.account_change import (
    AccountChange,
    output_accounts,
    quantity_accounts,
    stack_effects,
)
from ioflow.models.model import Gives, Model
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.solution import LinearProblem, PowerSeries, Solution
from ioflow.notes import warn
from ioflow.solver.border import Bordered
from ioflow.solver.system import System
from ioflow.table.axis import Axis
from ioflow.table.supply_use import product_mix
from ioflow.table.table import Table
from ioflow.words import figure


def linear_problem(shocked: ShockedEconomy) -> LinearProblem:
    """(I - A₁) Δx = Δf + ΔA x₀. A fixed sector's row of A₁ is cleared, and its Δx is given."""
    economy, technique = shocked.economy, shocked.economy.technique
    system = technique.by_industry
    productive = (economy.base.technique.by_industry, system)
    demanded = technique.to_industries(shocked.demand + economy.extra_demand)
    if shocked.fixed.any():
        system = system.edited(system.a.scaled(rows=1.0 - shocked.fixed))
    direct = np.where(shocked.fixed, shocked.fixed_change, demanded)
    solution = partial(_solution, shocked, system, direct)
    return LinearProblem(system, direct, False, solution, productive)


def no_change(shocked: ShockedEconomy) -> Solution:
    """The solution without shocks. It needs no inverse, which a fully closed economy lacks."""
    nothing = np.zeros(len(shocked.table.sectors))
    return _solution(shocked, None, nothing, nothing)


def _solution(
    shocked: ShockedEconomy, system: System | None, direct: Array, open_output: Array
) -> Solution:
    """Add households' spending to `opened`, the open model's Δx, and make the accounts."""
    economy, table, closure = shocked.economy, shocked.table, shocked.economy.closure
    series = PowerSeries(system or economy.technique.by_industry, direct)
    output = stack_effects(direct, open_output - direct)
    spent, incomes = np.zeros(len(table.products)), []
    growth = stack_effects(shocked.own_growth)
    if closure:
        earned = economy.income_shift @ table.output
        income: Array = np.zeros(len(closure.groups))
        if system:
            closed, border = _with_households(shocked, system), shocked.income + earned
            output[2], income = closed.close(open_output, border)
            series = PowerSeries(closed, np.concatenate([direct, border]))
        spent, growth[2] = income @ closure.columns, income @ closure.own_shares
        incomes.append(_household_income(shocked, output, earned, income))

    # The output required of each product, before a fixed sector's final demand gives way.
    required = stack_effects(shocked.demand + economy.extra_demand, 0.0, spent)
    demand = shocked.demand
    if shocked.fixed.any() or table.supply is not None:
        required[1:] += economy.technique.inputs.times(np.array([open_output, output[2]]))
        slack = (output - economy.technique.to_industries(required)) * shocked.fixed
        slack = slack if table.supply is None else slack @ product_mix(table).T
        required, demand = required + slack, demand + slack.sum(axis=0)
    is_contribution = any(shock.is_contribution for shock in shocked.shocks)
    if shocked.fixed.any() and table.has_base and not is_contribution:
        _warn_of_negative_demand(shocked, demand + spent)

    accounts = output_accounts(table, output, required)
    accounts += quantity_accounts(economy, demand, output, growth) + incomes
    return Solution(
        shocked, accounts, output, own_growth=growth, rounds=series.rounds, series=series
    )


def _warn_of_negative_demand(shocked: ShockedEconomy, change: Array) -> None:
    """Warn where a fixed sector makes less than the other sectors alone buy of it.

    A closed group's spending counts as final demand here, so both models warn alike.
    """
    table = shocked.table
    products = np.flatnonzero(shocked.fixed)
    if table.supply is not None:  # each fixed industry's main product
        products = np.unique(table.supply[:, products].argmax(axis=0))
    before = table.final_demand[products].sum(axis=1)
    after = before + change[products]
    noise = 1e-9 * np.abs(table.product_output[products])
    if (negative := (before >= -noise) & (after < -noise)).any():
        lowest = f"{figure(after[negative].min())} {table.unit}".strip()
        warn(
            "negative-final-demand",
            f"a fixed output drives final demand for {table.products.named(products[negative])} "
            f"below zero, to {lowest}: its customers are taken to find supplies elsewhere, and to "
            "produce no less for the lack of them. If they cannot, use the constrained model "
            "with a `limit` shock",
        )


def _with_households(shocked: ShockedEconomy, system: System) -> Bordered:
    """The system with households, whose spending does not move a fixed sector."""
    whole = shocked.economy.by_industry
    assert isinstance(whole, Bordered)
    whole.require_productive()
    if system is whole.inner:
        return whole
    return shocked.economy.bordered(system, whole.columns * ~shocked.fixed, whole.rows)


def _household_income(
    shocked: ShockedEconomy, output: Array, earned: Array, income: Array
) -> AccountChange:
    table, closure = shocked.table, shocked.economy.closure
    assert closure
    direct, indirect = output[:2] @ (closure.rows + shocked.economy.income_shift).T
    by_effect = stack_effects(direct + earned, indirect, income - direct - earned - indirect)
    regions = table.sectors.region_names
    names, shape = closure.groups.codes[:: len(regions)], (-1, len(regions))
    units = tuple(table.primary.units[row.argmax()] for row in closure.earns[:: len(regions)])
    axis = Axis.of([""] * len(regions), regions=regions)
    base = closure.total.reshape(shape)
    return AccountChange("household_income", names, units, axis, base, by_effect.reshape(3, *shape))


def _require_physical(table: Table) -> None:
    if not table.physical:
        raise InputError(
            "the physical model needs a physical table, and this one is in money",
            "Use `model: open`, or set `kind: physical` in table.yaml.",
        )


_FIXED = "Prices and each sector's recipe of inputs are fixed, and nothing limits supply."
_TAKES = ("final_demand", "output", "coefficient", "satellite", "sourcing", "contribution")

OPEN = Model(
    name="open",
    linear_problem=linear_problem,
    no_change=no_change,
    takes=(*_TAKES, "new_sector"),
    gives=Gives.QUANTITIES | Gives.LINEAR | Gives.LEONTIEF_SYSTEM,
    assumes=f"The open model follows demand up the supply chain. {_FIXED} Wages are not spent "
    "again, so there is no induced effect.",
    effects="Direct effects are the shock itself, and indirect ones arise in its supply chain.",
)
HOUSEHOLD_CLOSED = replace(
    OPEN,
    name="household-closed",
    takes=(*_TAKES, "household_income", "new_sector"),
    closed=True,
    assumes="The household-closed model follows demand up the supply chain, and households spend "
    f"what they earn in fixed proportions. {_FIXED} Read it as an upper estimate.",
    effects="Direct effects are the shock itself, indirect ones arise in its supply chain, and "
    "induced ones come from households' spending. A Type I multiplier is the first two over the "
    "first, and a Type II multiplier is all three over the first.",
)
PHYSICAL = replace(
    OPEN,
    name="physical",
    takes=_TAKES,
    check=_require_physical,
    assumes="The physical model follows demand up the supply chain in each product's own unit. "
    + _FIXED,
)
