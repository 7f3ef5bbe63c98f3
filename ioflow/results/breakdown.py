"""The columns of breakdown.parquet: the totals' changes, by part and year."""

from collections.abc import Callable, Sequence

import numpy as np

from ioflow.models.study import Accounts
from ioflow.table.columns import Coded, Columns, stacked


def breakdown_columns(
    built_in: Accounts,
    satellites: Accounts,
    parts: Sequence[str],
    discount: Callable[[int], float] | None,
) -> Columns:
    """`discount` gives what a year counts for. Only money has a present value."""
    blocks = []
    for part, year in sorted(
        built_in.breakdown, key=lambda key: (parts.index(key[0]), key[1] or 0)
    ):
        lines = built_in.breakdown[part, year] | satellites.breakdown[part, year]
        direct, indirect, induced = np.reshape(list(lines.values()), (len(lines), 3)).T
        change = direct + indirect + induced
        factors = np.full(len(lines), np.nan)
        if discount and year is not None:
            factors[: len(built_in.breakdown[part, year])] = discount(year)
        accounts, items, units = ([line[k] for line in lines] for k in range(3))
        blocks.append(
            {
                "part": Coded.of([part], len(lines)),
                "year": np.full(len(lines), year or 0),
                "account": Coded.of(accounts),
                "item": Coded.of(items),
                "unit": Coded.of(units),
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
