"""x = F(x), by iteration with Anderson's acceleration."""

from collections.abc import Callable

import numpy as np

from ioflow.arrays import Array
from ioflow.notes import note_solve

_GOAL = 1e-13  # of the largest element
_MOST_SWEEPS = 1000
_REMEMBERED = 8


def fixed_point(sweep: Callable[[Array], Array], start: Array, above: float) -> Array | None:
    """The fixed point, all of whose elements are `above` a bound, or None if none is found.

    Plain iteration needs thousands of sweeps where a sector buys mostly from itself. So each guess
    is the mix of the last few results whose residuals cancel best.
    """
    guess, last_size = start, np.inf
    results: list[Array] = []
    residuals: list[Array] = []
    for _ in range(_MOST_SWEEPS):
        if not (np.isfinite(guess) & (guess > above)).all():
            return None
        result = sweep(guess)
        size, scale = np.abs(result - guess).max(), np.abs(result).max()
        if not np.isfinite(size):
            return None
        if size <= _GOAL * scale:
            note_solve("fixed-point", float(size / scale) if scale else 0.0)
            return result
        if size > 2 * last_size:  # the mix did harm, so begin again from here
            results, residuals = [], []
        results = [*results[-_REMEMBERED:], result]
        residuals = [*residuals[-_REMEMBERED:], result - guess]
        weights = np.linalg.lstsq(np.diff(residuals, axis=0).T, residuals[-1], rcond=1e-10)[0]
        mix = result - weights @ np.diff(results, axis=0)
        guess, last_size = mix if (mix > above).all() else result, size
    return None
