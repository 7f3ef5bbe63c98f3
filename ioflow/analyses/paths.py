"""Structural path analysis: the supply chains that carry most of an impact."""

import heapq
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ioflow.analyses.analysis import Analysis, AnalysisInput, Work, rates_of
from ioflow.arrays import Array, dense, ratio
from ioflow.errors import InputError
from ioflow.models.account_change import Line, line_columns
from ioflow.models.amounts import amount
from ioflow.models.economy import Economy
from ioflow.models.model import Gives
from ioflow.models.solution import PowerSeries
from ioflow.models.summary import TOP, Rows, Summary, first_account, first_name
from ioflow.notes import warn
from ioflow.solver.border import Bordered
from ioflow.solver.system import System
from ioflow.table.labels import select_labels
from ioflow.table.result_columns import Columns, LabelColumn, sector_columns
from ioflow.table.satellite_selection import SatelliteSelection
from ioflow.words import figure

_MOST_STEPS = 100_000
_MOST_OVER_NET = 2  # times the net change; past this, shares of it mislead
Path = tuple[int, ...]  # from the sector that the shock hits to the one where the effect arises


class _Trace(NamedTuple):
    series: PowerSeries
    rates: Array


def paths(
    scenario: AnalysisInput, account: str, item: Sequence[str] | None, count: int, depth: int
) -> Work:
    if account == "output":
        scenario.table.require_one_unit("tracing output in `paths`")
    offered = scenario.offered()
    name = select_labels(list(offered), [account], "account")[0]
    wanted = select_labels(offered[name], item or ["*"], f"{name} item")
    (coefficients,) = rates_of(scenario.economy, {name: wanted})
    if len(units := set(coefficients.account.units)) > 1:
        raise InputError(f"the items of {name} have unlike units", "Choose one with `item`.")
    if not item:
        coefficients.account.check_sum(name, np.arange(len(wanted)))
    line = (name, ", ".join(wanted) if item else "", units.pop())
    return partial(_compute, scenario, {name: wanted}, line=line, count=count, depth=depth)


def _compute(
    scenario: AnalysisInput, traced: SatelliteSelection, line: Line, count: int, depth: int
) -> Columns:
    table, closure = scenario.table, scenario.economy.closure
    axis = table.sectors + closure.groups if closure else table.sectors
    shocked_economies = [period.whole.shocked for period in scenario.periods]
    has_shocks = any(shocked.shocks or shocked.economy.shocks for shocked in shocked_economies)
    trace = _traces_of_shocks if has_shocks or not table.has_base else _traces_of_base_demand
    traces, net = trace(scenario, traced)
    found = _largest_paths(traces, count, depth)
    change = np.array([value for value, _ in found])
    share = _shares(change, net, account=line[0])
    names = [
        f"{r} / {name}" if r else name for r, name in zip(axis.regions, axis.names, strict=True)
    ]
    return {
        "rank": np.arange(1, len(found) + 1),
        **line_columns([line], len(found)),
        "path": LabelColumn.of([" < ".join(names[k] for k in path) for _, path in found]),
        "depth": np.array([len(path) - 1 for _, path in found], int),
        **sector_columns(axis, np.array([path[-1] for _, path in found], int)),
        "change": change,
        "share": share,
        "cumulative_share": share.cumsum(),
    }


def _traces_of_base_demand(
    scenario: AnalysisInput, traced: SatelliteSelection
) -> tuple[list[_Trace], float]:
    """Trace all the table's final demand, households' too, as y = x - A x: there is no shock."""
    economy, output = scenario.economy, scenario.table.output
    system = economy.technique.by_industry
    rates = economy.closed_rates(rates_of(economy, traced)).sum(axis=0)[: len(output)]
    series = PowerSeries(system, output - system.times(output))
    return [_Trace(series, rates)], float(rates @ output)


def _traces_of_shocks(
    scenario: AnalysisInput, traced: SatelliteSelection
) -> tuple[list[_Trace], float]:
    """A trace for each economy that the years have, and the net change over them all."""
    traces: dict[tuple[Economy, bytes], _Trace] = {}
    net = 0.0
    for period in scenario.periods:
        solution, years = period.whole, len(period.years)
        shocked, series = solution.shocked, solution.series
        assert series
        accounts = rates_of(shocked.economy, traced)
        for coefficients in accounts:
            totals = solution.change_in(coefficients).totals()
            net += years * sum(effects.sum() for *_, effects in totals)
        key, impulse = (shocked.economy, shocked.fixed.tobytes()), years * series.impulse
        if key in traces:
            impulse = impulse + traces[key].series.impulse
        rates = shocked.economy.closed_rates(accounts).sum(axis=0)
        traces[key] = _Trace(replace(series, impulse=impulse), rates)
    return list(traces.values()), net


def _shares(chains: Array, net: float, account: str) -> Array:
    gross = float(np.abs(chains).sum())
    if gross > _MOST_OVER_NET * abs(net):
        warn(
            "paths-cancel",
            f"the chains of {account} in `paths` cancel: their sizes add up to {figure(gross)}, "
            f"and the net change is {figure(net, gross)}. Read their `change`, not their `share`, "
            "or trace the rises and the cuts in a scenario each",
        )
    return ratio(chains, net if abs(net) > 1e-12 * gross else 0.0, np.nan)


def _upstream_bounds(system: System | Bordered, rates: Array, depth: int) -> list[Array]:
    """Entry k bounds any chain that goes up to k steps beyond a sector.

    It is built on |A|, because in s' L large chains can cancel.
    """
    bounds: list[Array] = [np.zeros(len(rates))]
    for _ in range(depth - 1):
        bounds.append(system.weigh(np.abs(rates) + bounds[-1]))
    return bounds


def _largest_paths(traces: Sequence[_Trace], count: int, depth: int) -> list[tuple[float, Path]]:
    """Find the largest paths, best first, skipping sectors whose whole upstream is too small."""
    for series, _ in traces:
        series.system.require_productive()
    rates = np.array([trace.rates for trace in traces])
    upstream = np.array(
        [_upstream_bounds(trace.series.system, trace.rates, depth) for trace in traces]
    )
    best: list[tuple[float, float, Path]] = []  # a heap, with the smallest of them on top
    waiting: list[tuple[float, list[float], Path]] = [(-np.inf, [], ())]  # an amount a trace

    def floor() -> float:
        return best[0][0] if len(best) == count else 0.0

    for _ in range(_MOST_STEPS):
        if not waiting or -waiting[0][0] <= floor():
            break
        _, amounts, path = heapq.heappop(waiting)
        if path:
            columns = [_column(series.system, path[-1]) for series, _ in traces]
            bought = np.array(amounts)[:, None] * columns
        else:
            bought = np.array([series.impulse for series, _ in traces])
        values = (bought * rates).sum(axis=0)
        larger = np.flatnonzero(np.abs(values) > floor())
        for k in larger[np.argsort(-np.abs(values[larger]), kind="stable")[:count]].tolist():
            push = heapq.heappush if len(best) < count else heapq.heappushpop
            push(best, (abs(values[k]), values[k], (*path, k)))
        bounds = (np.abs(bought) * upstream[:, depth - len(path) - 1]).sum(axis=0)
        for k in np.flatnonzero(bounds > floor()).tolist():
            heapq.heappush(waiting, (-bounds[k], bought[:, k].tolist(), (*path, k)))
    else:
        warn(
            "paths-cut-short",
            "the search for paths was cut short, so a larger one may be missing: lower `count` "
            "or `depth` in `paths`",
        )
    return [(value, path) for _, value, path in sorted(best, key=lambda b: (-b[0], b[2]))]


def _column(system: System | Bordered, buyer: int) -> Array:
    """One column of the model's matrix."""
    if not isinstance(system, Bordered):
        return dense(system.a.block(np.arange(system.size), np.array([buyer])))[:, 0]
    if (group := buyer - system.inner.size) >= 0:
        return np.concatenate([system.columns[group], system.corner[:, group]])
    return np.concatenate([_column(system.inner, buyer), system.rows[:, buyer]])


def _summary(rows: Rows) -> Summary:
    top = rows[:TOP]
    columns = {
        "Path (buyer < supplier)": top["path"],
        "Amount": top["change"],
        "% of total": 100 * top["share"],
    }
    covered = figure(100 * rows["cumulative_share"].iloc[-1], 100)
    note = f"The {len(rows):,} paths found cover {covered}% of the total."
    first, title = rows.iloc[0], f"Supply chains that carry most {first_account(rows)[1]}"
    share = f" ({first['share']:.0%})" if top["share"].notna().iloc[0] else ""
    finding = (
        f"The supply chain that carries most {first_name(rows)} is {first['path']}, with about "
        f"{amount(first['change'], first['unit'])}{share}."
    )
    return Summary(title, columns, [note], finding=finding)


PATHS = Analysis(
    prepare=paths, needs=Gives.LEONTIEF_SYSTEM, summarize=_summary, sums_years_itself=True
)
