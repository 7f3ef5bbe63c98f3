"""A scenario's shocks in plain words, and how each stated amount became the model's."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from ioflow.config.shocks import SHOCK_SCHEMAS
from ioflow.models.amounts import amount, with_unit
from ioflow.models.targets.registry import TARGETS
from ioflow.report.blocks import Block, and_more
from ioflow.report.sector_names import sector_names, with_sector_names
from ioflow.report.shock_keys import describe_keys
from ioflow.results.folders import ResultFolder
from ioflow.results.provenance import ConvertedAmount
from ioflow.units import price_year
from ioflow.words import and_listed, capitalized

_MOST_SHOCKS = 25
_LEAKAGES = {
    "not_additional": "is not additional",
    "inflation": "is inflation",
    "taxes": "is taxes",
    "not_local": "is met elsewhere",
    "resold": "is goods resold, of no known sector",
    "on_fixed": "is margins of sectors whose output is fixed",
}


def amount_unit(shock: dict[str, Any], result: ResultFolder) -> str:
    """The unit of a shock's amount. Empty where it is not simply the table's."""
    if "percent" in shock:
        return "%"
    if "in" in shock:
        return f"{shock.get('unit', '')} of its own {shock['in'].replace('_', ' ')}".strip()
    if "unit" in shock:
        return str(shock["unit"])
    unit = result.provenance.accounts.unit
    # In a physical table, labour may be in days.
    others = {row["account"] for row in result.rows("totals") if row["unit"] != unit}
    is_own = "account" in shock or (
        shock["target"] == "primary_input" and "primary_input" in others
    )
    return unit if TARGETS[shock["target"]].in_table_unit and not is_own else ""


def shocks_block(result: ResultFolder) -> Block:
    every, names = result.provenance.shocks, sector_names(result)
    sentences = list(_describe_ledgers([s for s in every if "ledger" in s], result))
    named = [
        pair for pair in zip(shock_names(every), every, strict=True) if "ledger" not in pair[1]
    ]
    count = len(sentences) + len(named)
    for name, shock in named[:_MOST_SHOCKS]:
        opening = f"{capitalized(name)}. " if len(every) > 1 or "part" in shock else ""
        sentences.append(
            opening + " ".join(_describe_shock(with_sector_names(shock, names), result))
        )
    return Block(
        "What is counted" if result.provenance.is_contribution else "What changes",
        intro=[
            *sentences[:_MOST_SHOCKS],
            *and_more(_MOST_SHOCKS, count, "changes"),
            *spending_notes(result),
        ],
        workings=conversion_notes(result),
    )


def _describe_ledgers(shocks: Sequence[dict[str, Any]], result: ResultFolder) -> Iterator[str]:
    """One sentence for all the shocks of a ledger that differ only in their parts and amounts."""
    alike: dict[str, list[dict[str, Any]]] = {}
    for shock in shocks:
        alike.setdefault(str(shock | {"add": 0, "part": ""}), []).append(shock)
    for group in alike.values():
        keys: dict[str, Any] = group[0] | {
            "add": sum(sum(shock["add"].values()) for shock in group)
        }
        ledger = keys.pop("ledger")
        keys["sector"] = [f"what is listed in {ledger['label']}"]
        first, *others = _describe_shock(keys, result)
        codes, parts = {code for s in group for code in s["add"]}, {s.get("part") for s in group}
        counts = f"Codes: {len(codes):,}." + (f" Parts: {len(parts):,}." if len(parts) > 1 else "")
        if isinstance(concordance := ledger.get("concordance"), dict):
            counts += f" A code counts only if {concordance['file']} gives it a sector."
        yield " ".join([first, *others, counts])


def shock_names(shocks: Sequence[dict[str, Any]]) -> list[str]:
    """What a client calls each shock: by its part, and by its number where that is not enough."""
    parts = Counter(shock.get("part", "") for shock in shocks)
    names = []
    for number, shock in enumerate(shocks, 1):
        if not (part := shock.get("part")):
            names.append(f"change {number}")
        else:
            names.append(part if parts[part] == 1 else f"{part} (change {number})")
    return names


def _describe_shock(shock: dict[str, Any], result: ResultFolder) -> Iterator[str]:
    target, unit = TARGETS[shock["target"]], amount_unit(shock, result)
    entry = SHOCK_SCHEMAS[shock["target"]].model_construct(**shock)  # its files may be gone
    year = shock.get("year") or price_year(shock.get("unit", ""))
    yield target.describe(entry, unit) + (f", in {year} prices." if year else ".")
    yield from describe_keys(shock, unit, target.described_keys)


def conversion_notes(result: ResultFolder) -> list[str]:
    by_shock = groupby(result.provenance.amounts, lambda converted: converted.shock)
    amounts = [list(of_shock) for _, of_shock in by_shock]
    shocks = result.provenance.shocks
    notes = [
        _describe_conversion(each, shocks[each[0].shock - 1]) for each in amounts[:_MOST_SHOCKS]
    ]
    return [*notes, *and_more(_MOST_SHOCKS, len(amounts), "conversions, in provenance.json")]


def _describe_conversion(by_size: list[ConvertedAmount], shock: dict[str, Any]) -> str:
    """A shock has a record for each size that it takes in its years. Totals are added up."""
    converted, varies = by_size[0], len(by_size) > 1
    stated, steps = converted.stated, "; ".join(converted.working)
    subject = converted.ledger or f"shock {converted.shock}"
    if converted.amount is None or (varies and SHOCK_SCHEMAS[shock["target"]].is_rate):
        return f"In {subject}, {steps}."
    total = sum(stated.values()) if isinstance(stated, dict) else stated
    size, yearly = converted.amount, " a year" if len(converted.years) > 1 else ""
    if varies and "add" in shock:
        size = sum((each.amount or 0) * len(each.years) for each in by_size)
        yearly = f" over {sum(len(each.years) for each in by_size)} years"
    became = with_unit(float(f"{size:.4g}"), converted.unit)
    return (
        f"In {subject}, {with_unit(total, converted.stated_unit)} became {became}{yearly}: {steps}."
    )


def spending_notes(result: ResultFolder) -> list[str]:
    """A note of where the stated spending went, if any of it was corrected."""
    if not (spent := result.provenance.spending):
        return []
    stated, reached = (amount(spent[key], spent["unit"]) for key in ("stated", "reached"))
    sentence = f"Of the {stated} stated, {reached} reaches local producers"
    if spent["margins"]:
        sentence += f" ({amount(spent['margins'], spent['unit'])} of it as margins)"
    rest = [
        f"{amount(spent[key], spent['unit'])} {went}"
        for key, went in _LEAKAGES.items()
        if spent.get(key)
    ]
    return [f"{sentence}; {and_listed(rest)}." if rest else f"{sentence}."]
