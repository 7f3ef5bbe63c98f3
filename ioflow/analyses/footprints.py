"""Each account by who consumes it, and by where it is produced."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ioflow.analyses.subject import Analysis, Subject, Work, line_columns, lines_of
from ioflow.analyses.summary import (
    Rows,
    Summary,
    first_account,
    largest,
)
from ioflow.errors import InputError
from ioflow.machine import require_memory
from ioflow.models.economy import Economy, Rated
from ioflow.models.shocking import demand_by_category
from ioflow.solver.matrices import Array
from ioflow.table.axis import Axis
from ioflow.table.columns import Coded, Columns
from ioflow.table.table import Table
from ioflow.words import UNALLOCATED

_NOISE = 1e-11  # of an item's total


def footprints(subject: Subject) -> Work:
    subject.model.require_quantities("the analysis `footprints`")
    subject.table.require_base("the analysis `footprints`")
    if subject.economy.closure or subject.fixes:
        raise InputError(
            "footprints share everything out over the final demand categories, and closed "
            "households or a fixed output make some of that demand a result",
            "Use the open model, with no `output` shock.",
        )
    return partial(_compute, subject)


def _compute(subject: Subject) -> Columns:
    """ŝ L Y summed over each region's sectors, then what final users add themselves."""
    table, economy, solution = subject.table, subject.economy, subject.solved
    assert solution.output is not None
    accounts, regions = subject.accounts(), table.sectors.region_names
    lines = lines_of(accounts)
    cells = len(lines) * (len(table.categories) + 1) * (len(regions) + 1)
    require_memory(80.0 * cells, "the footprints of so many items")

    shocked = demand_by_category(subject.model, solution.case)
    pulled = _pulled(economy.base, table.final_demand)
    old_accounts = economy.base.accounts(subject.satellites)
    old = _attributed(table, old_accounts, pulled, table.output, 0.0)
    if economy.technique.origin:
        pulled = _pulled(economy, table.final_demand + shocked)
    elif shocked.any():
        pulled = pulled + _pulled(economy, shocked)
    output = table.output + solution.output.sum(axis=0)
    value = _attributed(table, accounts, pulled, output, solution.case.own_growth)

    # A change in technology can add a primary input, which has no base.
    base = np.zeros_like(value)
    base[[lines.index(line) for line in lines_of(old_accounts)]] = old
    buyers, base, value = _with_remainder(table.categories, base, value)

    _, buyer, producer = (index.ravel() for index in np.indices(value.shape))
    own = producer == len(regions)
    return {
        **line_columns(lines, value[0].size),
        "consumer_region": Coded(buyers.regions, buyer),
        "category": Coded(buyers.codes, buyer),
        "producer_region": Coded(regions + buyers.regions, producer + own * buyer),
        "source": Coded(("production", "final use"), own.astype(int)),
        "base": base.ravel(),
        "value": value.ravel(),
        "change": (value - base).ravel(),
    }


def _pulled(economy: Economy, demand: Array) -> Array:
    """The output that each category's demand calls for."""
    return economy.technique.by_industry.solve(economy.technique.to_industries(demand.T))


def _attributed(
    table: Table, accounts: Sequence[Rated], pulled: Array, output: Array, own_growth: Array | float
) -> Array:
    """Items by categories by producing regions, with own amounts as one more region.

    The last category is what no final demand explains: the table's rounding gaps, and the amounts
    of sectors without output.
    """
    rates = np.vstack([rated.rates for rated in accounts])
    idle = np.vstack([rated.account.amounts for rated in accounts]) * (table.output == 0)
    own = np.vstack([rated.account.final for rated in accounts]) * (1 + own_growth)
    pulled = np.vstack([pulled, output - pulled.sum(axis=0)])
    by_producer = []
    for inside in np.equal.outer(table.sectors.region_names, table.sectors.regions):
        produced = rates[:, inside] @ pulled[:, inside].T
        produced[:, -1] += idle[:, inside].sum(axis=1)
        by_producer.append(produced)
    return np.stack([*by_producer, np.pad(own, ((0, 0), (0, 1)))], axis=-1)


def _with_remainder(buyers: Axis, base: Array, value: Array) -> tuple[Axis, Array, Array]:
    """The last category is Unallocated, and is left out where it is only the solver's noise."""
    sizes = np.abs(base) + np.abs(value)
    if (sizes[:, -1].sum(axis=1) <= _NOISE * sizes.sum(axis=(1, 2))).all():
        return buyers, base[:, :-1], value[:, :-1]
    remainder = Axis.of([UNALLOCATED])
    if not (existing := remainder.paired(buyers)):
        return buyers + remainder, base, value
    for figures in (base, value):
        figures[:, existing[0]] += figures[:, -1]
    return buyers, base[:, :-1], value[:, :-1]


def _summary(rows: Rows) -> Summary:
    built_in = rows["account"].isin(["output", "primary_input", "value_added"])
    own, name = first_account(rows if built_in.all() else rows[~built_in])
    if own["producer_region"].nunique() > 1:
        sums = {
            title: own.groupby(key, sort=False)["value"].sum()
            for title, key in (("Consumed", "consumer_region"), ("Produced", "producer_region"))
        }
        both = (
            sums["Consumed"]
            .to_frame("Consumed")
            .join(sums["Produced"].rename("Produced"), how="outer")
        )
        top = largest(both.rename_axis("Region").reset_index(), "Consumed")
    else:
        top = largest(
            own.groupby("category", sort=False)[["base", "value"]].sum().reset_index(), "value"
        )
    return Summary(f"Footprints of {name}", {column.title(): top[column] for column in top})


FOOTPRINTS = Analysis(prepare=footprints, summarize=_summary)
