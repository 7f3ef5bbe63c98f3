"""A file that splits purchasers' prices into the producer's part, margins and taxes."""

import numpy as np

from ioflow.errors import InputError
from ioflow.readers.grid import Grid
from ioflow.readers.keyed import read_keyed
from ioflow.solver.matrices import Array, Positions, ratio
from ioflow.table.table import Table
from ioflow.words import fold, listed, suggestion


def margins(
    grid: Grid, table: Table, bought: Positions, buyer: str | None
) -> tuple[Positions, Array, Array]:
    """For each product bought: who earns its margins, their shares of its price, and the tax's."""
    products = table.products
    keyed = read_keyed(grid, products, rates=True, sides=1)
    keyed.require_for(products, bought, "line of margins")
    lines = dict(zip(keyed.items, keyed.values[:, bought], strict=True))
    own = {
        fold(item): lines.pop(item) for item in keyed.items if fold(item) in ("taxes", "producer")
    }
    taxes = own.get("taxes", np.zeros(len(bought)))
    shares = np.array(list(lines.values())).reshape(len(lines), len(bought)).T
    if "producer" in own:  # amounts, which make up the purchasers' price
        whole = own["producer"] + taxes + shares.sum(axis=1)
        shares, taxes = ratio(shares, whole[:, None], np.nan), ratio(taxes, whole, np.nan)
    left = 1 - taxes - shares.sum(axis=1)
    if len(bad := bought[~(left >= -1e-9) | (shares < 0).any(axis=1)]):
        raise InputError(
            f"the margins and taxes of {products.named(bad)} are not parts of its price",
            "Give shares that sum to at most 1, or amounts with a column `producer`.",
            keyed.place,
        )
    makers = np.zeros(shares.shape, np.intp)
    for column, label in enumerate(lines):
        homes = {products.regions[k]: k for k in products.lookup.find(label)}
        regions = [buyer or products.regions[k] for k in bought]
        if lacking := [region for region in regions if region not in homes]:
            where = f" in region {listed(lacking)}" * bool(homes)
            hint = suggestion(label, [*products.lookup.choices, "taxes", "producer"])
            raise InputError(f'no sector "{label}"{where} to earn this margin', hint, keyed.place)
        makers[:, column] = [homes[region] for region in regions]
    return makers, shares, taxes
