"""A study's totals by part and by year."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ioflow.charts import Bars, Chart, Timeline
from ioflow.report.blocks import Block, Cell
from ioflow.report.headline import Measure, MeasureKind, as_shown, headline, leading, years_of
from ioflow.results.folders import ResultFolder
from ioflow.words import title_with_unit

_OF_BASE = 1e-12  # a smaller change is noise
_UNNAMED = "Other shocks"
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
    """Of one measure."""

    def __init__(self, result: ResultFolder, measure: Measure) -> None:
        self.years = years_of(result)
        self.by_part: dict[str, dict[int | None, float]] = defaultdict(lambda: defaultdict(float))
        self.present_values: dict[str, float] = defaultdict(float)
        self._noise = _OF_BASE * abs(measure.base or 0)
        scale = 100 if measure.role is MeasureKind.PRICE else 1
        for row in result.table("breakdown", measure.lines).to_pylist():
            if row["unit"] == measure.yearly_unit:
                self.by_part[row["part"]][row["year"]] += scale * row["change"]
                if row["present_value"] is not None:
                    self.present_values[row["part"]] += row["present_value"]

    @property
    def moves(self) -> bool:
        return any(abs(x) > self._noise for own in self.by_part.values() for x in own.values())

    def of_part(self, part: str) -> float:
        return sum(self.by_part[part].values(), 0.0)

    def peak(self, part: str | None = None) -> tuple[int, float]:
        """The first year of the largest change, in one part or in all."""
        parts = self.by_part.values() if part is None else [self.by_part[part]]
        yearly = {year: sum(own.get(year, 0.0) for own in parts) for year in self.years}
        year = max(yearly, key=lambda year: abs(yearly[year]))
        return year, yearly[year]


def has_breakdown(result: ResultFolder) -> bool:
    return "breakdown" in result.files


def present_value(result: ResultFolder) -> Measure | None:
    """That of value added, or else of output, where the scenario discounts."""
    money = [m for m in headline(result) if m.role in (MeasureKind.VALUE_ADDED, MeasureKind.OUTPUT)]
    if not money or not result.record.discount:
        return None
    measure = next((m for m in money if m.change), money[0])
    present = sum(Breakdown(result, measure).present_values.values())
    return replace(measure, base=None, change=present, effects=())


def parts_and_years(result: ResultFolder) -> Iterator[Block]:
    if not has_breakdown(result):
        return
    leaders = leading(result)
    offered = [m for m in headline(result) if m.role in _TABULATED]
    offered = [m for m in offered if m.role is not MeasureKind.PRICE or m in leaders]
    breakdowns = {measure: Breakdown(result, measure) for measure in (*offered, *leaders)}
    # Parts or years may cancel, and then they are all that there is to see.
    measures = [m for m in offered if m.change or breakdowns[m].moves] or leaders
    if not (leaders := leaders or measures[:1]):
        return
    years, first = years_of(result), breakdowns[leaders[0]]
    parts = list(dict.fromkeys(part for own in breakdowns.values() for part in own.by_part))
    spans = [_span(first, part) for part in parts]
    columns: dict[str, list[Cell]] = {"Part": [*(_name(part, parts) for part in parts), "All"]}
    if years:
        columns["Years"] = [*spans, _dashed(years[0], years[-1])]
    for measure in measures:
        own, shown = breakdowns[measure], as_shown(measure)
        columns[title_with_unit(shown.label, shown.unit)] = [*map(own.of_part, parts), shown.change]
        if measure.role is MeasureKind.JOBS and len(years) > 1:
            peaks = [own.peak(part)[1] for part in (*parts, None)]
            columns[title_with_unit("Peak year", measure.yearly_unit)] = [*peaks]
        if measure.role is MeasureKind.VALUE_ADDED and own.present_values:
            present = [own.present_values[part] for part in parts]
            columns[title_with_unit("Its present value", shown.unit)] = [*present, sum(present)]
    rows = list(zip(*columns.values(), strict=True))
    charts = [_chart(as_shown(measure), breakdowns[measure], parts) for measure in leaders]
    yield Block(
        "By part and year" if years else "By part",
        list(columns),
        rows if len(parts) > 1 else rows[-1:],
        ["Each part is what its shocks add to those before it."] if len(parts) > 1 else [],
        estimates=True,
        charts=charts if len(years) > 1 or len(parts) > 1 else [],
    )


def _name(part: str, parts: list[str]) -> str:
    return part or (_UNNAMED if len(parts) > 1 else "")


def _span(breakdown: Breakdown, part: str) -> str:
    years = sorted(year for year in breakdown.by_part[part] if year is not None)
    return _dashed(years[0], years[-1]) if years else ""


def _dashed(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


def _chart(measure: Measure, breakdown: Breakdown, parts: list[str]) -> Chart:
    if len(breakdown.years) < 2:
        labels = [_name(part, parts) for part in parts]
        sums = [breakdown.of_part(part) for part in parts]
        return Bars(title_with_unit(measure.label, measure.unit), labels, {"": sums})
    series = {
        _name(part, parts): [breakdown.by_part[part].get(year, 0.0) for year in breakdown.years]
        for part in parts
    }
    title = title_with_unit(f"{measure.label} in each year", measure.yearly_unit)
    return Timeline(title, breakdown.years, series)
