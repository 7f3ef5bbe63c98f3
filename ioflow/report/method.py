"""Provenance in plain words: a method that can be pasted into a study, and the files behind it."""

from collections.abc import Iterator, Sequence
from typing import Any

from ioflow.models.registry import recorded_model
from ioflow.report.additionality import describe_additionality
from ioflow.report.blocks import Block, and_more
from ioflow.report.headline import years_of
from ioflow.report.phrases import VALUATIONS, discount_rate, year_span
from ioflow.report.shocks import spending_notes
from ioflow.results.causes import yaml_text
from ioflow.results.folders import ResultFolder
from ioflow.results.provenance import Provenance
from ioflow.table.steps.registry import step_for
from ioflow.units import price_year
from ioflow.words import and_listed

_MOST_FILES, _MOST_METHODS, _MOST_COMMITS = 40, 6, 5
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
    """A paragraph for each distinct table and model. A single result's covers its spending too."""
    paragraphs = list(dict.fromkeys(" ".join(_sentences(r, len(results) == 1)) for r in results))
    notes = and_more(_MOST_METHODS, len(paragraphs), "combinations of table and model")
    return Block("Method", intro=paragraphs[:_MOST_METHODS], notes=notes)


def _sentences(result: ResultFolder, alone: bool) -> Iterator[str]:
    record = result.provenance
    options, table = record.model, record.table
    model = recorded_model(record.scenario)
    yield _describe_table(record)
    for manifest in reversed(table.manifests):
        for name, keys in (pair for step in manifest.get("steps", []) for pair in step.items()):
            step = step_for(name, keys)
            yield from (step.words, *step.describe_options(keys))
    yield from _describe_price_year(record)
    yield model.assumes
    yield from model.describe_options(options)
    if technology := options.get("technology"):
        yield f"Supply and use are joined by the assumption of {technology} technology."
    if model.closed:
        yield from _describe_households(record)
    has_shocks = bool(record.shocks)
    if has_shocks:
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
    if record.is_contribution:
        yield _CONTRIBUTION
    elif "additionality" in result.files:
        yield from describe_additionality(result)
    elif has_shocks and model.is_demand_driven:
        yield _GROSS
    yield _AVERAGES
    yield f"They were computed with ioflow {record.versions['ioflow']}."
    if table.source:
        yield f"Source of the table: {table.source.strip().removesuffix('.')}."


def _describe_table(record: Provenance) -> str:
    table, accounts = record.table, record.accounts
    name = f'"{table.title or table.name}"'
    year = f" for {table.year}" if table.year else ""
    unit = f", in {accounts.unit}" if accounts.unit else ""
    valuation = VALUATIONS.get(accounts.valuation or "")
    prices = f" at {valuation} prices" if valuation else ""
    if table.year and accounts.unit:
        of = price_year(accounts.unit) or "that year"
        prices += f"{'' if valuation else ' at the prices'} of {of}"
    return f"The estimates rest on the input-output table {name}{year}{unit}{prices}."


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
        whole = (
            f"their total {total}" if isinstance(total, str) else f"an income of {yaml_text(total)}"
        )
        income = group["income"]
        if isinstance(income, dict):
            rows = [f"{100 * share:g}% of the table's {row}" for row, share in income.items()]
        else:
            rows = [f"the table's {and_listed(income)}"]
        yield (
            f"{group.get('name', 'Households')} earn {and_listed(rows)}, and "
            f"their spending ({and_listed(group['spending'])}) is taken as a share of {whole}."
        )


def provenance_block(results: Sequence[ResultFolder], most: int | None = _MOST_FILES) -> Block:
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
    notes = [" ".join(notes), *and_more(len(files[:most]), len(files), "files")]
    return Block("Provenance", ["Input file", "SHA-256"], files[:most], notes)
