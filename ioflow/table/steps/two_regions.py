"""A nation's table as two regions that trade with each other, and add up to the nation."""

from dataclasses import replace

import numpy as np

from ioflow.arrays import Array, Matrix, dense, ratio, sparse
from ioflow.table.axis import Axis
from ioflow.table.table import HouseholdGroup, Table


def region_and_rest(
    nation: Table, names: tuple[str, str], scale: Array, shares: Array, from_itself: Array
) -> Table:
    """The table of a region and the rest of the nation.

    The region has `scale` of each sector and `shares` of each category. It would buy `from_itself`
    of each use from its own sectors: products by sectors and then categories.
    """
    size, exports = len(scale), nation.categories_with("exports")
    exported = nation.final_demand[:, exports]
    shares = shares.copy()
    shares[exports] = ratio(scale @ exported, exported.sum(axis=0), float(scale.mean()))

    uses = np.hstack([dense(nation.flows), nation.final_demand])
    is_exported = np.r_[np.zeros(size, bool), exports]
    in_region = uses * np.where(is_exported, scale[:, None], np.r_[scale, shares])
    in_rest = uses - in_region
    traded = (uses > 0) & ~is_exported
    at_home, to_rest = _regions_sales(in_region * traded, in_rest * traded, scale, from_itself)
    # Each region sells its own exports, and supplies its share of a negative cell.
    at_home += in_region * np.where(is_exported, 1, scale[:, None]) * ~traded
    to_rest += in_rest * np.where(is_exported, 0, scale[:, None]) * ~traded
    by_region = [
        np.vstack([sold, used - sold]) for sold, used in ((at_home, in_region), (to_rest, in_rest))
    ]

    sectors, categories = _in_both(nation.sectors, names), _in_both(nation.categories, names)
    return replace(
        nation.accounts_mapped(_divided(scale), _divided(shares), _divided(scale)),
        products=sectors,
        sectors=sectors,
        categories=categories,
        flows=np.hstack([part[:, :size] for part in by_region]),
        final_demand=np.hstack([part[:, size:] for part in by_region]),
        output=nation.output @ _divided(scale),
        units=nation.units * 2,
        households=tuple(_by_region(group, nation, names, shares) for group in nation.households),
    )


def _regions_sales(
    in_region: Array, in_rest: Array, scale: Array, from_itself: Array
) -> tuple[Array, Array]:
    """What the region sells to its own users and to the rest's, given what each of them uses.

    Neither region may sell more of a product than it makes. Where one would, the region's
    purchases from that one are scaled down, and the other supplies the difference.
    """
    used = (in_region.sum(axis=1) + in_rest.sum(axis=1))[:, None]
    made = scale[:, None] * used

    def within(purchases: Array, most: Array) -> Array:
        return purchases * np.minimum(1, ratio(most, purchases.sum(axis=1, keepdims=True)))

    at_home = within(in_region * from_itself, made)
    at_home = in_region - within(in_region - at_home, used - made)
    left = made - at_home.sum(axis=1, keepdims=True)
    return at_home, in_rest * np.clip(ratio(left, in_rest.sum(axis=1, keepdims=True)), 0, 1)


def _divided(shares: Array) -> Matrix:
    """The matrix that gives each line's share to the region, and the remainder to the rest."""
    size = len(shares)
    cells = (np.tile(np.arange(size), 2), np.arange(2 * size))
    return sparse((np.r_[shares, 1 - shares], cells), shape=(size, 2 * size))


def _in_both(axis: Axis, names: tuple[str, str]) -> Axis:
    return Axis.of(axis.codes * 2, axis.names * 2, [name for name in names for _ in axis.codes])


def _by_region(
    group: HouseholdGroup, nation: Table, names: tuple[str, str], shares: Array
) -> HouseholdGroup:
    """The group with a total income that was given as a figure divided as its spending is."""
    if isinstance(total := group.total_income, str):
        return group
    whole = sum(total.values()) if isinstance(total, dict) else total
    share = float(shares[nation.categories.codes.index(group.spending[0])])
    return replace(group, total_income={names[0]: share * whole, names[1]: (1 - share) * whole})
