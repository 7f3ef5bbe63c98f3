"""Columns of results, before they become a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ioflow.table.axis import Axis


@dataclass(frozen=True, eq=False)
class LabelColumn:
    """A column of text, as positions in a short list of labels."""

    labels: Sequence[str]
    positions: NDArray[np.integer[Any]]

    @classmethod
    def of(cls, labels: Sequence[str], repeat: int = 1) -> "LabelColumn":
        return cls(labels, np.repeat(np.arange(len(labels), dtype=np.int32), repeat))

    def __len__(self) -> int:
        return len(self.positions)


Column: TypeAlias = LabelColumn | NDArray[Any]  # NaN is null
Columns: TypeAlias = Mapping[str, Column]


def sector_columns(
    axis: Axis, positions: NDArray[np.integer[Any]] | None = None, prefix: str = ""
) -> dict[str, Column]:
    """The columns that label each row of a result with its region and sector."""
    where = np.arange(len(axis)) if positions is None else positions
    return {
        f"{prefix}region": LabelColumn(axis.regions, where),
        f"{prefix}sector": LabelColumn(axis.codes, where),
    }


def joined(parts: Sequence[Column]) -> Column:
    """Parts of a column, one below the other."""
    if not isinstance(parts[0], LabelColumn):
        return np.concatenate([part for part in parts if not isinstance(part, LabelColumn)])
    labels: list[str] = []
    starts: dict[int, int] = {}
    positions = []
    for part in parts:
        assert isinstance(part, LabelColumn)
        if id(part.labels) not in starts:
            starts[id(part.labels)] = len(labels)
            labels.extend(part.labels)
        positions.append(part.positions + starts[id(part.labels)])
    return LabelColumn(labels, np.concatenate(positions))


def stacked(parts: Sequence[Columns]) -> Columns:
    """Several sets of the same columns, one below the other."""
    return {name: joined([part[name] for part in parts]) for name in parts[0]}


def added(parts: Sequence[Columns], weights: Sequence[float], figures: Sequence[str]) -> Columns:
    """The weighted sum of these figures, over the rows whose other columns are the same."""
    whole = stacked(parts)
    labels = {name: column for name, column in whole.items() if name not in figures}
    keys = np.column_stack([_codes(column) for column in labels.values()])
    _, firsts, groups = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    row_weights = np.repeat(weights, [len(part[figures[0]]) for part in parts])
    sums: dict[str, Column] = {}
    for name, column in whole.items():
        if isinstance(column, LabelColumn):
            sums[name] = LabelColumn(column.labels, column.positions[firsts[order]])
        elif name in figures:
            sums[name] = np.bincount(groups.ravel(), row_weights * column, len(firsts))[order]
        else:
            sums[name] = column[firsts[order]]
    return sums


def _codes(column: Column) -> NDArray[Any]:
    if not isinstance(column, LabelColumn):
        return column
    first: dict[str, int] = {}
    codes = [first.setdefault(label, len(first)) for label in column.labels]
    return np.array(codes, int).take(column.positions)
