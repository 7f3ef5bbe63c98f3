"""The model's own matrices, cell by cell: coefficients, inverse and flows."""

from functools import partial

import numpy as np

from ioflow.analyses.analysis import Analysis, AnalysisInput, Work
from ioflow.arrays import Array, Matrix, absolute, dense, is_sparse, ratio, rescaled, sparse
from ioflow.machine import require_memory
from ioflow.models.model import Gives
from ioflow.models.summary import TOP, Rows, Summary, largest, sector_labels
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.result_columns import Columns, sector_columns
from ioflow.words import about, capitalized

ALL_CELLS_UP_TO = 2000  # rows; a larger matrix is written without its zeros


def coefficients(scenario: AnalysisInput) -> Work:
    return partial(_coefficients, scenario)


def inverse(scenario: AnalysisInput) -> Work:
    if scenario.fixes:
        warn(
            "analysis-without-fixes",
            "the inverse is that of the economy with no output or price fixed: it does not give "
            "this scenario's results, so ask for it in one without shocks",
        )
    return partial(_inverse, scenario)


def flows(scenario: AnalysisInput) -> Work:
    scenario.table.require_base("the analysis `flows`")
    return partial(_flows, scenario)


def _axis(scenario: AnalysisInput) -> Axis:
    closure = scenario.economy.closure
    return scenario.table.products + closure.groups if closure else scenario.table.products


def _as_allocations(scenario: AnalysisInput, matrix: Matrix) -> Matrix:
    """For a model in values, turn Leontief's matrix M into Ghosh's, q̂⁻¹ M q̂."""
    if Gives.VALUES not in scenario.model.gives:
        return matrix
    made = scenario.table.product_output
    return rescaled(matrix, ratio(1.0, made), made)


def _coefficients(scenario: AnalysisInput) -> Columns:
    economy, axis = scenario.economy, _axis(scenario)
    a = economy.technique.by_product.a
    if not (closure := economy.closure):
        return _cells(axis, axis, value=_as_allocations(scenario, a.matrix()))
    earned = economy.technique.to_products(closure.rows + economy.income_shift)
    bordered = np.block([[a.full(), closure.columns.T], [earned, closure.corner]])
    return _cells(axis, axis, value=bordered)


def _inverse(scenario: AnalysisInput) -> Columns:
    axis = _axis(scenario)
    require_memory(64 * len(axis) ** 2, f"the inverse of {len(axis):,} sectors")
    total = scenario.economy.by_product.solve(np.eye(len(axis))).T
    if Gives.VALUES in scenario.model.gives:
        total = dense(_as_allocations(scenario, total)) + np.diag(
            scenario.table.product_output == 0
        )
    return _cells(axis, axis, value=total)


def _flows(scenario: AnalysisInput) -> Columns:
    """Z₀ + A₁ x̂₁ - A₀ x̂₀, or where prices move, the flows at the old prices and at the new."""
    table, technique, solution = scenario.table, scenario.economy.technique, scenario.solution
    output = table.output
    if solution.price_change is None and solution.output is not None:
        output = output + solution.output.sum(axis=0)
    base, value = table.flows, technique.inputs.scaled(columns=output).matrix()
    if (idle := table.output == 0).any():
        value = value + rescaled(base, columns=idle.astype(float))
    if solution.price_change is not None:
        prices = technique.base_prices if scenario.model.gives_prices else np.ones(base.shape[0])
        base, value = rescaled(base, prices), rescaled(value, prices + solution.price_change)
    return _cells(table.products, table.sectors, base=base, value=value)


def _cells(rows: Axis, columns: Axis, **matrices: Matrix) -> Columns:
    given = list(matrices.values())
    if len(rows) <= ALL_CELLS_UP_TO:
        i, j = np.divmod(np.arange(len(rows) * len(columns)), len(columns))
        given = [dense(matrix) for matrix in given]
    elif all(map(is_sparse, given)):
        i, j = sparse(sum(absolute(matrix) for matrix in given)).tocsr().nonzero()
    else:
        given = [dense(matrix) for matrix in given]
        filled = np.logical_or.reduce([matrix != 0 for matrix in given])
        require_memory(64 * int(np.count_nonzero(filled)), "writing every cell")
        i, j = np.nonzero(filled)
    values: list[Array] = [np.asarray(matrix[i, j]).ravel() for matrix in given]
    keys = sector_columns(rows, i, "from_") | sector_columns(columns, j, "to_")
    return keys | dict(zip(matrices, values, strict=True))


def _summary(cell: str, cells: str, rows: Rows) -> Summary:
    """The largest cells, or changes. `cell` and `cells` are what to call one, and several."""
    changes = "base" in rows and not rows["value"].equals(rows["base"])
    if changes:
        top = largest(rows.assign(change=rows["value"] - rows["base"]), count=TOP // 2)
    else:
        top = largest(rows, "value", TOP // 2)
    columns = {}
    for end in ("from", "to"):
        labels = top.rename(columns={f"{end}_region": "region", f"{end}_sector": "sector"})
        columns[end.title()] = sector_labels(labels)
    figures = {name.title(): top[name] for name in ("base", "value") if name in top}
    if changes or not len(top):
        return Summary(f"{capitalized(cells)} that change most", columns | figures)
    finding = (
        f"The largest {cell} is {about(top['value'].iloc[0])}, from {columns['From'].iloc[0]} "
        f"to {columns['To'].iloc[0]}."
    )
    return Summary(f"Largest {cells}", columns | figures, finding=finding)


COEFFICIENTS = Analysis(
    prepare=coefficients,
    needs=Gives.MATRICES,
    summarize=partial(_summary, "coefficient", "coefficients"),
)
INVERSE = Analysis(
    prepare=inverse,
    needs=Gives.MATRICES,
    summarize=partial(_summary, "cell of the inverse", "cells of the inverse"),
)
FLOWS = Analysis(
    prepare=flows,
    needs=Gives.FLOWS,
    summarize=partial(_summary, "flow", "flows"),
    groupable=True,
    over_years=("base", "value"),
    money=lambda model: ("base", "value"),
)
