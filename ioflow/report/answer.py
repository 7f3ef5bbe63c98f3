"""The answer to a scenario's question, in two or three plain sentences."""

from collections.abc import Iterator, Sequence

from ioflow.models.registry import recorded_model
from ioflow.report.headline import (
    Measure,
    MeasureKind,
    as_shown,
    headline,
    leading,
    leading_quantities,
    years_of,
)
from ioflow.report.phrases import amount, amount_of, span
from ioflow.report.timeline import Breakdown, present_value
from ioflow.results.folders import ResultFolder
from ioflow.words import about, and_listed, capitalized, lowered

NO_CHANGE = "The totals do not change."
_SOURCES = ("direct", "in the supply chain", "from households' spending")
_BESIDE = (MeasureKind.OUTPUT, MeasureKind.WAGES, MeasureKind.TAXES)
_FEW_REGIONS = 3  # these can all be named


def answer(result: ResultFolder) -> Iterator[str]:
    """Each sentence is worked out only when it is asked for, so the first ones are quick."""
    measures = headline(result)
    scenario = result.record.scenario
    model = recorded_model(scenario)
    if model.gives_prices and scenario.get("shocks"):
        yield from _of_prices(result, measures, buyers_respond=model.gives_quantities)
        if model.gives_quantities and (leaders := leading_quantities(measures)):
            yield from _of_quantities(result, measures, leaders)
    elif any(measure.change for measure in measures):
        yield from _of_quantities(result, measures, leading(result))
    elif present := _present_value(result):
        yield from (NO_CHANGE, present)
    else:
        yield from _of_analyses(result)


def _of_analyses(result: ResultFolder) -> Iterator[str]:
    """Where no total changes, the question was one for the analyses."""
    if not result.record.scenario.get("analyses"):
        yield NO_CHANGE
        return
    from ioflow.report.analyses import findings  # which needs pandas, as most runs do not

    found = findings(result)
    yield next(found, NO_CHANGE)
    yield from found


def _changes(measures: Sequence[Measure], hedge: str = "about ") -> str:
    """As in "output rises by about 5 and wages by 2": a verb is repeated only where it turns."""
    clauses: list[str] = []
    rose = None
    for measure in measures:
        verb = ""
        if rose != (rose := measure.change > 0):
            verb = "rise" if rose else "fall"
            verb += (
                " " if measure.label.split()[0] in ("Wages", "Taxes", "Prices", "Margins") else "s "
            )
        size = amount_of(measure, abs(measure.change))
        clauses.append(f"{lowered(measure.label)} {verb}by {'' if clauses else hedge}{size}")
    return and_listed(clauses)


def _of_quantities(
    result: ResultFolder, measures: Sequence[Measure], leaders: Sequence[Measure]
) -> Iterator[str]:
    years, first = years_of(result), leaders[0]
    when = "" if not years else f"{'From' if len(years) > 1 else 'In'} {span(years)}, "
    yield capitalized(f"{when}{_changes(leaders)}.")
    if len(years) > 1:
        year, peak = Breakdown(result, first).peak()
        largest = "peak" if peak > 0 else "deepest fall"
        yield f"The {largest} is {amount_of(first, abs(peak), yearly=True)}, in {year}."
    elif sum(map(bool, first.effects)) > 1:
        yield _sources(first)
    if last := _interval(result, first) or _present_value(result):
        yield last
    elif others := [m for m in measures if m.role in _BESIDE and m.change and m not in leaders]:
        yield capitalized(f"{_changes(others[:3], hedge='')}.")


def _sources(measure: Measure) -> str:
    sources = [(x, source) for x, source in zip(measure.effects, _SOURCES, strict=True) if x]
    if all(x * measure.change > 0 for x, _ in sources):
        shares = [f"{x / measure.change:.0%} {source}" for x, source in sources]
        shares[0] = shares[0].replace(" ", " is ", 1)
        return f"Of the change in {lowered(measure.label)}, {and_listed(shares)}."
    moves = [
        f"a {'rise' if x > 0 else 'fall'} of {amount_of(measure, abs(x))} ({source})"
        for x, source in sources
    ]
    return f"The change in {lowered(measure.label)} is the net of {and_listed(moves)}."


def _interval(result: ResultFolder, measure: Measure) -> str:
    """Intervals cannot be added up, so a sum of items has none."""
    if "uncertainty" not in result.files or len(measure.items) > 1:
        return ""
    rows = result.table("uncertainty", measure.lines).to_pylist()
    if len(rows) != 1 or rows[0]["low"] is None:
        return ""
    scale = 100 if measure.role is MeasureKind.PRICE else 1
    low, high = (amount_of(as_shown(measure), scale * rows[0][end]) for end in ("low", "high"))
    return (
        f"In {100 * rows[0]['level']:g}% of draws, the change in {lowered(measure.label)} lies "
        f"between {low} and {high}."
    )


def _present_value(result: ResultFolder) -> str:
    if not (present := present_value(result)) or not present.change:
        return ""
    discount = result.record.scenario["discount"]
    return (
        f"Discounted at {discount['rate']:g}% a year to {discount['to']}, the change in "
        f"{lowered(present.label)} is worth {amount(present.change, present.unit)}."
    )


def _of_prices(
    result: ResultFolder, measures: Sequence[Measure], buyers_respond: bool
) -> Iterator[str]:
    index = next((m for m in leading(result) if m.role is MeasureKind.PRICE), None)
    if index and index.change:
        yield capitalized(f"{_changes([as_shown(index)])}{_by_region(result, index)}.")
    elif index:
        yield f"{index.label} do not change."
    for revenue in (m for m in measures if m.role is MeasureKind.REVENUE):
        verb = "tax raises" if revenue.change >= 0 else "subsidy costs"
        size = amount(abs(revenue.change), revenue.unit)
        proviso = "" if buyers_respond else ", if nobody changes what they buy"
        yield f"The {verb} about {size}{proviso}."
    for margins in (m for m in measures if m.role is MeasureKind.MARGINS and m.change):
        proviso = "" if buyers_respond else ", with quantities unchanged"
        yield capitalized(f"{_changes([margins])} where the price is fixed{proviso}.")
    yield (index and _interval(result, index)) or _dearest(result)


def _by_region(result: ResultFolder, index: Measure) -> str:
    ending = f" / {index.items[0]}"
    regions = {
        row["item"].removesuffix(ending): 100 * row["change"]
        for row in result.rows("totals")
        if row["account"] == "price" and row["item"].endswith(ending) and row["change"] is not None
    }
    if len(regions) < 2:
        return ""
    ranked = sorted(regions, key=lambda region: -abs(regions[region]))
    if len(ranked) <= _FEW_REGIONS:
        each = [f"{about(regions[region])}% in {region}" for region in ranked]
        return f" over all regions: {and_listed(each)}"
    return f" over all regions, and most in {ranked[0]}, by {about(abs(regions[ranked[0]]))}%"


def _dearest(result: ResultFolder) -> str:
    columns = ["region", "sector_name", "percent_change"]
    rows = result.table("results", [("price", "")], columns).to_pylist()
    most = max(rows, key=lambda row: abs(row["percent_change"] or 0))
    if not (percent := most["percent_change"]):
        return "No price changes."
    where = f" in {most['region']}" if most["region"] else ""
    verb = "rises" if percent > 0 else "falls"
    return f"The price of {most['sector_name']}{where} {verb} most, by {about(abs(percent))}%."
