"""The textbook layout: sectors are the labels that head both a row and a column."""

from collections import Counter
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import pairwise

import numpy as np

from ioflow.errors import InputError
from ioflow.files.numerals import Kind
from ioflow.notes import warn
from ioflow.readers.detection.margins import Sorted, named_total
from ioflow.readers.detection.sorting import Found, Names, sort_out
from ioflow.readers.detection.verdict import edge_of, guesses
from ioflow.readers.grid import HEADER_ROWS, LABEL_COLUMNS, Grid
from ioflow.readers.layout import Layout
from ioflow.table.labels import pair
from ioflow.words import fold, listed, unpadded

_NOT_SECTORS = {"households", "household", "imports", "exports"}


@dataclass(frozen=True)
class Side:
    """The lines of a grid that lie past its header, and the columns that label them."""

    grid: Grid
    start: int
    labels: list[int]

    @property
    def lines(self) -> range:
        return range(self.start, self.grid.shape[0])

    def keys(self) -> list[str]:
        codes = self.grid.texts(self.lines, self.labels[-1])
        if len(self.labels) == 1:
            return codes
        regions = self.grid.carried(self.lines, self.labels[0])
        return [code and f"{region}\0{code}" for region, code in zip(regions, codes, strict=True)]

    def name(self, line: int) -> str:
        texts = (self.grid.text(line, column) for column in reversed(self.labels))
        return next(filter(None, texts), "")


def sides(grid: Grid) -> tuple[Side, Side]:
    """The header row and the label column that have the most labels in common."""
    height, width = grid.shape
    tops = [r for r in range(min(height, 10 * HEADER_ROWS)) if np.count_nonzero(grid.kinds[r]) > 1]
    lefts = [c for c in range(min(width, 3 * LABEL_COLUMNS)) if grid.kinds[:, c].any()]
    heads = {r: _spots(grid.turned, r) for r in tops[:HEADER_ROWS]}
    stubs = {c: _spots(grid, c) for c in lefts[:LABEL_COLUMNS]}
    scores: dict[tuple[int, int], int] = {}
    for r, head in heads.items():
        for c, stub in stubs.items():
            if common := [k for k in head.keys() & stub.keys() if head[k] > c and stub[k] > r]:
                # Figures match by chance, so they count only in the first lines that match at all.
                worded = any(grid.kinds[stub[k], c] == Kind.TEXT for k in common)
                if worded or not scores or (len(common) > 2 and r <= min(scores)[0] + 3):
                    scores[r, c] = len(common)
    if not scores:
        raise InputError(
            "no label heads both a row and a column, so there are no sectors to be found",
            "Spell them alike, or give `flows` and `labels`, or let `ioflow import` find them.",
            grid.sheet.place(),
        )
    r, c = max(scores, key=lambda spot: (scores[spot], -spot[1], -spot[0]))
    plain = Side(grid, r + 1, [c]), Side(grid.turned, c + 1, [r])
    options = [plain]
    for r2, c2 in scores:
        if 0 < abs(r2 - r) < 4 and 0 < abs(c2 - c) < 4:
            rows, columns = [r2, r], [c2, c]
            if (_changes(grid, c2), c2) > (_changes(grid, c), c):
                rows, columns = rows[::-1], columns[::-1]
            options.append(
                (Side(grid, max(rows) + 1, columns), Side(grid.turned, max(columns) + 1, rows))
            )
    repeats = Counter(filter(None, plain[0].keys())).most_common(2)
    if not repeats or repeats[0][1] == 1:
        return plain

    def matched(option: tuple[Side, Side]) -> int:
        keys = option[0].keys()
        return sum(not named_total(keys[k]) for k in pair(keys, option[1].keys()))

    return max(options, key=matched)


def _spots(grid: Grid, column: int) -> dict[str, int]:
    """Each label in a column, and the last row that has it."""
    rows = np.flatnonzero(np.isin(grid.kinds[:, column], (Kind.NOUGHT, Kind.BLANK), invert=True))
    if len(rows) > 300 and grid.numeric[rows, column].mean() > 0.9:
        rows = rows if np.count_nonzero(grid.numbers[rows, column] % 1) < 10 else rows[:0]
    return {unpadded(grid.text(row, column)): row for row in rows.tolist()}


def _changes(grid: Grid, column: int) -> int:
    return sum(a != b for a, b in pairwise(grid.carried(range(grid.shape[0]), column)))


def textbook(grid: Grid) -> Layout:
    down, across = sides(grid)
    keys = down.keys(), across.keys()
    _refuse_repeats(down, keys[0], keys[1])
    _refuse_repeats(across, keys[1], keys[0])
    pairs = [(down.start + r, across.start + c) for r, c in pair(*keys).items()]
    found = None
    if pairs:
        rows = figure_lines(down, [r for r, _ in pairs], [c for _, c in pairs])
        columns = figure_lines(across, [c for _, c in pairs], [r for r, _ in pairs])
        found = sort_out(grid, pairs, rows, columns)
    if not found:
        raise InputError(
            "only totals head both a row and a column, so there are no sectors to be found",
            "Spell them alike, or give `flows` and `labels`, or let `ioflow import` find them.",
            grid.sheet.place(),
        )
    check_labels(down, found.rows)
    check_labels(across, found.columns)
    for doubt in _doubts(found, down, across):
        warn(f"{grid.sheet.source.name}: {doubt}")
    lines, sectors = zip(*found.pairs, strict=True)
    return Layout(
        edge_of(
            found.rows, lines, down.labels, names_column(grid, lines, down.labels, min(sectors))
        ),
        edge_of(found.columns, sectors, across.labels),
    )


def names_column(grid: Grid, rows: tuple[int, ...], labels: list[int], end: int) -> int | None:
    """A column of text between the codes and the figures."""
    for column in range(max(labels) + 1, end):
        texts = grid.texts(rows, column)
        if (grid.kinds[rows, column] == Kind.TEXT).all() and 2 * len(set(texts)) > len(
            set(grid.texts(rows, labels[-1]))
        ):
            return column
    return None


def figure_lines(side: Side, sectors: list[int], across: list[int]) -> Names:
    """The sectors, and the other lines that are not titles, notes or running numbers."""
    grid, own, first = side.grid, set(sectors), min(sectors)
    found = {}
    for line in side.lines:
        kinds, name = grid.kinds[line, across], side.name(line)
        if line not in own:
            broken = any(_broken(grid.text(line, k)) for k in across[:3])
            if not grid.figures[line, across].any() and not (kinds.any() and name and broken):
                elsewhere = grid.numeric[line, max(across) :].any() and not kinds.any()
                if not (name and elsewhere):
                    continue
            steps = np.diff(grid.numbers[line, sorted(across)])
            if line < first and (steps == 1).all() and (not name or len(steps) > 2):
                continue
        found[line] = name
    return found


def _broken(text: str) -> bool:
    return text.startswith("#") or "formula" in text


def _refuse_repeats(side: Side, keys: list[str], opposite: list[str]) -> None:
    exact, spelled = set(opposite), {fold(key): key for key in opposite}
    seen: dict[str, int] = {}
    for line, key in zip(side.lines, keys, strict=True):
        if not key or fold(key) not in spelled or named_total(key):
            continue
        if (first := seen.setdefault(key if key in exact else spelled[fold(key)], line)) != line:
            raise InputError(
                f'the label "{side.name(line)}" is also in '
                f"{side.grid.address(first, side.labels[-1])}",
                "Give each sector its own. For several tables on a sheet, use `ioflow import`.",
                side.grid.place(line, side.labels[-1]),
            )


def check_labels(side: Side, kept: Sorted) -> None:
    margin, keys = kept.margin, side.keys()
    seen: dict[str, int] = {}
    for k, (line, name) in enumerate(zip(margin.positions, margin.names, strict=True)):
        sign = kept.signs[k]
        key, place = keys[line - side.start] or name, side.grid.place(line, side.labels[-1])
        if sign and not name:
            raise InputError(
                f"{side.grid.line(line)} has figures but no label", "Give it one.", place
            )
        counts = sign or (
            name and k not in margin.totals and k != kept.output and not named_total(name)
        )
        if counts and seen.setdefault(key, line) != line:
            message = (
                f'the label "{name}" is also in {side.grid.address(seen[key], side.labels[-1])}'
            )
            raise InputError(message, "Give each line its own.", place)


def _doubts(found: Found, down: Side, across: Side) -> list[str]:
    doubts = [
        *guesses(found.rows, down.grid),
        *guesses(found.columns, across.grid, found.rows.output is None),
    ]
    if found.aggregates:
        names = listed(down.name(row) for row, _ in found.aggregates)
        doubts.append(f"left out as a subtotal of other sectors: {names}")
    if odd := [down.name(r) for r, _ in found.pairs if fold(down.name(r)) in _NOT_SECTORS]:
        doubts.append(f"{listed(odd)} heads both a row and a column, so it counts as a sector")
    rows, columns = (
        {
            k: name
            for k, name, sign in zip(s.margin.positions, s.margin.names, s.signs, strict=True)
            if sign
        }
        for s in (found.rows, found.columns)
    )
    last = [max(side) for side in zip(*found.pairs, strict=True)]
    first = [min(side) for side in zip(*found.pairs, strict=True)]
    amid = [name for k, name in columns.items() if first[1] < k < last[1]]
    for line, name in list(rows.items())[:100]:
        alike = get_close_matches(name, list(columns.values())[:500], 1, 0.82)
        if alike := alike or amid[: first[0] < line < last[0]]:
            doubts.append(
                f'the row "{name}" was read as a primary input and the column "{alike[0]}" as '
                "final demand: if they are one sector, spell them alike"
            )
    return doubts
