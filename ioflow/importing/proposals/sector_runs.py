"""Where along a side the sectors may start and stop."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from ioflow.grids.subtotals import same
from ioflow.importing.proposals.labels import repeats_of, spellings
from ioflow.readers.detection.side import Side
from ioflow.vocabulary.meanings import LineKind, meaning

Run = tuple[int, ...]
_LOOK_AHEAD = 3  # how many lines after a doubtful one show whether the sectors have ended


def runs_from_first_sector(side: Side) -> list[Run]:
    """The leaves from the first sector on: totals and accounts may stand before the flows."""
    leaves = side.leaves
    first = next(
        (k for k, line in enumerate(leaves) if not side.meaning(line).is_account_or_total), 0
    )
    plain = first > 1 and side.meaning(leaves[0]).plainly  # one alone may be "Export crops"
    return [tuple(leaves[k:]) for k in dict.fromkeys([first] if plain else [first, 0])]


@lru_cache(256)
def sector_runs(side: Side) -> list[Run]:
    """The runs that totals, names or repeated labels mark off, the likeliest first."""
    found: list[Run] = []
    for run in runs_from_first_sector(side):
        limit = min([*_ends_by_names(side, run), len(run)], key=lambda end: end < 2)
        closed = [*_ends_by_sums(side, run), *_ends_by_leading_sums(side, run, limit)]
        closed.sort(key=lambda end: (end > limit, abs(end - limit)))
        ends = [*_ends_by_repeats(side, run), *closed[:2], *_ends_by_names(side, run)]
        found += [_trimmed(side, run[:end]) for end in ends or [len(run)]]
    for parts in side.sums.values():  # the flows may follow lines that no word gave away
        if 2 * len(parts) > len(side.leaves) and not any(parts[0] in run for run in found):
            found.append(tuple(k for k in side.leaves if parts[0] <= k <= parts[-1]))
    return [run for run in dict.fromkeys(found) if len(run) > 1]


def has_printed_sum(side: Side, sectors: Sequence[int], across: Sequence[int]) -> bool:
    """Whether the side prints the sum of just these lines."""
    total = side.values(sectors, across).sum(axis=0)
    others = side.values(sorted(set(side.lines) - set(sectors)), across)
    near = others[np.abs(others.sum(axis=1) - total.sum()) <= 0.01 * abs(total.sum())]
    return any(same(total, line, len(sectors), side.rounding) for line in near)


def _ends_by_sums(side: Side, run: Run) -> Iterator[int]:
    """Where the run may end: before each line that sums all of it so far."""
    running = side.values(run, side.near).cumsum(axis=0)
    for line in side.lines:
        end = bisect_left(run, line)
        if end < 2 or line in run:
            continue
        if same(running[end - 1], side.values([line], side.near)[0], end, side.rounding):
            yield end


def _ends_by_leading_sums(side: Side, run: Run, limit: int) -> Iterator[int]:
    """Where the run may end: after the parts of a total that leads them, and any empty sectors."""
    for total, parts in side.sums.items():
        end = bisect_left(run, parts[-1]) + 1
        if total < run[0] == parts[0] and (
            2 * end > limit or side.meaning(total).is_account_or_total
        ):
            while end < limit and not side.values([run[end]], side.near).any():
                end += 1
            yield end


def _ends_by_names(side: Side, run: Run) -> list[int]:
    """Where the run may end: at the first plain name of an account, or the first of several."""
    found: list[int] = []
    for end in range(2, len(run)):
        if side.meaning(run[end]).is_account_or_total:
            if all(side.meaning(line).is_account_or_total for line in run[end : end + _LOOK_AHEAD]):
                return [*found[:1], end]
            if side.meaning(run[end]).plainly:
                found.append(end)
        elif _under_a_new_heading(side, run[end], run[1]):
            return [*found[:1], end]
    return found[:1]


def _under_a_new_heading(side: Side, line: int, sector: int) -> bool:
    heading, kind = side.heading(line)
    of_the_flows = kind in (LineKind.UNKNOWN, LineKind.INTERMEDIATE, LineKind.OUTPUT)
    return not of_the_flows and meaning(heading).plainly and heading != side.heading(sector)[0]


def _ends_by_repeats(side: Side, run: Run) -> list[int]:
    for keys in spellings(side):
        labels = [keys.get(line) for line in run]
        again = (k for k in range(2, len(run) - 1) if labels[k : k + 2] == labels[:2])
        if (end := next(again, 0)) and len(set(labels[:end]) - {None}) > 0.9 * end:
            return [end] if repeats_of(side, run[:end]) else []
    return []


def _trimmed(side: Side, run: Run) -> Run:
    """The run without any adjustments that stand between the last sector and the total."""
    end = len(run)
    while end > 2 and (
        side.meaning(run[end - 1]).kind is LineKind.ADJUSTMENT
        or (side.labels and not side.name(run[end - 1]))
    ):
        end -= 1
    return run[:end]
