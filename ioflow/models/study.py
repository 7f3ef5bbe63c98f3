"""Solutions for the years and parts of a study, added up into its results."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ioflow.arrays import Array
from ioflow.models.account_change import AccountChange, Line
from ioflow.models.demand_parts import DemandParts, EffectsByPart
from ioflow.models.model import Model
from ioflow.models.own_amounts import OwnAmounts
from ioflow.models.solution import Solution
from ioflow.table.result_columns import Columns, added, stacked
from ioflow.table.satellite_selection import SatelliteSelection


@dataclass(frozen=True, eq=False)
class SolvedPeriod:
    years: tuple[int | None, ...]  # in which the same shocks hold
    parts: tuple[str, ...]
    solutions: Sequence[Solution]  # each part with those before it, and last the whole
    demand_parts: Sequence[Sequence[int]] = ()  # the shocks of the last parts, which have none

    @property
    def whole(self) -> Solution:
        return self.solutions[-1]


@dataclass(frozen=True, eq=False)
class StudyAccounts:
    accounts: list[AccountChange]  # summed over the years
    breakdown: dict[tuple[str, int | None], dict[Line, Array]]  # the effects of a part in a year


def sum_over_periods(
    periods: Sequence[SolvedPeriod],
    accounts_of: Callable[[Solution], Iterable[AccountChange]],
    effects_of: Callable[[DemandParts], EffectsByPart],
) -> StudyAccounts:
    """Add up the accounts over the years, and break their totals down by part and year.

    A part's result is what its shocks add to those before it, so that parts sum to the whole.
    `effects_of` gives the same totals as `accounts_of`, for parts that are only demand.
    """
    total: dict[str, AccountChange] = {}
    breakdown: dict[tuple[str, int | None], dict[Line, Array]] = {}
    for period in periods:
        accounts = list(accounts_of(period.whole))
        if period.parts and (any(period.parts) or period.years != (None,)):
            of_parts = _solved_parts(period, accounts_of, accounts)
            if period.demand_parts:
                effects = effects_of(DemandParts(period.whole, period.demand_parts))
                of_parts += [
                    {line: by_part[:, k] for line, by_part in effects.items()}
                    for k in range(len(period.demand_parts))
                ]
            for part, of_part in zip(period.parts, of_parts, strict=True):
                breakdown |= {(part, year): of_part for year in period.years}
        for account in accounts:
            account = _times_years(account, len(period.years))
            earlier = total.get(account.name)
            total[account.name] = _sum(earlier, account) if earlier else account
    return StudyAccounts(list(total.values()), breakdown)


def _solved_parts(
    period: SolvedPeriod,
    accounts_of: Callable[[Solution], Iterable[AccountChange]],
    of_whole: Sequence[AccountChange],
) -> list[dict[Line, Array]]:
    """The effects of each part that has a solution: its totals, less those of the one before."""
    so_far = [_total_effects(accounts_of(solution)) for solution in period.solutions[:-1]]
    if not period.demand_parts:
        so_far.append(_total_effects(of_whole))
    return [
        {line: effects - before.get(line, 0.0) for line, effects in after.items()}
        for before, after in pairwise([{}, *so_far])
    ]


def total_changes(
    solutions: Sequence[Solution], years: Sequence[int], satellites: SatelliteSelection
) -> dict[Line, float]:
    """The change in each total. Each solution holds for its number of `years`."""
    accounts = ((*s.accounts, *s.satellites(satellites, detail={})) for s in solutions)
    return summed_changes(accounts, years)


def summed_changes(
    by_period: Iterable[Sequence[AccountChange]], years: Sequence[int]
) -> dict[Line, float]:
    """The change in each total of these accounts, over periods of so many `years` each."""
    totals: dict[Line, float] = defaultdict(float)
    for accounts, count in zip(by_period, years, strict=True):
        for account in accounts:
            for item, unit, _, by_effect in account.totals():
                totals[account.name, item, unit] += count * float(by_effect.sum())
    return totals


def model_files(model: Model, periods: Sequence[SolvedPeriod]) -> dict[str, Columns]:
    """The model's extra result files: summed over the years if it says so, or for each year."""
    files, years = dict(periods[-1].whole.files()), [len(period.years) for period in periods]
    for name in files:
        if sum(years) == 1:
            continue
        parts = [period.whole.files()[name] for period in periods]
        figures = model.files[name]
        files[name] = added(parts, years, figures) if figures else _by_year(parts, periods)
    return files


def _by_year(parts: Sequence[Columns], periods: Sequence[SolvedPeriod]) -> Columns:
    """Each period's rows, once for each of its years."""
    by_year = {
        year or 0: part
        for part, period in zip(parts, periods, strict=True)
        for year in period.years
    }
    return stacked(
        [
            {"year": np.full(len(next(iter(by_year[year].values()))), year), **by_year[year]}
            for year in sorted(by_year)
        ]
    )


def _total_effects(accounts: Iterable[AccountChange]) -> dict[Line, Array]:
    return {
        (account.name, item, unit): effects
        for account in accounts
        for item, unit, _, effects in account.totals()
    }


def _times_years(account: AccountChange, years: int) -> AccountChange:
    if years == 1:
        return account
    own = account.own and replace(
        account.own, base=years * account.own.base, effects=years * account.own.effects
    )
    summary = account.summary and tuple(_times_years(line, years) for line in account.summary)
    base, effects = years * account.base, years * account.effects
    return replace(account, base=base, effects=effects, own=own, summary=summary)


def _sum(one: AccountChange, other: AccountChange) -> AccountChange:
    """Add two periods, item by item: a shock may add an item that other years lack."""
    items = tuple(dict.fromkeys([*one.items, *other.items]))
    units = one.units
    if not one.by_position:
        unit_of = dict(zip(one.items + other.items, one.units + other.units, strict=True))
        units = tuple(unit_of[item] for item in items)

    def combined(mine: Array, theirs: Array) -> Array:
        total = np.zeros((*mine.shape[:-2], len(items), mine.shape[-1]))
        position = {item: row for row, item in enumerate(items)}
        for account, figures in ((one, mine), (other, theirs)):
            total[..., [position[item] for item in account.items], :] += figures
        return total

    own = None
    if one.own and other.own:
        own = OwnAmounts(
            regions=one.own.regions,
            present=combined(one.own.present.astype(float), other.own.present.astype(float)) > 0,
            base=combined(one.own.base, other.own.base),
            effects=combined(one.own.effects, other.own.effects),
        )
    summary = one.summary and tuple(map(_sum, one.summary, other.summary or ()))
    base, effects = combined(one.base, other.base), combined(one.effects, other.effects)
    return replace(
        one, items=items, units=units, base=base, effects=effects, own=own, summary=summary
    )
