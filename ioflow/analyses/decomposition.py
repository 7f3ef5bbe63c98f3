"""Structural decomposition: why an account differs between two tables."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ioflow.analyses.analysis import Analysis, AnalysisInput, Work, by_line_and_sector, lines_of
from ioflow.arrays import ROUNDING, Array, Positions
from ioflow.errors import InputError
from ioflow.models.account_change import Line, line_columns
from ioflow.models.amounts import amount
from ioflow.models.economy import AccountCoefficients, Economy
from ioflow.models.model import Gives
from ioflow.models.own_amounts import own_amounts
from ioflow.models.summary import Items, Rows, Summary, by_account, few_items
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.result_columns import Columns, sector_columns, stacked
from ioflow.table.satellite_selection import SatelliteSelection
from ioflow.table.table import Table
from ioflow.words import BUILT_IN_ACCOUNTS, account_name, and_listed, listed, rounded

_CAUSES = ["intensity", "technology", "demand"]


def decomposition(scenario: AnalysisInput, since: Economy | None) -> Work:
    """Explain the change from the table `since`, or the scenario's base, to its result."""
    earlier = since or scenario.economy.base
    old, new = earlier.table, scenario.table
    old.require_base("the analysis `decomposition`")
    new.require_base("the analysis `decomposition`")
    order = new.sectors.order_in(old.sectors, "the sectors of the two tables")
    if (old.one_unit or new.one_unit) and old.unit != new.unit:
        raise InputError(
            f'the two tables have unlike units, "{old.unit}" and "{new.unit}"',
            "Compare tables in one unit, at one year's prices.",
        )
    if not new.one_unit and tuple(old.units[k] for k in order) != new.units:
        raise InputError("the two tables' rows have unlike units", "Give both the same `units`.")
    if old.year != new.year and not new.physical:
        warn(
            "decomposition-prices",
            "the decomposition takes both tables to be at one year's prices: if they are not, "
            "inflation counts as growth, so use tables at constant prices",
        )
    return partial(_compute, scenario, earlier, order)


def _compute(scenario: AnalysisInput, earlier: Economy, order: Positions) -> Columns:
    """The mean of the two polar forms of Δ(ŝ L y), with y as output less intermediate use."""
    table, solution = scenario.table, scenario.solution
    assert solution.output is not None
    before, after = earlier.technique.by_industry, scenario.economy.technique.by_industry
    back = np.argsort(order)
    x0, x1 = earlier.table.output[order], table.output + solution.output.sum(axis=0)
    y0, y1 = x0 - before.times(x0[back])[order], x1 - after.times(x1)
    old_way, new_way = before.solve(y1[back])[order], after.solve(y0)  # L₀ y₁ and L₁ y₀

    accounts = scenario.accounts()
    old_accounts = earlier.accounts(_chosen_satellites(scenario, earlier.table))
    rows = {line: k for k, line in enumerate(lines_of(old_accounts))}
    lines = lines_of(accounts)
    shared = [k for k, line in enumerate(lines) if line in rows]
    if unmatched := [line for line in (*lines, *rows) if line not in rows or line not in lines]:
        names = listed(f"{account} {item}".strip() for account, item, _ in unmatched)
        warn(
            "account-left-out",
            f"the decomposition leaves out {names}: only one table has it in that unit. To "
            "include it, give it the same name and unit in both",
        )
    kept = np.ix_(np.array([rows[lines[k]] for k in shared], np.intp), order)
    s0 = np.vstack([each.rates for each in old_accounts])[kept]
    s1 = np.vstack([each.rates for each in accounts])[shared]
    base = np.vstack([each.account.amounts for each in old_accounts])[kept]
    amounts = np.vstack([each.account.amounts for each in accounts])[shared]
    change = s1 * x1 + amounts * (table.output == 0) - base
    technology = (s0 * (x1 - old_way) + s1 * (new_way - x0)) / 2
    demand = (s0 * (old_way - x0) + s1 * (x1 - new_way)) / 2
    parts = {
        "base": base,
        "value": base + change,
        "change": change,
        # Δs (x₀ + x₁) / 2, and any change in a sector that has amounts but no output.
        "intensity": change - technology - demand,
        "technology": technology,
        "demand": demand,
    }
    keys = by_line_and_sector([lines[k] for k in shared], table.sectors)
    by_sector = keys | {name: part.ravel() for name, part in parts.items()}
    return stacked(
        [by_sector, _own_amount_rows(scenario, old_accounts, earlier.table, set(rows) & set(lines))]
    )


def _chosen_satellites(scenario: AnalysisInput, old: Table) -> SatelliteSelection:
    """The earlier table's satellites, without the items that the scenario leaves out."""
    selection = {}
    for name, items in scenario.satellites.items():
        if name in old.satellites:
            is_whole = items == scenario.table.satellites[name].items
            selection[name] = tuple(k for k in old.satellites[name].items if is_whole or k in items)
    return selection


def _own_amount_rows(
    scenario: AnalysisInput,
    old_accounts: Sequence[AccountCoefficients],
    old: Table,
    shared: set[Line],
) -> Columns:
    """Rows for own amounts. They have no supply chain, so their change is all demand."""
    growth = scenario.solution.own_growth
    before = _own_by_region(old, old_accounts, None)
    after = _own_by_region(scenario.table, scenario.accounts(), growth)
    keys = [key for key in after | before if key[0] in shared]
    base, value = (np.array([side.get(key, 0.0) for key in keys]) for side in (before, after))
    axis = Axis.of([""] * len(keys), regions=[region for _, region in keys])
    return {
        **line_columns([line for line, _ in keys]),
        **sector_columns(axis),
        "base": base,
        "value": value,
        "change": value - base,
        "intensity": np.zeros(len(keys)),
        "technology": np.zeros(len(keys)),
        "demand": value - base,
    }


def _own_by_region(
    table: Table, accounts: Sequence[AccountCoefficients], growth: Array | None
) -> dict[tuple[Line, str], float]:
    found = {}
    for coefficients in accounts:
        if own := own_amounts(table, coefficients.account, growth):
            lines, value = lines_of([coefficients]), own.base + own.effects.sum(axis=0)
            for item, region in np.argwhere(own.present):
                found[lines[item], own.regions[region]] = float(value[item, region])
    return found


def _summary(rows: Rows) -> Summary:
    columns = by_account(rows, [*_CAUSES, "change"])
    findings = (_finding(rows, *line) for line in _leading_lines(rows))
    finding = " ".join(filter(None, findings))
    return Summary("What explains the change", columns, alike="row", finding=finding)


def _leading_lines(rows: Rows) -> Items:
    """The first satellite, which is most often what is to be explained, and then output."""
    lines = list(dict.fromkeys(zip(rows["account"], rows["item"], strict=True)))
    satellites = [line for line in lines if line[0] not in BUILT_IN_ACCOUNTS]
    return satellites[:1] + [line for line in lines if line[0] == "output"][:1]


def _finding(rows: Rows, account: str, item: str) -> str:
    of_item = rows[(rows["account"] == account) & (rows["item"] == item)]
    change, causes = of_item["change"].sum(), of_item[_CAUSES].sum()
    size = causes.abs().max()
    if of_item["unit"].nunique() > 1 or size <= ROUNDING * of_item["base"].abs().sum():
        return ""
    unit = of_item["unit"].iloc[0]
    parts = [f"{amount(rounded(x, size), unit)} from {cause}" for cause, x in causes.items()]
    return (
        f"{account_name(account, item)} {'rises' if change >= 0 else 'falls'} by about "
        f"{amount(abs(change), unit)}. The change is {and_listed(parts)}."
    )


DECOMPOSITION = Analysis(
    prepare=decomposition,
    needs=Gives.LEONTIEF_SYSTEM,
    summarize=_summary,
    summary_items=few_items,
    groupable=True,
    over_years=("base", "value", "change", "intensity", "technology", "demand"),
)
