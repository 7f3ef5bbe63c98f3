"""Supply and use under one header, or beside one column of labels."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ioflow.importing.panels.panel import Panel
from ioflow.importing.proposals.labels import spellings
from ioflow.importing.proposals.sector_runs import runs_from_first_sector
from ioflow.readers.detection.side import Side

_OPENING = 3  # how many labels show that the sectors begin again


def supply_and_use_side_by_side(panel: Panel) -> Iterator[tuple[Panel, Panel]]:
    """The panel cut in two, where one side lists its sectors for a second time."""
    if cut := _second_start(panel.columns):
        left, right = (_part(panel.columns, panel.rows, k) for k in _halves(panel.columns, cut))
        yield _within(panel, *reversed(left)), _within(panel, *reversed(right))
    if cut := _second_start(panel.rows):
        upper, lower = (_part(panel.rows, panel.columns, k) for k in _halves(panel.rows, cut))
        yield _within(panel, *upper), _within(panel, *lower)


def _second_start(side: Side) -> int | None:
    run = runs_from_first_sector(side)[0]
    for keys in spellings(side):
        labels = [keys.get(line) for line in run]
        opening = labels[:_OPENING]
        again = [k for k in range(_OPENING, len(run)) if labels[k : k + _OPENING] == opening]
        if (
            len(again) == 1
            and all(opening)
            and min(side.filled) < run[again[0]] <= max(side.filled)
        ):
            return run[again[0]]
    return None


def _halves(side: Side, cut: int) -> tuple[list[int], list[int]]:
    return [k for k in side.lines if k < cut], [k for k in side.lines if k >= cut]


def _part(cut_side: Side, other: Side, lines: Sequence[int]) -> tuple[Side, Side]:
    other = replace(other, across=[line for line in lines if line in cut_side.filled])
    filled = sorted(other.filled)
    other = replace(other, lines=[line for line in other.lines if line <= filled[-1]])
    return replace(cut_side, lines=lines, across=filled), other


def _within(panel: Panel, rows: Side, columns: Side) -> Panel:
    return Panel(rows, columns, panel.titles, panel.marks, whole=panel)
