"""The lines beside a block of flows, each as one figure for every sector."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from ioflow.grids.subtotals import agree
from ioflow.importing.proposals.labels import repeats_of
from ioflow.readers.detection.line import Line
from ioflow.readers.detection.side import Side
from ioflow.vocabulary.meanings import (
    BROAD,
    LineKind,
    Meaning,
    account_code,
    meaning,
    title_mentioning,
)

_LEAST_PART, _MOSTLY = 0.2, 0.75  # wages and households' spending are more of their totals
_VALUATION_PARTS = (LineKind.PRODUCT_TAXES, LineKind.TAXES, LineKind.MARGINS)


def lines_beside(side: Side, sectors: Sequence[int], across: Sequence[int]) -> list[Line]:
    """Every other line, but for parts and subtotals of the sectors."""
    in_block, repeated = set(sectors), repeats_of(side, sectors) if sectors else []
    leaves, first, last = set(side.leaves), min(in_block, default=0), max(in_block, default=0)

    def stands_apart(line: int) -> bool:
        parts = set(side.sums.get(line, ()))
        partial = bool(parts) and parts < in_block and len(parts) < 0.9 * len(in_block)
        return not (partial or side.meaning(line).of_which) and (
            line in leaves or not first < line < last
        )

    taken = in_block | set(repeated)
    others = [k for k in side.lines if k in side.filled and k not in taken and stands_apart(k)]
    found = [_line(side, [line], across) for line in others]
    found += _stacked_matrices(side, repeated, len(sectors), across)
    return sorted(_without_valuation_parts(found), key=lambda line: line.positions[0])


def part_of(whole: Line, side: Side, across: Sequence[int], kind: LineKind) -> Line | None:
    """The line that tells how much of a total is wages, say, where the rest is not printed."""
    after = [k for k in side.lines if k in side.filled and k > min(whole.positions)]
    named = [k for k in after if side.meaning(k).kind is kind]
    parts = [_line(side, [k], across) for k in named]
    parts = [k for k in parts if _LEAST_PART < k.values.sum() / whole.values.sum() < 1]
    parts = [k for k in parts if np.mean(k.values <= whole.values) > _MOSTLY]
    parts.sort(key=lambda line: -line.values.sum())
    # A second line may be a part of the first, as wages are of compensation; a small one is not.
    nested = len(parts) > 1 and kind is LineKind.WAGES
    return parts[0] if nested or len(named) == len(parts) == 1 else None


def _line(side: Side, positions: Sequence[int], across: Sequence[int]) -> Line:
    first = positions[0]
    name, meaning = side.name(first), _as_an_account(side, first)
    heading, kind = side.heading(first)
    if _heading_says_more(meaning, kind):
        meaning = replace(meaning, kind=kind, plainly=False)
        name = name if kind in BROAD or heading == name else f"{heading}: {name}"
    values = side.values(positions, across).sum(axis=0)
    corner = side.values(positions, sorted(set(side.across) - set(across))).sum(axis=0)
    its_own_total = agree(corner, values.sum(keepdims=True), len(across), side.rounding)
    return Line(
        name=name or side.grid.line(first).capitalize(),
        meaning=meaning,
        values=values,
        positions=positions,
        direction="column" if side.grid.flipped else "row",
        in_corner=int(np.count_nonzero(corner[~its_own_total] if values.any() else corner)) > 1,
    )


def _as_an_account(side: Side, line: int) -> Meaning:
    """What a label means on a line that is known to be no sector."""
    meaning = side.meaning(line)
    coded = (account_code(text) for text in side.label_texts(line))
    kind = next((kind for kind in coded if kind is not LineKind.UNKNOWN), None)
    if kind and (not meaning.known or kind is LineKind.HOUSEHOLDS):
        return replace(meaning, kind=kind, plainly=False)
    if meaning.kind is LineKind.HOUSEHOLDS and meaning.plainly and not side.grid.flipped:
        return replace(meaning, kind=LineKind.WAGES)  # what sectors pay to households
    return meaning


def _heading_says_more(meaning: Meaning, heading: LineKind) -> bool:
    """Whether a heading says more of a line than its own label does."""
    if meaning.kind is LineKind.VALUE_ADDED:
        return False
    if meaning.kind in BROAD:
        return heading is not LineKind.UNKNOWN and heading not in BROAD
    return heading is not LineKind.UNKNOWN and not meaning.known


def _stacked_matrices(
    side: Side, lines: list[int], size: int, across: Sequence[int]
) -> Iterator[Line]:
    """One line for each matrix under the flows: imports, unless its heading says otherwise."""
    if not lines:
        return
    order = {line: k for k, line in enumerate(lines)}
    for _, run in groupby(lines, lambda line: order[line] // max(size, 1)):
        positions = list(run)
        heading, kind = side.heading(positions[0])
        if kind not in _VALUATION_PARTS:
            heading, kind = "Imports", LineKind.IMPORTS
        yield replace(_line(side, positions, across), name=heading, meaning=Meaning(kind))


def _without_valuation_parts(lines: list[Line]) -> list[Line]:
    """Leave out lines that split every final use again into basic prices, taxes and margins."""
    names = [line.name.rpartition(": ")[2] for line in lines]
    counts = Counter(names)
    parts = {n for n in names if counts[n] > 2 and meaning(n).kind in _VALUATION_PARTS}
    basic = {n for n in names if counts[n] > 2 and title_mentioning([n], "basic")}
    if not (parts and basic):
        return lines
    return [line for line, name in zip(lines, names, strict=True) if name not in parts | basic]
