"""A study's totals by part and by year."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ioflow.charts import Bars, Chart, Timeline
from ioflow.report.blocks import Block, Cell
from ioflow.report.headline import (
    Measure,
    MeasureKind,
    for_display,
    headline_measures,
    leading_measures,
    years_of,
)
from ioflow.report.hot_spots import FEW_PARTS, hot_spots
from ioflow.results.folders import ResultFolder
from ioflow.words import title_with_unit

_OF_BASE = 1e-12  # a smaller change is noise
_MOST_FOOTPRINTS = 2  # columns of satellites, beside the usual totals
_UNNAMED = "Other changes"
_TABULATED = (
    MeasureKind.PRICE,
    MeasureKind.REVENUE,
    MeasureKind.JOBS,
    MeasureKind.WAGES,
    MeasureKind.VALUE_ADDED,
    MeasureKind.OUTPUT,
    MeasureKind.TAXES,
)


class Breakdown:
    """The change in one measure, by part and year."""

    def __init__(self, result: ResultFolder, measure: Measure) -> None:
        self.years = years_of(result)
        self.by_part: dict[str, dict[int | None, float]] = defaultdict(lambda: defaultdict(float))
        self.present_values: dict[str, float] = defaultdict(float)
        self._noise = _OF_BASE * abs(measure.base or 0)
        scale = 100 if measure.kind is MeasureKind.PRICE else 1
        is_all_taxes = measure.kind is MeasureKind.TAXES and measure.account == "taxes"
        file = "tax_breakdown" if is_all_taxes else "breakdown"
        for row in result.table(file, measure.lines).to_pylist():
            if row["unit"] == measure.yearly_unit:
                self.by_part[row["part"]][row["year"]] += scale * row["change"]
                if row["present_value"] is not None:
                    self.present_values[row["part"]] += row["present_value"]

    @property
    def moves(self) -> bool:
        return any(
            abs(x) > self._noise for by_year in self.by_part.values() for x in by_year.values()
        )

    def of_part(self, part: str) -> float:
        return sum(self.by_part[part].values(), 0.0)

    def in_year(self, year: int) -> float:
        return sum((by_year.get(year, 0.0) for by_year in self.by_part.values()), 0.0)

    def peak(self, part: str | None = None) -> tuple[int, float]:
        """The first year of the largest change, in one part or in all."""
        parts = self.by_part.values() if part is None else [self.by_part[part]]
        yearly = {year: sum(by_year.get(year, 0.0) for by_year in parts) for year in self.years}
        year = max(yearly, key=lambda year: abs(yearly[year]))
        return year, yearly[year]


def present_value(result: ResultFolder) -> Measure | None:
    """The present value of value added, or else of output, if the scenario discounts."""
    money = [
        m
        for m in headline_measures(result)
        if m.kind in (MeasureKind.VALUE_ADDED, MeasureKind.OUTPUT)
    ]
    if not money or not result.provenance.discount:
        return None
    measure = next((m for m in money if m.change), money[0])
    present = sum(Breakdown(result, measure).present_values.values())
    return replace(measure, base=None, change=present, effects=())


def _moving_totals(result: ResultFolder) -> dict[Measure, Breakdown]:
    """The totals to tabulate. Parts or years may cancel, and then are all that there is to see."""
    leaders = leading_measures(result)
    offered = [m for m in headline_measures(result) if m.kind in _TABULATED]
    offered = [m for m in offered if m.kind is not MeasureKind.PRICE or m in leaders]
    breakdowns = {measure: Breakdown(result, measure) for measure in offered}
    moving = {m: breakdown for m, breakdown in breakdowns.items() if m.change or breakdown.moves}
    return moving or {measure: Breakdown(result, measure) for measure in leaders}


def parts_and_years(result: ResultFolder) -> Iterator[Block]:
    if "breakdown" not in result.files:
        return
    breakdowns = _moving_totals(result)
    measures = list(breakdowns)
    if not (leaders := leading_measures(result) or measures[:1]):
        return
    breakdowns |= {m: Breakdown(result, m) for m in leaders if m not in breakdowns}
    years, first = years_of(result), breakdowns[leaders[0]]
    parts = list(
        dict.fromkeys(part for breakdown in breakdowns.values() for part in breakdown.by_part)
    )
    if len(parts) > FEW_PARTS:
        yield _largest_parts(result, breakdowns, leaders[0], parts)
        return
    spans = [_years_of_part(first, part) for part in parts]
    columns: dict[str, list[Cell]] = {"Part": [*(_part_name(part, parts) for part in parts), "All"]}
    if years:
        columns["Years"] = [*spans, _year_range(years[0], years[-1])]
    for measure in measures:
        breakdown, shown = breakdowns[measure], for_display(measure)
        columns[title_with_unit(shown.label, shown.unit)] = [
            *map(breakdown.of_part, parts),
            shown.change,
        ]
        if measure.kind is MeasureKind.JOBS and len(years) > 1:
            peaks = [breakdown.peak(part)[1] for part in (*parts, None)]
            columns[title_with_unit("Peak year", measure.yearly_unit)] = [*peaks]
        if measure.kind is MeasureKind.VALUE_ADDED and breakdown.present_values:
            present = [breakdown.present_values[part] for part in parts]
            columns[title_with_unit("Its present value", shown.unit)] = [*present, sum(present)]
    rows = list(zip(*columns.values(), strict=True))
    charts = [_chart(for_display(measure), breakdowns[measure], parts) for measure in leaders]
    yield Block(
        "By part and year" if years else "By part",
        list(columns),
        rows if len(parts) > 1 else rows[-1:],
        ["Each part is what it adds to those before it."] if len(parts) > 1 else [],
        estimates=True,
        charts=charts if len(years) > 1 or len(parts) > 1 else [],
    )


def _largest_parts(
    result: ResultFolder, totals: dict[Measure, Breakdown], leader: Measure, parts: list[str]
) -> Block:
    """A ledger, or a scenario that chooses its satellites, is ranked by its footprint."""
    satellites = [
        m for m in headline_measures(result) if m.kind is MeasureKind.SATELLITE and m.change
    ]
    footprints = {m: Breakdown(result, m) for m in satellites[:_MOST_FOOTPRINTS]}
    record = result.provenance
    if "satellites" in record.scenario or any("ledger" in shock for shock in record.shocks):
        leader = next(iter(footprints), leader)
    breakdowns = totals | footprints
    return hot_spots(
        {
            measure: {_part_name(part, parts): breakdowns[measure].of_part(part) for part in parts}
            for measure in (leader, *breakdowns)
        }
    )


def year_table(result: ResultFolder) -> Iterator[Block]:
    """Each headline total in each year of a study."""
    if len(years := years_of(result)) < 2 or "breakdown" not in result.files:
        return
    columns: dict[str, list[Cell]] = {"Year": list(map(str, years))}
    for measure, breakdown in _moving_totals(result).items():
        unit = "%" if measure.kind is MeasureKind.PRICE else measure.yearly_unit
        columns[title_with_unit(measure.label, unit)] = [*map(breakdown.in_year, years)]
    if len(columns) > 1:
        rows = list(zip(*columns.values(), strict=True))
        notes = ["Each year's figures are its own: they are neither summed nor discounted."]
        yield Block("Year by year", list(columns), rows, notes, estimates=True)


def _part_name(part: str, parts: list[str]) -> str:
    return part or (_UNNAMED if len(parts) > 1 else "")


def _years_of_part(breakdown: Breakdown, part: str) -> str:
    years = sorted(year for year in breakdown.by_part[part] if year is not None)
    return _year_range(years[0], years[-1]) if years else ""


def _year_range(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


def _chart(measure: Measure, breakdown: Breakdown, parts: list[str]) -> Chart:
    if len(breakdown.years) < 2:
        labels = [_part_name(part, parts) for part in parts]
        sums = [breakdown.of_part(part) for part in parts]
        return Bars(title_with_unit(measure.label, measure.unit), labels, {"": sums})
    series = {
        _part_name(part, parts): [
            breakdown.by_part[part].get(year, 0.0) for year in breakdown.years
        ]
        for part in parts
    }
    title = title_with_unit(f"{measure.label} in each year", measure.yearly_unit)
    return Timeline(title, breakdown.years, series)
