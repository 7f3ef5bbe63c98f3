"""Tables that go with another: supply, use and imports. With no addresses, labels find them."""

from dataclasses import dataclass, replace

import numpy as np

from ioflow.arrays import Array
from ioflow.config.addresses import Addresses
from ioflow.errors import InputError
from ioflow.files.numerals import CellKind
from ioflow.grids import data_files
from ioflow.grids.grid import HEADER_ROWS, LABEL_COLUMNS, Grid, last_digit
from ioflow.grids.subtotals import find_subtotals
from ioflow.notes import warn
from ioflow.readers.addressed_layout import OpenGrid, read_addressed
from ioflow.readers.blocks import Blocks
from ioflow.readers.detection.balance import border_of, counted_lines, fit_as_printed
from ioflow.readers.detection.border import Fit
from ioflow.readers.detection.labels import (
    check_labels,
    figure_lines,
    names_column,
    side_from,
    unmade_products,
)
from ioflow.readers.detection.side import Side
from ioflow.readers.detection.textbook import side_layout, warn_of_guesses
from ioflow.readers.layout import Edge, Layout, extract_blocks
from ioflow.table.axis import Axis
from ioflow.table.side_file import Uses
from ioflow.vocabulary.meanings import LineKind, meaning, says_output, says_total
from ioflow.words import listed, without_leading_zeros


def read_supply(keys: Addresses, open_grid: OpenGrid = data_files.read_data_file) -> Blocks:
    """Read a supply table: a plain matrix, with perhaps totals, and imports for each product."""
    if keys.flows:
        return read_addressed(keys, open_grid)
    grid = open_grid(keys)
    top = next((r for r in range(grid.shape[0]) if np.count_nonzero(grid.kinds[r]) > 1), 0)
    left = next(c for c in range(grid.shape[1]) if grid.kinds[top:, c].any())
    while not grid.figures[top + 1 :, left + 1 : left + 2].any() and left + 2 < grid.shape[1]:
        left += 1
    first = next(c for c in range(grid.shape[1]) if grid.kinds[top:, c].any())
    rows = _plain_edge(grid, top + 1, left + 1, first)
    columns = _plain_edge(grid.turned, left + 1, top + 1, top)
    if not rows.lines or not columns.lines:
        hint = "Give labels along the top and the left, or give addresses."
        raise InputError("there is no matrix here", hint, grid.sheet.place())
    return extract_blocks(grid, Layout(rows, columns))


def _plain_edge(grid: Grid, start: int, across: int, labels: int) -> Edge:
    lines = [k for k in range(start, grid.shape[0]) if grid.kinds[k, across:].any()]
    bare = [k for k in range(start, max(lines, default=0)) if grid.kinds[k, labels]]
    names = {k: grid.text(k, labels) for k in sorted({*lines, *bare})}
    totals = [k for k, name in names.items() if says_total(name) or says_output(name)]
    values = grid.peek(list(names), range(across, grid.shape[1]))
    sums = find_subtotals(values, last_digit(values), [list(names).index(k) for k in totals])
    summed = [list(names)[k] for k in sums]
    totals = [k for k in totals if k in summed or says_total(names[k])]
    if unnamed := [k for k in summed if k not in totals and values.shape[1] > 1]:
        what = listed(names[k] for k in unnamed)
        warn(
            "subtotal-left-out",
            f"in {grid.sheet.source.name}, {what} adds up other lines, and was left out: if it is "
            "no subtotal, give the file's addresses in table.yaml",
        )
    imports = [
        k
        for k in list(names)[-3:]
        if meaning(names[k]).kind is LineKind.IMPORTS and k not in totals
    ]
    kept = [k for k in names if k not in {*totals, *unnamed, *imports}]
    named = names_column(grid, tuple(kept), [labels], across) if kept else None
    return Edge(kept, [labels], named, imports=dict.fromkeys(imports, 1))


def read_with_known_labels(
    keys: Addresses,
    products: Axis,
    sectors: Axis,
    outputs: tuple[Array, Array] | None = None,
    open_grid: OpenGrid = data_files.read_data_file,
) -> Blocks:
    """Read a table whose products and sectors are known, and which adds up to `outputs`."""
    if keys.flows:
        return read_addressed(keys, open_grid)
    grid = open_grid(keys)
    left, top = _labels(grid, products), _labels(grid.turned, sectors)
    down, across = side_from(grid, max(top) + 1, left), side_from(grid.turned, max(left) + 1, top)
    rows, columns = _matched(down, products), _matched(across, sectors)
    if outputs:  # a product that nobody makes is in no supply table, but it stands among the rest
        others = figure_lines(down, list(rows), list(columns))
        amid = [k for k in others if min(rows) < k < max(rows) and not says_total(others[k])]
        amid += unmade_products(grid, others, min(columns))
        rows = dict(sorted((dict.fromkeys(amid, -1) | rows).items()))
    rounding = last_digit(grid.peek(list(rows), list(columns)))
    edges = []
    for side, matched, other, k in ((down, rows, columns, 1), (across, columns, rows, 0)):
        lines = figure_lines(side, list(matched), list(other))
        others = {line: name for line, name in lines.items() if line not in matched}
        border = border_of(side.grid, list(matched), list(other), others, rounding)
        printed = next(iter(border.outputs), None)
        if outputs:
            fit = fit_as_printed(border, np.append(outputs[k], 0)[list(other.values())], printed)
        else:
            fit = Fit(border, dict.fromkeys(counted_lines(border, printed), 1), output_line=printed)
        check_labels(side, fit)
        warn_of_guesses(fit, grid)
        names = names_column(side.grid, tuple(matched), side.labels, min(other))
        edges.append(replace(side_layout(fit, side, names), output=None))
    return extract_blocks(grid, Layout(edges[0], edges[1]))


@dataclass(frozen=True)
class ImportMatrixFile:
    """The file that the step `domestic` names, read once the table's labels are known."""

    entry: Addresses

    def uses(self, products: Axis, sectors: Axis) -> Uses:
        read = read_with_known_labels(self.entry, products, sectors)
        return Uses(read.rows, read.columns, read.flows, read.categories, read.final_demand)


def _labels(grid: Grid, axis: Axis) -> list[int]:
    """The column that holds these labels, after that of their regions if they have any."""

    def best(labels: tuple[str, ...]) -> int:
        known = set(map(without_leading_zeros, labels))
        rows = range(min(grid.shape[0], 5000))

        def score(column: int) -> tuple[int, bool]:
            found = {without_leading_zeros(text) for text in grid.texts(rows, column)} & known
            return len(found), bool((grid.kinds[:, column] == CellKind.TEXT).any())

        reach = HEADER_ROWS if grid.flipped else LABEL_COLUMNS
        return max(range(min(grid.shape[1], reach)), key=score)

    codes = best((*axis.codes, *axis.names))
    return [best(axis.region_names), codes] if len(axis.region_names) > 1 else [codes]


def _matched(side: Side, axis: Axis) -> dict[int, int]:
    """Each line that is one of the axis's, and its position there."""
    regions = side.grid.carried(side.lines, side.labels[0]) if len(side.labels) > 1 else ()
    codes = side.grid.texts(side.lines, side.labels[-1])
    matched = Axis.of([code or f"\0{k}" for k, code in enumerate(codes)], regions=regions)
    plain = axis if regions else Axis.of(axis.codes, axis.names)
    pairs = plain.paired(matched)
    if len(pairs) < len(axis):
        real = matched.take(k for k, code in enumerate(codes) if code)
        message, hint = plain.mismatch(
            real, plain.paired(real), "this file's labels and the other's"
        )
        raise InputError(message, hint, side.grid.sheet.place())
    return dict(sorted((side.lines[0] + line, k) for k, line in pairs.items()))
