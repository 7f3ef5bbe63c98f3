"""Dominant eigenvalues, and the sectors behind them."""

from collections.abc import Callable

import numpy as np

from ioflow.arrays import Array
from ioflow.errors import ComputeError

_DENSE_UP_TO = 400


def dominant_eigenvalue(times: Callable[[Array], Array], size: int) -> tuple[float, Array]:
    """The spectral radius of the matrix that `times` applies to a batch, and its eigenvector.

    Of several roots of that size, as a cyclic economy has, the positive one is taken.
    """
    if size <= _DENSE_UP_TO:
        roots, vectors = np.linalg.eig(times(np.eye(size)).T)
    else:
        from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

        if not times(np.linspace(1, 2, size)[None]).any():
            return 0.0, np.full(size, 1 / size)
        operator = LinearOperator((size, size), lambda v: times(v.reshape(1, -1))[0], dtype=float)
        try:
            roots, vectors = eigs(operator, 2, v0=np.ones(size), ncv=30, tol=1e-13, maxiter=300)
        except ArpackError:
            raise ComputeError(
                "the dominant eigenvalue of the coefficients could not be found",
                "Aggregate the table, or exclude the sectors whose inputs exceed their output.",
            ) from None
    best = int(np.argmax(np.abs(roots) + 1e-9 * roots.real))
    vector = vectors[:, best]
    return float(abs(roots[best])), (vector / vector[np.argmax(np.abs(vector))]).real


def responsible_sectors(
    times: Callable[[Array, bool], Array], size: int
) -> tuple[float, list[int]]:
    """The spectral radius, and the sectors whose own coefficients move it most."""
    radius, right = dominant_eigenvalue(lambda v: times(v, False), size)
    _, left = dominant_eigenvalue(lambda v: times(v, True), size)
    weight = np.abs(left * right)
    weight = weight if weight.max() > 1e-12 else np.abs(left) + np.abs(right)
    order = np.argsort(-weight, kind="stable")
    return radius, [int(i) for i in order if weight[i] >= 0.05 * weight.max()]
