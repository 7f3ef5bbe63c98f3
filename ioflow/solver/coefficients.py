"""A coefficient matrix that is never formed: the flows, two scalings and a sparse change.

Throughout the solver a batch of vectors is an array with one vector in each row.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ioflow.arrays import (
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
        # Several times quicker than asking for the rows and columns at once.
        columns, rows = np.divmod(np.flatnonzero(self.matrix.T < 0), self.matrix.shape[0])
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


class Surcharge(NamedTuple):
    """τ = u w': a rate on some inputs, paid by some sectors."""

    rows: Array
    columns: Array


@dataclass(frozen=True, eq=False)
class Coefficients:
    """A = (r̂ Z ĉ + ΔA) ∘ (1 + Σ τ). In a table as published, r is 1 and c is 1 over output."""

    flows: Flows
    rows: Array
    columns: Array
    change: Sparse | None = None
    surcharges: tuple[Surcharge, ...] = ()  # which together never come to less than -1

    @classmethod
    def of(cls, matrix: Matrix, columns: Array | None = None) -> "Coefficients":
        height, width = matrix.shape
        return cls(Flows(matrix), np.ones(height), np.ones(width) if columns is None else columns)

    @property
    def size(self) -> int:
        return len(self.columns)

    def plus(self, change: Sparse) -> "Coefficients":
        assert not self.surcharges
        return replace(self, change=change if self.change is None else self.change + change)

    def scaled(self, rows: Array | None = None, columns: Array | None = None) -> "Coefficients":
        return Coefficients(
            self.flows,
            self.rows if rows is None else self.rows * rows,
            self.columns if columns is None else self.columns * columns,
            None if self.change is None else sparse(rescaled(self.change, rows, columns)),
            self.surcharges,
        )

    def times(self, vectors: Array, transposed: bool = False) -> Array:
        """A v or A' v, for one vector or a batch."""
        batch = np.atleast_2d(vectors)
        product = times_each([self] * len(batch), batch, transposed)
        return product[0] if vectors.ndim == 1 else product

    def block(self, rows: Positions, columns: Positions) -> Matrix:
        part = block(self.flows.matrix, rows, columns)
        part = rescaled(part, self.rows[rows], self.columns[columns])
        if self.change is not None:
            part = part + block(self.change, rows, columns)
        return self.surcharged(part, rows, columns)

    def surcharged(
        self, part: Matrix, rows: Positions | slice, columns: Positions | slice
    ) -> Matrix:
        """A block of the matrix as it is before the surcharges, with them."""
        total = part
        for surcharge in self.surcharges:
            total = total + rescaled(part, surcharge.rows[rows], surcharge.columns[columns])
        return total

    def matrix(self) -> Matrix:
        whole = rescaled(self.flows.matrix, self.rows, self.columns)
        if self.change is not None:
            whole = whole + self.change
        return self.surcharged(whole, slice(None), slice(None))

    def full(self) -> Array:
        return dense(self.matrix())

    def weigh(self, weights: Array) -> Array:
        """w' |A|."""
        sums = self._weigh(weights)
        for surcharge in self.surcharges:
            sums += surcharge.columns * self._weigh(weights * surcharge.rows)
        return sums

    def _weigh(self, weights: Array) -> Array:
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
    if not any(matrix.surcharges for matrix in matrices):
        return _times_each(matrices, vectors, transposed)
    # (A ∘ u w') v = û A ŵ v, so each surcharge is one more vector in the same pass.
    owners, before, after = [], [], []
    for row, matrix in enumerate(matrices):
        ones = Surcharge(np.ones(len(matrix.rows)), np.ones(len(matrix.columns)))
        for on_rows, on_columns in (ones, *matrix.surcharges):
            owners.append(row)
            before.append(on_rows if transposed else on_columns)
            after.append(on_columns if transposed else on_rows)
    terms = _times_each([matrices[row] for row in owners], vectors[owners] * before, transposed)
    product = np.zeros((len(vectors), terms.shape[1]))
    np.add.at(product, owners, terms * after)
    return product


def _times_each(matrices: Sequence[Coefficients], vectors: Array, transposed: bool) -> Array:
    before, after = scalings(matrices, transposed)
    product = matrices[0].flows.times(vectors * before, transposed) * after
    return with_changes(product, matrices, vectors, transposed)


def scalings(matrices: Sequence[Coefficients], transposed: bool) -> tuple[Array, Array]:
    """What each vector is multiplied by before it meets the flows, and after."""
    rows, columns = _stacked([m.rows for m in matrices]), _stacked([m.columns for m in matrices])
    return (rows, columns) if transposed else (columns, rows)


def with_changes(
    product: Array, matrices: Sequence[Coefficients], vectors: Array, transposed: bool
) -> Array:
    """Adds each ΔA times its own vector, in place."""
    for row, matrix in enumerate(matrices):
        if matrix.change is not None:
            product[row] += (matrix.change.T if transposed else matrix.change) @ vectors[row]
    return product


def _stacked(vectors: list[Array]) -> Array:
    return vectors[0] if all(v is vectors[0] for v in vectors) else np.array(vectors)
