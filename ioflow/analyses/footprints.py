"""Each account by who consumes it, and by where it is produced."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ioflow.analyses.subject import Subject, Work, line_columns, lines_of
from ioflow.errors import InputError
from ioflow.machine import require_memory
from ioflow.models.economy import Economy, Rated
from ioflow.notes import taking_notes
from ioflow.solver.matrices import Array
from ioflow.table.columns import Coded, Columns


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
    table, economy, accounts = subject.table, subject.economy, subject.accounts()
    lines, regions, buyers = lines_of(accounts), table.sectors.region_names, table.categories
    shape = (len(lines), len(buyers), len(regions) + 1)
    require_memory(80 * float(np.prod(shape)), "the footprints of so many items")
    with taking_notes():  # its warnings were given when the shocks were first applied
        shocked = subject.solved.case.demand_by_category()
    pulled = _pulled(economy.base, table.final_demand)
    base = _attributed(economy.base, economy.base.accounts(subject.satellites), pulled)
    if economy.technique.origin:
        pulled = _pulled(economy, table.final_demand + shocked)
    elif shocked.any():
        pulled = pulled + _pulled(economy, shocked)
    value = _attributed(economy, accounts, pulled)
    # A change in technology can add a primary input, which has no base.
    before = {line: k for k, line in enumerate(lines_of(economy.base.accounts(subject.satellites)))}
    base = np.array([base[before[line]] if line in before else 0 * base[0] for line in lines])

    _, buyer, producer = (index.ravel() for index in np.indices(shape))
    own = producer == len(regions)
    return {
        **line_columns(lines, shape[1] * shape[2]),
        "consumer_region": Coded(buyers.regions, buyer),
        "category": Coded(buyers.codes, buyer),
        "producer_region": Coded(regions + buyers.regions, producer + own * buyer),
        "source": Coded(("production", "final use"), own.astype(int)),
        "base": base.ravel(),
        "value": value.ravel(),
        "change": (value - base).ravel(),
    }


def _pulled(economy: Economy, demand: Array) -> Array:
    return economy.technique.by_industry.solve(economy.technique.to_industries(demand.T))


def _attributed(economy: Economy, accounts: Sequence[Rated], pulled: Array) -> Array:
    sectors = economy.table.sectors
    rates = np.vstack([rated.rates for rated in accounts])
    inside = np.equal.outer(sectors.region_names, sectors.regions)
    produced = [rates[:, region] @ pulled[:, region].T for region in inside]
    return np.stack([*produced, np.vstack([rated.account.final for rated in accounts])], axis=-1)
