"""Provenance in plain words: a method that can be pasted into a study, and the files behind it."""

from collections.abc import Iterator, Sequence
from typing import Any

from ioflow.models.amounts import unit_heading, with_unit
from ioflow.models.registry import recorded_model
from ioflow.report.additionality import describe_additionality
from ioflow.report.blocks import Block, and_more
from ioflow.report.headline import years_of
from ioflow.report.phrases import VALUATIONS, discount_rate, name_of, year_span
from ioflow.report.shocks import spending_notes
from ioflow.results.causes import yaml_text
from ioflow.results.folders import ResultFolder
from ioflow.results.provenance import Provenance
from ioflow.table.steps.registry import step_for
from ioflow.units import price_year, read_unit
from ioflow.words import and_listed, first_few

_MOST_NAMES, _MOST_METHODS, _MOST_COMMITS = 40, 6, 5
_GROSS = (
    "The results are gross: they do not allow for activity that is displaced, or for how the "
    "spending is financed."
)
_CONTRIBUTION = (
    "A contribution is all that would go with the activity, if its customers found supplies "
    "elsewhere. What its sectors buy from themselves is counted once. It is gross: without the "
    "activity, many of its workers and suppliers would find other work. Contributions of several "
    "activities overlap, and should not be added."
)
_AVERAGES = (
    "Each sector is taken to behave as its average did in the table, so the figures are "
    "estimates of size and not forecasts."
)


def method_block(results: Sequence[ResultFolder]) -> Block:
    """The table, the model and the limits, each in a paragraph. None is repeated."""
    methods = [_paragraphs(result, len(results) == 1) for result in results]
    distinct = list(dict.fromkeys(methods))
    paragraphs = []
    for of_one_kind in zip(*distinct[:_MOST_METHODS], strict=True):
        for text in dict.fromkeys(of_one_kind):
            names = [
                name_of(r, plain=True) for r, m in zip(results, methods, strict=True) if text in m
            ]
            whose = f"For {first_few(names, _MOST_METHODS)}: " if len(names) < len(results) else ""
            paragraphs.append(whose + text)
    notes = and_more(_MOST_METHODS, len(distinct), "combinations of table and model")
    return Block("Method", intro=paragraphs, notes=notes)


def _paragraphs(result: ResultFolder, alone: bool) -> tuple[str, ...]:
    parts = _on_the_table(result.provenance), _on_the_model(result, alone), _on_the_limits(result)
    return tuple(" ".join(sentences) for sentences in parts)


def _on_the_table(record: Provenance) -> Iterator[str]:
    table = record.table
    yield _describe_table(record)
    # A derived table's own source does not replace that of the table which it is made from.
    sources = [*(manifest.get("source") for manifest in reversed(table.manifests)), table.source]
    for k, source in enumerate(dict.fromkeys(filter(None, sources))):
        yield (
            f"Source of {'its later changes' if k else 'the table'}: "
            f"{source.strip().removesuffix('.')}."
        )
    for manifest in reversed(table.manifests):
        for name, keys in (pair for step in manifest.get("steps", []) for pair in step.items()):
            step = step_for(name, keys)
            yield from (step.words, *step.describe_options(keys))
    yield from _describe_price_year(record)


def _on_the_model(result: ResultFolder, alone: bool) -> Iterator[str]:
    record = result.provenance
    options, model = record.model, recorded_model(record.scenario)
    yield model.assumes
    yield from model.describe_options(options)
    if technology := options.get("technology"):
        yield f"Supply and use are joined by the assumption of {technology} technology."
    if model.closed:
        yield from _describe_households(record)
    if record.shocks:
        direct = "the activity itself" if record.is_contribution else "the shock itself"
        yield model.effects.replace("the shock itself", direct)
    yield from spending_notes(result) if alone else ()
    if len(years := years_of(result)) > 1:
        yield (
            f"Each year from {year_span(years)} is solved on the same table, and the years are "
            "summed."
        )
    if discount := record.discount:
        rate = discount_rate(discount["rate"]).replace(" a year", "")
        yield f"Present values are at a real rate of {rate}, to {discount['to']}."


def _on_the_limits(result: ResultFolder) -> Iterator[str]:
    record = result.provenance
    if record.is_contribution:
        yield _CONTRIBUTION
    elif "additionality" in result.files:
        yield from describe_additionality(result)
    elif record.shocks and recorded_model(record.scenario).is_demand_driven:
        yield _GROSS
    yield _AVERAGES
    yield f"They were computed with ioflow {record.versions['ioflow']}."


def _describe_table(record: Provenance) -> str:
    table, accounts = record.table, record.accounts
    name = f'"{table.title or table.name}"'
    year = f" for {table.year}" if table.year else ""
    unit = f", in {_unit_in_words(accounts.unit)}" if accounts.unit else ""
    valuation = VALUATIONS.get(accounts.valuation or "")
    prices = f" at {valuation} prices" if valuation else ""
    if table.year and accounts.unit:
        of = price_year(accounts.unit) or "that year"
        prices += f"{'' if valuation else ' at the prices'} of {of}"
    return f"The estimates rest on the input-output table {name}{year}{unit}{prices}."


def _unit_in_words(unit: str) -> str:
    """With the currency's code, since several countries have a dollar."""
    heading, currencies = unit_heading(unit), read_unit(unit).currencies
    is_dollar = heading.startswith("$") and currencies == {"USD"}
    return f"US{heading}" if is_dollar else heading


def _describe_price_year(record: Provenance) -> Iterator[str]:
    scenario = record.scenario
    if "price_year" in scenario:
        yield f"Amounts and results are in {record.price_year} prices."
    if deflator := scenario.get("deflator"):
        column = f" ({deflator['column']})" if "column" in deflator else ""
        index = f"{deflator['file'].rpartition('/')[2]}{column}"
        yield f"Money is converted between years by the price index in {index}."
    if "inflation" in scenario:
        yield f"Past its last year, an index is carried on at {scenario['inflation']:g}% a year."


def _describe_households(record: Provenance) -> Iterator[str]:
    sources = (record.model, *record.table.manifests)
    groups: list[Any] = next((each["households"] for each in sources if "households" in each), [])
    if not groups and any("accounts" in source for source in sources):
        yield "All household accounts are one group, which spends wages as it does its receipts."
    for group in groups or ():
        total = group["total_income"]
        whole = f"their total {total}"
        if not isinstance(total, str):
            is_one = isinstance(total, int | float)
            size = with_unit(total, record.accounts.unit) if is_one else yaml_text(total)
            whole = f"an income of {size}"
        income = group["income"]
        if isinstance(income, dict):
            rows = [f"{100 * share:g}% of the table's {row}" for row, share in income.items()]
        else:
            rows = [f"the table's {and_listed(income)}"]
        yield (
            f"{group.get('name', 'Households')} earn {and_listed(rows)}, and "
            f"their spending ({and_listed(group['spending'])}) is taken as a share of {whole}."
        )


def provenance_block(results: Sequence[ResultFolder], most: int | None) -> Block:
    records = [result.provenance for result in results]
    files = list(dict.fromkeys((e.path, e.sha256) for r in records for e in r.inputs))
    versions = sorted({record.versions["ioflow"] for record in records})
    last = max(record.created for record in records)
    notes = [f"Computed by ioflow {', '.join(versions)}; last on {last[:10]} at {last[11:16]} UTC."]
    if methods := sorted({record.solver.method for record in records} - {"none"}):
        residual = max(record.solver.residual for record in records)
        notes.append(
            f"Solved by {', '.join(methods)}, with a relative residual of at most {residual:.0e}."
        )
    if commits := sorted({record.git_commit for record in records if record.git_commit}):
        notes.append(f"The project was at git commit {', '.join(commits[:_MOST_COMMITS])}.")
    in_memory = [record.table for record in records if record.table.sha256]
    files += dict.fromkeys((f"{t.name}, made in Python", str(t.sha256)) for t in in_memory)
    again = "cannot compute again on a table made in Python" if in_memory else "computes again"
    notes.append(f"The command ioflow verify checks these fingerprints, and {again}.")
    names = first_few([result.name for result in results], _MOST_NAMES)
    notes = [
        f"The results are those of {names}.",
        " ".join(notes),
        *and_more(len(files[:most]), len(files), "files"),
    ]
    return Block("Provenance", ["Input file", "SHA-256"], files[:most], notes)
