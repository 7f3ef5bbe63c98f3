"""A scenario with years or parts, as the sets of shocks that have to be solved."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TypeAlias

from ioflow.config.scenario import Scenario
from ioflow.errors import InputError

FEW_PARTS = 10  # so few solves cost less than one for every item of every account
MOST_IN_TURN = 200  # each repeats the shocks before it, so time grows with their square

Numbers: TypeAlias = tuple[int, ...]  # of shocks, from 1


@dataclass(frozen=True)
class Period:
    """Years in which the same shocks hold. A scenario without years has one, of the year None."""

    years: tuple[int | None, ...]
    parts: tuple[str, ...]  # those that have a shock then
    # What is solved: each part with the parts before it, and last the whole.
    shocks: tuple[Numbers, ...]
    # The last parts' own shocks, where those are only demand and so need no solves.
    demand_parts: tuple[Numbers, ...] = ()


def periods_of(scenario: Scenario) -> list[Period]:
    """Group the years by the shocks that hold in them. The last year's period comes last."""
    years_by_shocks: dict[tuple[float | None, ...], list[int | None]] = {}
    for year in scenario.years or [None]:
        factors = tuple(shock.factor_in(year) for shock in scenario.shocks)
        years_by_shocks[factors] = [*years_by_shocks.pop(factors, []), year]

    order = {part: rank for rank, part in enumerate(scenario.parts)}
    part_of = scenario.part_of_each_shock
    periods = []
    for factors, years in years_by_shocks.items():
        active: dict[str, list[int]] = {}
        for k, factor in enumerate(factors):
            if factor is not None:
                numbers = active.setdefault(part_of[k], [])
                # A factor of 0 turns a shock off, but an output that it fixes is held where it was.
                if factor or scenario.shocks[k].fixes:
                    numbers.append(k + 1)
        parts = tuple(sorted(active, key=order.__getitem__))
        own = [tuple(active[part]) for part in parts]
        in_turn = _count_solved_in_turn(scenario, own)
        _require_few_in_turn(scenario, in_turn)
        counts = sorted({*range(1, in_turn + 1), len(own)})
        solved = tuple(tuple(sorted(chain(*own[:count]))) for count in counts)
        periods.append(Period(tuple(years), parts, solved, tuple(own[in_turn:])))
    return periods


def _count_solved_in_turn(scenario: Scenario, parts: Sequence[Numbers]) -> int:
    """How many parts need a solve of their own. Those after them only add to final demand."""
    numbers = list(chain(*parts))
    shocks = [scenario.shocks[number - 1] for number in numbers]
    is_linear = scenario.model.is_leontief and not any(shock.fixes for shock in shocks)
    # A part's shock that stands below a later part's must not depend on what that one did.
    in_order = numbers == sorted(numbers) or all(shock.ignores_other_demand for shock in shocks)
    if len(parts) <= FEW_PARTS or not is_linear or not in_order:
        return len(parts)
    count = len(parts)
    while count and all(scenario.shocks[number - 1].is_only_demand for number in parts[count - 1]):
        count -= 1
    return count


def _require_few_in_turn(scenario: Scenario, count: int) -> None:
    if count > MOST_IN_TURN:
        raise InputError(
            f"{count:,} parts would each need a solve of their own, and the limit is "
            f"{MOST_IN_TURN}",
            "Use fewer parts. There is no limit on parts of `final_demand` shocks alone that come "
            "after all other shocks, in the open, household-closed or physical model with no "
            "fixed output.",
            scenario.place("shocks"),
        )
