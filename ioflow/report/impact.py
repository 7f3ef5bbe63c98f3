"""The impact table: each headline total by its effects, and the multipliers that those imply."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from ioflow.charts import Bars
from ioflow.models.registry import recorded_model
from ioflow.report.blocks import Block, Cell
from ioflow.report.headline import (
    EFFECTS,
    TAX_ROLES,
    Measure,
    MeasureKind,
    for_display,
    headline_measures,
    years_of,
)
from ioflow.report.money import dated_blocks
from ioflow.report.parts_and_years import Breakdown
from ioflow.report.phrases import amount_of, question_of, share_heading, year_span
from ioflow.report.shocks import conversion_notes, spending_notes
from ioflow.report.taxes import what_taxes_hold
from ioflow.results.folders import ResultFolder
from ioflow.words import BUILT_IN_ACCOUNTS, about, account_name, and_listed, counted, lowered

_MOST_MULTIPLIER = 100  # past this the direct effect is too small to be what caused the rest
_MOST_CHARTED = 8


def shown_measures(result: ResultFolder) -> list[Measure]:
    """The impact table's rows: no cost that does not move, and no total that repeats another."""
    measures = headline_measures(result)
    is_of_prices = any(m.kind is MeasureKind.PRICE for m in measures)
    return [
        for_display(m)
        for m in measures
        if not any(_repeats(m, other) for other in measures)
        if m.change or m.kind is MeasureKind.PRICE or not is_of_prices
    ]


def _repeats(measure: Measure, other: Measure) -> bool:
    """Whether incomes are just the wages, or value added just a fixed price's surplus."""
    pairs = (
        (MeasureKind.INCOME, MeasureKind.WAGES),
        (MeasureKind.VALUE_ADDED, MeasureKind.FIXED_PRICE_SURPLUS),
    )
    ours, theirs = (list(map(about, m.effects)) for m in (measure, other))
    return (measure.kind, other.kind) in pairs and ours == theirs


def impact_table(result: ResultFolder) -> Block:
    measures, model = shown_measures(result), recorded_model(result.provenance.scenario)
    effects = EFFECTS if model.gives_quantities else EFFECTS[:2]
    columns: dict[str, list[Cell]] = {
        "": [m.label for m in measures],
        "Unit": [m.unit for m in measures],
        **{name.title(): [m.effects[k] for m in measures] for k, name in enumerate(effects)},
        "Total": [m.change for m in measures],
    }
    optional: dict[str, list[Cell]] = {share_heading(result): [m.percent for m in measures]}
    if effects == EFFECTS and any(m.effects[1] for m in measures):
        optional["Type I"] = [_multiplier(m, m.effects[:2]) for m in measures]
    if any(m.effects[2] for m in measures):
        optional["Type II"] = [_multiplier(m, m.effects) for m in measures]
    columns |= {name: cells for name, cells in optional.items() if set(cells) != {None}}
    years = years_of(result)
    title = "Net impact" if "additionality" in result.files else "Impact"
    title = "Contribution" if result.provenance.is_contribution else title
    return Block(
        f"{title}, {year_span(years)}" if years else title,
        list(columns),
        list(zip(*columns.values(), strict=True)),
        [*_multiplier_notes(columns), *_notes(result, measures)],
        alike="row",
        estimates=True,
    )


def base_table(result: ResultFolder) -> Block:
    """The table's totals, for a scenario with no shocks, with a note on each long account."""
    measures = [
        m
        for m in headline_measures(result)
        if m.kind is not MeasureKind.PRICE and m.base is not None
    ]
    rows: list[list[Cell]] = [[m.label, m.unit, m.base] for m in measures]
    counts = Counter(row["account"] for row in result.rows("totals"))
    notes = [
        f"{account_name(account)} has {counted(count, 'item')}, which are not listed here."
        for account, count in counts.items()
        if account not in (*BUILT_IN_ACCOUNTS, *(m.account for m in measures))
    ]
    header = ["", "Unit", "In the table"]
    return Block("The economy as it stands", header, rows, notes, alike="cell", estimates=True)


def opening(result: ResultFolder, sentences: Iterable[str]) -> Block:
    """The question, its answer and the impact table, as one block for a terminal or a notebook."""
    block = impact_table(result) if result.provenance.shocks else base_table(result)
    (block,) = dated_blocks([block], [result])
    question = question_of(result)
    title = f"{result.name}: {question}" if question else result.name
    return replace(
        block,
        title=title,
        intro=list(sentences),
        notes=[*block.notes, *conversion_notes(result), *spending_notes(result)],
    )


def _multiplier(measure: Measure, effects: Sequence[float]) -> float | None:
    """The effects over the direct one. None where rises and falls cancel, or it means nothing."""
    direct = measure.effects[0]
    if (
        measure.kind in (MeasureKind.TAXES, MeasureKind.REVENUE, MeasureKind.PRICE)
        or not direct
        or any(effect * direct < 0 for effect in effects)
    ):
        return None
    return times if (times := sum(effects) / direct) < _MOST_MULTIPLIER else None


def _multiplier_notes(headings: Collection[str]) -> list[str]:
    if "Type II" in headings:
        return ["Multipliers are totals over direct effects: Type I leaves out the induced ones."]
    return (
        ["The Type I multiplier is the total over the direct effect."]
        if "Type I" in headings
        else []
    )


def _notes(result: ResultFolder, measures: Sequence[Measure]) -> list[str]:
    notes = []
    for measure in measures:
        rows = and_listed([f'"{item}"' for item in measure.items])
        if measure.unit != measure.yearly_unit and measure.kind is not MeasureKind.PRICE:
            year, peak = Breakdown(result, measure).peak()
            size = amount_of(measure, peak, yearly=True)
            notes.append(
                f"A job-year is one job for one year. The peak year of {lowered(measure.label)} is "
                f"{year}, with {size}."
            )
        if measure.kind is MeasureKind.FIXED_PRICE_SURPLUS:
            notes.append(
                "Margins are what the makers of a product keep of its fixed price, after their "
                "costs. Quantities are unchanged, so their gain is their customers' loss."
            )
        if measure.kind is MeasureKind.VALUE_ADDED and _is_of_prices_alone(result):
            notes.append("Value added changes with prices alone: nothing more or less is made.")
        if measure.kind is MeasureKind.OUTPUT and any(
            m.kind is MeasureKind.PRICE for m in measures
        ):
            notes.append(
                "Output, incomes and existing taxes are at base prices, so they show changes in "
                "volume. Only a new tax's revenue is at the new prices."
            )
        if measure.kind is MeasureKind.TAXES:
            notes.append(what_taxes_hold(result, measure))
        if measure.kind is MeasureKind.WAGES and len(measure.items) > 1:
            notes.append(f"Wages are the table's {rows}.")
    return notes


def _is_of_prices_alone(result: ResultFolder) -> bool:
    model = recorded_model(result.provenance.scenario)
    return model.gives_prices and not model.gives_quantities


def with_terms_explained(block: Block, result: ResultFolder) -> Block:
    """Say what the impact table's headings mean, for a reader who is no economist."""
    effects = recorded_model(result.provenance.scenario).effects
    cause = "activity" if result.provenance.is_contribution else "change"
    terms = [effects.partition(" A Type I")[0].replace("shock", cause)]  # multipliers have a note
    if "% of base" in block.header:
        when = " over the same years" if len(years_of(result)) > 1 else ""
        terms.append(f"The base is the whole economy{when}, without the change.")
    return replace(block, notes=[" ".join(terms), *block.notes])


def with_unknown_taxes_note(block: Block, result: ResultFolder) -> Block:
    """Add a note, where no line is known to be taxes and the table may have some."""
    record = result.provenance
    absent = TAX_ROLES if record.roles_given_as_none is None else record.roles_given_as_none
    lacking = [f"`{role}`" for role in TAX_ROLES if role not in absent]
    if not lacking or _is_of_prices_alone(result) or result.with_role(*TAX_ROLES):
        return block
    left_out = (
        "The table's own taxes are left out" if "taxes" in result.files else "Taxes are not shown"
    )
    note = f"{left_out}, as no line of the table is known to be taxes."
    advice = f"Under `roles` in table.yaml, give {and_listed(lacking)} their lines, or [] for none."
    return replace(block, notes=[*block.notes, note], workings=[f"{note} {advice}"])


def effects_chart(result: ResultFolder) -> list[Block]:
    """A chart of each total's effects, as shares, because the totals have unlike units."""
    measures = [m for m in shown_measures(result) if any(m.effects)][:_MOST_CHARTED]
    series = {
        name.title(): [100 * m.effects[k] / sum(map(abs, m.effects)) for m in measures]
        for k, name in enumerate(EFFECTS)
    }
    series = {name: shares for name, shares in series.items() if any(shares)}
    if not series:
        return []
    labels, ends = [m.label for m in measures], [amount_of(m, m.change) for m in measures]
    chart = Bars("Share of each total (%)", labels, series, ends=ends)
    return [Block("Where the effects arise", charts=[chart])]
