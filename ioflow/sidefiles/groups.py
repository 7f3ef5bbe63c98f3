"""A file that gives each label its group."""

import re

import numpy as np

from ioflow.config.fields import FileOptions
from ioflow.config.side_files import GroupsFile
from ioflow.errors import InputError
from ioflow.grids.grid import Grid
from ioflow.sidefiles.selection import selected_cells, selected_lines
from ioflow.table.labels import LabelIndex
from ioflow.vocabulary.headings import heads_remarks
from ioflow.words import fold_label, listed

_GROUP = re.compile(r"groups?", re.IGNORECASE)


def read_groups(whole: Grid, known: LabelIndex, entry: FileOptions) -> dict[str, str]:
    grid = selected_cells(whole, entry)
    rows = [r for r in range(grid.shape[0]) if np.count_nonzero(grid.kinds[r]) > 1]
    columns = [c for c in range(grid.shape[1]) if grid.kinds[rows, c].any()]
    named: dict[str, int] = {}
    if isinstance(entry, GroupsFile) and (entry.where or entry.named_columns):
        lines = selected_lines(whole, entry)
        named = {key: lines.column(some[0]) for key, some in entry.named_columns.items()}
        chosen = [lines.column(h) for h, labels in entry.where.items() if len(labels) == 1]
        columns = [column for column in columns if column not in chosen]
        rows = [lines.header, *lines.rows]
    if len(columns) < 2:
        hint = "Give two columns: each label, and its group."
        raise InputError("there are no groups here", hint, grid.sheet.place())
    merged = grid.sheet.looks.covered(*grid.shape)

    def text(row: int, column: int) -> str:
        return grid.text(*merged.get((row, column), (row, column)))

    spelled = set(map(fold_label, known.choices))
    labels = max(columns, key=lambda c: len(set(map(fold_label, grid.texts(rows, c))) & spelled))
    labels = named.get("sector", named.get("region", labels))
    header = None if known.find(text(rows[0], labels)) else rows[0]
    last = max(rows[-1], *(row for row, _ in merged), 0)
    body = [r for r in range(rows[0], last + 1) if r != header and text(r, labels)]
    others = {c: [text(row, c) for row in body] for c in columns if c != labels}
    column = named["group"] if "group" in named else _group_column(grid, header, others)

    groups: dict[str, str] = {}
    for row in body:
        label, group = text(row, labels), text(row, column)
        if not group or groups.setdefault(label, group) != group:
            what = "is in two groups" if group else "has no group"
            raise InputError(f'"{label}" {what}', "Give it one.", grid.place(row, column))
    return groups


def _group_column(grid: Grid, header: int | None, columns: dict[int, list[str]]) -> int:
    headings = {c: "" if header is None else grid.text(header, c) for c in columns}
    if named := [c for c in columns if _GROUP.fullmatch(headings[c])]:
        return named[-1]
    left = [c for c in columns if not heads_remarks(headings[c])] or list(columns)
    # A column that merges nothing holds the labels' names.
    left = [c for c in left if len(set(columns[c])) < len(columns[c])] or left
    if len({_partition(columns[c]) for c in left}) > 1:
        raise InputError(
            "the groups may be in any of "
            f"{listed(headings[c] or grid.turned.line(c) for c in left)}",
            "Head the right column `group`, and one of remarks `note`.",
            grid.sheet.place(),
        )
    return left[-1]  # a group's name, where its code stands before it


def _partition(groups: list[str]) -> tuple[int, ...]:
    numbers: dict[str, int] = {}
    return tuple(numbers.setdefault(fold_label(group), len(numbers)) for group in groups)
