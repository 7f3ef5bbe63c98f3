"""Hypothetical extraction: what the economy loses without each sector."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ioflow.analyses.analysis import Analysis, AnalysisInput, Work, by_line_and_sector, lines_of
from ioflow.arrays import Positions, ratio, unit_vectors
from ioflow.models.amounts import amount
from ioflow.models.model import Gives
from ioflow.models.summary import (
    Rows,
    Summary,
    first_account,
    first_name,
    largest,
    main_items,
    sector_labels,
)
from ioflow.notes import warn
from ioflow.table.result_columns import Columns
from ioflow.words import about

_AT_ONCE = 512


def extraction(
    scenario: AnalysisInput, sector: Sequence[str] | None, region: Sequence[str] | None
) -> Work:
    scenario.table.require_base("the analysis `extraction`")
    if scenario.fixes:
        warn(
            "analysis-without-fixes",
            "in extraction, a fixed sector keeps its new final demand, and its output is free: "
            "for the economy as it stands, ask for it in a scenario without shocks",
        )
    return partial(_compute, scenario, scenario.table.sectors.select(sector, region))


def _compute(scenario: AnalysisInput, removed: Positions) -> Columns:
    """Without sector k, output falls by column k of L times x_k / L_kk.

    That is the model with k's output fixed at zero, so one factorisation serves every k. A, L and x
    are those after the shocks.
    """
    table, economy, solution = scenario.table, scenario.economy, scenario.solution
    assert solution.output is not None
    system, accounts = economy.by_industry, scenario.accounts()
    economy.technique.by_industry.expect(len(removed))
    output, rates = table.output + solution.output.sum(axis=0), economy.closed_rates(accounts)
    change = np.empty((len(rates), len(removed)))
    for start in range(0, len(removed), _AT_ONCE):
        some = removed[start : start + _AT_ONCE]
        columns = system.solve(unit_vectors(system.size, some))
        diagonal = columns[np.arange(len(some)), some]
        change[:, start : start + _AT_ONCE] = rates @ columns.T * ratio(-output[some], diagonal)
    with_every_sector = [
        base + by_effect.sum()
        for coefficients in accounts
        for _, _, base, by_effect in solution.change_in(coefficients).totals()
    ]
    base = np.repeat(with_every_sector, len(removed))
    return by_line_and_sector(lines_of(accounts), table.sectors.take(removed)) | {
        "base": base,
        "change": change.ravel(),
        "percent_change": ratio(100 * change.ravel(), np.abs(base), np.nan),
        "direct": (-rates[:, removed] * output[removed]).ravel(),
    }


def _summary(rows: Rows) -> Summary:
    of_account, name = first_account(rows)
    top = largest(of_account)
    columns = {"Without": sector_labels(top), "Change": top["change"], "Its own": top["direct"]}
    columns["% of base"] = top["percent_change"]
    finding = _finding(top, len(of_account)) if len(top) else ""
    return Summary(f"Largest losses of {name}", columns, finding=finding)


def _finding(top: Rows, sectors: int) -> str:
    first = top.iloc[0]
    verb = "fall" if first["change"] < 0 else "rise"
    share = f" ({about(abs(first['percent_change']))}%)" if first["base"] else ""
    rank = f", the most for any of {sectors:,} sectors" if sectors > 1 else ""
    return (
        f"Without {sector_labels(top).iloc[0]}, {first_name(top)} would {verb} by about "
        f"{amount(abs(first['change']), first['unit'])}{share}{rank}."
    )


EXTRACTION = Analysis(
    prepare=extraction,
    needs=Gives.LEONTIEF_SYSTEM,
    summarize=_summary,
    summary_items=main_items,
    item_by_item=True,
    jobs_first=True,
)
