"""A table's input coefficients, and the Leontief systems that they make."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ioflow.arrays import Array
from ioflow.solver.coefficients import Coefficients
from ioflow.solver.system import System
from ioflow.table.axis import Axis
from ioflow.table.input_costs import input_costs
from ioflow.table.supply_use import to_industries
from ioflow.table.table import Table


@dataclass(frozen=True, eq=False)
class Technique:
    """B = U ĝ⁻¹, and the T that turns products into industries' output.

    T is D or C⁻¹. A symmetric table has none, and its two systems are one: I - A.
    """

    table: Table
    inputs: Coefficients
    transform: Array | None
    origin: "Technique | None" = None  # what it was before shocks
    lender: "Technique | None" = None  # a similar one, whose factorisation it reuses

    @classmethod
    def of(cls, table: Table, technology: str = "industry") -> "Technique":
        transform = None
        if table.supply is not None:
            transform = to_industries(table, technology, "product technology")
            new = np.arange(-table.new_sectors, 0)
            transform[new, new] = 1  # each new industry alone makes its product
        return cls(table, Coefficients.of(table.flows, table.per_output), transform)

    def changed(self, inputs: Coefficients) -> "Technique":
        origin = self.origin or self
        return Technique(self.table, inputs, self.transform, origin, self.lender or origin)

    def to_industries(self, by_product: Array) -> Array:
        """T y, for one vector or a batch."""
        return by_product if self.transform is None else by_product @ self.transform.T

    def to_products(self, per_industry: Array) -> Array:
        """T' v: what a rate per unit of industry output comes to per unit of each product."""
        return per_industry if self.transform is None else per_industry @ self.transform

    @cached_property
    def by_industry(self) -> System:
        """I - T B."""
        if self.transform is not None:
            return self._system(self.transform @ self.inputs.full(), self.table.sectors)
        if self.lender:
            return self.lender.by_industry.edited(self.inputs)
        return System(self.inputs, self.table.sectors.labels, self.table.sectors.blocks)

    @cached_property
    def by_product(self) -> System:
        """I - B T."""
        if self.transform is None:
            return self.by_industry
        return self._system(self.inputs.full() @ self.transform, self.table.products)

    @cached_property
    def base_prices(self) -> Array:
        """1 in a monetary table, and (I - C')⁻¹ v in a physical one."""
        if self.origin:
            return self.origin.base_prices
        if not self.table.physical:
            return np.ones(len(self.table.products))
        costs = input_costs(self.table).amounts.sum(axis=0) * self.table.per_output
        return self.by_product.solve(costs, transposed=True)

    @staticmethod
    def _system(a: Array, axis: Axis) -> System:
        return System(Coefficients.of(a), axis.labels, axis.blocks)
