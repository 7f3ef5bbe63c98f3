"""Flexible GMRES for a batch of right-hand sides.

scipy's takes one at a time. A product with a large table is limited by memory, not arithmetic,
so ten vectors in step cost little more than two apart.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ioflow.arrays import Array

# For a batch of right-hand sides: a guess at each solution, and the side that it truly solves.
Step: TypeAlias = Callable[[Array], tuple[Array, Array]]

_CELLS_AT_ONCE = 3_000_000  # of a batch, which is held again for every step
_FEWEST_AT_ONCE = 16


def batch_size(size: int) -> int:
    return max(_FEWEST_AT_ONCE, _CELLS_AT_ONCE // size)


def gmres(
    step: Step, rhs: Array, tolerance: float, most_steps: int, precision: type[np.floating]
) -> Array:
    """One cycle from zero, until each residual has shrunk by `tolerance`."""
    norms = np.linalg.norm(rhs, axis=1)
    basis = [_normalised(rhs, norms).astype(precision, copy=False)]
    guesses: list[Array] = []
    hessenberg = np.zeros((len(rhs), most_steps + 1, most_steps))
    weights = np.zeros((len(rhs), most_steps))
    unfinished = set(np.flatnonzero(norms).tolist())
    while unfinished and len(guesses) < most_steps:
        guess, vector = step(basis[-1])
        guesses.append(guess)
        steps, vector = len(guesses), vector.astype(precision, copy=False)
        # Gram-Schmidt twice keeps the basis orthogonal to rounding.
        for number, known in 2 * list(enumerate(basis)):
            overlap = np.vecdot(known, vector)
            vector -= overlap[:, None] * known
            hessenberg[:, number, steps - 1] += overlap
        length = np.sqrt(np.vecdot(vector, vector))
        if not np.isfinite(length).all():
            return np.full_like(rhs, np.nan)
        hessenberg[:, steps, steps - 1] = length
        basis.append(_normalised(vector, length))
        first = np.eye(steps + 1)[0]
        for k in sorted(unfinished):
            small = hessenberg[k, : steps + 1, :steps]
            weights[k, :steps] = np.linalg.lstsq(small, first, rcond=None)[0]
            if np.linalg.norm(small @ weights[k, :steps] - first) <= tolerance:
                unfinished.remove(k)
    solution = np.zeros(rhs.shape, precision)
    for weight, guess in zip(weights.T.astype(precision), guesses, strict=False):
        solution += weight[:, None] * guess
    return np.asarray(solution * norms[:, None])


def _normalised(vectors: Array, lengths: Array) -> Array:
    return vectors / np.where(lengths == 0, 1, lengths)[:, None]
