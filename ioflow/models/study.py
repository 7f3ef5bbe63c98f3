"""Solutions for the years and parts of a study, added up into its results."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ioflow.arrays import Array
from ioflow.models.account_change import AccountChange
from ioflow.models.own_amounts import OwnAmounts
from ioflow.models.solution import Solution

Line: TypeAlias = tuple[str, str, str]  # account, item, unit


@dataclass(frozen=True, eq=False)
class SolvedPeriod:
    years: tuple[int | None, ...]  # in which the same shocks hold
    parts: tuple[str, ...]
    solutions: Sequence[Solution]  # for each part: its shocks, and those of the parts before it

    @property
    def whole(self) -> Solution:
        return self.solutions[-1]


@dataclass(frozen=True, eq=False)
class StudyAccounts:
    ledgers: list[AccountChange]  # summed over the years
    breakdown: dict[tuple[str, int | None], dict[Line, Array]]  # the effects of a part in a year


def sum_over_periods(
    periods: Sequence[SolvedPeriod], ledgers_of: Callable[[Solution], Iterable[AccountChange]]
) -> StudyAccounts:
    """A part's result is what its shocks add to those before it, so parts sum to the whole."""
    total: dict[str, AccountChange] = {}
    breakdown: dict[tuple[str, int | None], dict[Line, Array]] = {}
    for period in periods:
        before: dict[Line, Array] = {}
        for rank, solution in enumerate(period.solutions):
            ledgers = list(ledgers_of(solution))
            if period.parts and (any(period.parts) or period.years != (None,)):
                so_far = _effects(ledgers)
                own = {line: effects - before.get(line, 0.0) for line, effects in so_far.items()}
                breakdown |= {(period.parts[rank], year): own for year in period.years}
                before = so_far
        for ledger in ledgers:
            ledger = _times(ledger, len(period.years))
            so_long = total.get(ledger.account)
            total[ledger.account] = _sum(so_long, ledger) if so_long else ledger
    return StudyAccounts(list(total.values()), breakdown)


def _effects(ledgers: Iterable[AccountChange]) -> dict[Line, Array]:
    return {
        (ledger.account, item, unit): effects
        for ledger in ledgers
        for item, unit, _, effects in ledger.totals()
    }


def _times(ledger: AccountChange, years: int) -> AccountChange:
    if years == 1:
        return ledger
    own = ledger.own and replace(
        ledger.own, base=years * ledger.own.base, effects=years * ledger.own.effects
    )
    summary = ledger.summary and tuple(_times(line, years) for line in ledger.summary)
    base, effects = years * ledger.base, years * ledger.effects
    return replace(ledger, base=base, effects=effects, own=own, summary=summary)


def _sum(one: AccountChange, other: AccountChange) -> AccountChange:
    """A shock may add an item, such as Technology change, that other years lack."""
    items = tuple(dict.fromkeys([*one.items, *other.items]))
    units = one.units
    if not one.by_position:
        unit_of = dict(zip(one.items + other.items, one.units + other.units, strict=True))
        units = tuple(unit_of[item] for item in items)

    def added(mine: Array, theirs: Array) -> Array:
        total = np.zeros((*mine.shape[:-2], len(items), mine.shape[-1]))
        position = {item: row for row, item in enumerate(items)}
        for ledger, figures in ((one, mine), (other, theirs)):
            total[..., [position[item] for item in ledger.items], :] += figures
        return total

    own = None
    if one.own and other.own:
        own = OwnAmounts(
            regions=one.own.regions,
            present=added(one.own.present.astype(float), other.own.present.astype(float)) > 0,
            base=added(one.own.base, other.own.base),
            effects=added(one.own.effects, other.own.effects),
        )
    summary = one.summary and tuple(map(_sum, one.summary, other.summary or ()))
    base, effects = added(one.base, other.base), added(one.effects, other.effects)
    return replace(
        one, items=items, units=units, base=base, effects=effects, own=own, summary=summary
    )
