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
    numbered = [(number, shock.years) for number, shock in enumerate(scenario.shocks, 1)]
    years_by_shocks: dict[tuple[int, ...], list[int | None]] = {}
    for year in scenario.years or [None]:
        active = tuple(number for number, years in numbered if not years or year in years)
        years_by_shocks[active] = [*years_by_shocks.pop(active, []), year]

    order = {part: rank for rank, part in enumerate(scenario.parts)}
    part_of = dict(enumerate(scenario.part_of_each_shock, 1))
    periods = []
    for active, years in years_by_shocks.items():
        parts = sorted({part_of[number] for number in active}, key=order.__getitem__)
        cumulative = [
            tuple(n for n in active if order[part_of[n]] <= order[part]) for part in parts
        ]
        periods.append(Period(tuple(years), tuple(parts), tuple(cumulative) or ((),)))
    return periods
