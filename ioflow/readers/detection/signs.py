"""A sign of 1, 0 or -1 for each line beside the flows, such that the lines add up."""

import numpy as np

from ioflow.arrays import Array

_BETTER = 0.25  # other signs must leave at most this much of the guess's error
_MISPRINTS = 5  # one sector in so many may still miss
_MOST_LINES = 80  # for a search that is not thorough
_MOST_PAIRS = 1000  # of changes, that are measured in full
_SAMPLE = 200  # sectors, on which changes are compared


def balancing_signs(
    lines: Array, guess: Array, rest: Array, allowed: Array, thorough: bool
) -> Array:
    """Signs by which `lines` sum to `rest`: the `guess`, unless others plainly do better.

    `allowed` is each sector's rounding. A `thorough` search goes on from its first failures.
    """

    def error(signs: Array) -> float:
        return float(np.abs(signs @ lines - rest).sum())

    def fits(signs: Array) -> bool:
        misses = np.count_nonzero(np.abs(signs @ lines - rest) > allowed)
        return bool(misses <= len(rest) // _MISPRINTS) and error(signs) < _BETTER * error(guess)

    if error(guess) <= 1e-9 * np.abs(rest).sum() or (len(lines) > _MOST_LINES and not thorough):
        return guess
    if not np.isfinite(np.square(lines).sum() + np.square(rest).sum()):
        return guess
    weights = 1 / np.maximum(allowed, 1e-100)
    tries = [
        _best_change(lines, guess, rest),
        _least_squares(lines * weights, guess, rest * weights),
    ]
    tries = [_line_by_line(lines, signs, rest) for signs in tries]
    if thorough and not any(map(fits, tries)):
        tries = [_best_change(lines, signs, rest) for signs in tries]
    good = list(filter(fits, tries))
    least = min(map(error, good), default=0)
    return next((signs for signs in good if error(signs) <= 2 * least), guess)


def _best_change(lines: Array, start: Array, rest: Array) -> Array:
    """The signs after the best change to one of them, or to two if that is much better."""
    moves = [(k, sign) for k in range(len(lines)) for sign in (1, 0, -1) if sign != start[k]]
    moved, new = np.array(moves).T
    effects = (new - start[moved])[:, None] * lines[moved, :_SAMPLE]
    gap = (start @ lines - rest)[:_SAMPLE]
    pairs = np.argwhere(moved[:, None] < moved)
    if len(pairs) > _MOST_PAIRS:  # squared errors can rank all the pairs at once
        squares = ((gap + effects) ** 2).sum(axis=1)
        together = (squares[:, None] + squares + 2 * effects @ effects.T)[tuple(pairs.T)]
        pairs = pairs[np.sort(np.argpartition(together, _MOST_PAIRS)[:_MOST_PAIRS])]
    errors = np.abs(gap + np.vstack([effects, effects[pairs].sum(axis=1)])).sum(axis=1)
    best = int(np.argmax(errors <= 1.5 * errors.min() + 1e-9 * np.abs(gap).sum()))
    chosen = [best] if best < len(moves) else pairs[best - len(moves)]
    signs = start.copy()
    signs[moved[chosen]] = new[chosen]
    return signs


def _least_squares(lines: Array, guess: Array, rest: Array) -> Array:
    """Rounded least squares, over the finest lines that are independent. Rounding is 1 here."""
    basis: list[int] = []
    directions = np.zeros((0, lines.shape[1]))
    for k in np.lexsort((np.abs(lines).sum(axis=1), guess == 0)).tolist():
        size, new = np.abs(lines[k]), lines[k] - (directions @ lines[k]) @ directions
        beyond_rounding = np.abs(new).max() > max(1.0, 1e-3 * size.max())
        if beyond_rounding or np.abs(new).sum() > 0.2 * size.sum() > 1e-6:
            basis.append(k)
            directions = np.vstack([directions, new / np.linalg.norm(new)])
    trust: Array = np.ones(len(rest))
    for _ in range(8):  # reweighted, so that a misprint in one sector does not drag the rest
        fit = np.linalg.lstsq((lines[basis] * trust).T, rest * trust, rcond=None)[0]
        trust = 1 / np.maximum(1, np.abs(fit @ lines[basis] - rest))
    signs = np.where(lines.any(axis=1), 0.0, guess)
    signs[basis] = np.clip(np.round(fit), -1, 1)
    return signs


def _line_by_line(lines: Array, start: Array, rest: Array) -> Array:
    """Give each line in turn the sign that fits best: a small one cannot steer least squares."""
    signs = start.copy()
    for k in np.argsort(-np.abs(lines).sum(axis=1), kind="stable").tolist():
        gap = signs @ lines - rest
        errors = {s: np.abs(gap + (s - signs[k]) * lines[k]).sum() for s in (1.0, 0.0, -1.0)}
        if errors[best := min(errors, key=errors.__getitem__)] < 0.8 * errors[signs[k]]:
            signs[k] = best
    return signs
