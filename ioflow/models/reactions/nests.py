"""Nests with a constant elasticity of substitution, and each buyer's nests of origins.

Prices are held as logarithms, which keeps small changes exact and makes no change give none.
"""

from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from ioflow.arrays import Array, Matrix, Positions, Sparse, is_sparse, ratio, sparse
from ioflow.machine import on_every_core
from ioflow.solver.coefficients import Surcharge
from ioflow.table.axis import Axis

_BUYERS_AT_ONCE = 128  # of a full matrix: the work on so many is small, and is worth a thread


def nest_prices(amounts: Sparse, sizes: Array, log_prices: Array, elasticity: float) -> Array:
    """log P, where P = (Σ θ π^(1-σ))^(1/(1-σ)), and θ is a row of `amounts` over its size."""
    if elasticity == 1:
        return ratio(amounts @ log_prices, sizes)
    powers = (1 - elasticity) * log_prices
    if np.abs(powers).max(initial=0) < 1:
        return np.log1p(ratio(amounts @ np.expm1(powers), sizes)) / (1 - elasticity)
    return np.log(ratio(amounts @ np.exp(powers), sizes, 1.0)) / (1 - elasticity)


class Cells(NamedTuple):
    """Some cells of a matrix of purchases."""

    sellers: Positions
    buyers: Positions
    amounts: Array


@dataclass(frozen=True, eq=False)
class OriginNests:
    """For some buyers who pay the same taxes, one nest for each product that each of them buys.

    A negative cell is a nest by itself, with a negative size, so nothing is substituted for it.
    """

    amounts: Sparse  # nests by sellers
    sellers: Positions  # of its cells, nest by nest
    lengths: Positions  # how many cells each nest has
    sizes: Array  # its base cost
    buyers: Positions  # whose it is
    log_markups: Array  # log (1 + τ), by seller
    elasticity: float

    def log_prices(self, log_prices: Array) -> Array:
        """Each nest's log P, given the sellers' prices before tax."""
        return nest_prices(self.amounts, self.sizes, log_prices + self.log_markups, self.elasticity)

    def changes(self, log_prices: Array, log_growth: Array | float = 0.0) -> Cells:
        """The change in each cell at base prices, where each nest as a whole grows by so much."""
        of_nest = self.elasticity * self.log_prices(log_prices) + log_growth
        of_seller = self.elasticity * (log_prices + self.log_markups)
        growth = np.expm1(np.repeat(of_nest, self.lengths) - of_seller[self.sellers])
        return Cells(self.sellers, np.repeat(self.buyers, self.lengths), self.amounts.data * growth)


def origin_nests(
    purchases: Matrix, products: Axis, buyers: Positions, taxes: list[Surcharge], elasticity: float
) -> list[OriginNests]:
    """The nests of these columns of `purchases`. A product has one code in every region."""
    product_of = np.unique(products.codes, return_inverse=True)[1]
    # In 32 bits, since one is held for every cell.
    by_product = cast(Positions, np.argsort(product_of, kind="stable").astype(np.int32))

    def nests_of(alike: Positions) -> OriginNests:
        rates = sum((tax.rows * tax.columns[alike[0]] for tax in taxes), np.zeros(len(products)))
        cells = _cells(purchases, by_product, alike)
        return _nests(cells, product_of, np.log1p(rates), elasticity)

    most = len(buyers) if is_sparse(purchases) else _BUYERS_AT_ONCE
    groups = _taxed_alike(buyers, taxes)
    pieces = [group[k : k + most] for group in groups for k in range(0, len(group), most)]
    return on_every_core(nests_of, pieces)


def _taxed_alike(buyers: Positions, taxes: list[Surcharge]) -> list[Positions]:
    groups: dict[tuple[float, ...], list[int]] = {}
    for buyer in buyers:
        groups.setdefault(tuple(tax.columns[buyer] for tax in taxes), []).append(buyer)
    return [np.array(group) for group in groups.values()]


def _cells(purchases: Matrix, sellers: Positions, buyers: Positions) -> Cells:
    """The cells that are not zero: buyer by buyer, and in this order of sellers."""
    part = purchases[:, buyers]
    if is_sparse(part):
        part = sparse(part.tocsr()[sellers])
        found = part.tocoo()
        kept = found.data != 0
        return Cells(sellers[found.row[kept]], buyers[found.col[kept]], found.data[kept])
    by_buyer = part.T.take(sellers, axis=1)
    present = by_buyer != 0
    places = np.flatnonzero(present)
    return Cells(
        np.tile(sellers, len(buyers))[places],
        np.repeat(buyers, np.count_nonzero(present, axis=1)),
        by_buyer.ravel()[places],
    )


def _nests(
    cells: Cells, product_of: Positions, log_markups: Array, elasticity: float
) -> OriginNests:
    if (negative := cells.amounts < 0).any():
        order = np.argsort(negative, kind="stable")
        cells = Cells(cells.sellers[order], cells.buyers[order], cells.amounts[order])
    products = product_of[cells.sellers]
    opens_nest = cells.amounts < 0
    opens_nest[:1] = True
    opens_nest[1:] |= (products[1:] != products[:-1]) | (cells.buyers[1:] != cells.buyers[:-1])
    starts = np.flatnonzero(opens_nest)
    bounds = np.append(starts, len(products)).astype(np.int32)
    amounts = sparse((cells.amounts, cells.sellers, bounds), shape=(len(product_of), len(starts))).T
    sizes = amounts @ np.ones(len(product_of))
    return OriginNests(
        amounts,
        cells.sellers,
        np.diff(bounds),
        sizes,
        cells.buyers[starts],
        log_markups,
        elasticity,
    )
