"""Choosing a textbook table's output, and with it the primary inputs and final demand."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ioflow.arrays import Array
from ioflow.grids.grid import Grid
from ioflow.readers.detection.border import FLOWS, Border, Fit
from ioflow.readers.detection.line import OUTPUT_OR_SUPPLY, Line
from ioflow.vocabulary.meanings import LineKind, meaning, says_output, says_total

# Beside the share of sectors that balance, which is up to 1 on each side:
_TRUST_IN_A_NAME = 0.9  # just short of a whole side
_COST_OF_IMPORT_ROWS = 0.05  # so that the plainer reading wins a tie
_MOSTLY_BALANCED = 0.8  # short of this share, rows of imports are tried
_MOST_OUTPUTS = 4

_Output = tuple[Line | None, Line | None, Array]  # its row, its column and its figures


def border_of(
    grid: Grid,
    sectors: Sequence[int],
    across: Sequence[int],
    others: Mapping[int, str],
    rounding: float,
) -> Border:
    """The border that these other lines make, each known by its one label."""
    lines = []
    for position, values in zip(sorted(others), grid.peek(sorted(others), across), strict=True):
        name = others[position]
        said = replace(meaning(name), total=says_total(name))
        if says_output(name) and not said.known:
            said = replace(said, kind=LineKind.OUTPUT)
        lines.append(Line(name, said, values, [position], "column" if grid.flipped else "row"))
    return Border(lines, grid.peek(sectors, across).sum(axis=0), sectors, rounding)


def is_called_output(line: Line | None) -> bool:
    return line is not None and (line.kind in OUTPUT_OR_SUPPLY or line.meaning.total)


def counted_lines(border: Border, output_line: Line | None = None) -> list[Line]:
    """Every line but the totals, and but the memo lines that follow output."""
    lines = [
        k
        for at, k in enumerate(border.lines)
        if at not in border.totals and k not in border.outputs
    ]
    if output_line and output_line.positions[0] > min(border.sectors):
        lines = [line for line in lines if line.positions[0] < output_line.positions[0]] or lines
    return [line for line in lines if line is not output_line]


def fit_as_printed(
    border: Border, output: Array, output_line: Line | None, deductible: Sequence[Line] = ()
) -> Fit:
    """Add up the lines as they stand, unless other signs plainly do better."""
    counted = counted_lines(border, output_line)
    guess = np.array([line in counted for line in (*border.lines, *deductible)], float)
    return border.fit(output, [guess], output_line, deductible)


def fit_to_best_output(rows: Border, columns: Border) -> tuple[Fit, Fit]:
    """Fit both borders of a symmetric table to the output that balances them best."""
    results = []
    for row, column, output in _possible_outputs(rows, columns):
        inputs = fit_as_printed(rows, output, row)
        demand = fit_as_printed(columns, output, column)
        imports = _possible_imports(inputs)
        if demand.balanced < _MOSTLY_BALANCED and imports and counted_lines(columns, column):
            net = fit_as_printed(columns, output, column, imports)
            demand = net if net.deducted and net.kept else demand
        results.append((inputs, demand))
        if inputs.balanced + demand.balanced == 2 and not demand.deducted:
            break

    def merit(fits: tuple[Fit, Fit]) -> float:
        """The balance, with credit for a line called output: only a much better one beats it."""
        named = fits is results[0] and any(is_called_output(fit.output_line) for fit in fits)
        cost = _COST_OF_IMPORT_ROWS if fits[1].deducted else 0.0
        return balance(*fits) + (_TRUST_IN_A_NAME if named else 0.0) - cost

    return max(results, key=merit)


def balance(inputs: Fit, demand: Fit) -> float:
    """How well both borders add up, from 0 to 2. One that is empty counts for nothing."""
    return sum(fit.balanced for fit in (inputs, demand) if fit.kept)


def _possible_outputs(rows: Border, columns: Border) -> list[_Output]:
    found: list[_Output] = [
        (k, _same_output(columns, k), k.values) for k in rows.outputs[:_MOST_OUTPUTS]
    ]
    found += [(_same_output(rows, k), k, k.values) for k in columns.outputs[:_MOST_OUTPUTS]]
    if not found and len(rows.flows) > 2:  # with no name or sum, it is printed on both sides
        for row in rows.lines:
            if row.values.sum() > rows.flows.sum() and (row.values >= 0).all():
                found += [(row, k, row.values) for k in columns.lines_equal_to(row.values)[-1:]]
    if not any(is_called_output(row) or is_called_output(column) for row, column, _ in found):
        sums = [
            k.sum_with(counted_lines(k)) for k in (columns, rows) if k.additive and counted_lines(k)
        ]
        found += [(None, None, values) for values in sums or [columns.flows]]
    return found


def _same_output(border: Border, output: Line) -> Line | None:
    """The line of this border that holds the same output. A few figures may match by chance."""
    equal = border.lines_equal_to(output.values)
    equal = [line for line in equal if len(output.values) > 3 or line in border.outputs]
    return next(iter([*reversed(equal), *border.outputs]), None)


def _possible_imports(inputs: Fit) -> list[Line]:
    """The rows that are left over, and may hold the imports of each product."""
    return [
        line
        for k, line in enumerate(inputs.border.lines)
        if line not in (*inputs.kept, inputs.output_line)
        and FLOWS not in inputs.border.totals.get(k, ())
        and line.kind not in (LineKind.FINAL_DEMAND, LineKind.VALUE_ADDED)
    ]
