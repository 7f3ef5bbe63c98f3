"""What a file seems to be, when it holds no table that can be read."""

from collections.abc import Mapping

import numpy as np

from ioflow.grids.assembled import AssembledGrid
from ioflow.grids.subtotals import agree
from ioflow.importing.panels.panel import Panel
from ioflow.importing.panels.titles import Titles
from ioflow.importing.proposals.labels import pairings
from ioflow.importing.proposals.sector_runs import sector_runs
from ioflow.importing.proposals.supply_use import supply_blocks
from ioflow.importing.proposals.symmetric import look_like_coefficients
from ioflow.vocabulary.meanings import FINAL_USERS, PARTS_OF_VALUE_ADDED, LineKind

BOTH_FILES = "Give the supply and use tables together: as two files, or with --sheet twice."
_THE_FLOWS = "Import the agency's table of flows, in money."
_LONG = 3  # a list has at least this many times more rows than columns


def diagnose(titles: Mapping[Panel, Titles], has_accounts: bool) -> tuple[str, str]:
    """What the largest panel seems to be, and what to do; or nothing, if it could be a table."""
    if not titles:
        return "", ""
    panel = max(titles, key=lambda panel: len(panel.rows.across) * len(panel.columns.across))
    # Wages and households rule out a list or a supply table, whatever the figures look like.
    tests = [_by_figures, _by_words]
    for seems in tests if has_accounts else [_by_shape, *tests, _by_diagonal]:
        what, advice = seems(panel, titles[panel])
        if what:
            where = f'sheet "{panel.sheet}"' if panel.sheet else "it"
            return f"{where} seems to be {what}", advice
    return "", ""


def _by_shape(panel: Panel, titles: Titles) -> tuple[str, str]:
    short, long = sorted((len(panel.rows.across), len(panel.columns.across)))
    is_broad = (long < _LONG * short and short > 2) or (short > 12 and long < 10 * short)
    was_listed = isinstance(panel.grid, AssembledGrid) and "cells" in panel.grid.keys
    if (is_broad and not was_listed) or pairings(panel.rows, panel.columns):
        return "", ""
    advice = "A satellite goes under `satellites` in a table's table.yaml. "
    return (
        "a list, such as a satellite",
        advice + "A list of cells that was not recognised needs the key `cells`.",
    )


def _by_figures(panel: Panel, titles: Titles) -> tuple[str, str]:
    rows, columns = (next(iter(sector_runs(side)), ()) for side in (panel.rows, panel.columns))
    values = panel.grid.peek(rows, columns)
    if not values.any():
        return "", ""
    diagonal = np.diagonal(values)
    if values.max() < 5 and np.mean(diagonal >= 1) > 0.8:
        return "an inverse, or total requirements", _THE_FLOWS
    if look_like_coefficients(values):
        return "coefficients", _THE_FLOWS
    if _is_square_of_accounts(panel):
        advice = (
            "Write its table.yaml with `kind: sam`, and the kind of each account in `accounts`."
        )
        return "a social accounting matrix, whose accounts are of no known kinds", advice
    return "", ""


def _by_diagonal(panel: Panel, titles: Titles) -> tuple[str, str]:
    is_supply = len(panel.rows.leaves) > 4 and any(supply_blocks(panel))
    return ("a supply table", BOTH_FILES) if is_supply else ("", "")


def _is_square_of_accounts(panel: Panel) -> bool:
    """Every account's row adds up to its column, to the last."""
    rows, columns = panel.rows.leaves, panel.columns.leaves
    size = min(len(rows), len(columns))
    if size < 4 or abs(len(rows) - len(columns)) > 0.1 * size:
        return False
    values = panel.grid.peek(rows[:size], columns[:size])
    return bool(agree(values.sum(0), values.sum(1), size, panel.rows.rounding).mean() > 0.95)


def _by_words(panel: Panel, titles: Titles) -> tuple[str, str]:
    below, beside = (
        {side.meaning(k).kind for k in side.lines} for side in (panel.rows, panel.columns)
    )
    if beside & PARTS_OF_VALUE_ADDED and below & FINAL_USERS and not below & PARTS_OF_VALUE_ADDED:
        return "turned, with buyers down its rows", "Transpose it, so that rows sell to columns."
    if titles.mention("imports") and not below & {*PARTS_OF_VALUE_ADDED, LineKind.VALUE_ADDED}:
        return "an import matrix", "It goes with its table, as `matrix` in the step `domestic`."
    if titles.mention("layer"):
        return "a matrix of margins or taxes", _THE_FLOWS
    if titles.mention("use") and not titles.mention("symmetric"):
        return "a use table", BOTH_FILES
    return "", ""
