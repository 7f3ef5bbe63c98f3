"""The year whose money a scenario is in. Models work in the table's, and never see another."""

from dataclasses import dataclass, field

import numpy as np

from ioflow.arrays import Array, Positions
from ioflow.config.price_basis import PriceBasis
from ioflow.errors import InputError
from ioflow.table.side_file import SideFile
from ioflow.table.table import Table
from ioflow.units import MONEY, price_year, read_unit


@dataclass(frozen=True, eq=False)
class PriceYear:
    basis: PriceBasis = field(default_factory=PriceBasis)
    deflator: SideFile | None = None  # the scenario's
    factor: float = 1.0  # k: the index of the price year over that of the table's year

    @classmethod
    def of(cls, table: Table, basis: PriceBasis, deflator: SideFile | None) -> "PriceYear":
        if basis.price_year is None:
            return cls(basis, deflator)
        everything = np.arange(len(table.products))
        ratios = deflators(deflator, table, basis.price_year, everything, basis.inflation)
        if np.ptp(ratios):
            raise InputError(
                "a scenario's `deflator` has one index for the economy, and this has several",
                "Name one with `column`. Give indexes by sector or region to the shock itself.",
            )
        return cls(basis, deflator, 1 / float(ratios[0]))


def year_of_money(table: Table) -> int | None:
    """The table's year, unless its unit says that it is in the prices of another."""
    return price_year(table.unit) or table.year


def deflators(
    file: SideFile | None, table: Table, year: int, products: Positions, inflation: float | None
) -> Array:
    """The price of each product in the table's year, over its price in `year`."""
    if (table_year := year_of_money(table)) is None:
        raise InputError(
            "the table has no year to deflate to",
            "Give `year` in its table.yaml. After the step `balance`, it is that of the totals: "
            "write `balance: {file: FILE, year: YEAR}`.",
        )
    if year == table_year:
        return np.ones(len(products))
    if table.physical or not is_money(table, "output", table.unit):
        hint = "Leave out the year, or derive a table in money with the step `monetary`."
        raise InputError(f"the table is not in money, so it has no prices of {year}", hint)
    if file is None:
        raise InputError(
            f"the amount is in the prices of {year}, and the table in those of {table_year}",
            "Give a `deflator`: a file of price indexes that has both years.",
        )
    then, now = file.price_indexes(table.products, products, (table_year, year), inflation)
    return np.asarray(then / now)


def is_money(table: Table, account: str, unit: str) -> bool:
    """Whether a line is in money of the table's year. A satellite has to name its currency."""
    known = read_unit(unit)
    if satellite := table.satellites.get(account):
        if satellite.splits:
            return is_money(table, satellite.splits, unit)
        return known.measure == MONEY and price_year(unit) in (None, year_of_money(table))
    if known.measure or known.counted:
        return known.measure == MONEY
    return unit == table.unit or unit in table.primary.units
