"""The columns of trade and transport margins that a supply table's one category adds up."""

from dataclasses import replace

import numpy as np

from ioflow.table.table import Table

MARGINS, PRODUCT_TAXES = "Trade and transport margins", "Taxes on products"


def with_margins_apart(table: Table) -> Table | None:
    """The table with that category once for each column. None if they no longer add up to it."""
    columns, codes = table.margin_columns, table.categories.codes
    if columns is None or len(columns) == 1 or MARGINS not in codes:
        return table
    at = codes.index(MARGINS)
    noise = 1e-9 * np.abs(columns).max()
    if np.abs(columns.sum(axis=0) + table.final_demand[:, at]).max() > noise:
        return None
    apart = table.with_categories(np.insert(np.arange(len(codes)), at, [at] * (len(columns) - 1)))
    apart.final_demand[:, at : at + len(columns)] = -columns.T
    return replace(apart, margin_columns=None)
