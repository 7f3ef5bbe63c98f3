"""The columns of results.parquet and totals.parquet."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ioflow.arrays import Array
from ioflow.models.account_change import AccountChange, figure_columns, line_columns
from ioflow.table.axis import Axis
from ioflow.table.result_columns import Column, Columns, LabelColumn, stacked

OwnAmountRows = tuple[tuple[int, str], ...]  # the item and the region of each
Shape = tuple[str, tuple[str, ...], tuple[str, ...], Axis, bool, OwnAmountRows]


def results_columns(accounts: Sequence[AccountChange]) -> Columns:
    shapes = tuple(
        (a.name, a.items, a.units, a.axis, a.by_position, _own_amount_rows(a)) for a in accounts
    )
    figures = [_figures_by_row(account) for account in accounts]
    base = np.concatenate([base for base, _ in figures])
    by_effect = np.concatenate([by_effect for _, by_effect in figures], axis=1)
    return {**_labels(shapes), **figure_columns(base, by_effect)}


def _own_amount_rows(account: AccountChange) -> OwnAmountRows:
    if not (own := account.own):
        return ()
    return tuple((item, own.regions[k]) for item, k in np.argwhere(own.present).tolist())


def _figures_by_row(account: AccountChange) -> tuple[Array, Array]:
    """The base and the effects, with each item's own amounts after its sectors."""
    base, by_effect = account.base.ravel(), account.effects.reshape(3, -1)
    if not (own := account.own):
        return base, by_effect
    ends = (np.nonzero(own.present)[0] + 1) * len(account.axis)
    return (
        np.insert(base, ends, own.base[own.present]),
        np.insert(by_effect, ends, own.effects[:, own.present], axis=1),
    )


def totals_columns(accounts: Sequence[AccountChange]) -> Columns:
    rows = [(account.name, *total) for account in accounts for total in account.totals()]
    by_effect = np.array([row[4] for row in rows]).reshape(-1, 3).T
    labels = _total_labels(tuple(row[:3] for row in rows))
    return {**labels, **figure_columns(np.array([row[3] for row in rows]), by_effect)}


@lru_cache(4)  # the scenarios of a batch mostly have the same rows
def _labels(shapes: tuple[Shape, ...]) -> Columns:
    blocks = []
    for account, items, units, axis, by_position, own_rows in shapes:
        item, position = np.divmod(np.arange(len(items) * len(axis), dtype=np.int32), len(axis))
        if own_rows:
            owners = np.array([k for k, _ in own_rows], np.int32)
            ends = (owners + 1) * len(axis)
            item = np.insert(item, ends, owners)
            position = np.insert(position, ends, len(axis) + np.arange(len(own_rows)))
            axis += Axis.of([""] * len(own_rows), regions=[region for _, region in own_rows])
        blocks.append(
            {
                "account": LabelColumn.of([account], len(item)),
                "item": LabelColumn(items, item),
                "region": LabelColumn(axis.regions, position),
                "sector": LabelColumn(axis.codes, position),
                "sector_name": LabelColumn(axis.names, position),
                "unit": LabelColumn(units, position if by_position else item),
            }
        )
    return stacked(blocks)


_total_labels = lru_cache(4)(line_columns)


def with_scenario_columns(
    columns: Columns, name: str, parameters: dict[str, float | str]
) -> Columns:
    """Add the scenario's name in front of the columns, and its sweep parameters behind."""
    count = len(next(iter(columns.values())))
    swept: dict[str, Column] = {
        f"param_{key}": LabelColumn.of([value], count)
        if isinstance(value, str)
        else np.full(count, value)
        for key, value in parameters.items()
    }
    return {"scenario": LabelColumn.of([name], count), **columns, **swept}
