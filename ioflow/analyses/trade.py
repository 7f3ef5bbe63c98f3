"""Value added in trade: Borin and Mancini's source-based division of each region's gross exports.

In the formulas, s is the exporter, r an importer, and o all regions but s. B is the world's
inverse, which is never formed, and L_ss that of one region alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ioflow.analyses.analysis import Analysis, AnalysisInput, Work
from ioflow.analyses.trade_summary import summarize
from ioflow.arrays import Array, Mask, Positions, dense
from ioflow.errors import InputError
from ioflow.models.apply_shocks import demand_by_category
from ioflow.models.model import Gives
from ioflow.notes import warn
from ioflow.solver.system import System
from ioflow.table.result_columns import Columns, LabelColumn, stacked
from ioflow.table.table import Table
from ioflow.words import listed

FIGURES = (
    "exports",
    "domestic_value_added",
    "domestic_double_counted",
    "foreign_value_added",
    "foreign_double_counted",
    "reflected",
    "absorbed_abroad",
    "absorbed_by_importer",
    "gvc_forward",
    "gvc_backward",
)


@dataclass(frozen=True, eq=False)
class World:
    """The economy after its shocks. Each matrix has a row for each region."""

    system: System
    regions: Sequence[str]
    inside: Mask  # which sectors are the region's
    bought: Array  # Y: what its final users buy from each sector
    output: Array

    @cached_property
    def sectors(self) -> list[Positions]:
        return [np.flatnonzero(mask) for mask in self.inside]

    @cached_property
    def value_added(self) -> Array:
        """v: all that a unit of output does not pay to the table's sectors."""
        return 1 - self.system.times(np.ones(self.system.size), transposed=True)

    def solve_within(self, region: int, vectors: Array, transposed: bool = False) -> Array:
        """L_ss y or y' L_ss, for one vector or a batch."""
        own = dense(self.system.a.block(self.sectors[region], self.sectors[region]))
        matrix = np.eye(len(own)) - own
        return np.linalg.solve(matrix.T if transposed else matrix, vectors.T).T

    @cached_property
    def output_for_home(self) -> Array:
        """L_rr Y_rr: the output that reaches final users at home with no border crossed."""
        output = np.zeros(self.system.size)
        for region, sectors in enumerate(self.sectors):
            output[sectors] = self.solve_within(region, self.bought[region, sectors])
        return output


def trade(scenario: AnalysisInput, by: Sequence[str], region: Sequence[str] | None) -> Work:
    table, purpose = scenario.table, "the analysis `trade`"
    if len(table.sectors.region_names) < 2:
        hint = "Use a multi-regional table, such as a world database."
        raise InputError(f"{purpose} needs several regions, and this table has one", hint)
    table.require_symmetric(purpose)
    table.require_base(purpose)
    if table.physical:
        hint = "Derive a table in money, with `from` and the step `monetary`."
        raise InputError(f"{purpose} divides the value of exports, and the table is physical", hint)
    scenario.require_given_demand("trade")
    exporters = table.sectors.take(table.sectors.select(None, region)).region_names
    _warn_of_partial_regions(table)
    _warn_of_trade_outside(table)
    return partial(_compute, scenario, exporters, by)


def _warn_of_partial_regions(table: Table) -> None:
    makers = table.sectors.take(np.flatnonzero(table.output)).region_names
    users = table.categories.take(np.flatnonzero(table.final_demand.any(axis=0))).region_names
    faults = []
    if only_make := [region for region in makers if region not in users]:
        faults.append(f"production but no final users in {listed(only_make)}")
    if only_use := [region for region in users if region and region not in makers]:
        faults.append(f"final users but no production in {listed(only_use)}")
    if faults:
        warn(
            "partial-region",
            f"the table has {', and '.join(faults)}, so `trade` may count sales inside one country "
            "as exports: join the parts of a country with the step `aggregate`",
        )


def _warn_of_trade_outside(table: Table) -> None:
    imports = table.primary.amounts[table.primary.among(table.roles.inputs("imports"))]
    exports = table.final_demand[:, table.categories_with("exports", "imports")]
    if imports.any() or exports.any():
        warn(
            "trade-outside-table",
            "`trade` is among the table's own regions: imports from elsewhere count as the "
            "buyer's value added, and exports to elsewhere as final use in the region of their "
            "column. To follow those too, use a table that has the rest of the world as a region",
        )


def _world(scenario: AnalysisInput) -> World:
    table, solution = scenario.table, scenario.solution
    assert solution.output is not None
    system = scenario.economy.technique.by_industry
    buyers = filter(None, table.categories.regions)
    regions = tuple(dict.fromkeys([*table.sectors.region_names, *buyers]))
    inside = np.equal.outer(regions, table.sectors.regions)
    output = table.output + solution.output.sum(axis=0)
    demand = table.final_demand + demand_by_category(scenario.model, solution.shocked)
    bought = np.equal.outer(regions, np.array(table.categories.regions, str)) @ demand.T
    # Final demand of no region, and a row's gap, is the producer's own.
    bought += inside * (output - system.times(output) - bought.sum(axis=0))
    return World(system, regions, inside, bought, output)


def _compute(scenario: AnalysisInput, names: Sequence[str], by: Sequence[str]) -> Columns:
    """Three batches of solves, each with one vector for each exporter."""
    world = _world(scenario)
    exporters = [world.regions.index(name) for name in names]
    system, inside, v = world.system, world.inside[exporters], world.value_added
    required = system.solve(world.bought[exporters])  # B Y_·s
    domestic = system.solve(v * inside, transposed=True)  # v_s B_s·
    abroad = system.solve_among(~inside, v * ~inside, transposed=True)  # v_o (I - A_oo)⁻¹
    foreign = system.times(abroad, transposed=True)
    parts = map(partial(_divided_exports, world), exporters, required, domestic, foreign)
    return stacked(
        [
            _rows(scenario.table, world, s, part, by)
            for s, part in zip(exporters, parts, strict=True)
        ]
    )


def _divided_exports(
    world: World, s: int, required: Array, domestic: Array, foreign: Array
) -> dict[str, Array]:
    """Each of one exporter's figures, by importer and exporting sector."""
    own = world.sectors[s]
    # A_sr x_r for three outputs: the whole, that for the importer itself, and that for s.
    outputs = np.array([world.output, world.output_for_home, required])
    sales = [world.system.a.block(own, buyers) @ outputs[:, buyers].T for buyers in world.sectors]
    inputs, staying, returning = np.transpose(sales, (2, 0, 1))
    exports = inputs + world.bought[:, own]

    costs = np.array([world.value_added[own], foreign[own]])
    domestic_share, foreign_share = world.solve_within(s, costs, transposed=True)
    value_added = domestic_share * exports
    reflected = domestic_share * returning
    absorbed_by_importer = domestic_share * (staying + world.bought[:, own])
    return {
        "exports": exports,
        "domestic_value_added": value_added,
        "domestic_double_counted": (domestic[own] - domestic_share) * exports,
        "foreign_value_added": foreign_share * exports,
        # Each column of v B adds up to 1, so v_o B_os is 1 - v_s B_ss.
        "foreign_double_counted": (1 - domestic[own] - foreign_share) * exports,
        "reflected": reflected,
        "absorbed_abroad": value_added - reflected,
        "absorbed_by_importer": absorbed_by_importer,
        "gvc_forward": value_added - absorbed_by_importer,
        "gvc_backward": exports - value_added,
    }


def _rows(
    table: Table, world: World, s: int, figures: dict[str, Array], by: Sequence[str]
) -> Columns:
    """One exporter's rows, summed over the keys that `by` leaves out."""
    others = [r for r in range(len(world.regions)) if r != s]
    importers = [world.regions[r] for r in others] if "importer" in by else [""]
    sectors = table.sectors.take(world.sectors[s]).codes if "sector" in by else ("",)
    summed = tuple(axis for axis, key in enumerate(("importer", "sector")) if key not in by)
    importer, sector = np.divmod(np.arange(len(importers) * len(sectors)), len(sectors))
    return {
        "exporter": LabelColumn.of([world.regions[s]], len(sector)),
        "importer": LabelColumn(importers, importer),
        "sector": LabelColumn(sectors, sector),
        "unit": LabelColumn.of([table.unit], len(sector)),
        **{name: figures[name][others].sum(axis=summed).ravel() for name in FIGURES},
    }


TRADE = Analysis(
    prepare=trade,
    needs=Gives.LEONTIEF_SYSTEM,
    summarize=summarize,
    groupable=True,
    money=lambda model: FIGURES,
)
