"""The few operations that must work alike on dense and sparse matrices."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from ioflow.machine import on_every_core, require_memory

Array: TypeAlias = NDArray[np.floating[Any]]
Positions: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

if TYPE_CHECKING:
    from typing_extensions import TypeIs

ROUNDING = 1e-12  # of a figure: what arithmetic in double precision may leave of an exact zero
SPARSE_FROM_ROWS = 2000  # below this a full matrix is small, and quicker
SPARSE_BELOW_DENSITY = 0.05  # where a sparse product starts to beat a full one
_FULL_FROM_DENSITY = 0.3  # a matrix that came sparse stays so for longer, which spares a copy
_CELLS_IN_A_STRIP = 4_000_000  # a few milliseconds' work, which is worth a thread
_SAMPLED_COLUMNS = 97  # a prime, so that the sample does not fall in step with the regions


class SparseCells(Protocol):
    """A sparse matrix as a list of its entries."""

    row: Positions
    col: Positions
    data: Array


class Sparse(Protocol):
    """What is used of scipy's sparse arrays. scipy is slow to import, so it waits until needed."""

    data: Array

    @property
    def shape(self) -> tuple[int, int]: ...
    @property
    def nnz(self) -> int: ...
    @property
    def T(self) -> "Sparse": ...
    def toarray(self) -> Array: ...
    def tocoo(self) -> SparseCells: ...
    def tocsr(self) -> "Sparse": ...
    def nonzero(self) -> tuple[Positions, Positions]: ...
    def multiply(self, factors: Array) -> "Sparse": ...
    def minimum(self, ceiling: float) -> "Sparse": ...
    def __getitem__(self, cells: object) -> "Matrix": ...
    def __neg__(self) -> "Sparse": ...
    def __abs__(self) -> "Sparse": ...
    def __lt__(self, bound: float) -> "Sparse": ...
    @overload
    def __add__(self, other: Array) -> Array: ...
    @overload
    def __add__(self, other: "Sparse") -> "Sparse": ...
    def __radd__(self, other: Array) -> Array: ...
    def __sub__(self, other: "Matrix") -> "Matrix": ...
    def __rsub__(self, other: Array) -> Array: ...
    def __rmatmul__(self, other: Array) -> Array: ...
    @overload
    def __matmul__(self, other: Array) -> Array: ...
    @overload
    def __matmul__(self, other: "Sparse") -> "Sparse": ...


Matrix: TypeAlias = Array | Sparse


# Gives a matrix of so many rows and columns for a reader to fill, in column order.
Allocate: TypeAlias = Callable[[int, int], Array]


def in_memory(rows: int, columns: int) -> Array:
    return np.empty((rows, columns), order="F")


def is_sparse(matrix: Matrix) -> "TypeIs[Sparse]":
    return not isinstance(matrix, np.ndarray)


def sparse(*args: Any, **options: Any) -> Sparse:
    from scipy.sparse import csc_array

    matrix: Sparse = csc_array(*args, **options)
    return matrix


def dense(matrix: Matrix) -> Array:
    if is_sparse(matrix):
        rows, columns = matrix.shape
        require_memory(8 * rows * columns, f"a full matrix of {rows:,} by {columns:,}")
        matrix = matrix.toarray()
    return np.asarray(matrix, float)


def dense_or_sparse(matrix: Matrix) -> Matrix:
    """The matrix in the storage that suits its size and density."""
    rows, columns = matrix.shape
    if rows < SPARSE_FROM_ROWS:
        return dense(matrix)
    if is_sparse(matrix):
        return sparse(matrix) if matrix.nnz < _FULL_FROM_DENSITY * rows * columns else dense(matrix)
    sample = matrix[:, :: max(1, columns // _SAMPLED_COLUMNS)]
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


def absolute(matrix: Matrix) -> Matrix:
    return abs(matrix) if is_sparse(matrix) else np.abs(matrix)


def row_sums(matrix: Matrix) -> Array:
    return np.asarray(matrix @ np.ones(matrix.shape[1]))


def column_sums(matrix: Matrix) -> Array:
    return np.asarray(np.ones(matrix.shape[0]) @ matrix)


def strips(matrix: Array) -> list[tuple[slice, slice]]:
    """A matrix's cells in pieces that lie together in memory, for several cores to share."""
    along = int(not matrix.flags.c_contiguous)
    step = max(1, _CELLS_IN_A_STRIP // max(1, matrix.shape[1 - along]))
    pieces = [slice(start, start + step) for start in range(0, matrix.shape[along], step)]
    return [(slice(None), piece) if along else (piece, slice(None)) for piece in pieces]


def lowest(matrix: Matrix) -> float:
    """The most negative entry, or 0."""
    if is_sparse(matrix):
        return float(matrix.data.min(initial=0))
    return float(
        np.min(on_every_core(lambda s: matrix[s].min(initial=0), strips(matrix)), initial=0)
    )


def in_single_precision(matrix: Array) -> Array:
    single = np.empty_like(matrix, np.float32)
    on_every_core(lambda strip: np.copyto(single[strip], matrix[strip]), strips(matrix))
    return single


def ratio(top: Array | float, bottom: Array | float, otherwise: float = 0.0) -> Array:
    """top / bottom, and `otherwise` where bottom is 0."""
    result = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), otherwise)
    np.divide(top, bottom, out=result, where=np.not_equal(bottom, 0))
    return result


def unit_vectors(size: int, positions: Positions) -> Array:
    """A row for each position, with 1 there and 0 elsewhere."""
    vectors = np.zeros((len(positions), size))
    vectors[np.arange(len(positions)), positions] = 1
    return vectors
