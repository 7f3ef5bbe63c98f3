"""Columns of results, before they become a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ioflow.table.axis import Axis


@dataclass(frozen=True, eq=False)
class Coded:
    """A column of text, as positions in a short list of labels."""

    labels: Sequence[str]
    positions: NDArray[np.integer[Any]]

    @classmethod
    def of(cls, labels: Sequence[str], repeat: int = 1) -> "Coded":
        return cls(labels, np.repeat(np.arange(len(labels), dtype=np.int32), repeat))

    def __len__(self) -> int:
        return len(self.positions)


Column: TypeAlias = Coded | NDArray[Any]  # NaN is null
Columns: TypeAlias = Mapping[str, Column]


def sector_columns(
    axis: Axis, positions: NDArray[np.integer[Any]] | None = None, prefix: str = ""
) -> dict[str, Column]:
    where = np.arange(len(axis)) if positions is None else positions
    return {
        f"{prefix}region": Coded(axis.regions, where),
        f"{prefix}sector": Coded(axis.codes, where),
    }


def joined(parts: Sequence[Column]) -> Column:
    """Parts of a column, one below the other."""
    if not isinstance(parts[0], Coded):
        return np.concatenate([part for part in parts if not isinstance(part, Coded)])
    labels: list[str] = []
    starts: dict[int, int] = {}
    positions = []
    for part in parts:
        assert isinstance(part, Coded)
        if id(part.labels) not in starts:
            starts[id(part.labels)] = len(labels)
            labels.extend(part.labels)
        positions.append(part.positions + starts[id(part.labels)])
    return Coded(labels, np.concatenate(positions))


def stacked(parts: Sequence[Columns]) -> Columns:
    return {name: joined([part[name] for part in parts]) for name in parts[0]}
