"""Intervals for the totals, by Monte Carlo over the shocks and the coefficients."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ioflow.analyses.draws import drawn
from ioflow.analyses.subject import Analysis, Line, Subject, Work, line_columns
from ioflow.analyses.summary import (
    Rows,
    Summary,
    by_account,
)
from ioflow.errors import ComputeError, InputError
from ioflow.models import solving
from ioflow.models.case import Case
from ioflow.models.model import Model
from ioflow.models.solution import Posed, Solution
from ioflow.notes import note_solve, taking_notes, warn
from ioflow.solver.matrices import Array
from ioflow.table.columns import Columns
from ioflow.table.selection import Selection

_AT_ONCE = 32


def uncertainty(
    subject: Subject, draws: int, seed: int, shocks: float, coefficients: float, level: float
) -> Work:
    """`shocks` and `coefficients` are standard deviations, as fractions of the values given."""
    if subject.model.driver and coefficients:
        raise InputError(
            "a model with a `driver` has no coefficients to vary", "Give only `shocks`."
        )
    return partial(
        _compute,
        subject,
        draws=draws,
        seed=seed,
        shocks=shocks,
        coefficients=coefficients,
        level=level,
    )


def _compute(
    subject: Subject, draws: int, seed: int, shocks: float, coefficients: float, level: float
) -> Columns:
    stated = _totals(subject.solved, subject.satellites)
    model, case = subject.model, subject.solved.case
    outcomes: list[list[float]] = []
    cut_back = np.zeros(len(subject.table.sectors), int)
    with taking_notes() as notes:  # a draw's warnings are about a table that nobody gave
        for start in range(0, draws, _AT_ONCE):
            # Each draw has a generator of its own, so no order of work can change it.
            generators = [np.random.default_rng([seed, k]) for k in range(draws)[start:][:_AT_ONCE]]
            batch = [drawn(model, case, rng, shocks, coefficients) for rng in generators]
            cut_back += np.sum([draw.cut_back for draw in batch], axis=0)
            for solution in _solutions(model, [draw.case for draw in batch]):
                totals = _totals(solution, subject.satellites)
                outcomes.append([totals.get(line, np.nan) for line in stated])
    for method, residual in notes.residuals.items():
        note_solve(method, residual)

    tail, failed = (1 - level) / 2, draws - len(outcomes)
    in_one_tail = round(tail * draws, 9)
    if len(often := np.flatnonzero(cut_back > in_one_tail)):
        warn(
            f"in up to {cut_back.max():,} of {draws:,} draws, {subject.table.sectors.named(often)} "
            "would buy more than its output and was cut back to it, which narrows the intervals: "
            "lower `coefficients` or `shocks` in `uncertainty`"
        )
    figures = _statistics(np.array(outcomes).reshape(len(outcomes), len(stated)), tail)
    if failed > in_one_tail:
        warn(
            f"{failed:,} of {draws:,} draws were unproductive, which is more than an interval "
            "leaves out at one end, so there are none: lower `coefficients` in `uncertainty`"
        )
        figures |= dict.fromkeys(("mean", "sd", "low", "high"), np.full(len(stated), np.nan))
    elif failed:
        warn(
            f"{failed:,} of {draws:,} draws were unproductive, and the intervals leave them out: "
            "a lower `coefficients` in `uncertainty` avoids that"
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


def _totals(solution: Solution, satellites: Selection) -> dict[Line, float]:
    return {
        (ledger.account, item, unit): float(by_effect.sum())
        for ledger in (*solution.ledgers, *solution.satellites(satellites, detail={}))
        for item, unit, _, by_effect in ledger.totals()
    }


def _solutions(model: Model, cases: Sequence[Case]) -> list[Solution]:
    """Those of the productive draws."""
    problems: list[Posed] = []
    for case in cases:
        try:
            posed = solving.pose(model, case)
            if case.economy.closure:
                case.economy.by_industry.require_productive()
            problems.append(posed)
        except ComputeError:
            continue
    answers: dict[int, Array] = {}
    for batch in solving.alike(problems):
        answers |= zip(batch, solving.answers([problems[k] for k in batch]), strict=True)
    return [posed.read(answers[k]) for k, posed in enumerate(problems)]


def _summary(rows: Rows) -> Summary:
    columns, first = by_account(rows, ["change", "low", "median", "high"]), rows.iloc[0]
    note = f"From {first['draws']:,} draws, of which {first['unproductive']:,} were unproductive."
    return Summary(
        f"Intervals that hold {100 * first['level']:g}% of draws", columns, [note], alike="row"
    )


UNCERTAINTY = Analysis(prepare=uncertainty, summarize=_summary)
