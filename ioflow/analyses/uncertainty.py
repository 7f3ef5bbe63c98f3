"""Intervals for the totals, by Monte Carlo over the shocks and the coefficients."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from ioflow.analyses.analysis import Analysis, AnalysisInput, Work
from ioflow.analyses.draws import Draw, draw_scenario
from ioflow.arrays import Array
from ioflow.charts import Intervals
from ioflow.errors import ComputeError, InputError
from ioflow.models import batch_solve
from ioflow.models.account_change import line_columns
from ioflow.models.batch_solve import ModelProblem, PendingSolution
from ioflow.models.model import Gives, Model
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.solution import Solution
from ioflow.models.study import total_changes
from ioflow.models.summary import Column, Rows, Summary, by_account
from ioflow.notes import collect_notes, note_solve, warn
from ioflow.table.result_columns import Columns
from ioflow.words import about

_AT_ONCE = 32


def uncertainty(
    scenario: AnalysisInput, draws: int, seed: int, shocks: float, coefficients: float, level: float
) -> Work:
    """Solve many draws. `shocks` and `coefficients` are relative standard deviations."""
    if coefficients and Gives.MATRICES not in scenario.model.gives:
        model = "a model with a `driver`" if scenario.model.driver else "this model"
        raise InputError(f"{model} has no coefficients to vary", "Give only `shocks`.")
    return partial(_compute, scenario, draws, seed, shocks, coefficients, level)


def _compute(
    scenario: AnalysisInput, draws: int, seed: int, shocks: float, coefficients: float, level: float
) -> Columns:
    model, years = scenario.model, [len(period.years) for period in scenario.periods]
    shocked_economies = [period.whole.shocked for period in scenario.periods]
    stated = total_changes(
        [period.whole for period in scenario.periods], years, scenario.satellites
    )
    outcomes: list[list[float]] = []
    cut_back = np.zeros(len(scenario.table.sectors), int)
    with collect_notes() as notes:  # a draw's warnings are about a table that nobody gave
        at_once = max(1, _AT_ONCE // len(shocked_economies))
        for start in range(0, draws, at_once):
            # Each draw has a generator of its own, so no order of work can change it.
            generators = [np.random.default_rng([seed, k]) for k in range(draws)[start:][:at_once]]
            batch = [
                draw_scenario(model, shocked_economies, rng, shocks, coefficients)
                for rng in generators
            ]
            cut_back += np.sum([draw.cut_back for draw in batch], axis=0)
            for solutions in _solutions(model, batch):
                totals = total_changes(solutions, years, scenario.satellites)
                outcomes.append([totals.get(line, 0.0) for line in stated])
    for method, residual in notes.residuals.items():
        note_solve(method, residual)

    tail, failed = (1 - level) / 2, draws - len(outcomes)
    in_one_tail = round(tail * draws, 9)
    if len(often := np.flatnonzero(cut_back > in_one_tail)):
        warn(
            "draws-cut-back",
            f"in up to {cut_back.max():,} of {draws:,} draws, "
            f"{scenario.table.sectors.named(often)} would buy more than its output and was cut "
            "back to it, which narrows the intervals: lower `coefficients` or `shocks` in "
            "`uncertainty`",
        )
    figures = _statistics(np.array(outcomes).reshape(len(outcomes), len(stated)), tail)
    if failed > in_one_tail:
        warn(
            "unproductive-draws",
            f"{failed:,} of {draws:,} draws were unproductive, which is more than an interval "
            "leaves out at one end, so there are none: lower `coefficients` in `uncertainty`",
        )
        figures |= dict.fromkeys(("mean", "sd", "low", "high"), np.full(len(stated), np.nan))
    elif failed:
        warn(
            "unproductive-draws",
            f"{failed:,} of {draws:,} draws were unproductive, and the intervals leave them out: "
            "a lower `coefficients` in `uncertainty` avoids that",
        )
    return line_columns(list(stated)) | {
        "change": np.array(list(stated.values())),
        **figures,
        "level": np.full(len(stated), level),
        "draws": np.full(len(stated), draws),
        "unproductive": np.full(len(stated), failed),
    }


def _statistics(sample: Array, tail: float) -> dict[str, Array]:
    if len(sample) < 2:
        sample = np.full((2, sample.shape[1]), np.nan)
    low, median, high = np.quantile(sample, [tail, 0.5, 1 - tail], axis=0)
    mean, sd = sample.mean(axis=0), sample.std(axis=0, ddof=1)
    return {"mean": mean, "sd": sd, "low": low, "median": median, "high": high}


def _solutions(model: Model, draws: Sequence[Draw]) -> list[list[Solution]]:
    """For each draw that can be solved in every year, the solution of each period."""
    productive: list[list[ModelProblem]] = []
    for draw in draws:
        with suppress(ComputeError):
            productive.append([_set_up(model, shocked) for shocked in draw.shocked_economies])
    problems = [problem for of_draw in productive for problem in of_draw]
    pending: dict[ModelProblem, PendingSolution] = {}
    for positions in batch_solve.batches(problems):
        batch = [problems[k] for k in positions]
        pending |= zip(batch, batch_solve.solve_batch(batch), strict=True)
    solutions = []
    for of_draw in productive:
        with suppress(ComputeError):  # a model that is not linear fails only now
            solutions.append([pending[problem]() for problem in of_draw])
    return solutions


def _set_up(model: Model, shocked: ShockedEconomy) -> ModelProblem:
    problem = batch_solve.set_up(model, shocked)
    if shocked.economy.closure:
        shocked.economy.by_industry.require_productive()
    return problem


def _summary(rows: Rows) -> Summary:
    figures, first = ["change", "low", "median", "high"], rows.iloc[0]
    is_price = rows["account"] == "price"
    rows = rows.assign(unit=rows["unit"].where(~is_price, "%"))
    rows.loc[is_price, figures] *= 100
    rows = rows[~(is_price & rows["item"].str.contains(" / ")) & rows["change"].notna()]
    columns = by_account(rows, figures)
    note = f"From {first['draws']:,} draws, of which {first['unproductive']:,} were unproductive."
    title = f"Intervals that hold {100 * first['level']:g}% of draws"
    return Summary(title, columns, [note], alike="row", charts=_intervals(columns))


def _intervals(columns: Mapping[str, Column]) -> list[Intervals]:
    drawn = (columns["Change"] != 0) & columns["Low"].notna()
    if not drawn.any():
        return []
    labels, units, change, low, median, high = (column[drawn] for column in columns.values())
    ends = [
        f"{about(a, max(-a, b))} to {about(b, max(-a, b))} {unit}".strip()
        for a, b, unit in zip(low, high, units, strict=True)
    ]
    one_end, middle, other_end = (100 * figure / change for figure in (low, median, high))
    least, most = np.minimum(one_end, other_end), np.maximum(one_end, other_end)
    title = "Interval and median (% of the estimate)"
    return [Intervals(title, [*labels], [*least], [*middle], [*most], ends)]


UNCERTAINTY = Analysis(prepare=uncertainty, summarize=_summary, sums_years_itself=True)
