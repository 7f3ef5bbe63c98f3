"""Results, which are computed in the table's money, brought to that of the price year.

A file with a column `unit` needs nothing more: its rows of money are found by that and by
`account`, and its amounts by the names below.
"""

from collections.abc import Collection

import numpy as np

from ioflow.arrays import Mask
from ioflow.models.price_year import is_money
from ioflow.table.result_columns import Columns, LabelColumn
from ioflow.table.table import Table

_IN_THE_ROWS_UNIT = (
    *("base", "value", "change", "direct", "indirect", "induced", "present_value", "limit"),
    *("mean", "sd", "low", "median", "high", "intensity", "technology", "demand"),
)
_ALWAYS_MONEY = ("cost", "cost_per_household")


def revalued(
    columns: Columns,
    table: Table,
    factor: float,
    money: Collection[str] = (),
    per_unit_of_money: Collection[str] = (),
) -> Columns:
    """Multiply money by `factor`. An analysis may name other columns of money, or per money."""
    factors = dict.fromkeys([*_ALWAYS_MONEY, *money], np.array(factor))
    if "unit" in columns:
        by_row = np.where(_rows_of_money(columns, table), factor, 1.0)
        factors |= dict.fromkeys(_IN_THE_ROWS_UNIT, by_row)
        factors |= dict.fromkeys(per_unit_of_money, by_row / factor)
    return {
        name: column
        if isinstance(column, LabelColumn) or name not in factors
        else column * factors[name]
        for name, column in columns.items()
    }


def _rows_of_money(columns: Columns, table: Table) -> Mask:
    units = columns["unit"]
    accounts = columns.get("account", LabelColumn.of([""], len(units)))
    assert isinstance(units, LabelColumn)
    assert isinstance(accounts, LabelColumn)
    pairs = accounts.positions.astype(np.int64) * len(units.labels) + units.positions
    distinct, rows = np.unique(pairs, return_inverse=True)
    lines = (divmod(pair, len(units.labels)) for pair in distinct.tolist())
    found = [is_money(table, accounts.labels[a], units.labels[u]) for a, u in lines]
    return np.array(found, bool)[rows]
