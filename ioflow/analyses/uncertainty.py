"""Intervals for the totals, by Monte Carlo over the shocks and the coefficients."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ioflow.analyses.subject import Line, Subject, Work, line_columns
from ioflow.errors import ComputeError, InputError
from ioflow.models import solving
from ioflow.models.case import Case, shocked
from ioflow.models.economy import Economy
from ioflow.models.restructure import restructure
from ioflow.models.shock import Shock
from ioflow.models.solution import Posed, Solution
from ioflow.models.technique import Technique
from ioflow.notes import note_solve, taking_notes, warn
from ioflow.solver.matrices import Array, ratio
from ioflow.table.columns import Columns

_AT_ONCE = 32


def uncertainty(
    subject: Subject, draws: int, seed: int, shocks: float, coefficients: float, level: float
) -> Work:
    """`shocks` and `coefficients` are standard deviations, as fractions of the values given."""
    if subject.model.driver and coefficients:
        raise InputError(
            "a model with a `driver` has no coefficients to vary", "Give only `shocks`."
        )
    return partial(_compute, subject, draws, seed, shocks, coefficients, level)


def _compute(
    subject: Subject, draws: int, seed: int, shocks: float, coefficients: float, level: float
) -> Columns:
    stated = _totals(subject.solved, subject.satellites)
    outcomes: list[list[float]] = []
    with taking_notes() as notes:  # a draw's warnings are about a table that nobody gave
        for start in range(0, draws, _AT_ONCE):
            # Each draw has a generator of its own, so no order of work can change it.
            generators = [np.random.default_rng([seed, k]) for k in range(draws)[start:][:_AT_ONCE]]
            cases = [_drawn(subject.solved.case, rng, shocks, coefficients) for rng in generators]
            for solution in _solutions(cases):
                totals = _totals(solution, subject.satellites)
                outcomes.append([totals.get(line, np.nan) for line in stated])
    for method, residual in notes.residuals.items():
        note_solve(method, residual)
    failed = draws - len(outcomes)
    if len(outcomes) < 2:
        raise ComputeError(
            f"{failed:,} of {draws:,} draws were unproductive", "Lower `coefficients`."
        )
    if failed:
        warn(f"{failed:,} of {draws:,} draws were unproductive, and the intervals leave them out")
    sample = np.array(outcomes).reshape(len(outcomes), len(stated))
    low, median, high = np.quantile(sample, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
    return line_columns(list(stated)) | {
        "change": np.array(list(stated.values())),
        "mean": sample.mean(axis=0),
        "sd": sample.std(axis=0, ddof=1),
        "low": low,
        "median": median,
        "high": high,
        "level": np.full(len(stated), level),
        "draws": np.full(len(stated), draws),
        "unproductive": np.full(len(stated), failed),
    }


def _totals(solution: Solution, satellites: Sequence[str]) -> dict[Line, float]:
    return {
        (ledger.account, item, unit): float(parts.sum())
        for ledger in (*solution.ledgers, *solution.satellites(satellites))
        for item, unit, _, parts in ledger.totals()
    }


def _solutions(cases: Sequence[Case]) -> list[Solution]:
    """Those of the productive draws."""
    problems: list[Posed] = []
    for case in cases:
        try:
            posed = solving.pose(case)
            if case.economy.closure:
                case.economy.by_industry.require_productive()
            problems.append(posed)
        except ComputeError:
            continue
    answers: dict[int, Array] = {}
    for batch in solving.alike(problems):
        answers |= zip(batch, solving.answers([problems[k] for k in batch]), strict=True)
    return [posed.read(answers[k]) for k, posed in enumerate(problems)]


def _factors(rng: np.random.Generator, variance: float, count: int) -> Array:
    """Lognormal with mean 1, where `variance` is that of the logarithm."""
    return np.exp(float(np.sqrt(variance)) * rng.standard_normal(count) - variance / 2)


def _drawn(case: Case, rng: np.random.Generator, shocks: float, coefficients: float) -> Case:
    def scaled(given: Sequence[Shock]) -> list[Shock]:
        factors = _factors(rng, np.log1p(shocks**2), len(given))
        return [replace(shock, scale=f) for shock, f in zip(given, factors.tolist(), strict=True)]

    structural, driving = scaled(case.economy.shocks), scaled(case.shocks)
    economy = case.economy.base
    if coefficients:
        economy = _varied(economy, rng, np.log1p(coefficients**2) / 2)
    return shocked(restructure(economy, case.model, structural), case.model, driving)


def _varied(economy: Economy, rng: np.random.Generator, variance: float) -> Economy:
    """r̂ B ĉ, which needs no copy of the flows. Primary inputs keep each column's sum."""
    table, technique, closure = economy.table, economy.technique, economy.closure
    inputs = technique.inputs.scaled(*(_factors(rng, variance, n) for n in table.flows.shape))
    if table.columns_add_up:
        ones = np.ones(len(table.products))
        saved = technique.inputs.times(ones, True) - inputs.times(ones, True)
        scale = 1 + ratio(saved * table.output, table.primary.amounts.sum(axis=0))
        table = replace(
            table, primary=replace(table.primary, amounts=table.primary.amounts * scale)
        )
        closure = closure and replace(closure, rows=closure.rows * scale)
    return Economy(Technique(table, inputs, technique.transform, lender=technique), closure)
