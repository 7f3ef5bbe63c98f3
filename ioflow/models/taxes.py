"""New taxes in the models of prices: what they add to costs, and what they raise."""

from dataclasses import dataclass, field

import numpy as np

from ioflow.arrays import Array, ratio
from ioflow.models.technique import Technique
from ioflow.solver.coefficients import Surcharge
from ioflow.table.table import Table

NEW_TAX = "New tax"


@dataclass(frozen=True, eq=False)
class Levy:
    """Money that sectors and final users owe, whatever prices do."""

    by_sector: Array
    by_category: Array


@dataclass(frozen=True, eq=False)
class TaxedImports:
    """The share of each primary input, by item and buyer, that is imports of taxed products."""

    of_sectors: Array
    of_categories: Array

    @classmethod
    def none(cls, table: Table) -> "TaxedImports":
        return cls(np.zeros(table.primary.amounts.shape), np.zeros(table.primary.final.shape))

    @classmethod
    def of_every_product(cls, table: Table) -> "TaxedImports":
        shares, rows = cls.none(table), table.primary.among(table.roles.inputs("imports"))
        shares.of_sectors[rows] = shares.of_categories[rows] = 1
        return shares

    @classmethod
    def of_products(cls, table: Table, products: Array) -> "TaxedImports":
        """As far as the table knows its imports by product. `products` is 1 for those taxed."""
        shares, primary = cls.none(table), table.primary
        for item, matrix in (table.sourcing.matrices if table.sourcing else {}).items():
            row = primary.items.index(item)
            shares.of_sectors[row] = ratio(products @ matrix.flows, primary.amounts[row])
            shares.of_categories[row] = ratio(products @ matrix.final, primary.final[row])
        return shares


@dataclass(frozen=True, eq=False)
class Duty:
    """A rate on purchases of some products, for each sector and each final demand category."""

    products: Array  # what each bears of the rate: 1 or 0, or for a border levy its intensity
    by_sector: Array
    by_category: Array
    imports: TaxedImports

    def on_imports(self, by_sector: Array, by_category: Array) -> Levy:
        """What is due on imports, given the cost of each primary input to each buyer.

        It is a fixed amount, since import prices do not follow prices at home.
        """
        return Levy(
            self.by_sector * (self.imports.of_sectors * by_sector).sum(axis=0),
            self.by_category * (self.imports.of_categories * by_category).sum(axis=0),
        )


@dataclass(frozen=True, eq=False)
class Taxes:
    levies: list[Levy] = field(default_factory=list)
    duties: list[Duty] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.levies or self.duties)

    @property
    def surcharges(self) -> tuple[Surcharge, ...]:
        return tuple(Surcharge(duty.products, duty.by_sector) for duty in self.duties)

    def from_sectors(self, technique: Technique, prices: Array) -> Array:
        """The revenue at the old quantities and these prices."""
        output = technique.table.output
        revenue = sum((levy.by_sector for levy in self.levies), np.zeros(len(output)))
        for duty in self.duties:
            taxed = technique.inputs.times(duty.products * prices, transposed=True) * output
            revenue = revenue + duty.by_sector * taxed
        return revenue

    def from_final_users(self, table: Table, prices: Array) -> Array:
        levied = sum((levy.by_category for levy in self.levies), np.zeros(len(table.categories)))
        return levied + self.duties_of_final_users(table, prices)

    def duties_of_final_users(self, table: Table, prices: Array) -> Array:
        paid = (d.by_category * ((d.products * prices) @ table.final_demand) for d in self.duties)
        return sum(paid, np.zeros(len(table.categories)))
