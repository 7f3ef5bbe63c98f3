"""GMRES for a batch of right-hand sides.

scipy's takes one at a time. A product with a large table is limited by memory, not arithmetic,
so ten vectors in step cost little more than two apart.
"""

from collections.abc import Callable

import numpy as np

from ioflow.solver.matrices import Array, ratio

BATCH, STEPS = 32, 40


def gmres(apply: Callable[[Array], Array], rhs: Array, tolerance: float) -> Array:
    """One cycle from zero: at most STEPS products, until each residual shrinks by `tolerance`."""
    count, size = rhs.shape
    norms = np.linalg.norm(rhs, axis=1)
    basis = np.empty((STEPS + 1, count, size))
    basis[0] = ratio(rhs, norms[:, None])
    hessenberg = np.zeros((count, STEPS + 1, STEPS))
    weights = np.zeros((count, STEPS))
    unfinished = set(np.flatnonzero(norms).tolist())
    steps = 0
    while unfinished and steps < STEPS:
        vector = apply(basis[steps])
        steps += 1
        known = basis[:steps].swapaxes(0, 1)
        for _ in range(2):  # Gram-Schmidt twice keeps the basis orthogonal to rounding
            overlap = np.einsum("ksn,kn->ks", known, vector)
            vector -= np.einsum("ks,ksn->kn", overlap, known)
            hessenberg[:, :steps, steps - 1] += overlap
        length = np.linalg.norm(vector, axis=1)
        if not np.isfinite(length).all():
            return np.full_like(rhs, np.nan)
        hessenberg[:, steps, steps - 1] = length
        basis[steps] = ratio(vector, length[:, None])
        first = np.eye(steps + 1)[0]
        for k in sorted(unfinished):
            small = hessenberg[k, : steps + 1, :steps]
            weights[k, :steps] = np.linalg.lstsq(small, first, rcond=None)[0]
            if np.linalg.norm(small @ weights[k, :steps] - first) <= tolerance:
                unfinished.remove(k)
    return np.asarray(np.einsum("ks,skn->kn", weights[:, :steps] * norms[:, None], basis[:steps]))
