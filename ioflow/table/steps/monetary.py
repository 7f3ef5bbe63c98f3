"""Value a physical table at its own prices."""

from dataclasses import replace

import numpy as np

from ioflow.arrays import ratio, rescaled
from ioflow.errors import InputError
from ioflow.solver.coefficients import Coefficients
from ioflow.solver.system import System
from ioflow.table.input_costs import input_costs, input_prices
from ioflow.table.steps.step import Step
from ioflow.table.table import HouseholdGroup, Table


def monetary(table: Table) -> Table:
    """Z = p̂ S, with p = (I - C')⁻¹ v."""
    if not table.physical:
        raise InputError("the step `monetary` needs a physical table", "Leave the step out.")
    table.require_base("the step `monetary`")
    costs = input_costs(table)
    system = System(Coefficients.of(table.flows, table.per_output), table.sectors.labels)
    prices = system.solve(costs.amounts.sum(axis=0) * table.per_output, transposed=True)
    if len(free := np.flatnonzero((prices <= 0) & (table.output != 0))):
        raise InputError(
            f"the price of {table.sectors.named(free)} is not positive",
            "Every sector must use a primary input with a price, directly or through others.",
        )
    return replace(
        table.accounts_mapped(products=prices),
        flows=rescaled(table.flows, prices),
        output=prices * table.output,
        final_demand=prices[:, None] * table.final_demand,
        primary=replace(costs, final=input_prices(table)[:, None] * table.primary.final),
        units=(table.currency,) * len(prices),
        physical=False,
        prices={},
        households=tuple(_in_money(group, table) for group in table.households),
        rounding=table.rounding * float(prices.max()),
    )


def _in_money(group: HouseholdGroup, table: Table) -> HouseholdGroup:
    """The group with a total income that was given as a figure valued as its earnings are."""
    amounts = group.earns(table.primary) * table.primary.amounts.sum(axis=1)
    price, total = (
        float(ratio(input_prices(table) @ amounts, amounts.sum())),
        group.total_income,
    )
    if isinstance(total, dict):
        return replace(group, total_income={region: price * x for region, x in total.items()})
    return group if isinstance(total, str) else replace(group, total_income=price * total)


MONETARY = Step(apply=monetary, words="The physical table was valued at its own prices.")
