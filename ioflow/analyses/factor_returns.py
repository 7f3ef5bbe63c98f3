"""The return to a fixed stock of capital, from a Cobb-Douglas firm in each sector."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ioflow.analyses.analysis import Analysis, AnalysisInput, Work
from ioflow.errors import InputError
from ioflow.models.summary import Rows, Summary, largest, sector_labels
from ioflow.table.labels import select_labels
from ioflow.table.result_columns import Columns, sector_columns
from ioflow.words import listed


def factor_returns(scenario: AnalysisInput, labor: Sequence[str], capital: Sequence[str]) -> Work:
    table = scenario.table
    table.require_base("the analysis `factor_returns`")
    if table.physical:
        raise InputError(
            "the analysis `factor_returns` needs incomes in money",
            "Derive a table in money, with `from` and the step `monetary`.",
        )
    wages, profits = (
        select_labels(table.primary.items, i, "primary input") for i in (labor, capital)
    )
    if both := [item for item in wages if item in profits]:
        raise InputError(f"{listed(both)} is both `labor` and `capital`", "Name it once.")
    return partial(_compute, scenario, wages, profits)


def _compute(scenario: AnalysisInput, labor: Sequence[str], capital: Sequence[str]) -> Columns:
    """β = R / Y, K = (Y / W^(1-β))^(1/β), and the return is β Y / K at the old Y and the new."""
    account = scenario.solution.account("primary_input")
    is_labor, is_capital = np.isin(account.items, labor), np.isin(account.items, capital)
    w, r = account.base[is_labor].sum(axis=0), account.base[is_capital].sum(axis=0)
    w, r = (np.where((w > 0) & (r > 0), income, np.nan) for income in (w, r))
    change = account.effects[:, is_labor | is_capital].sum(axis=(0, 1))
    share = r / (w + r)
    stock = w * np.exp(np.log1p(r / w) / share)  # the same K, without the powers that overflow
    return sector_columns(account.axis) | {
        "capital_share": share,
        "capital_stock": stock,
        "base_return": r / stock,
        "new_return": share * (w + r + change) / stock,
    }


def _summary(rows: Rows) -> Summary:
    top = largest(rows.assign(change=100 * (rows["new_return"] / rows["base_return"] - 1)))
    columns = {
        "Sector": sector_labels(top),
        "Capital share": top["capital_share"],
        "Return, % change": top["change"],
    }
    return Summary("Largest changes in the return to capital", columns)


FACTOR_RETURNS = Analysis(
    prepare=factor_returns, summarize=_summary, money=lambda model: ("capital_stock",)
)
