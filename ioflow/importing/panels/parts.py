"""Sectors that are printed in parts, by ownership or by origin, and perhaps with their totals."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from ioflow.grids.labels import MOST_PARTS, part_words
from ioflow.grids.subtotals import same
from ioflow.importing.panels.panel import Panel
from ioflow.readers.detection.side import Side
from ioflow.vocabulary.meanings import LineKind, meaning, says

_LEAST_SHARE = 0.3  # of the lines are parts


@dataclass(frozen=True)
class _Parts:
    label: int  # the label line that names them
    lines: set[int]
    totals: set[int]
    may_be_regions: bool  # every region has every sector, just as a sector may have every part


def panels_by_part(panel: Panel) -> list[Panel]:
    """The panel with only the parts, and with only their totals; or else as it is."""
    found = [_parts_of(side) for side in (panel.rows, panel.columns)]
    split = [parts for parts in found if parts]
    has_totals = all(parts.totals for parts in split)
    if not split:
        return [panel]

    def keeping(totals: bool) -> Panel:
        rows, columns = (
            _without(side, parts.lines if totals else parts.totals, parts.label) if parts else side
            for side, parts in zip((panel.rows, panel.columns), found, strict=True)
        )
        return replace(panel, rows=_across(rows, columns), columns=_across(columns, rows))

    as_regions = all(found) and all(parts.may_be_regions for parts in split)
    return [panel if as_regions else keeping(False), *([keeping(True)] if has_totals else [])]


def _without(side: Side, lines: set[int], label: int) -> Side:
    return replace(side, lines=[line for line in side.lines if line not in lines], parts=label)


def _across(side: Side, other: Side) -> Side:
    return replace(side, across=sorted(set(side.across) & set(other.lines)))


def _parts_of(side: Side) -> _Parts | None:
    for label in reversed(side.labels):
        texts = side.texts[label]
        words = part_words(list(texts.values()))
        lines = [line for line in side.lines if texts[line] in words]
        changes = sum(texts[a] != texts[b] for a, b in pairwise(lines))
        takes_turns = 2 * changes > len(lines) > _LEAST_SHARE * len(side.lines)
        if takes_turns and len(words) <= MOST_PARTS:
            totals = _totals(side, label, words)
            in_step = len(set(Counter(texts[line] for line in lines).values())) == 1
            named = any(says(k, "part") or meaning(k).kind is LineKind.IMPORTS for k in words)
            as_regions = in_step and not named and totals <= set(lines)
            return _Parts(label, set(lines) - totals, totals, as_regions)
    return None


def _totals(side: Side, label: int, words: set[str]) -> set[int]:
    """The lines that sum the parts beside them: those with one of the words, or with none."""
    texts = side.texts[label]
    for total in (*sorted(words), None):
        is_part = {line: texts[line] in words - {total} for line in side.lines}
        parts = [line for line in side.lines if is_part[line]]
        for lines in (side.lines, side.lines[::-1]):
            runs = [list(run) for _, run in groupby(lines, is_part.get)]
            totals = [before[-1] for before, run in pairwise(runs) if is_part[run[0]]]
            if len(words - {total}) > 1 and _add_up(side, parts, totals):
                return set(totals)
    return set()


def _add_up(side: Side, parts: Sequence[int], totals: Sequence[int]) -> bool:
    summed, printed = (side.values(lines, side.near).sum(axis=0) for lines in (parts, totals))
    return same(summed, printed, len(parts) + len(totals), side.rounding)
