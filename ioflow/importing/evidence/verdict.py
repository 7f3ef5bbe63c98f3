"""The one place that decides: which readings are sound, and which of them is best."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ioflow.arrays import row_sums
from ioflow.importing.evidence.evidence import gather_evidence, one_sided_evidence
from ioflow.importing.evidence.published import Published, match_published_results
from ioflow.importing.evidence.type_two import TotalIncome
from ioflow.importing.evidence.weights import DECISIVE, FAIR, SLIGHT, Evidence
from ioflow.importing.panels.panel import Panel
from ioflow.importing.reading import Reading
from ioflow.importing.request import Request

_ENOUGH = FAIR  # the least weight of a sound reading
_CLOSE = SLIGHT  # rivals that are nearer than this cannot be told apart
_SUMMARY = 10  # sectors; beside a far larger table, a smaller one than this only sums it up
_SAME_FIGURES = 0.005


@dataclass(frozen=True, eq=False)
class WeighedReading:
    reading: Reading
    evidence: Sequence[Evidence]
    published: Published | None = None
    total_income: TotalIncome | None = None  # looked for only in the reading that is taken

    @cached_property
    def weight(self) -> float:
        return sum(evidence.weight for evidence in self.evidence)

    @property
    def faults(self) -> list[str]:
        return [evidence.text for evidence in self.evidence if evidence.weight <= -DECISIVE]

    @property
    def doubts(self) -> list[str]:
        return [evidence.text for evidence in self.evidence if evidence.weight <= 0]

    @property
    def is_confirmed(self) -> bool:
        """Whether any sum or published figure could have shown it to be wrong."""
        proposal = self.reading.proposal
        both_sides = proposal.items and proposal.categories
        return bool(proposal.output or proposal.supply or both_sides or proposal.coefficients)

    @property
    def sound(self) -> bool:
        return not self.faults and self.weight >= _ENOUGH

    @cached_property
    def figures(self) -> tuple[float, float, float]:
        """Output, intermediate use and value added."""
        table = self.reading.table
        added = table.primary.amounts[table.primary.among(table.value_added)].sum()
        return float(table.output.sum()), float(row_sums(table.flows).sum()), float(added)

    @property
    def is_domestic(self) -> bool:
        return not self.reading.imports

    def is_twin_of(self, other: "WeighedReading") -> bool:
        """Whether nothing but their place tells apart two tables of unlike economies."""
        years = {getattr(one.reading.titles.year, "value", None) for one in (self, other)}
        alike = len(years) == 1 and _preference(self, 0) == _preference(other, 0)
        return alike and not np.isclose(self.figures[0], other.figures[0], rtol=_SAME_FIGURES)


@dataclass(frozen=True, eq=False)
class Choice:
    """One table: its best reading, and any others of the same cells that are nearly as good."""

    best: WeighedReading
    rivals: Sequence[WeighedReading]


def weigh_reading(reading: Reading, panels: Sequence[Panel], request: Request) -> WeighedReading:
    first = WeighedReading(reading, gather_evidence(reading, request))
    if first.faults:
        return first
    if agreement := match_published_results(reading, panels):
        return WeighedReading(reading, [*first.evidence, agreement], agreement)
    return (
        first
        if request.flows
        else WeighedReading(reading, [*first.evidence, *one_sided_evidence(reading)])
    )


def choices(readings: Sequence[WeighedReading]) -> list[Choice]:
    """The tables in the files, the one that most studies need first."""
    groups: list[list[WeighedReading]] = []
    for one in sorted((one for one in readings if one.sound), key=lambda one: -one.weight):
        block = one.reading.proposal.block
        home = next((g for g in groups if block.overlaps(g[0].reading.proposal.block)), None)
        if home is None:
            groups.append([one])
        elif one.weight > home[0].weight - _CLOSE and _differ(one, home[0]):
            home.append(one)
    groups.sort(key=lambda group: readings.index(group[0]))
    found = [Choice(group[0], group[1:]) for group in groups]
    most = max((len(choice.best.reading.table.sectors) for choice in found), default=0)
    return sorted(found, key=lambda choice: _preference(choice.best, most))


def _differ(one: WeighedReading, other: WeighedReading) -> bool:
    sizes = {len(judged.reading.table.sectors) for judged in (one, other)}
    return len(sizes) > 1 or not np.allclose(one.figures, other.figures, rtol=_SAME_FIGURES)


def _preference(one: WeighedReading, most_sectors: int) -> tuple[int, ...]:
    """A key that prefers whole flows at current basic prices, domestic, symmetric and detailed."""
    reading = one.reading
    proposal, valuation = reading.proposal, reading.valuation
    return (
        proposal.coefficients,
        len(reading.table.sectors) < min(_SUMMARY, most_sectors / 4),
        bool(reading.titles.mention("earlier_prices")),
        not proposal.categories,
        not proposal.items,
        bool(valuation and valuation.value == "purchasers"),
        not one.is_domestic,
        bool(proposal.supply),
        -len(reading.table.sectors),
    )
