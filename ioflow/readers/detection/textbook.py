"""The textbook layout: sectors are the labels that head both a row and a column."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from ioflow.errors import InputError
from ioflow.files.numerals import CellKind
from ioflow.grids.grid import Grid
from ioflow.notes import warn
from ioflow.readers.detection.balance import is_called_output
from ioflow.readers.detection.border import Fit
from ioflow.readers.detection.labels import (
    check_labels,
    figure_lines,
    find_sides,
    names_column,
)
from ioflow.readers.detection.line import Line, SignedLines, is_named_total
from ioflow.readers.detection.sectors import Additive, Sectors, find_sectors
from ioflow.readers.detection.side import Side
from ioflow.readers.layout import Edge, Layout, Signed
from ioflow.table.labels import pair_labels
from ioflow.vocabulary.meanings import says
from ioflow.words import fold_label, listed


def find_textbook_layout(grid: Grid, additive: Additive = (True, True)) -> Layout:
    down, across = find_sides(grid)
    _refuse_repeats(down, across.keys)
    _refuse_repeats(across, down.keys)
    pairs = [
        (down.lines[r], across.lines[c]) for r, c in pair_labels(down.keys, across.keys).items()
    ]
    pairs = [(r, c) for r, c in pairs if not _heads_names(grid, r, c)]
    found = None
    if pairs:
        rows = figure_lines(down, [r for r, _ in pairs], [c for _, c in pairs])
        columns = figure_lines(across, [c for _, c in pairs], [r for r, _ in pairs])
        found = find_sectors(grid, pairs, rows, columns, additive)
    if not found:
        raise InputError(
            "only totals head both a row and a column, so there are no sectors to be found",
            "Spell them alike, or give `flows` and `labels`, or let `ioflow import` find them.",
            grid.sheet.place(),
        )
    inputs, demand = found.inputs, found.demand
    check_labels(down, inputs)
    check_labels(across, demand)
    if not any(additive):
        inputs, demand = _without_sum_of_coefficients(inputs), _without_sum_of_coefficients(demand)
    warn_of_guesses(inputs, grid, demand.deducted)
    warn_of_guesses(demand, grid, gives_output=inputs.output_line is None)
    _warn_of_doubts(grid, found, down)
    names = names_column(
        grid, tuple(inputs.border.sectors), down.labels, min(demand.border.sectors)
    )
    return Layout(side_layout(inputs, down, names, demand.deducted), side_layout(demand, across))


def _without_sum_of_coefficients(fit: Fit) -> Fit:
    is_sum = fit.output_line and fit.output_line.values.max() < 1.01
    return replace(fit, output_line=None) if is_sum else fit


def side_layout(
    fit: Fit, side: Side, names: int | None = None, imports: SignedLines | None = None
) -> Edge:
    """Where the sectors and the lines of a fit are. Lines of one name are summed."""
    others: dict[str, Signed] = {}
    for line, sign in fit.kept.items():
        others.setdefault(line.name, {})[line.positions[0]] = sign
    output = fit.output_line.positions[0] if fit.output_line else None
    imported = {line.positions[0]: sign for line, sign in (imports or {}).items()}
    return Edge(fit.border.sectors, side.labels, names, others, output, imported)


def warn_of_guesses(
    fit: Fit, grid: Grid, imports: Collection[Line] = (), gives_output: bool = True
) -> None:
    """Warn of all that was decided on arithmetic alone."""
    border, output = fit.border, fit.output_line
    dropped = [k for k in border.lines if k not in (*fit.kept, *imports, output) and k.values.any()]
    sums = [*(border.lines[k] for k in border.totals), *border.outputs]
    unnamed_output = [output] if gives_output and output and not is_called_output(output) else []
    guesses = {
        "left out as a subtotal of other lines": [
            k for k in dropped if k in sums and not is_named_total(k.name)
        ],
        "left out as a total or a memo, with no part in output": [
            k for k in dropped if k not in sums
        ],
        "subtracted, because only then does the table balance": [
            k for k, sign in fit.kept.items() if sign < 0
        ],
        "taken to be the imports of each product": list(imports),
        "taken to be output": unnamed_output,
    }
    for guess, lines in guesses.items():
        if lines:
            names = listed(line.name or line.place for line in lines)
            warn(
                "layout-guessed",
                f"{grid.sheet.source.name}: {guess}: {names}. If that is wrong, give the "
                "addresses in table.yaml, which `ioflow import` drafts",
            )


def _warn_of_doubts(grid: Grid, found: Sectors, down: Side) -> None:
    if found.aggregates:
        names = listed(down.label(row) for row, _ in found.aggregates)
        doubt = f"left out as a subtotal of other sectors: {names}"
        warn(
            "layout-guessed",
            f"{grid.sheet.source.name}: {doubt}. If that is wrong, give the addresses in "
            "table.yaml, which `ioflow import` drafts",
        )
    for row, column in dict.fromkeys([*_unpaired(found), *_last_unpaired(found, grid)]):
        warn(
            "unpaired-sector",
            f'{grid.sheet.source.name}: the row "{row}" was read as a primary input and the column '
            f'"{column}" as final demand: if they are one sector, spell them alike',
        )


def _heads_names(grid: Grid, row: int, column: int) -> bool:
    """Whether a pair heads text and not figures: the headings in the corner may match too."""
    kinds = np.concatenate([grid.kinds[row, column:], grid.kinds[row:, column]])
    return int((kinds == CellKind.TEXT).sum()) > max(1, int((kinds == CellKind.NUMBER).sum()))


def _refuse_repeats(side: Side, opposite: list[str]) -> None:
    exact, spelled = set(opposite), {fold_label(key): key for key in opposite}
    seen: dict[str, int] = {}
    for line, key in zip(side.lines, side.keys, strict=True):
        if not key or fold_label(key) not in spelled or is_named_total(key):
            continue
        if (
            first := seen.setdefault(key if key in exact else spelled[fold_label(key)], line)
        ) != line:
            raise InputError(
                f'the label "{side.label(line)}" is also in '
                f"{side.grid.address(first, side.labels[-1])}",
                "Give each sector its own. For several tables on a sheet, use `ioflow import`.",
                side.grid.place(line, side.labels[-1]),
            )


def _names(fit: Fit) -> dict[int, str]:
    return {line.positions[0]: line.name for line in fit.kept}


def _unpaired(found: Sectors) -> Iterator[tuple[str, str]]:
    """Rows and columns that may be one sector spelled two ways, which no balance would show."""
    rows, columns = _names(found.inputs), _names(found.demand)
    if not columns:
        return
    down, across = zip(*found.pairs, strict=True)
    amid = [name for k, name in columns.items() if min(across) < k < max(across)]
    before = [name for k, name in columns.items() if k < min(across)]
    for line, name in list(rows.items())[:100]:
        alike = get_close_matches(name, list(columns.values())[:500], 1, 0.82)
        if not alike and line < max(down) and max(rows) > max(down) and not is_named_total(name):
            alike = amid if line > min(down) else before * (max(columns) > max(across))
        yield from ((name, column) for column in alike[:1])


def _last_unpaired(found: Sectors, grid: Grid) -> Iterator[tuple[str, str]]:
    """The first row and column past the sectors, if they have one total as a sector's do."""
    rows, columns = _names(found.inputs), _names(found.demand)
    if len(rows) > 1 and len(columns) > 1:
        (row, row_name), (column, column_name) = min(rows.items()), min(columns.items())
        down, across = zip(*found.pairs, strict=True)
        sold = grid.peek([row], [*across, *columns]).sum()
        bought = grid.peek([*down, *rows], [column]).sum()
        is_households = says(row_name, "wages") or says(column_name, "households")
        trades = grid.peek([row], list(columns)).any()
        if sold and abs(sold - bought) <= 1e-4 * abs(sold) and trades and not is_households:
            yield row_name, column_name
