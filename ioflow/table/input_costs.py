"""What a physical table's primary inputs cost."""

import numpy as np

from ioflow.arrays import Array
from ioflow.errors import InputError
from ioflow.table.table import Account, Table
from ioflow.words import UNALLOCATED, listed


def input_prices(table: Table) -> Array:
    """The price of each primary input: 1 for one already in money, 0 for a gap in quantities."""
    primary = table.primary
    if not table.physical:
        return np.ones(len(primary.items))
    free = {UNALLOCATED: 0.0} if len(primary.items) > 1 else {}
    in_money = {
        item: 1.0
        for item, unit in zip(primary.items, primary.units, strict=True)
        if unit and unit == table.currency
    }
    prices = {**free, **in_money, **table.prices}
    missing = [item for item in primary.items if item not in prices]
    if missing or not primary.items:
        raise InputError(
            "a physical table has prices only through its primary inputs, and "
            + (f"{listed(missing)} has no price" if missing else "this one has none"),
            "Give the table rows such as Labor, and in table.yaml `prices: {Labor: 10}`.",
        )
    return np.array([prices[item] for item in primary.items])


def input_costs(table: Table) -> Account:
    """The primary inputs in money."""
    if not table.physical:
        return table.paid
    primary, prices = table.paid, input_prices(table)[:, None]
    units = (table.currency,) * len(primary.items)
    return Account(primary.items, units, prices * primary.amounts, prices * primary.final)
