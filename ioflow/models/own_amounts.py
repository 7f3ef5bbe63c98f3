"""What final users pay and emit themselves, with no sector in between."""

from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Array, Mask
from ioflow.table.table import Account, Table


@dataclass(frozen=True, eq=False)
class OwnAmounts:
    """An account's own amounts, for the final users of each region."""

    regions: tuple[str, ...]
    present: Mask  # items by regions: where the table has any
    base: Array
    effects: Array  # direct, indirect and induced, each like `base`


def own_amounts(
    table: Table, account: Account, growth: Array | None = None, added: Array | None = None
) -> OwnAmounts | None:
    """An account's own amounts and their change, or None if it has none.

    `growth` is each category's relative change, as three effects. `added` is a direct change, by
    item and category.
    """
    present = account.final != 0 if added is None else (account.final != 0) | (added != 0)
    if not present.any():
        return None
    regions = tuple(dict.fromkeys(table.buyer_regions))
    to_regions = np.equal.outer(table.buyer_regions, regions).astype(float)
    base = account.final @ to_regions
    effects = np.zeros((3, *base.shape))
    if growth is not None:
        effects += account.final @ (growth[:, :, None] * to_regions)
    if added is not None:
        effects[0] += added @ to_regions
    return OwnAmounts(regions, present @ to_regions > 0, base, effects)
