"""An economy with its shocks applied: changes in demand, incomes and costs, and fixed results."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ioflow.arrays import Array, Mask, Positions, ratio
from ioflow.models.economy import Economy
from ioflow.models.limits import Limit
from ioflow.models.price_year import PriceYear
from ioflow.models.shock import Selection, Shock
from ioflow.models.spending import STEPS
from ioflow.models.taxes import Taxes
from ioflow.table.table import Table


@dataclass(eq=False)
class ShockedEconomy:
    """What a model solves. Shocks fill it in, in order, so each sees what those before it did."""

    economy: Economy
    shocks: tuple[Shock, ...]
    demand: Array  # Δy, by product
    margins: Array  # the part of Δy that is trade and transport margins
    income: Array  # by household group
    own_growth: Array  # of each category's own amounts, as a share of them
    fixed: Mask  # sectors whose output is given, or products whose price is
    fixed_change: Array
    costs: Array | None = None  # Δw in money, by item and sector
    own_costs: Array | None = None  # the change in what final users pay, by item and category
    spending: dict[str, float] = field(default_factory=lambda: dict.fromkeys(STEPS, 0.0))
    # By shock number: the demand or output that an `add` came to.
    reached: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    # By shock number too: the products and amounts of its Δy, and the taxes in its spending.
    purchases: dict[int, list[tuple[Positions, Array]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    taxes_taken: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    taxes: Taxes = field(default_factory=Taxes)
    limits: list[Limit] = field(default_factory=list)
    price_year: PriceYear = field(default_factory=PriceYear)  # which results are brought to

    @property
    def table(self) -> Table:
        return self.economy.table

    @cached_property
    def by_category(self) -> Array:
        """Δy by product and category. It is large, and is held only while shocks are applied."""
        return np.zeros(self.table.final_demand.shape)

    @property
    def cost_changes(self) -> Array:
        """Δw by item and sector: the shocks, and what a change in technology is offset in."""
        table = self.economy.table
        change = np.zeros(table.primary.amounts.shape) if self.costs is None else self.costs
        shift = self.economy.primary.shift
        return change if shift is None else change + shift * table.output

    def fix(self, shock: Shock, selection: Selection, base: Array) -> Array:
        """Fix the selected outputs or prices where the shock puts them, and give the change."""
        rows = selection.positions
        change = shock.change(selection, (base + self.fixed_change)[rows, None])[:, 0]
        self.fixed[rows] = True
        self.fixed_change[rows] += change
        return change

    def fixed_shares(self, of_products: bool) -> Array:
        """How much of each product comes from fixed industries, or the other way round."""
        if (supply := self.table.supply) is None:
            return self.fixed.astype(float)
        sizes = np.abs(supply if of_products else supply.T)
        return ratio(sizes @ self.fixed, sizes.sum(axis=1))
