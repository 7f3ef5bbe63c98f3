"""The few operations that must work alike on dense and sparse matrices."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ioflow.machine import require_memory

Array: TypeAlias = NDArray[np.floating[Any]]
Positions: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
# An array or a scipy sparse array. scipy takes long to import, so it is never imported to test.
Matrix: TypeAlias = Any

SPARSE_FROM_ROWS, SPARSE_BELOW_DENSITY = 2000, 0.05


# Gives a matrix of so many rows and columns for a reader to fill, in column order.
Allocate: TypeAlias = Callable[[int, int], Array]


def in_memory(rows: int, columns: int) -> Array:
    return np.empty((rows, columns), order="F")


def is_sparse(matrix: Matrix) -> bool:
    return not isinstance(matrix, np.ndarray)


def sparse(*args: Any, **options: Any) -> Matrix:
    from scipy.sparse import csc_array

    return csc_array(*args, **options)


def dense(matrix: Matrix) -> Array:
    if is_sparse(matrix):
        rows, columns = matrix.shape
        require_memory(8 * rows * columns, f"a full matrix of {rows:,} by {columns:,}")
        matrix = matrix.toarray()
    return np.asarray(matrix, float)


def compact(matrix: Matrix) -> Matrix:
    """The matrix in the storage that suits its size and density."""
    rows, columns = matrix.shape
    if rows < SPARSE_FROM_ROWS:
        return dense(matrix)
    if is_sparse(matrix):
        return sparse(matrix) if matrix.nnz < 0.3 * rows * columns else dense(matrix)
    sample = matrix[:, :: max(1, columns // 97)]
    if np.count_nonzero(sample) < SPARSE_BELOW_DENSITY * sample.size:
        return sparse(matrix)
    return matrix


def block(matrix: Matrix, rows: Positions, columns: Positions) -> Matrix:
    return matrix[:, columns][rows] if is_sparse(matrix) else matrix[np.ix_(rows, columns)]


def rescaled(matrix: Matrix, rows: Array | None = None, columns: Array | None = None) -> Matrix:
    """r̂ M ĉ, as a new matrix."""
    rows = np.ones(matrix.shape[0]) if rows is None else rows
    columns = np.ones(matrix.shape[1]) if columns is None else columns
    if is_sparse(matrix):
        return sparse(matrix.multiply(rows[:, None]).multiply(columns))
    require_memory(8 * matrix.size, "a copy of the flows")
    result = matrix * rows[:, None]
    result *= columns
    return result


def row_sums(matrix: Matrix) -> Array:
    return np.asarray(matrix @ np.ones(matrix.shape[1]))


def column_sums(matrix: Matrix) -> Array:
    return np.asarray(np.ones(matrix.shape[0]) @ matrix)


def lowest(matrix: Matrix) -> float:
    """The most negative entry, or 0."""
    return float((matrix.data if is_sparse(matrix) else matrix).min(initial=0))


def ratio(top: Array | float, bottom: Array | float, otherwise: float = 0.0) -> Array:
    """top / bottom, and `otherwise` where bottom is 0."""
    result = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), otherwise)
    np.divide(top, bottom, out=result, where=np.not_equal(bottom, 0))
    return result


def unit_vectors(size: int, positions: Positions) -> Array:
    """One row for each position."""
    vectors = np.zeros((len(positions), size))
    vectors[np.arange(len(positions)), positions] = 1
    return vectors
