"""The answer to a scenario's question, in two or three plain sentences."""

import re
from collections.abc import Iterator, Sequence

from ioflow.models.amounts import amount
from ioflow.models.model import Model
from ioflow.models.registry import recorded_model
from ioflow.report.headline import (
    Measure,
    MeasureKind,
    for_display,
    headline_measures,
    leading_measures,
    reacting_quantities,
    taxed_accounts,
    years_of,
)
from ioflow.report.money import dated_sentences
from ioflow.report.parts_and_years import Breakdown, present_value
from ioflow.report.phrases import amount_of, change_in, discount_rate, year_span
from ioflow.report.who_pays import who_pays_sentences
from ioflow.results.folders import ResultFolder
from ioflow.words import about, and_listed, capitalized, lowered

NO_CHANGE = "The totals do not change."
_EFFECTS_IN_WORDS = ("direct", "in the supply chain", "from households' spending")
_ALSO_MENTIONED = (MeasureKind.OUTPUT, MeasureKind.WAGES, MeasureKind.TAXES)
_PLURALS = ("Wages", "Taxes", "Prices", "Margins", "Jobs", "Employees")
_FEW_REGIONS = 3  # these can all be named


def answer(result: ResultFolder) -> Iterator[str]:
    """The answer's sentences. Each is made only when asked for, so that the first is quick."""
    return dated_sentences(_sentences(result), [result])


def _sentences(result: ResultFolder) -> Iterator[str]:
    measures = headline_measures(result)
    model = recorded_model(result.provenance.scenario)
    if model.gives_prices and result.provenance.shocks:
        yield from _price_sentences(result, measures, model)
    elif result.provenance.is_contribution:
        yield from _contribution_sentences(result, measures)
    elif any(measure.change for measure in measures):
        yield from _quantity_sentences(result, measures, leading_measures(result))
        if model.endogenous_accounts:
            yield from _income_sentences(result, measures)
    elif present := _describe_present_value(result):
        yield from (NO_CHANGE, present)
    else:
        yield from _analysis_sentences(result)
    if result.provenance.shocks and (caveat := model.caveat(result.provenance.model)):
        yield caveat


def _analysis_sentences(result: ResultFolder) -> Iterator[str]:
    """The findings of the analyses, which are the answer where no total changes."""
    if not result.provenance.scenario.get("analyses"):
        yield NO_CHANGE
        return
    from ioflow.report.analyses import findings  # which needs pandas, as most runs do not

    found = findings(result)
    yield next(found, NO_CHANGE)
    yield from found


def _describe_changes(measures: Sequence[Measure], hedge: str = "about ") -> str:
    """Word changes as "output rises by about 5 and wages by 2", with a verb at each turn."""
    clauses: list[str] = []
    rose = None
    for measure in measures:
        verb = ""
        if rose != (rose := measure.change > 0):
            verb = "rise" if rose else "fall"
            verb += " " if measure.label.split()[0] in _PLURALS else "s "
        size = amount_of(measure, abs(measure.change))
        clauses.append(f"{lowered(measure.label)} {verb}by {'' if clauses else hedge}{size}")
    return and_listed(clauses)


def _when(result: ResultFolder) -> str:
    years = years_of(result)
    return f"{'From' if len(years) > 1 else 'In'} {year_span(years)}, " if years else ""


def _contribution_sentences(result: ResultFolder, measures: Sequence[Measure]) -> Iterator[str]:
    if not (leaders := leading_measures(result)):
        yield "The activity supports nothing."
        return
    yield capitalized(f"{_when(result)}{_activity(result)} supports about {_amounts(leaders)}.")
    labels = [m.label for m in measures]  # output in unlike units has several totals, and no whole
    wholes = [m for m in leaders if labels.count(m.label) == 1]
    if shares := [
        f"{about(m.percent)}% of the economy's {lowered(m.label)}" for m in wholes if m.percent
    ]:
        yield f"That is {and_listed(shares)}."
    if sum(map(bool, leaders[0].effects)) > 1 and min(leaders[0].effects) >= 0:
        yield _describe_effects(result, leaders[0])
    if last := _describe_interval(result, leaders[0]) or _describe_present_value(result):
        yield last
    elif others := [
        m for m in measures if m.kind in _ALSO_MENTIONED and m.change > 0 and m not in leaders
    ]:
        yield f"It also supports {_amounts(others[:3])}."


def _activity(result: ResultFolder) -> str:
    """A whole sector goes by its name, which a code or a glob is not."""
    first, *others = result.provenance.shocks
    if others or first.get("percent") != 100 or len(sectors := first.get("sector", ())) != 1:
        return "the activity"
    where = f" in {and_listed(first['region'])}" if "region" in first else ""
    is_name = re.fullmatch(r"[^\d*?]+", sectors[0]) and not sectors[0].isupper()
    return f"{sectors[0]}{where}" if is_name else "the activity"


def _amounts(measures: Sequence[Measure]) -> str:
    """Word totals as "900 jobs and EUR 5 million of value added"."""
    return and_listed(
        [
            amount_of(m, m.change)
            + ("" if m.kind is MeasureKind.JOBS and m.yearly_unit else f" of {lowered(m.label)}")
            for m in measures
        ]
    )


def _quantity_sentences(
    result: ResultFolder, measures: Sequence[Measure], leaders: Sequence[Measure]
) -> Iterator[str]:
    years, first, when = years_of(result), leaders[0], _when(result)
    net = "in net terms, " if "additionality" in result.files else ""
    yield capitalized(f"{when}{net}{_describe_changes(leaders)}.")
    if len(years) > 1:
        year, peak = Breakdown(result, first).peak()
        largest = "peak" if peak > 0 else "deepest fall"
        yield f"The {largest} is {amount_of(first, abs(peak), yearly=True)}, in {year}."
    elif sum(map(bool, first.effects)) > 1:
        yield _describe_effects(result, first)
    if last := _describe_interval(result, first) or _describe_present_value(result):
        yield last
    elif others := [
        m for m in measures if m.kind in _ALSO_MENTIONED and m.change and m not in leaders
    ]:
        yield capitalized(f"{_describe_changes(others[:3], hedge='')}.")


def _income_sentences(result: ResultFolder, measures: Sequence[Measure]) -> Iterator[str]:
    """All households' income, and the groups that are at either end for their size."""
    percents = {
        row["item"]: row["percent_change"]
        for row in result.rows("totals")
        if row["account"] == "household_income" and row["percent_change"] is not None
    }
    for income in (m for m in measures if m.kind is MeasureKind.INCOME and m.change):
        ranked = sorted(percents, key=lambda group: -percents[group] * income.change)
        ends = [f"{about(percents[group])}% for {group}" for group in ranked]
        spread = f": the change runs from {ends[0]} to {ends[-1]}" if len(ends) > 1 else ""
        yield capitalized(f"{_describe_changes([income])}{spread}.")


def _describe_effects(result: ResultFolder, measure: Measure) -> str:
    sources = [
        (x, source) for x, source in zip(measure.effects, _EFFECTS_IN_WORDS, strict=True) if x
    ]
    if all(x * measure.change > 0 for x, _ in sources):
        (share, source), *rest = [(f"{x / measure.change:.0%}", source) for x, source in sources]
        shares = [f"{share} is {source}", *map(" ".join, rest)]
        return f"Of the {change_in(result, measure)}, {and_listed(shares)}."
    moves = [
        f"a {'rise' if x > 0 else 'fall'} of {amount_of(measure, abs(x))} ({source})"
        for x, source in sources
    ]
    return f"The change in {lowered(measure.label)} is the net of {and_listed(moves)}."


def _describe_interval(result: ResultFolder, measure: Measure) -> str:
    """A sentence on the range of the draws. A sum of items has none: ranges do not add up."""
    if "uncertainty" not in result.files or len(measure.items) > 1:
        return ""
    rows = result.table("uncertainty", measure.lines).to_pylist()
    if len(rows) != 1 or rows[0]["low"] is None:
        return ""
    scale = 100 if measure.kind is MeasureKind.PRICE else 1
    low, high = (amount_of(for_display(measure), scale * rows[0][end]) for end in ("low", "high"))
    return (
        f"In {100 * rows[0]['level']:g}% of draws, the {change_in(result, measure)} lies "
        f"between {low} and {high}."
    )


def _describe_present_value(result: ResultFolder) -> str:
    if not (present := present_value(result)) or not present.change:
        return ""
    discount = result.provenance.scenario["discount"]
    return (
        f"Discounted at {discount_rate(discount['rate'])} to {discount['to']}, the "
        f"{change_in(result, present)} is worth {amount(present.change, present.unit)}."
    )


def _price_sentences(
    result: ResultFolder, measures: Sequence[Measure], model: Model
) -> Iterator[str]:
    index = next((m for m in leading_measures(result) if m.kind is MeasureKind.PRICE), None)
    if index and index.change:
        yield capitalized(
            f"{_describe_changes([for_display(index)])}{_describe_regions(result, index)}."
        )
    elif index:
        yield f"{index.label} do not change."
    yield from who_pays_sentences(result)
    for revenue in (m for m in measures if m.kind is MeasureKind.REVENUE):
        verb = "tax raises" if revenue.change >= 0 else "subsidy costs"
        size = amount(abs(revenue.change), revenue.unit)
        proviso = "" if model.gives_quantities else ", if nobody changes what they buy"
        yield f"The {verb} about {size}{proviso}."
        if model.describe_revenue:
            yield model.describe_revenue(result.provenance.model, revenue.change < 0)
    for surplus in (m for m in measures if m.kind is MeasureKind.FIXED_PRICE_SURPLUS and m.change):
        where = "where the price is fixed, with quantities unchanged"
        yield capitalized(f"{_describe_changes([surplus])} {where}.")
    for taxed in (m for m in taxed_accounts(result) if m.change):
        share = f", or {about(abs(taxed.percent))}%" if taxed.percent else ""
        yield capitalized(f"{_describe_changes([taxed])}{share}.")
    if leaders := reacting_quantities(result):
        yield f"At base prices, {_describe_changes(leaders)}."
        if any(shock["target"] != "tax" for shock in result.provenance.shocks):
            yield (
                "What new costs or fixed prices do to anyone's income is neither counted nor spent."
            )
    yield (index and _describe_interval(result, index)) or _describe_largest_price_change(result)


def _describe_regions(result: ResultFolder, index: Measure) -> str:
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


def _describe_largest_price_change(result: ResultFolder) -> str:
    columns = ["region", "sector_name", "percent_change"]
    rows = result.table("results", [("price", "")], columns).to_pylist()
    most = max(rows, key=lambda row: abs(row["percent_change"] or 0))
    if not (percent := most["percent_change"]):
        return "No price changes."
    where = f" in {most['region']}" if most["region"] else ""
    verb = "rises" if percent > 0 else "falls"
    return f"The price of {most['sector_name']}{where} {verb} most, by {about(abs(percent))}%."
