"""Which of a margin's lines, added or subtracted, make up what is left of output."""

from itertools import combinations

import numpy as np

from ioflow.arrays import Array
from ioflow.grids.subtotals import tolerance

_MOST_LINES = 80


def balancing(
    lines: Array, usual: Array, rest: Array, output: Array, terms: int, rounding: float
) -> Array:
    """A sign of 1, 0 or -1 for each line: the `usual` ones, unless others plainly do better."""
    allowed = tolerance(output, terms, rounding)

    def error(signs: Array) -> float:
        return float(np.abs(signs @ lines - rest).sum())

    def fits(signs: Array) -> bool:
        misses = np.count_nonzero(np.abs(signs @ lines - rest) > allowed)
        return bool(misses <= len(rest) // 5) and error(signs) < 0.25 * error(usual)

    if error(usual) <= 1e-9 * np.abs(output).sum() or not 0 < len(lines) <= _MOST_LINES:
        return usual
    tries = [_toggled(lines, usual, rest), _solved(lines, usual, rest, allowed)]
    tries = [_polished(lines, signs, rest) for signs in tries]
    good = [signs for signs in tries if fits(signs)]
    least = min(map(error, good), default=0)
    return next((signs for signs in good if error(signs) <= 2 * least), usual)


def _toggled(lines: Array, usual: Array, rest: Array) -> Array:
    """The best that one or two changes can do."""
    moves = [(k, sign) for k in range(len(lines)) for sign in (1, 0, -1) if sign != usual[k]]
    effects = np.array([(sign - usual[k]) * lines[k, :200] for k, sign in moves])
    gap = (usual @ lines - rest)[:200]
    options = [(a,) for a in range(len(moves))]
    options += [p for p in combinations(range(len(moves)), 2) if moves[p[0]][0] != moves[p[1]][0]]  # type: ignore[misc]
    pairs = np.array([(option[0], option[-1]) for option in options])
    second = effects[pairs[:, 1]] * (pairs[:, :1] != pairs[:, 1:])
    errors = np.abs(gap + effects[pairs[:, 0]] + second).sum(axis=1)
    signs = usual.copy()
    for move in options[int(np.argmax(errors <= 1.5 * errors.min() + 1e-9 * np.abs(gap).sum()))]:
        signs[moves[move][0]] = moves[move][1]
    return signs


def _solved(lines: Array, usual: Array, rest: Array, allowed: Array) -> Array:
    """Least squares over the finest lines that are independent, rounded."""
    weights = 1 / np.maximum(allowed, 1e-300)
    scaled = lines * weights
    basis: list[int] = []
    for k in np.lexsort((np.abs(lines).sum(axis=1), usual == 0)).tolist():
        fit = np.linalg.lstsq(scaled[basis].T, scaled[k], rcond=None)[0]
        left = np.abs(scaled[k] - fit @ scaled[basis])
        if left.max() > max(1.0, 1e-3 * np.abs(scaled[k]).max()) or (
            left.sum() > 0.2 * np.abs(scaled[k]).sum() and left.max() > 1e-6
        ):
            basis.append(k)
    signs = np.where(lines.any(axis=1), 0.0, usual)
    trust = np.ones(len(rest))
    for _ in range(8):  # reweighted, so that a misprint in one sector does not drag the rest
        fit = np.linalg.lstsq((scaled[basis] * trust).T, rest * weights * trust, rcond=None)[0]
        trust = 1 / np.maximum(1, np.abs(fit @ scaled[basis] - rest * weights))
    signs[basis] = np.clip(np.round(fit), -1, 1)
    return signs


def _polished(lines: Array, signs: Array, rest: Array) -> Array:
    """Lines too small to steer least squares, each given the sign that fits best."""
    signs = signs.copy()
    for k in np.argsort(-np.abs(lines).sum(axis=1), kind="stable").tolist():
        gap = signs @ lines - rest
        errors = {s: np.abs(gap + (s - signs[k]) * lines[k]).sum() for s in (1.0, 0.0, -1.0)}
        if errors[best := min(errors, key=errors.__getitem__)] < 0.8 * errors[signs[k]]:
            signs[k] = best
    return signs
