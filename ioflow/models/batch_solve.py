"""Solving cases: each model poses its system, and systems of one table are solved together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ioflow.arrays import Array
from ioflow.errors import ComputeError
from ioflow.models import quantity
from ioflow.models.case import Case
from ioflow.models.model import Model
from ioflow.models.solution import Posed, Solution
from ioflow.notes import warn
from ioflow.solver.system import System, solve_together


def pose(model: Model, case: Case) -> Posed:
    posed = model.pose(case)
    for system in filter(None, (*posed.rests_on, posed.system)):
        system.require_productive()
    return posed


def at_rest(model: Model, case: Case) -> Posed:
    """No change, without asking whether the economy could bear one."""
    return quantity.at_rest(case) if model.in_quantities else replace(model.pose(case), system=None)


def alike(problems: Sequence[Posed]) -> list[list[int]]:
    """The positions of problems that can be solved in one batch."""
    batches: dict[tuple[System | None, bool], list[int]] = {}
    for k, posed in enumerate(problems):
        batches.setdefault((posed.system and posed.system.root, posed.transposed), []).append(k)
    return list(batches.values())


def answers(batch: Sequence[Posed]) -> list[Array]:
    systems = [posed.system for posed in batch if posed.system]
    if not systems:
        return [posed.impulse for posed in batch]
    return list(solve_together(systems, np.array([p.impulse for p in batch]), batch[0].transposed))


def read(posed: Posed, answer: Array) -> Solution:
    """The solution, once it is seen to be finite, with a warning if it is not an economy."""
    solution = posed.read(answer)
    if not all(np.isfinite(ledger.effects).all() for ledger in solution.ledgers):
        raise ComputeError("the results are too large to be numbers", "Check the shocks' amounts.")
    first = solution.ledgers[0]
    base, change = first.base[0], first.effects[:, 0].sum(axis=0)
    if len(sunk := np.flatnonzero((base + change < -1e-9 * np.abs(change)) & (change < 0))):
        warn(
            "negative-result",
            f"the result has negative {first.account} in {first.axis.named(sunk)}",
        )
    return solution
