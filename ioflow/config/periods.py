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
    """That of the last year comes last."""
    numbered = [(number, shock.years) for number, shock in enumerate(scenario.shocks, 1)]
    alike: dict[tuple[int, ...], list[int | None]] = {}
    for year in scenario.years or [None]:
        holding = tuple(number for number, years in numbered if not years or year in years)
        alike[holding] = [*alike.pop(holding, []), year]

    order = {part: rank for rank, part in enumerate(scenario.parts)}
    part_of = dict(enumerate(scenario.part_of_each_shock, 1))
    periods = []
    for holding, years in alike.items():
        parts = sorted({part_of[number] for number in holding}, key=order.__getitem__)
        so_far = [tuple(n for n in holding if order[part_of[n]] <= order[part]) for part in parts]
        periods.append(Period(tuple(years), tuple(parts), tuple(so_far) or ((),)))
    return periods
