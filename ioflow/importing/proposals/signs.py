"""A sign of 1, 0 or -1 for each line of a margin, such that the lines add up."""

import numpy as np

from ioflow.arrays import Array

_BETTER = 0.25  # other signs must leave at most this much of the usual ones' error
_MISPRINTS = 5  # one sector in so many may still miss
_ROUNDS = 3


def balancing(lines: Array, usual: Array, rest: Array, allowed: Array) -> Array:
    """The `usual` signs, unless others plainly do better. `allowed` is each sector's rounding."""

    def error(signs: Array) -> float:
        return float(np.abs(signs @ lines - rest).sum())

    def misses(signs: Array) -> int:
        return int(np.count_nonzero(np.abs(signs @ lines - rest) > allowed))

    if not misses(usual) and error(usual) < 0.01 * allowed.sum():
        return usual
    if not np.isfinite(np.square(lines).sum() + np.square(rest).sum()):
        return usual
    weights = 1 / np.maximum(allowed, 1e-100)
    tries = [_toggled(lines, usual, rest)]
    if misses(tries[0]) or (tries[0] < np.minimum(usual, 0)).any():
        tries.append(_toggled(lines, _solved(lines * weights, usual, rest * weights), rest))
    good = [s for s in tries if misses(s) <= len(rest) // _MISPRINTS]
    good = [signs for signs in good if error(signs) < _BETTER * error(usual)]
    least = min(map(error, good), default=0)
    good = [signs for signs in good if error(signs) <= 2 * least + 1e-6 * allowed.sum()]
    # A total less its parts is nothing too, so the signs that take the fewest figures win.
    sizes = np.abs(lines.sum(axis=1))
    return min(good, key=lambda signs: round(np.abs(signs) @ sizes / sizes.sum(), 3), default=usual)


def _toggled(lines: Array, start: Array, rest: Array) -> Array:
    """After the best change of one sign or of two, for as long as that halves the error."""
    signs, active = start.copy(), np.flatnonzero(lines.any(axis=1))
    for _ in range(_ROUNDS if len(active) else 0):
        moves = [(k, sign) for k in active for sign in (0, 1, -1) if sign != signs[k]]
        moved = np.array([k for k, _ in moves])
        effects = np.array([sign - signs[k] for k, sign in moves])[:, None] * lines[moved]
        gap = signs @ lines - rest
        alone = np.abs(gap + effects).sum(axis=1)
        # Squared errors rank all pairs at once, and the best is then measured like the others.
        squares = ((gap + effects) ** 2).sum(axis=1)
        both = squares[:, None] + squares + 2 * effects @ effects.T
        both[moved[:, None] == moved] = np.inf
        chosen, least = [int(alone.argmin())], alone.min()
        pair = list(map(int, np.unravel_index(both.argmin(), both.shape)))
        together = np.abs(gap + effects[pair].sum(axis=0)).sum()
        if len(active) > 1 and 1.5 * together + 1e-9 * np.abs(gap).sum() < least:
            chosen, least = pair, together
        if least >= 0.5 * np.abs(gap).sum():
            break
        for move in chosen:
            signs[moves[move][0]] = moves[move][1]
    return signs


def _solved(lines: Array, usual: Array, rest: Array) -> Array:
    """Least squares over the finest lines that are independent, rounded. Rounding is 1 here."""
    basis: list[int] = []
    directions = np.zeros((0, lines.shape[1]))
    for k in np.lexsort((np.abs(lines).sum(axis=1), usual == 0)).tolist():
        own, new = np.abs(lines[k]), lines[k] - (directions @ lines[k]) @ directions
        beyond_rounding = np.abs(new).max() > max(1.0, 1e-3 * own.max())
        if beyond_rounding or np.abs(new).sum() > 0.2 * own.sum() > 1e-6:
            basis.append(k)
            directions = np.vstack([directions, new / np.linalg.norm(new)])
    trust: Array = np.ones(len(rest))
    fit: Array = np.zeros(len(basis))
    for _ in range(6 if len(basis) < len(rest) else 0):
        fit = np.linalg.lstsq((lines[basis] * trust).T, rest * trust, rcond=None)[0]
        trust = 1 / np.maximum(
            1, np.abs(fit @ lines[basis] - rest)
        )  # so that a misprint is outvoted
    signs = np.where(lines.any(axis=1), 0.0, usual)
    signs[basis] = np.clip(np.round(fit), -1, 1)
    return signs
