"""What the review page needs for the user to mark blocks: the sheets, and the command so far."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ioflow.errors import display_path
from ioflow.files.numerals import CellKind
from ioflow.grids.grid import Grid, last_digit
from ioflow.importing.hints import marks_of
from ioflow.importing.marks import Mark, sheet_name, sheet_prefix
from ioflow.importing.proposals.proposal import Proposal
from ioflow.importing.request import Request

_MOST_CELLS = {True: 2_000_000, False: 300_000}  # in a draft's page, and in a finished table's
_LONGEST_TEXT = 120


def marking_data(
    grids: Sequence[Grid], request: Request, likeliest: Proposal | None, to: Path, is_draft: bool
) -> dict[str, Any]:
    """The data of review.js. The likeliest sheets come first, if there is no room for all."""
    guessed = [Mark.of(*pair) for pair in marks_of(likeliest, grids)] if likeliest else []
    named = [mark for mark in (*request.all_marks, *guessed) if not mark.is_bare]
    room, shown = _MOST_CELLS[is_draft], []
    for grid in sorted(grids, key=lambda grid: not any(mark.names(grid) for mark in named)):
        if grid.kinds.size <= room:
            room -= grid.kinds.size
            shown.append(grid)
    shown.sort(key=grids.index)
    folder = to if is_draft else to.with_name(f"{to.name}-marked")
    words = ["ioflow", "import", *map(_typed, request.files), "--to", _typed(folder)]
    home = likeliest.block.panel.grid if likeliest else None
    return {
        "command": words + [word for pair in request.options for word in pair],
        "windows": os.name == "nt",
        "sheets": [_sheet(grid, grids) for grid in shown],
        "left_out": [sheet_name(grid, grids) for grid in grids if grid not in shown],
        "given": _placed(request.all_marks, shown, home),
        "guessed": _placed(guessed, shown, home),
    }


def _typed(path: Path) -> str:
    """A path that cannot be taken for an option."""
    text = display_path(path)
    return f"./{text}" if text.startswith("-") else text


def _sheet(grid: Grid, grids: Sequence[Grid]) -> dict[str, Any]:
    cells = grid.numbers.astype(object)
    cells[~grid.numeric] = ""
    for row, column in np.argwhere(~grid.numeric & (grid.kinds != CellKind.BLANK)).tolist():
        cells[row, column] = grid.text(row, column)[:_LONGEST_TEXT]
    return {
        "name": sheet_name(grid, grids),
        "prefix": sheet_prefix(grid, grids),
        "rounding": last_digit(grid.numbers),
        "cells": cells.tolist(),
    }


def _placed(marks: Sequence[Mark], shown: list[Grid], home: Grid | None) -> list[dict[str, Any]]:
    """The marks as the page holds them. Whole rows and columns reach as far as the flows do."""
    flows = next((mark for mark in marks if mark.flag == "--flows"), None)
    found = []
    for mark in marks:
        sheets = [k for k, grid in enumerate(shown) if mark.names(grid)]
        if mark.is_bare and home and mark.flag != "--supply":
            sheets = [k for k in sheets if shown[k].sheet is home.sheet]
        rows = mark.rows or (flows and flows.rows)
        columns = mark.columns or (flows and flows.columns)
        height, width = shown[sheets[0]].shape if sheets else (0, 0)
        if rows and columns and rows[-1] < height and columns[-1] < width:
            ends = {"rows": [rows[0], rows[-1]], "columns": [columns[0], columns[-1]]}
            found.append({"flag": mark.flag, "sheet": sheets[0], **ends})
    return found
