"""How demand for products becomes output of industries in a supply-use table."""

import numpy as np

from ioflow.arrays import Array, ratio
from ioflow.errors import InputError
from ioflow.table.table import Table


def product_mix(table: Table) -> Array:
    """C = S ĝ⁻¹, products by industries."""
    assert table.supply is not None
    return table.supply * table.per_output


def market_shares(table: Table) -> Array:
    """D = S' q̂⁻¹, industries by products."""
    assert table.supply is not None
    return ratio(table.supply.T, table.product_output)


def inverse_supply(table: Table, purpose: str) -> Array:
    """S⁻¹ over the products that are made and the industries that make any, and 0 elsewhere."""
    assert table.supply is not None
    made, active = np.flatnonzero(table.product_output), np.flatnonzero(table.output)
    instead = "Use `technology: industry`, or the symmetric model B or D, which take any shape."
    if len(made) != len(active):
        raise InputError(
            f"{purpose} needs a square supply table, and this one has {len(made)} products "
            f"made by {len(active)} industries",
            instead,
        )
    mix = product_mix(table)[np.ix_(made, active)]
    _, sizes, directions = np.linalg.svd(mix)
    if sizes[-1] < 1e-10 * sizes[0]:
        alike = active[np.abs(directions[-1]) > 0.1]
        raise InputError(
            f"{purpose} needs industries with distinct product mixes, and those of "
            f"{table.sectors.named(alike)} are combinations of each other",
            instead,
        )
    inverse = np.zeros(table.supply.T.shape)
    inverse[np.ix_(active, made)] = np.linalg.inv(mix) * table.per_output[active, None]
    return inverse


def to_industries(table: Table, technology: str, purpose: str) -> Array:
    """D under industry technology and C⁻¹ under product technology."""
    if technology == "industry":
        return market_shares(table)
    return table.output[:, None] * inverse_supply(table, purpose)
