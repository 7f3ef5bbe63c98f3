"""From supply and use to a symmetric table, by the Eurostat manual's models A to D."""

from dataclasses import replace

import numpy as np

from ioflow.arrays import dense
from ioflow.errors import InputError
from ioflow.notes import warn
from ioflow.table.checks import add_unallocated
from ioflow.table.steps.step import Step
from ioflow.table.supply_use import inverse_supply, product_mix, to_industries
from ioflow.table.table import Table
from ioflow.words import counted

NO_MAKER = "Products with no maker"


def symmetric(table: Table, model: str) -> Table:
    """A is U D'⁻¹ and B is U C', product by product; C is C⁻¹ U and D is D U, by industry."""
    if table.supply is None:
        raise InputError("the step `symmetric` needs a supply-use table", "Leave the step out.")
    use, purpose = dense(table.flows), f"the symmetric model {model}"
    if model in "AB":
        shift = product_mix(table).T
        if model == "A":
            shift = inverse_supply(table, purpose) * table.product_output
        result = replace(
            table.accounts_mapped(shift),
            sectors=table.products,
            flows=use @ shift,
            output=table.product_output,
        )
        # Left in the flows, such a product would be given output by any demand that uses it.
        made = (table.product_output != 0)[:, None]
        unmade_use = (result.flows * ~made).sum(axis=0)
        result = replace(
            result,
            flows=result.flows * made,
            final_demand=table.final_demand * made,
        )
    else:
        shift = to_industries(table, "industry" if model == "D" else "product", purpose)
        result = replace(
            table.accounts_mapped(products=shift.T),
            products=table.sectors,
            flows=shift @ use,
            final_demand=shift @ table.final_demand,
            units=(table.unit,) * len(table.sectors),
        )
        unmade_use = use[table.product_output == 0].sum(axis=0)
    unmade_demand = table.final_demand[table.product_output == 0]
    if unmade_use.any() or unmade_demand.any():
        result = result.with_input(NO_MAKER, unmade_use, unmade_demand.sum(axis=0), "adjustments")
    negative = np.count_nonzero(result.flows < -1e-12 * np.abs(use).max())
    if negative and model in "AC":
        warn(
            "negative-flows",
            f"{purpose} gives {counted(int(negative), 'negative flow')}: the models B and D give "
            "none",
        )
    # Each cell is now a blend of many printed ones.
    return add_unallocated(replace(result, supply=None, rounding=2 * table.rounding))


SYMMETRIC = Step(
    apply=symmetric, words="The supply and use tables were turned into a symmetric table."
)
