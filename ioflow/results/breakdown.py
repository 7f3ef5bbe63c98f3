"""The columns of breakdown.parquet: the totals' changes, by part and year."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from ioflow.models.account_change import line_columns
from ioflow.models.study import StudyAccounts
from ioflow.table.result_columns import Columns, LabelColumn, stacked
from ioflow.table.table import Table
from ioflow.units import MONEY, read_unit


def breakdown_columns(
    table: Table,
    built_in: StudyAccounts,
    satellites: StudyAccounts,
    parts: Sequence[str],
    discount: Callable[[int], float] | None,
) -> Columns:
    """Make the columns. `discount` gives what a year counts for; only money is discounted."""
    blocks, order = [], {part: rank for rank, part in enumerate(parts)}
    labels_of = cache(line_columns)  # most parts have the same lines
    for part, year in sorted(built_in.breakdown, key=lambda key: (order[key[0]], key[1] or 0)):
        lines = built_in.breakdown[part, year] | satellites.breakdown[part, year]
        direct, indirect, induced = np.reshape(list(lines.values()), (len(lines), 3)).T
        change = direct + indirect + induced
        factors = np.full(len(lines), np.nan)
        if discount and year is not None:
            in_money = [_is_money(unit, table) for _, _, unit in built_in.breakdown[part, year]]
            factors[np.flatnonzero(in_money)] = discount(year)
        blocks.append(
            {
                "part": LabelColumn.of([part], len(lines)),
                "year": np.full(len(lines), year or 0),
                **labels_of(tuple(lines)),
                "change": change,
                "direct": direct,
                "indirect": indirect,
                "induced": induced,
                "present_value": change * factors,
            }
        )
    columns = dict(stacked(blocks))
    if any(year is None for _, year in built_in.breakdown):
        columns["year"] = np.ma.array(columns["year"], mask=True)
    return columns


def _is_money(unit: str, table: Table) -> bool:
    """Whether a unit is money. A monetary table's is, unless it says otherwise."""
    known = read_unit(unit)
    if table.physical:
        return bool(unit) and (
            unit == table.currency or (known.is_money and known.measure == MONEY)
        )
    return known.measure == MONEY or not (known.measure or known.counted)
