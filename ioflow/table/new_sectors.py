"""Empty rows and columns in a table, for the sectors that a scenario adds to it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ioflow.arrays import Array, Matrix, is_sparse, sparse
from ioflow.errors import InputError
from ioflow.machine import require_memory
from ioflow.table.axis import Axis
from ioflow.table.labels import select_labels
from ioflow.table.table import Account, ImportMatrix, Table
from ioflow.words import UNALLOCATED, fold_label, listed


def new_sector_key(table: Table, name: str, regions: Sequence[str] | None) -> tuple[str, str]:
    """A new sector's name, and its region as the table spells it."""
    if table.physical:
        hint = "Derive a table in money, with `from` and the step `monetary`."
        raise InputError("a new sector's accounts are in money, and the table is physical", hint)
    known = table.sectors.region_names
    if regions and not any(known):
        raise InputError("the table has no regions", "Leave out `region`.")
    homes = select_labels(known, regions, "region") if regions else known
    if len(homes) > 1:
        raise InputError("a new sector stands in one `region`", f"Name one of {listed(homes)}.")
    established = (table.products + table.sectors).lookup.choices
    if not table.new_sectors and fold_label(name) in map(fold_label, established):
        raise InputError(
            f'the table has a sector "{name}" already',
            "Give the new one another name. To enlarge the old one, use a final_demand shock.",
        )
    return name, homes[0]


def add_empty_sectors(table: Table, places: Sequence[tuple[str, str]]) -> Table:
    """Append sectors with no output. They come last, so every position stays as it was."""
    count = len(places)
    new = Axis.of([name for name, _ in places], regions=[region for _, region in places])

    def longer(values: Array) -> Array:
        return np.pad(values, [(0, count), *[(0, 0)] * (values.ndim - 1)])

    def wider(account: Account) -> Account:
        account = replace(account, amounts=longer(account.amounts.T).T)
        if not account.splits:
            return account
        return account.plus(UNALLOCATED, account.units[0], np.zeros(account.amounts.shape[1]))

    sourcing = table.sourcing and replace(
        table.sourcing,
        matrices={
            item: ImportMatrix(_bordered(matrix.flows, count), longer(matrix.final))
            for item, matrix in table.sourcing.matrices.items()
        },
    )
    sectors = table.sectors + new
    return replace(
        table,
        products=sectors if table.supply is None else table.products + new,
        sectors=sectors,
        flows=_bordered(table.flows, count),
        supply=None if table.supply is None else np.pad(table.supply, (0, count)),
        output=longer(table.output),
        final_demand=longer(table.final_demand),
        primary=wider(table.primary),
        satellites={name: wider(account) for name, account in table.satellites.items()},
        units=(*table.units, *[table.unit] * count),
        sourcing=sourcing,
        new_sectors=count,
    )


def _bordered(flows: Matrix, count: int) -> Matrix:
    height, width = flows.shape
    if is_sparse(flows):
        cells = flows.tocoo()
        return sparse((cells.data, (cells.row, cells.col)), shape=(height + count, width + count))
    require_memory(8 * height * width, "the flows with a new sector")
    larger = np.zeros((height + count, width + count), order="F")
    larger[:height, :width] = flows
    return larger
