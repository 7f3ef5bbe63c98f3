"""Attributing accounts to final demand, ŝ L Y, from whichever side takes fewer solves."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ioflow.arrays import Array, Mask
from ioflow.models.economy import AccountCoefficients, Economy


@dataclass(frozen=True, eq=False)
class EconomyState:
    """An economy before its shocks, or after them."""

    economy: Economy
    accounts: Sequence[AccountCoefficients]
    demand: Array  # products by categories
    output: Array
    by_sector: bool  # whether the producers are sectors, and not regions
    own_growth: Array | float = 0.0

    @cached_property
    def rates(self) -> Array:
        return _stacked([each.rates for each in self.accounts], len(self.output))

    @cached_property
    def regions(self) -> Mask:
        """Regions by sectors."""
        sectors = self.economy.table.sectors
        return np.asarray(np.equal.outer(sectors.region_names, sectors.regions))

    def by_producer(self, rates: Array, outputs: Array) -> Array:
        """What each of these outputs brings about: items by outputs by producers."""
        if self.by_sector:
            return rates[:, None] * outputs
        return np.stack([rates[:, inside] @ outputs[:, inside].T for inside in self.regions], -1)


def _stacked(blocks: list[Array], width: int) -> Array:
    """Stack rows, of which there may be none: a shock can add the only item asked for."""
    return np.vstack([np.empty((0, width)), *blocks])


def attribute_to_demand(
    before: EconomyState, after: EconomyState, products: Sequence[str]
) -> tuple[Array, Array]:
    """Give each state's items by categories by producers by these products' codes.

    Each of the last three has one more. The last category is what no final demand explains: the
    table's rounding gaps, and the amounts of sectors without output. The last producer holds own
    amounts, and the last product all that is not told apart by product.
    """
    same_technique = after.economy.technique.origin is None
    has_few_items = len(after.rates) * len(after.regions) < after.demand.shape[1]
    if not after.by_sector and (products or has_few_items):
        old = _embodied(before)
        same_rates = same_technique and np.array_equal(before.rates, after.rates)
        new = old if same_rates else _embodied(after)
        return _solved_by_items(before, old, products), _solved_by_items(after, new, products)
    old = _required_output(before.economy, before.demand, products)
    if not same_technique:
        new = _required_output(after.economy, after.demand, products)
    else:
        shocked = after.demand - before.demand
        new = old + _required_output(after.economy, shocked, products) if shocked.any() else old
    return _solved_by_demand(before, old, products), _solved_by_demand(after, new, products)


def _rows_of(economy: Economy, products: Sequence[str]) -> list[Mask]:
    """Each product's rows, of every origin. With no products, all rows together."""
    codes = np.array(economy.table.products.codes)
    return [codes == code for code in products] or [np.ones(len(codes), bool)]


def _required_output(economy: Economy, demand: Array, products: Sequence[str]) -> Array:
    """L Y: the output that each category's demand for each product calls for."""
    technique = economy.technique
    purchases = (technique.to_industries(demand.T * rows) for rows in _rows_of(economy, products))
    return np.array([technique.by_industry.solve(bought) for bought in purchases])


def _solved_by_demand(state: EconomyState, required: Array, products: Sequence[str]) -> Array:
    figures = _without_supply_chain(state, len(products))
    for product, outputs in enumerate(required):
        figures[:, :-1, :-1, product] += state.by_producer(state.rates, outputs)
    unexplained = state.output - required.sum(axis=(0, 1))
    figures[:, -1:, :-1, -1] += state.by_producer(state.rates, unexplained[None])
    return figures


def _embodied(state: EconomyState) -> Array:
    """s' L for each item and producing region: one transposed solve, of a batch."""
    at_home = state.rates[:, None] * state.regions
    system = state.economy.technique.by_industry
    return system.solve(at_home.reshape(-1, system.size), transposed=True).reshape(at_home.shape)


def _solved_by_items(state: EconomyState, embodied: Array, products: Sequence[str]) -> Array:
    technique, figures = state.economy.technique, _without_supply_chain(state, len(products))
    per_product = technique.to_products(embodied)
    for product, alike in enumerate(_rows_of(state.economy, products)):
        bought = per_product[:, :, alike] @ state.demand[alike]
        figures[:, :-1, :-1, product] += bought.transpose(0, 2, 1)
    sold = technique.by_industry.times(state.output)
    gap = state.output - sold - technique.to_industries(state.demand.sum(axis=1))
    figures[:, -1, :-1, -1] += embodied @ gap
    return figures


def _without_supply_chain(state: EconomyState, products: int) -> Array:
    """The figures that no purchase explains: own amounts, and sectors without output."""
    idle = state.economy.table.output == 0
    amounts = _stacked([each.account.amounts for each in state.accounts], len(idle))
    of_idle = state.by_producer(amounts, idle[None].astype(float))
    items, _, producers = of_idle.shape
    figures = np.zeros((items, state.demand.shape[1] + 1, producers + 1, products + 1))
    figures[:, -1:, :-1, -1] = of_idle
    categories = len(state.economy.table.categories)
    own = _stacked([each.account.final for each in state.accounts], categories)
    figures[:, :categories, -1, -1] = own * (1 + state.own_growth)
    return figures
