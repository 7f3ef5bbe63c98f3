"""What pushes an economy: changes in final demand, incomes and costs, and fixed results."""

from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Array, Mask
from ioflow.models.economy import Economy
from ioflow.models.shock import Shock
from ioflow.models.taxes import Taxes


@dataclass(frozen=True, eq=False)
class Case:
    """An economy and the changes that push it, ready to be solved."""

    economy: Economy
    shocks: tuple[Shock, ...]
    demand: Array  # Δy, by product
    income: Array  # by household group
    costs: Array | None  # Δw in money, by item and sector
    own_growth: Array  # of each category's own amounts, as a share of them
    own_costs: Array | None  # the change in what final users pay, by item and category
    fixed: Mask  # sectors whose output is given, or products whose price is
    levels: Array  # and its change
    spending: dict[str, float]  # where stated spending went
    reached: dict[int, float]  # by shock number: the demand or output that an `add` came to
    taxes: Taxes

    @property
    def cost_changes(self) -> Array:
        """Δw by item and sector: the shocks, and what a change in technology is offset in."""
        table = self.economy.table
        change = np.zeros(table.primary.amounts.shape) if self.costs is None else self.costs
        shift = self.economy.primary.shift
        return change if shift is None else change + shift * table.output
