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
    own_growth: Array | float = 0.0

    @cached_property
    def rates(self) -> Array:
        return _stacked([each.rates for each in self.accounts], len(self.output))

    @cached_property
    def regions(self) -> Mask:
        """Regions by sectors."""
        sectors = self.economy.table.sectors
        return np.asarray(np.equal.outer(sectors.region_names, sectors.regions))


def _stacked(blocks: list[Array], width: int) -> Array:
    """Stack rows, of which there may be none: a shock can add the only item asked for."""
    return np.vstack([np.empty((0, width)), *blocks])


def attribute_to_demand(
    before: EconomyState, after: EconomyState, products: Sequence[str]
) -> tuple[Array, Array]:
    """Give each state's items by categories by producing regions by these products' codes.

    Each of the last three has one more. The last category is what no final demand explains: the
    table's rounding gaps, and the amounts of sectors without output. The last region holds own
    amounts, and the last product all that is not told apart by product.
    """
    same_technique = after.economy.technique.origin is None
    if products or len(after.rates) * len(after.regions) < after.demand.shape[1]:
        old = _embodied(before)
        same_rates = same_technique and np.array_equal(before.rates, after.rates)
        new = old if same_rates else _embodied(after)
        return _solved_by_items(before, old, products), _solved_by_items(after, new, products)
    old = _required_output(before.economy, before.demand)
    if not same_technique:
        new = _required_output(after.economy, after.demand)
    else:
        shocked = after.demand - before.demand
        new = old + _required_output(after.economy, shocked) if shocked.any() else old
    return _solved_by_demand(before, old), _solved_by_demand(after, new)


def _required_output(economy: Economy, demand: Array) -> Array:
    """L Y: the output that each category's demand calls for."""
    return economy.technique.by_industry.solve(economy.technique.to_industries(demand.T))


def _solved_by_demand(state: EconomyState, required: Array) -> Array:
    figures = _without_supply_chain(state, products=0)
    required = np.vstack([required, state.output - required.sum(axis=0)])
    for region, inside in enumerate(state.regions):
        figures[:, :, region, 0] += state.rates[:, inside] @ required[:, inside].T
    return figures


def _embodied(state: EconomyState) -> Array:
    """s' L for each item and producing region: one transposed solve, of a batch."""
    at_home = state.rates[:, None] * state.regions
    system = state.economy.technique.by_industry
    return system.solve(at_home.reshape(-1, system.size), transposed=True).reshape(at_home.shape)


def _solved_by_items(state: EconomyState, embodied: Array, products: Sequence[str]) -> Array:
    technique, figures = state.economy.technique, _without_supply_chain(state, len(products))
    per_product, codes = technique.to_products(embodied), np.array(technique.table.products.codes)
    groups = [codes == code for code in products] or [np.ones(len(codes), bool)]
    for product, alike in enumerate(groups):  # of every origin
        bought = per_product[:, :, alike] @ state.demand[alike]
        figures[:, :-1, :-1, product] += bought.transpose(0, 2, 1)
    sold = technique.by_industry.times(state.output)
    gap = state.output - sold - technique.to_industries(state.demand.sum(axis=1))
    figures[:, -1, :-1, -1] += embodied @ gap
    return figures


def _without_supply_chain(state: EconomyState, products: int) -> Array:
    """The figures that no purchase explains: own amounts, and sectors without output."""
    idle = state.economy.table.output == 0
    shape = (len(state.rates), state.demand.shape[1] + 1, len(state.regions) + 1, products + 1)
    figures = np.zeros(shape)
    of_idle = _stacked([each.account.amounts[:, idle] for each in state.accounts], idle.sum())
    figures[:, -1, :-1, -1] = of_idle @ state.regions[:, idle].T
    own = _stacked([each.account.final for each in state.accounts], state.demand.shape[1])
    figures[:, :-1, -1, -1] = own * (1 + state.own_growth)
    return figures
