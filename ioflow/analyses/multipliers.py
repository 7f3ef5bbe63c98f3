"""Effects and multipliers of each sector's final demand, Type I and Type II."""

from functools import partial

import numpy as np

from ioflow.analyses.analysis import Analysis, AnalysisInput, Work, by_line_and_sector, lines_of
from ioflow.arrays import ratio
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


def multipliers(scenario: AnalysisInput) -> Work:
    if scenario.fixes:
        warn(
            "analysis-without-fixes",
            "the multipliers are those of the economy with no output or price fixed: they do not "
            "give this scenario's results, so ask for them in one without shocks",
        )
    return partial(_compute, scenario)


def _compute(scenario: AnalysisInput) -> Columns:
    """An effect is s' L, and a multiplier is the effect over the sector's own s."""
    economy, table, closure = scenario.economy, scenario.table, scenario.economy.closure
    accounts, size = scenario.accounts(), len(table.sectors)
    lines = lines_of(accounts)
    rates = np.vstack([np.empty((0, size)), *(each.rates for each in accounts)])
    closed = np.full_like(rates, np.nan)
    if closure:
        names = list(dict.fromkeys(closure.groups.codes))
        members = np.equal.outer(names, closure.groups.codes).astype(float)
        incomes = np.hstack([np.zeros((len(names), size)), members])
        weights = np.vstack([economy.closed_rates(accounts), incomes])
        closed = economy.by_industry.solve(weights, transposed=True)[:, :size]
        rates = np.vstack([rates, members @ (closure.rows + economy.income_shift)])
        units = [table.primary.units[row.argmax()] for row in members @ closure.earns]
        lines += [("household_income", *line) for line in zip(names, units, strict=True)]
    open_effects = economy.technique.by_industry.solve(rates, transposed=True)
    by_sector = (rates, open_effects, closed)
    direct, type1, type2 = (economy.technique.to_products(m).ravel() for m in by_sector)
    return by_line_and_sector(lines, table.products) | {
        "direct": direct,
        "type1_effect": type1,
        "type1_multiplier": ratio(type1, direct, np.nan),
        "type2_effect": type2,
        "type2_multiplier": ratio(type2, direct, np.nan),
    }


def _summary(rows: Rows) -> Summary:
    of_account, name = first_account(rows)
    top = largest(of_account, "type1_effect")
    columns = {
        "Sector": sector_labels(top),
        "Type I": top["type1_effect"],
        "Type II": top["type2_effect"],
    }
    title = f"Largest multipliers: {name} for one unit of final demand"
    return Summary(title, columns, finding=_finding(top) if len(top) else "")


def _finding(top: Rows) -> str:
    first = top.iloc[0]
    closed = top["type2_effect"].notna().iloc[0]
    induced = f", or {about(first['type2_effect'])} with households' spending" if closed else ""
    return (
        f"{sector_labels(top).iloc[0]} has the largest multiplier of {first_name(top)}: "
        f"{about(first['type1_effect'])} for one unit of final demand{induced}."
    )


MULTIPLIERS = Analysis(
    prepare=multipliers,
    needs=Gives.MULTIPLIERS,
    summarize=_summary,
    per_unit_of_money=("direct", "type1_effect", "type2_effect"),
    summary_items=main_items,
    item_by_item=True,
    jobs_first=True,
)
