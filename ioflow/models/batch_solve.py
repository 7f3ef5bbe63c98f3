"""Solving many shocked economies: the linear problems of one table together, and others alone."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from ioflow.errors import ComputeError
from ioflow.models.account_change import AccountChange
from ioflow.models.model import Model
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.solution import LinearProblem, Solution
from ioflow.notes import warn
from ioflow.solver.system import System, solve_together

# A solution is made only when it is wanted, so that a batch never holds them all at once.
PendingSolution: TypeAlias = Callable[[], Solution]
ModelProblem: TypeAlias = LinearProblem | PendingSolution


def set_up(model: Model, shocked: ShockedEconomy) -> ModelProblem:
    """What has to be solved. A linear problem's economy must be productive."""
    if model.solve:
        return partial(model.solve, shocked, **model.options)
    assert model.linear_problem
    problem = model.linear_problem(shocked, **model.options)
    problem.require_productive()
    return problem


def set_up_no_change(model: Model, shocked: ShockedEconomy) -> ModelProblem:
    """For an economy without shocks, which need not be productive."""
    if solve := model.no_change or model.solve:
        return partial(solve, shocked, **model.options)
    assert model.linear_problem
    problem = model.linear_problem(shocked, **model.options)
    return partial(problem.solution, problem.impulse)


def batches(problems: Sequence[ModelProblem]) -> list[list[int]]:
    """The positions of the problems that can be solved together."""
    found: dict[tuple[System, bool] | None, list[int]] = {}
    for k, problem in enumerate(problems):
        key = None if callable(problem) else (problem.system.root, problem.transposed)
        found.setdefault(key, []).append(k)
    return list(found.values())


def solve_batch(batch: Sequence[ModelProblem]) -> list[PendingSolution]:
    """Solve one of `batches`."""
    linear = [problem for problem in batch if isinstance(problem, LinearProblem)]
    if not linear:
        return [problem for problem in batch if callable(problem)]
    systems, impulses = [p.system for p in linear], np.array([p.impulse for p in linear])
    answers = solve_together(systems, impulses, linear[0].transposed)
    return [partial(p.solution, answer) for p, answer in zip(linear, answers, strict=True)]


def checked_solution(pending: PendingSolution) -> Solution:
    """Make the solution. Refuse one that is not finite, and warn of negative output or prices."""
    solution = pending()
    if not all(np.isfinite(account.effects).all() for account in solution.accounts):
        raise ComputeError("the results are too large to be numbers", "Check the shocks' amounts.")
    for account in solution.accounts:
        if account.name in ("output", "price"):
            _warn_if_negative(account)
    return solution


def _warn_if_negative(account: AccountChange) -> None:
    base, change = account.base[0], account.effects[:, 0].sum(axis=0)
    if len(negative := np.flatnonzero((base + change < -1e-9 * np.abs(change)) & (change < 0))):
        where = account.axis.named(negative)
        warn(
            "negative-result",
            f"the result has negative {account.name} in {where}: check the shocks' signs and "
            "`unit`, and cut no more than there is",
        )
