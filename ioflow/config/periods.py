"""A scenario with years or parts, as the sets of shocks that have to be solved."""

from dataclasses import dataclass

from ioflow.config.scenario import Scenario


@dataclass(frozen=True)
class Period:
    """Years in which the same shocks hold. A scenario without years has one, of the year None."""

    years: tuple[int | None, ...]
    parts: tuple[str, ...]  # those that have a shock then
    shocks: tuple[tuple[int, ...], ...]  # for each part, its numbers and those of the parts before


def periods_of(scenario: Scenario) -> list[Period]:
    """Group the years by the shocks that hold in them. The last year's period comes last."""
    years_by_shocks: dict[tuple[float | None, ...], list[int | None]] = {}
    for year in scenario.years or [None]:
        factors = tuple(shock.factor_in(year) for shock in scenario.shocks)
        years_by_shocks[factors] = [*years_by_shocks.pop(factors, []), year]

    order = {part: rank for rank, part in enumerate(scenario.parts)}
    part_of = dict(enumerate(scenario.part_of_each_shock, 1))
    periods = []
    for factors, years in years_by_shocks.items():
        named = [number for number, factor in enumerate(factors, 1) if factor is not None]
        parts = sorted({part_of[number] for number in named}, key=order.__getitem__)
        # A factor of 0 turns a shock off, but an output that it fixes is held where it was.
        active = [n for n in named if factors[n - 1] or scenario.shocks[n - 1].fixes]
        cumulative = [
            tuple(n for n in active if order[part_of[n]] <= order[part]) for part in parts
        ]
        periods.append(Period(tuple(years), tuple(parts), tuple(cumulative) or ((),)))
    return periods
