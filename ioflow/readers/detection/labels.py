"""Finding the labels of a sheet that holds one table, and the lines that they head."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from ioflow.errors import InputError
from ioflow.files.numerals import CellKind
from ioflow.grids.grid import HEADER_ROWS, LABEL_COLUMNS, Grid
from ioflow.readers.detection.border import Fit
from ioflow.readers.detection.line import is_named_total
from ioflow.readers.detection.sectors import Names
from ioflow.readers.detection.side import Side
from ioflow.table.labels import pair_labels
from ioflow.words import without_leading_zeros


def side_from(grid: Grid, start: int, labels: Sequence[int]) -> Side:
    """All the rows from `start` on, which these columns label."""
    return Side(grid, range(start, grid.shape[0]), range(max(labels) + 1, grid.shape[1]), labels)


def find_sides(grid: Grid) -> tuple[Side, Side]:
    """The header row and the label column that have the most labels in common."""
    height, width = grid.shape
    tops = [r for r in range(min(height, 10 * HEADER_ROWS)) if np.count_nonzero(grid.kinds[r]) > 1]
    lefts = [c for c in range(min(width, 3 * LABEL_COLUMNS)) if grid.kinds[:, c].any()]
    heads = {r: _label_rows(grid.turned, r) for r in tops[:HEADER_ROWS]}
    stubs = {c: _label_rows(grid, c) for c in lefts[:LABEL_COLUMNS]}
    scores: dict[tuple[int, int], tuple[bool, int]] = {}
    for r, head in heads.items():
        for c, stub in stubs.items():
            if common := [k for k in head.keys() & stub.keys() if head[k] > c and stub[k] > r]:
                words = [grid.text(stub[k], c) for k in common if not grid.numeric[stub[k], c]]
                worded = not all(map(is_named_total, words))
                # Figures match by chance, so they count only in the first lines that match.
                first = not any(count > 1 for _, count in scores.values())
                edge = (r, c) == (tops[0], lefts[0]) or not grid.figures[r, c]
                if worded or (first and edge and (len(common) > 1 or words)):
                    scores[r, c] = worded, len(common)
    if not scores:
        raise InputError(
            "no label heads both a row and a column, so there are no sectors to be found",
            "Spell them alike, or give `flows` and `labels`, or let `ioflow import` find them.",
            grid.sheet.place(),
        )
    r, c = max(scores, key=lambda spot: (scores[spot], -spot[1], -spot[0]))
    plain = side_from(grid, r + 1, [c]), side_from(grid.turned, c + 1, [r])
    options = [plain]
    near = [(a, b) for a in heads for b in stubs if len(heads[a].keys() & stubs[b].keys()) > 1]
    for r2, c2 in near:
        if 0 < abs(r2 - r) < 4 and 0 < abs(c2 - c) < 4:
            rows, columns = [r2, r], [c2, c]
            if (_changes(grid, c2), c2) > (_changes(grid, c), c):
                rows, columns = rows[::-1], columns[::-1]
            options.append(
                (
                    side_from(grid, max(rows) + 1, columns),
                    side_from(grid.turned, max(columns) + 1, rows),
                )
            )
    repeats = Counter(filter(None, plain[0].keys)).most_common(2)
    if not repeats or repeats[0][1] == 1:
        return plain

    def matched(option: tuple[Side, Side]) -> int:
        keys = option[0].keys
        return sum(not is_named_total(keys[k]) for k in pair_labels(keys, option[1].keys))

    return max(options, key=matched)


def _label_rows(grid: Grid, column: int) -> dict[str, int]:
    """Each label in a column, and the last row that has it."""
    rows = np.flatnonzero(
        np.isin(grid.kinds[:, column], (CellKind.NOUGHT, CellKind.BLANK), invert=True)
    )
    if len(rows) > 300 and grid.numeric[rows, column].mean() > 0.9:
        rows = rows if np.count_nonzero(grid.numbers[rows, column] % 1) < 10 else rows[:0]
    return {without_leading_zeros(grid.text(row, column)): row for row in rows.tolist()}


def _changes(grid: Grid, column: int) -> int:
    return sum(a != b for a, b in pairwise(grid.carried(range(grid.shape[0]), column)))


def names_column(grid: Grid, rows: tuple[int, ...], labels: Sequence[int], end: int) -> int | None:
    """A column of text between the codes and the figures."""
    for column in range(max(labels) + 1, end):
        texts = grid.texts(rows, column)
        if (grid.kinds[rows, column] == CellKind.TEXT).all() and 2 * len(set(texts)) > len(
            set(grid.texts(rows, labels[-1]))
        ):
            return column
    return None


def figure_lines(side: Side, sectors: list[int], across: list[int]) -> Names:
    """The sectors, and the other lines that are not titles, notes or running numbers."""
    grid, taken, first = side.grid, set(sectors), min(sectors)
    found = {}
    for line in side.lines:
        kinds, name = grid.kinds[line, across], side.label(line)
        if line not in taken:
            broken = any(_broken(grid.text(line, k)) for k in across[:3])
            if not grid.figures[line, across].any() and not (kinds.any() and name and broken):
                elsewhere = grid.numeric[line, max(across) :].any() and not kinds.any()
                if not (name and elsewhere):
                    continue
            if line < first and 2 * np.count_nonzero(kinds == CellKind.TEXT) > len(kinds):
                continue  # names
            steps = np.diff(grid.numbers[line, sorted(across)])
            if line < first and (steps == 1).all() and (not name or len(steps) > 2):
                continue
        found[line] = name
    return found


def _broken(text: str) -> bool:
    return text.startswith("#") or "formula" in text


def check_labels(side: Side, fit: Fit) -> None:
    """Refuse a line beside the flows that has no label, or the label of another."""
    grid, seen = side.grid, dict[str, int]()
    for k, line in enumerate(fit.border.lines):
        row, is_total = line.positions[0], k in fit.border.totals or line is fit.output_line
        if line not in fit.kept and (is_total or not line.values.any()):
            continue
        key, place = side.keys[row - side.lines[0]] or line.name, grid.place(row, side.labels[-1])
        if not line.name:
            hint = "Give it one. In a CSV file, put quotes around a number such as 1,300."
            raise InputError(f"{grid.line(row)} has figures but no label", hint, place)
        if (line in fit.kept or not is_named_total(line.name)) and seen.setdefault(key, row) != row:
            first = grid.address(seen[key], side.labels[-1])
            message = f'the label "{line.name}" is also in {first}'
            raise InputError(message, "Give each line its own.", place)


def unmade_products(grid: Grid, rows: Iterable[int], first: int) -> list[int]:
    """The rows whose uses and negative imports cancel, as those of a product with no maker do."""
    lines = {row: grid.numbers[row, first:] for row in rows}
    return [row for row, v in lines.items() if abs(v.sum()) < 1e-3 * np.abs(v).sum()]
