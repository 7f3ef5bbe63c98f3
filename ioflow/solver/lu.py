"""Factorisations of I - A. Each returns a function that solves with it."""

import warnings
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ioflow.arrays import Array, dense, ratio, sparse
from ioflow.solver.coefficients import Coefficients

Solve: TypeAlias = Callable[[Array, bool], Array]  # a batch of vectors, and whether transposed
_STRIP = 16  # columns at a time, to stay in the processor's cache


def dense_lu(a: Coefficients, weights: Array, precision: type[np.floating]) -> Solve:
    """LU of ŵ (I - A) ŵ⁻¹, built in place. The weights keep unlike units from swamping it."""
    from scipy.linalg import LinAlgWarning, lu_factor, lu_solve

    scaled = a.scaled(-weights, 1 / weights)
    matrix = np.empty((a.size, a.size), precision, order="F")
    strips = [slice(start, start + _STRIP) for start in range(0, a.size, _STRIP)]
    for part in strips:
        flows = dense(a.flows.matrix[:, part])
        np.multiply(flows * scaled.columns[part], scaled.rows[:, None], out=matrix[:, part])
    if scaled.change is not None:
        cells = scaled.change.tocoo()
        matrix[cells.row, cells.col] += cells.data
    for part in strips if a.surcharges else ():
        matrix[:, part] = dense(a.surcharged(matrix[:, part], slice(None), part))
    matrix[np.diag_indices(a.size)] += 1
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LinAlgWarning)  # the residual tells of a singular matrix
        factors = lu_factor(matrix, overwrite_a=True, check_finite=False)

    def solve(vectors: Array, transposed: bool) -> Array:
        scale = 1 / weights if transposed else weights
        rhs = vectors * scale
        size = np.abs(rhs).max(axis=1, keepdims=True)  # keeps single precision in its range
        rhs = ratio(rhs, size).astype(precision)
        solution = lu_solve(factors, rhs.T, int(transposed), overwrite_b=True, check_finite=False)
        return np.asarray(solution.T * size / scale)

    return solve


def sparse_lu(a: Coefficients) -> Solve:
    from scipy.sparse import identity
    from scipy.sparse.linalg import splu

    try:
        factors = splu(sparse(identity(a.size) - a.matrix()))
    except RuntimeError:  # exactly singular
        return lambda vectors, _: np.full_like(vectors, np.nan)
    return lambda vectors, transposed: factors.solve(vectors.T, "T" if transposed else "N").T
