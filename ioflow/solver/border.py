"""A Leontief system with a thin border, solved through the system that it borders."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ioflow.arrays import Array
from ioflow.solver import productivity
from ioflow.solver.system import System


@dataclass(frozen=True, eq=False)
class Bordered:
    """I - [[A, C'], [R, H]], where `columns` (C) and `rows` (R) hold one vector for each group.

    `spread` is C solved through I - A. It is costly and many scenarios share it, so it is given.
    """

    inner: System
    columns: Array
    spread: Array
    rows: Array
    corner: Array
    names: Sequence[str]

    @property
    def size(self) -> int:
        return self.inner.size + len(self.corner)

    @cached_property
    def _loop(self) -> tuple[Array, float]:
        loop = self.corner + self.rows @ self.spread.T
        return loop, float(np.abs(np.linalg.eigvals(loop)).max())

    @property
    def _schur(self) -> Array:
        """I - H - R L C', whose inverse is Miyazawa's multiplier between the groups."""
        loop, radius = self._loop
        productivity.check_productive(1 - radius, self.times, [*self.inner.names, *self.names])
        return np.eye(len(loop)) - loop

    def require_productive(self) -> None:
        self.inner.require_productive()
        _ = self._schur

    def close(self, open_solution: Array, border: Array) -> tuple[Array, Array]:
        """What the border adds to a solution of the inner system, and the border's own solution."""
        groups = np.linalg.solve(self._schur, (border + open_solution @ self.rows.T).T).T
        return groups @ self.spread, groups

    def solve(self, vectors: Array, transposed: bool = False) -> Array:
        inside, border = np.split(vectors, [self.inner.size], axis=-1)
        if transposed:
            groups = np.linalg.solve(self._schur.T, (border + inside @ self.spread.T).T).T
            return np.concatenate([self.inner.solve(inside + groups @ self.rows, True), groups], -1)
        solution = self.inner.solve(inside)
        added, groups = self.close(solution, border)
        return np.concatenate([solution + added, groups], -1)

    def times(self, vectors: Array, transposed: bool = False) -> Array:
        inside, border = np.split(vectors, [self.inner.size], axis=-1)
        right, below = (self.rows, self.columns) if transposed else (self.columns, self.rows)
        corner = self.corner if transposed else self.corner.T
        top = self.inner.times(inside, transposed) + border @ right
        return np.concatenate([top, inside @ below.T + border @ corner], -1)

    def weigh(self, weights: Array) -> Array:
        """w' |A|, border included."""
        inside, border = np.split(weights, [self.inner.size])
        sectors = self.inner.weigh(inside) + border @ np.abs(self.rows)
        groups = np.abs(self.columns) @ inside + border @ np.abs(self.corner)
        return np.concatenate([sectors, groups])
