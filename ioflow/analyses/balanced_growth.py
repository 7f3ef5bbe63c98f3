"""The fastest rate at which all sectors could grow together, and their proportions then."""

from functools import partial

import numpy as np

from ioflow.analyses.analysis import Analysis, AnalysisInput, Work
from ioflow.arrays import Array, ratio
from ioflow.errors import ComputeError
from ioflow.models.summary import Rows, Summary, largest, sector_labels
from ioflow.notes import warn
from ioflow.solver.eigenvalues import dominant_eigenvalue
from ioflow.table.result_columns import Columns, sector_columns
from ioflow.words import figure


def balanced_growth(scenario: AnalysisInput) -> Work:
    scenario.refuse_whole_sam("balanced_growth")
    return partial(_compute, scenario)


def _compute(scenario: AnalysisInput) -> Columns:
    """The dominant eigenvalue λ of A, or of A + h_C (I - h)⁻¹ h_R, allows growth of 1 / λ - 1."""
    economy, table, closure = scenario.economy, scenario.table, scenario.economy.closure
    size = len(table.sectors)
    earned: Array = np.empty((0, size))
    spent = earned
    if closure:
        if np.abs(np.linalg.eigvals(closure.corner)).max() >= 1:
            raise ComputeError("households pay each other all their income", "Check total_income.")
        rows = closure.rows + economy.income_shift
        earned = np.linalg.solve(np.eye(len(rows)) - closure.corner, rows)
        spent = economy.technique.to_industries(closure.columns)

    def times(vectors: Array) -> Array:
        return economy.technique.by_industry.times(vectors) + vectors @ earned.T @ spent

    root, vector = dominant_eigenvalue(times, size)
    shares = ratio(vector, vector.sum(), np.nan)
    if not table.one_unit:
        warn(
            "no-growth-shares",
            "balanced growth has no shares in a table of unlike units: for shares, derive a "
            "table in money with the step `monetary`",
        )
        shares = np.full(size, np.nan)
    elif np.abs(times(vector[None])[0] - root * vector).max() > 1e-6 * max(root, 1e-6):
        warn(
            "no-growth-shares",
            "balanced growth has no shares here: negative flows make the economy oscillate. For "
            "shares, merge their sectors with others by the step `aggregate`",
        )
        shares = np.full(size, np.nan)
    if root > 1 + 1e-9:
        warn(
            "unproductive-economy",
            "the economy is not productive: in balance it can only shrink. Check its flows and "
            "output with `ioflow inspect`",
        )
    return sector_columns(table.sectors) | {
        "share": shares,
        "eigenvalue": np.full(size, root),
        "growth_rate": np.full(size, 1 / root - 1 if root > 1e-12 else np.nan),
    }


def _summary(rows: Rows) -> Summary:
    top, first = largest(rows, "share", 5), rows.iloc[0]
    note = (
        f"The dominant eigenvalue is {figure(first['eigenvalue'])}, so the ceiling on growth is "
        f"{figure(round(100 * first['growth_rate'], 6)) or 'unbounded'}% for each round of "
        "production. It is not a forecast."
    )
    columns = {"Sector": sector_labels(top), "% of output": 100 * top["share"]}
    return Summary("Balanced growth", columns, [note], finding=note)


BALANCED_GROWTH = Analysis(prepare=balanced_growth, summarize=_summary)
