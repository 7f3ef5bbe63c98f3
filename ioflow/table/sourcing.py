"""How much of each product is still bought locally, once steps have taken the rest out."""

from dataclasses import replace

import numpy as np

from ioflow.solver.matrices import Array, Positions, ratio, row_sums
from ioflow.table.table import Sourcing, Table


def with_more_elsewhere(
    table: Table, final: Array, intermediate: Array, exports: tuple[str, ...]
) -> Sourcing:
    known = table.sourcing or Sourcing(np.zeros_like(final), np.zeros_like(intermediate))
    return replace(
        known,
        final=known.final + final,
        intermediate=known.intermediate + intermediate,
        exports=(*known.exports, *exports),
    )


def local_shares(table: Table, products: Positions, categories: Positions) -> Array:
    """Those of these categories; where they buy none, those of all users but exports."""
    sourcing = table.sourcing
    assert sourcing
    here, elsewhere = table.final_demand[products], sourcing.final[products]
    local, other = here[:, categories].sum(axis=1), elsewhere[:, categories].sum(axis=1)
    if (unbought := local + other <= 0).any():
        at_home = ~np.isin(table.categories.codes, sourcing.exports)
        used = row_sums(table.flows[products]) + here @ at_home
        local = np.where(unbought, used, local)
        other = np.where(unbought, sourcing.intermediate[products] + elsewhere @ at_home, other)
    return np.clip(ratio(local, local + other, 1.0), 0, 1)
