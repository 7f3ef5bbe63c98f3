"""Each account by who consumes it, and by where it is produced."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ioflow.analyses.analysis import Analysis, AnalysisInput, Work, lines_of, rates_of
from ioflow.analyses.attribution import EconomyState, attribute_to_demand
from ioflow.analyses.footprint_summary import items_to_summarize, summarize
from ioflow.arrays import Array, Mask
from ioflow.machine import require_memory
from ioflow.models.account_change import base_or_nan, line_columns
from ioflow.models.apply_shocks import demand_by_category
from ioflow.models.model import Gives
from ioflow.table.axis import Axis
from ioflow.table.labels import select_labels
from ioflow.table.result_columns import Columns, LabelColumn
from ioflow.table.satellite_selection import SatelliteSelection, select_satellites
from ioflow.words import UNALLOCATED, listed

_NOISE = 1e-11  # of an item's total
_BYTES_FOR_A_ROW = 100.0


def footprints(
    scenario: AnalysisInput,
    account: Sequence[str] | None,
    item: Sequence[str] | None,
    by: Sequence[str],
) -> Work:
    scenario.require_given_demand("footprints")
    return partial(_compute, scenario, _selection(scenario, account, item), by)


def _selection(
    scenario: AnalysisInput, account: Sequence[str] | None, item: Sequence[str] | None
) -> SatelliteSelection:
    offered = scenario.offered()
    if account:
        names = select_labels(list(offered), account, "account")
    else:
        built_in = [name for name in offered if name not in scenario.table.satellites]
        names = (*built_in, *scenario.satellites)
    if item:
        named = {name: offered[name] for name in names}
        return select_satellites([{"*": item}], named, listed(names))
    return {name: scenario.satellites.get(name, offered[name]) for name in names}


def _compute(scenario: AnalysisInput, selection: SatelliteSelection, by: Sequence[str]) -> Columns:
    """ŝ L Y for each producing region or sector, then what final users add themselves."""
    table, economy, solution = scenario.table, scenario.economy, scenario.solution
    assert solution.output is not None
    by_sector, regions = "producer_sector" in by, table.sectors.region_names
    producers = table.sectors if by_sector else Axis.of([""] * len(regions), regions=regions)
    products = tuple(dict.fromkeys(table.products.codes)) if "product" in by else ()
    categories, demand, shocked = _final_demand(scenario)
    shape = (len(categories) + 1, len(producers) + 1, len(products) + 1)
    count = sum(map(len, selection.values()))
    require_memory(_BYTES_FOR_A_ROW * count * math.prod(shape), "footprints in such detail")

    accounts, old_accounts = rates_of(economy, selection), rates_of(economy.base, selection)
    before = EconomyState(economy.base, old_accounts, demand, table.output, by_sector)
    after = EconomyState(
        economy,
        accounts,
        demand=demand + shocked,
        output=table.output + solution.output.sum(axis=0),
        by_sector=by_sector,
        own_growth=solution.shocked.own_growth,
    )
    old, value = attribute_to_demand(before, after, products)

    # A change in technology can add a primary input, which has no base.
    lines, base = lines_of(accounts), np.zeros_like(value)
    base[[lines.index(line) for line in lines_of(old_accounts)]] = old
    if not table.has_base:  # its outputs of 1 stand for nothing
        base, value = np.zeros_like(base), value - base
    buyers, base, value = _with_remainder(categories, base, value)

    cells = _cells(base, value, len(categories))
    buyer, producer, product = (np.tile(index, len(lines)) for index in np.nonzero(cells))
    base, value = base[:, cells].ravel(), value[:, cells].ravel()
    own = producer == len(producers)
    sectors = LabelColumn((*producers.codes, ""), producer)
    return {
        **line_columns(lines, int(cells.sum())),
        "consumer_region": LabelColumn(buyers.regions, buyer),
        "category": LabelColumn(buyers.codes, buyer),
        "producer_region": LabelColumn(producers.regions + buyers.regions, producer + own * buyer),
        **({"producer_sector": sectors} if by_sector else {}),
        **({"product": LabelColumn((*products, ""), product)} if products else {}),
        "source": LabelColumn(("production", "final use"), own.astype(int)),
        "base": base_or_nan(table, base),
        "value": base_or_nan(table, value),
        "change": value - base,
    }


def _final_demand(scenario: AnalysisInput) -> tuple[Axis, Array, Array]:
    """The categories, what they bought, and what the shocks add. A table may have none."""
    table, shocked = scenario.table, scenario.solution.shocked
    if len(table.categories):
        return table.categories, table.final_demand, demand_by_category(scenario.model, shocked)
    return Axis.of([UNALLOCATED]), np.zeros((len(table.products), 1)), shocked.demand[:, None]


def _with_remainder(buyers: Axis, base: Array, value: Array) -> tuple[Axis, Array, Array]:
    """The last category is Unallocated, and is left out where it is only the solver's noise."""
    sizes = np.abs(base).sum(axis=(2, 3)) + np.abs(value).sum(axis=(2, 3))
    if (sizes[:, -1] <= _NOISE * sizes.sum(axis=1)).all():
        return buyers, base[:, :-1], value[:, :-1]
    remainder = Axis.of([UNALLOCATED])
    if not (existing := remainder.paired(buyers)):
        return buyers + remainder, base, value
    for figures in (base, value):
        figures[:, existing[0]] += figures[:, -1]
    return buyers, base[:, :-1], value[:, :-1]


def _cells(base: Array, value: Array, categories: int) -> Mask:
    """Which buyers, producers and products get a row. Own amounts and remainders buy no product."""
    if base.shape[-1] == 1:
        return np.ones(base.shape[1:], bool)
    cells = np.asarray(base.any(axis=0) | value.any(axis=0))
    cells[:categories, :-1, :-1] = cells[:categories, -1, -1] = True
    return cells


FOOTPRINTS = Analysis(
    prepare=footprints,
    needs=Gives.LEONTIEF_SYSTEM,
    summarize=summarize,
    summary_items=items_to_summarize,
    item_by_item=True,
    groupable=True,
    over_years=("base", "value", "change"),
)
