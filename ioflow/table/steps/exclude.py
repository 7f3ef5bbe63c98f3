"""Leave sectors out. The others keep their output, and their trade with these is Unallocated."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ioflow.arrays import block, column_sums, row_sums
from ioflow.errors import InputError
from ioflow.table.table import Table
from ioflow.words import UNALLOCATED


def exclude(table: Table, patterns: Sequence[str]) -> Table:
    height, width = table.flows.shape
    gone = (table.products + table.sectors).select(patterns)
    rows_gone, columns_gone = gone[gone < height], gone[gone >= height] - height
    rows = np.setdiff1d(np.arange(height), rows_gone)
    columns = np.setdiff1d(np.arange(width), columns_gone)
    if not len(rows) or not len(columns):
        raise InputError("`exclude` leaves no sector", "Name fewer.")

    sold = row_sums(block(table.flows, rows, columns_gone))
    bought = column_sums(block(table.flows, rows_gone, columns))
    spent = table.final_demand[rows_gone].sum(axis=0)
    if table.supply is not None:
        sold = sold - row_sums(block(table.supply, rows, columns_gone))
    rest = replace(
        table.accounts_mapped(columns, products=rows),
        products=table.products.take(rows),
        sectors=table.sectors.take(columns),
        flows=block(table.flows, rows, columns),
        supply=None if table.supply is None else table.supply[np.ix_(rows, columns)],
        output=table.output[columns],
        final_demand=table.final_demand[rows],
        units=tuple(table.units[i] for i in rows),
    )
    if table.columns_add_up and (bought.any() or spent.any()):
        rest = rest.with_input(UNALLOCATED, bought, spent)
    return rest.with_demand(UNALLOCATED, sold) if table.has_base and sold.any() else rest
