"""Every panel on a sheet, whether they are stacked, side by side, or in years under one header."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ioflow.files.error_cells import UNSAVED
from ioflow.files.numerals import CellKind
from ioflow.grids.grid import Grid
from ioflow.importing.panels.segments import Segment, are_years, segments
from ioflow.readers.detection.side import Side
from ioflow.vocabulary.meanings import PARTS_OF_VALUE_ADDED, LineKind, meaning
from ioflow.words import without_leading_zeros

_EMPTY_MARK = re.compile(r"nan|na|null|none", re.IGNORECASE)
_CLOSING_KINDS = {LineKind.OUTPUT, LineKind.VALUE_ADDED, *PARTS_OF_VALUE_ADDED}
_NO_CHANCE = 6  # so many figures of a row are not those of a column by chance
_LONGEST_TABLE = 40  # times its width
_MOST_NOTES = 200


@dataclass(frozen=True, eq=False)
class Panel:
    rows: Side
    columns: Side
    titles: list[str]  # what is written above it
    marks: tuple[str, ...] = ()  # such as NaN, which stand among its figures for nothing
    whole: "Panel | None" = None  # the square that it is a part of

    @property
    def grid(self) -> Grid:
        return self.rows.grid

    @property
    def is_a_list(self) -> bool:
        """Whether it is too long for its width to be part of a table, as a concordance is."""
        short, long = sorted((len(self.rows.lines), len(self.columns.lines)))
        return long > _LONGEST_TABLE * short

    def overlaps(self, other: "Panel") -> bool:
        """Whether they share cells, as a page does with its whole table."""
        return self.grid.sheet is other.grid.sheet and not (
            set(self.rows.lines).isdisjoint(other.rows.lines)
            or set(self.columns.lines).isdisjoint(other.columns.lines)
        )

    @property
    def sheet(self) -> str:
        return self.grid.sheet.name


def panels_on(grid: Grid) -> list[Panel]:
    grid, marks = _with_marks_as_figures(grid)
    numbers = np.count_nonzero(grid.numeric, axis=0)
    words = np.count_nonzero(grid.kinds == CellKind.TEXT, axis=0)
    across = np.flatnonzero((numbers > 0) & (2 * numbers >= words)).tolist()
    if not across:
        return []
    bands = segments(grid, range(grid.shape[0]), across)
    found = [panel for band in _join_pages(grid, bands, across) for panel in _in_band(grid, band)]
    return [replace(part, marks=marks) for panel in found for part in _stacked_in(panel)]


def notes_on(grid: Grid) -> list[list[str]]:
    """The texts of each row that holds no figures to speak of."""
    quiet = np.count_nonzero(grid.numeric, axis=1) < 2
    quiet &= np.count_nonzero(grid.kinds, axis=1) < 8
    rows = np.flatnonzero(quiet & (grid.kinds == CellKind.TEXT).any(axis=1)).tolist()
    rows = rows if len(rows) < _MOST_NOTES else rows[: _MOST_NOTES // 2] + rows[-_MOST_NOTES // 2 :]
    return [grid.turned.texts(np.flatnonzero(grid.kinds[row]), row) for row in rows]


def _with_marks_as_figures(grid: Grid) -> tuple[Grid, tuple[str, ...]]:
    """The grid with NaN and error cells as figures, lest they pass for labels, and the marks."""
    kinds, marks = grid.kinds.copy(), set()
    for row, column in np.argwhere(kinds == CellKind.TEXT).tolist():
        text = grid.text(row, column)
        if _EMPTY_MARK.fullmatch(text):
            kinds[row, column] = CellKind.NOUGHT
            marks.add(text)
        elif text == UNSAVED or re.match(r"#\w.*[!?A]$", text):
            kinds[row, column] = CellKind.SUPPRESSED
    return replace(grid, kinds=kinds), tuple(sorted(marks))


def _mostly_filled(grid: Grid, lines: Sequence[int], across: Sequence[int]) -> list[int]:
    return [k for k in lines if 2 * np.count_nonzero(grid.kinds[k, across]) >= len(across)]


def _label_sets(grid: Grid, segment: Segment, across: Sequence[int]) -> set[tuple[str, ...]]:
    labels = (
        tuple(grid.turned.texts(across, k)) for k in _mostly_filled(grid, segment.before, across)
    )
    return {texts for texts in labels if len(set(texts)) > 1}


def _repeats(grid: Grid, first: Segment, second: Segment, labels: Sequence[int]) -> bool:
    """Whether the second segment's lines are labelled as the first's were."""

    def spelled(segment: Segment) -> set[tuple[str, ...]]:
        rows = (tuple(grid.turned.texts(labels, line)) for line in segment.lines)
        return {texts for texts in rows if any(texts)}

    again = spelled(second)
    return 2 * len(again & spelled(first)) > len(again)


def _join_pages(grid: Grid, bands: list[Segment], across: list[int]) -> Iterator[Segment]:
    """The bands of rows, joined where a header is only repeated, as on a new page."""
    stubs = [k for k in range(across[0] + 1) if k not in across] or across[:1]
    current = bands[0] if bands else None
    for band in bands[1:]:
        assert current
        headers = _label_sets(grid, band, across)
        continues = not headers or bool(headers & _label_sets(grid, current, across))
        whole = Segment(current.before, [*current.lines, *band.lines], band.after)
        if continues and not _repeats(grid, current, band, stubs):
            current = whole
            continue
        yield current
        if (
            continues
            and _ends_with_value_added(grid, band, stubs)
            and not _ends_with_value_added(grid, current, stubs)
        ):
            yield whole  # imports under a header of their own, and then value added
        current = band
    if current:
        yield current


def _ends_with_value_added(grid: Grid, band: Segment, stubs: Sequence[int]) -> bool:
    texts = (grid.text(line, stub) for line in band.lines[-20:] for stub in stubs)
    return any(meaning(text).kind in _CLOSING_KINDS for text in texts)


def _in_band(grid: Grid, band: Segment) -> Iterator[Panel]:
    rows = np.array(band.lines)[grid.figures[band.lines].any(axis=1)].tolist()
    groups = segments(grid.turned, range(grid.shape[1]), rows)
    merged = groups[:1]
    for group in groups[1:]:
        last, stubs = merged[-1], _label_sets(grid.turned, group, rows)
        continues = not stubs or bool(stubs & _label_sets(grid.turned, last, rows))
        headers = _mostly_filled(grid, band.before, group.lines)[-1:]
        if continues and not _repeats(grid.turned, last, group, headers):
            merged[-1] = Segment(last.before, [*last.lines, *group.lines], group.after)
        else:
            merged.append(group)
    for group in merged:
        if panel := _panel(grid, *_with_codes_as_labels(grid, band, group)):
            yield panel


def _with_codes_as_labels(grid: Grid, band: Segment, group: Segment) -> tuple[Segment, Segment]:
    """Move a first line of numbers to the labels, if the other side has them too, as codes."""

    def spelled(side: Grid, line: int, across: Sequence[int]) -> set[str]:
        return {without_leading_zeros(text) for text in side.turned.texts(across[:400], line)} - {
            "",
            "0",
        }

    def labels(side: Grid, segment: Segment, other: Segment) -> bool:
        first = spelled(side, segment.lines[0], other.lines)
        opposite = [spelled(side.turned, k, segment.lines) for k in (*other.before, other.lines[0])]
        common = max(len(first & texts) for texts in opposite)
        return common >= max(_NO_CHANCE, 0.6 * min(len(segment.lines), len(other.lines)))

    def peel(segment: Segment) -> Segment:
        return Segment([*segment.before, segment.lines[0]], segment.lines[1:], segment.after)

    return (
        peel(band) if labels(grid, band, group) else band,
        peel(group) if labels(grid.turned, group, band) else group,
    )


def _panel(grid: Grid, band: Segment, group: Segment) -> Panel | None:
    cells = grid.figures[np.ix_(band.lines, group.lines)]
    rows = np.array(band.lines)[cells.any(axis=1)].tolist()
    columns = np.array(group.lines)[cells.any(axis=0)].tolist()
    if not rows or not columns:
        return None
    sides = [_side(grid, band, group, columns), _side(grid.turned, group, band, rows)]
    span = range(min([*group.before, *group.lines]), max([*group.lines, *group.after]) + 1)
    headers = (
        _mostly_filled(grid, band.before, columns) if len(columns) > 3 else sides[1].labels[-1:]
    )
    titles = [
        grid.text(row, column)
        for row in band.before[-60:]
        for column in span
        if grid.kinds[row, column] and not (row in headers and column in group.lines)
    ]
    return Panel(sides[0], sides[1], titles)


def _side(grid: Grid, segment: Segment, other: Segment, across: list[int]) -> Side:
    near = [*other.before, *_mostly_filled(grid.turned, other.after, segment.lines)]
    labels = [label for label in near if grid.kinds[segment.lines, label].any()][-20:]
    lines = [line for line in segment.lines if grid.kinds[line, [*labels, *across]].any()]
    return Side(grid, lines, across, labels)


def _stacked_in(panel: Panel) -> Iterator[Panel]:
    """The tables under one header: a new one starts with a new year, or after value added."""
    rows = panel.rows
    years = _year_label(rows)
    starts = [] if _has_regions(panel) else _restarts(rows)
    if years is not None:
        year = rows.texts[years]
        dated = [line for line in rows.lines if year[line]]
        starts = [line for before, line in pairwise(dated) if year[line] != year[before]]
    previous: list[int] = []
    for first, end in pairwise([rows.lines[0], *starts, rows.lines[-1] + 1]):
        lines = [line for line in rows.lines if first <= line < end]
        filled = [line for line in lines if line in rows.filled]
        titles = [text for line in previous for text in rows.label_texts(line)]
        titles += [] if years is None else [rows.texts[years][first]]
        if filled:
            in_table = [line for line in lines if line <= filled[-1]]
            previous = lines[len(in_table) :]
            labels = [label for label in rows.labels if label != years]
            yield Panel(
                replace(rows, lines=in_table, labels=labels),
                replace(panel.columns, across=filled),
                titles + (_undated(panel.titles) if titles else panel.titles),
            )


def _has_regions(panel: Panel) -> bool:
    """Whether the sectors come again for another region, which heads some columns too."""
    heads = [set(texts.values()) - {""} for texts in panel.columns.texts.values()]
    stubs = [set(texts.values()) - {""} for texts in panel.rows.texts.values()]
    most = len(panel.rows.lines) / 2
    return (
        len(stubs) > 1
        and any(1 < len(k) < most and k in heads for k in stubs[:1])
        and len(heads) > 1
    )


def _undated(titles: list[str]) -> list[str]:
    return [text for text in titles if not re.search(r"\b(19|20)\d\d\b", text)]


def _year_label(rows: Side) -> int | None:
    for label in rows.labels:
        lines = [line for line in rows.lines if rows.texts[label][line]]
        values = rows.grid.numbers[lines, label]
        if rows.lines[0] in lines and are_years(np.tile(values, 1 + (len(lines) < 4))):
            return label
    return None


def _restarts(rows: Side) -> list[int]:
    names = [tuple(rows.label_texts(line)) or (rows.name(line),) for line in rows.lines]
    starts, since = [], 0
    for k in range(2, len(names) - 1):
        if any(names[0]) and names[k : k + 2] == names[:2]:
            closed = any(rows.meaning(line).kind in _CLOSING_KINDS for line in rows.lines[since:k])
            if closed or (names[k:] == names[: len(names) - k] and len(names) % k == 0):
                starts.append(rows.lines[k])
                since = k
    return starts
