"""A coefficient matrix that is never formed: the flows, two scalings and a sparse change.

Throughout the solver a batch of vectors is an array with one vector in each row.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ioflow.solver.matrices import (
    Array,
    Matrix,
    Positions,
    Sparse,
    block,
    dense,
    is_sparse,
    lowest,
    rescaled,
    sparse,
)


@dataclass(frozen=True, eq=False)
class Flows:
    """A matrix, with what is worth knowing about it once for all the scenarios that share it."""

    matrix: Matrix

    @cached_property
    def negatives(self) -> Sparse | None:
        """The negative entries. Real tables have few, and |Z| = Z - 2 N then needs no copy."""
        if lowest(self.matrix) == 0:
            return None
        if is_sparse(self.matrix):
            return self.matrix.minimum(0)
        columns, rows = np.nonzero(self.matrix.T < 0)
        return sparse((self.matrix[rows, columns], (rows, columns)), shape=self.matrix.shape)

    @cached_property
    def magnitudes(self) -> Array:
        return self.weigh(np.ones(self.matrix.shape[0]))

    def weigh(self, weights: Array) -> Array:
        """w' |Z|."""
        sums = np.asarray(weights @ self.matrix)
        return sums if self.negatives is None else sums - 2 * (weights @ self.negatives)

    def times(self, vectors: Array, transposed: bool) -> Array:
        matrix = self.matrix.T if transposed else self.matrix
        if is_sparse(matrix) or len(vectors) == 1:
            return np.asarray(matrix @ vectors.T).T
        return np.asarray(vectors @ matrix.T)


@dataclass(frozen=True, eq=False)
class Coefficients:
    """A = r̂ Z ĉ + ΔA. In a table as published, r is 1 and c is 1 over output."""

    flows: Flows
    rows: Array
    columns: Array
    change: Sparse | None = None

    @classmethod
    def of(cls, matrix: Matrix, columns: Array | None = None) -> "Coefficients":
        height, width = matrix.shape
        return cls(Flows(matrix), np.ones(height), np.ones(width) if columns is None else columns)

    @property
    def size(self) -> int:
        return len(self.columns)

    def plus(self, change: Sparse) -> "Coefficients":
        return replace(self, change=change if self.change is None else self.change + change)

    def scaled(self, rows: Array | None = None, columns: Array | None = None) -> "Coefficients":
        return Coefficients(
            self.flows,
            self.rows if rows is None else self.rows * rows,
            self.columns if columns is None else self.columns * columns,
            None if self.change is None else sparse(rescaled(self.change, rows, columns)),
        )

    def times(self, vectors: Array, transposed: bool = False) -> Array:
        """A v or A' v, for one vector or a batch."""
        batch = np.atleast_2d(vectors)
        product = times_each([self] * len(batch), batch, transposed)
        return product[0] if vectors.ndim == 1 else product

    def block(self, rows: Positions, columns: Positions) -> Matrix:
        part = block(self.flows.matrix, rows, columns)
        part = rescaled(part, self.rows[rows], self.columns[columns])
        return part if self.change is None else part + block(self.change, rows, columns)

    def matrix(self) -> Matrix:
        whole = rescaled(self.flows.matrix, self.rows, self.columns)
        return whole if self.change is None else whole + self.change

    def full(self) -> Array:
        return dense(self.matrix())

    def weigh(self, weights: Array) -> Array:
        """w' |A|."""
        scaled = weights * np.abs(self.rows)
        sums = self.flows.magnitudes if (scaled == 1).all() else self.flows.weigh(scaled)
        sums = sums * np.abs(self.columns)
        if self._changed is not None:
            rows, columns, old, new = self._changed
            sums += np.bincount(columns, weights[rows] * (np.abs(new) - np.abs(old)), self.size)
        return sums

    @property
    def signed(self) -> bool:
        """Whether A may have negative entries."""
        if self.flows.negatives is not None or (self.columns < 0).any() or (self.rows < 0).any():
            return True
        return self._changed is not None and bool((self._changed[3] < -1e-15).any())

    @cached_property
    def _changed(self) -> tuple[Positions, Positions, Array, Array] | None:
        if self.change is None or not self.change.nnz:
            return None
        cells = self.change.tocoo()
        old = np.asarray(self.flows.matrix[cells.row, cells.col]).ravel()
        old = old * self.rows[cells.row] * self.columns[cells.col]
        return cells.row, cells.col, old, old + cells.data


def times_each(matrices: Sequence[Coefficients], vectors: Array, transposed: bool) -> Array:
    """Each matrix times its own vector, in one pass over the flows that they share."""
    before, after = [m.columns for m in matrices], [m.rows for m in matrices]
    if transposed:
        before, after = after, before
    product = matrices[0].flows.times(vectors * _stacked(before), transposed) * _stacked(after)
    for row, matrix in enumerate(matrices):
        if matrix.change is not None:
            product[row] += (matrix.change.T if transposed else matrix.change) @ vectors[row]
    return product


def _stacked(vectors: list[Array]) -> Array:
    return vectors[0] if all(v is vectors[0] for v in vectors) else np.array(vectors)
