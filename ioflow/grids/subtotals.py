"""Lines that are the sum of their neighbours."""

from collections.abc import Collection

import numpy as np

from ioflow.arrays import Array, Mask

_AROUND = 8  # how far the parts reach on each side of an aggregate that stands among them


def tolerance(values: Array, terms: int, rounding: float) -> Array:
    """How far a sum of so many printed figures may be from its printed total."""
    size = np.abs(values)
    return np.asarray(np.maximum(1e-4 * size, terms * rounding / 2) + 1e-7 * size.max(initial=0))


def agree(a: Array, b: Array, terms: int, rounding: float) -> Mask:
    return np.asarray(np.abs(a - b) <= tolerance(b, terms, rounding))


def same(a: Array, b: Array, terms: int, rounding: float) -> bool:
    """Whether two lines are equal but for rounding and the odd misprint, and within 2% in all."""
    if not b.any() or np.abs(a - b).sum() > 0.02 * np.abs(b).sum():
        return False
    return int(np.count_nonzero(~agree(a, b, terms + 1, rounding))) <= len(b) // 20


def find_subtotals(
    lines: Array, rounding: float, named: Collection[int] = (), never: Collection[int] = ()
) -> dict[int, list[int]]:
    """Each line that sums a run beside it or around it, with the lines of that run.

    Subtotals are taken out as they are found, so they may nest. A line that only repeats one
    other is a subtotal if it is `named` as one.
    """
    weights = np.random.default_rng(0).uniform(0.5, 1.5, (lines.shape[1], 3))
    digests = lines @ weights  # three sums stand for each line, so that few are compared in full
    sizes = np.abs(lines).sum(axis=1)
    leaves = np.flatnonzero(sizes)
    found: dict[int, list[int]] = {}
    order = [*named, *(k for k in np.argsort(sizes, kind="stable").tolist() if k not in named)]
    sums = np.vstack([np.zeros(3), digests[leaves].cumsum(axis=0)])
    for _ in range(6):
        before = len(found)
        for line in order:
            if line in found or line in never or not sizes[line]:
                continue
            at = int(np.searchsorted(leaves, line))
            for start, stop in _runs(sums, at, 0.03 * sizes[line]):
                parts = [k for k in leaves[start:stop].tolist() if k != line]
                if (len(parts) > 1 or line in named) and same(
                    lines[parts].sum(axis=0), lines[line], stop - start, rounding
                ):
                    found[line], leaves = parts, np.delete(leaves, at)
                    sums = np.vstack([np.zeros(3), digests[leaves].cumsum(axis=0)])
                    break
        if len(found) == before:
            break
    return found


def _runs(sums: Array, at: int, allowed: float) -> list[tuple[int, int]]:
    """The runs around a line whose sum is about twice the line, the closest first."""
    first, count = sums[:, 0], len(sums) - 1
    line_sums = sums[at + 1] - sums[at]
    near = max(0, at - _AROUND)
    before = np.flatnonzero(np.abs(first[at] - line_sums[0] - first[:at]) <= allowed)
    after = np.flatnonzero(np.abs(first[at + 2 :] - first[at + 1] - line_sums[0]) <= allowed)
    spans = first[at + 2 : min(count, at + 1 + _AROUND) + 1, None] - first[near:at]
    stops, starts = np.nonzero(np.abs(spans - 2 * line_sums[0]) <= allowed)
    if not len(before) + len(after) + len(stops):
        return []
    starts = np.concatenate([before, np.full(len(after), at), near + starts])
    stops = np.concatenate([np.full(len(before), at + 1), at + 2 + after, at + 2 + stops])
    errors = np.abs(sums[stops] - sums[starts] - 2 * line_sums).max(axis=1)
    best = np.argsort(errors, kind="stable")[:4]
    best = best[errors[best] <= allowed]
    return list(zip(starts[best].tolist(), stops[best].tolist(), strict=True))
