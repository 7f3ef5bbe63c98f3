"""The prices at which every sector covers its costs, and the recipes that it chooses at them."""

from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Array, Matrix, is_sparse, sparse
from ioflow.errors import ComputeError
from ioflow.machine import on_every_core, require_memory
from ioflow.models import price
from ioflow.models.reactions.nests import Cells, OriginNests, origin_nests
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.technique import Technique
from ioflow.solver.coefficients import Coefficients
from ioflow.solver.fixed_point import fixed_point


@dataclass(frozen=True, eq=False)
class Producers:
    direct_price_change: Array  # in unit costs, before any supplier's price has moved
    price_change: Array
    technique: Technique  # A₁
    extra_demand: Array  # ΔA x₀
    extra_cost: Array  # 1' ΔA


def settle_prices(shocked: ShockedEconomy, origins: float) -> Producers:
    table, technique = shocked.table, shocked.economy.technique
    if not origins or len(table.products.region_names) == 1:  # no recipe can change
        problem, nothing = price.linear_problem(shocked), np.zeros(len(table.sectors))
        problem.require_productive()
        change = problem.system.solve(problem.impulse, transposed=True)
        return Producers(problem.impulse, change, technique, nothing, nothing)

    technique.by_industry.require_productive()
    active, taxes = np.flatnonzero(table.output), list(shocked.taxes.surcharges)
    nests = origin_nests(table.flows, table.products, active, taxes, origins)
    direct, change = _price_changes(shocked, nests)
    flows, sales, purchases = _new_flows(table.flows, nests, np.log1p(change))
    chosen = Technique(table, Coefficients.of(flows, table.per_output), None)
    return Producers(direct, change, chosen, sales, purchases * table.per_output)


def _price_changes(shocked: ShockedEconomy, nests: list[OriginNests]) -> tuple[Array, Array]:
    """The change in unit costs at base prices, and the Δp that equals the change in unit costs."""
    table, count = shocked.table, len(shocked.table.sectors)
    other_costs = shocked.cost_changes.sum(axis=0)
    other_costs = sum((levy.by_sector for levy in shocked.taxes.levies), other_costs)

    def unit_cost_change(price_change: Array) -> Array:
        log_prices = np.log1p(price_change)

        def extra_cost(some: OriginNests) -> Array:
            by_nest = some.sizes * np.expm1(some.log_prices(log_prices))
            return np.asarray(np.bincount(some.buyers, by_nest, count), float)

        costs = sum(on_every_core(extra_cost, nests), other_costs)
        return np.where(shocked.fixed, shocked.fixed_change, costs * table.per_output)

    direct = unit_cost_change(np.zeros(count))
    change = fixed_point(unit_cost_change, direct, above=-1)
    if change is None:
        raise ComputeError(
            "prices do not converge: no positive prices were found that equal every sector's costs",
            "Check the shocks' amounts and units, and try smaller ones, or another `origins`.",
        )
    return direct, change


def _new_flows(
    flows: Matrix, nests: list[OriginNests], log_prices: Array
) -> tuple[Matrix, Array, Array]:
    """Z₁ at base prices and base output, with the row sums and the column sums of its change."""
    count = len(log_prices)

    def sums(cells: Cells) -> Array:
        return np.array([np.bincount(side, cells.amounts, count) for side in cells[:2]], float)

    if is_sparse(flows):
        changes = [some.changes(log_prices) for some in nests]
        cells = Cells(*map(np.concatenate, zip(*changes, strict=True)))
        sales, purchases = sums(cells)
        return flows + sparse((cells.amounts, cells[:2]), shape=flows.shape), sales, purchases

    require_memory(8 * flows.size, "a copy of the flows")
    new = np.zeros(flows.shape, order="F")

    def fill_columns(some: OriginNests) -> Array:
        cells = some.changes(log_prices)
        new[cells.sellers, cells.buyers] = some.amounts.data + cells.amounts
        return sums(cells)

    sales, purchases = np.sum(on_every_core(fill_columns, nests), axis=0)
    return new, sales, purchases
