"""A scenario's shocks in plain words, and how each stated amount became the model's."""

from itertools import groupby
from typing import Any

from ioflow.config.shocks import OPERATIONS, SHOCK_SCHEMAS
from ioflow.models.targets.registry import TARGETS
from ioflow.models.targets.target import with_unit
from ioflow.report.blocks import Block, and_more
from ioflow.results.causes import yaml_text
from ioflow.results.folders import ResultFolder
from ioflow.results.provenance import ConvertedAmount
from ioflow.words import and_listed, figure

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
    return result.provenance.accounts.unit if TARGETS[shock["target"]].in_table_unit else ""


def _describe_shock(shock: dict[str, Any], result: ResultFolder) -> str:
    keys = {key: value for key, value in shock.items() if key not in ("target", "unit", "in")}
    part, when = keys.pop("part", ""), ""
    if years := keys.pop("each_year", ""):
        when = (
            f"In each year from {years.replace('-', ' to ')}. " if "-" in years else f"In {years}. "
        )
    if years := keys.pop("spread_over", ""):
        when = f"Spread over {years.replace('-', ' to ')}. "
    multiplied = _factors(keys.pop("times", []), keys.pop("profile", {}))
    target = TARGETS[shock["target"]]
    entry = SHOCK_SCHEMAS[shock["target"]].model_construct(**shock)  # its files may be gone
    sentence = target.describe(entry, amount_unit(shock, result)) + multiplied
    keys = {k: v for k, v in keys.items() if k not in (*OPERATIONS, *target.described_keys)}
    keys |= {key: keys[key]["file"] for key in ("margins", "deflator") if key in keys}
    details = "; ".join(f"{key.replace('_', ' ')}: {yaml_text(keys[key])}" for key in keys)
    opening = f"{part}: {when[:1].lower()}{when[1:]}" if part else when
    return f"{opening}{sentence} ({details})." if details else f"{opening}{sentence}."


def _factors(times: list[float] | dict[str, float], profile: dict[str, float]) -> str:
    """Word them as ", times 900 (visitors), times 0.5 in 2027 and 1 in 2028-2030"."""
    if isinstance(times, dict):
        factors = [f"{factor:,.10g} ({name})" for name, factor in times.items()]
    else:
        factors = [f"{factor:,.10g}" for factor in times]
    if profile:
        factors.append(and_listed([f"{f:,.10g} in {years}" for years, f in profile.items()]))
    return "".join(f", times {factor}" for factor in factors)


def shocks_block(result: ResultFolder) -> Block:
    every = result.provenance.shocks
    sentences = [_describe_shock(shock, result) for shock in every[:_MOST_SHOCKS]]
    sentences += and_more(_MOST_SHOCKS, len(every), "shocks, in provenance.json")
    return Block(
        "What is counted" if result.provenance.is_contribution else "What changes",
        intro=sentences or ["There are no shocks."],
        notes=conversion_notes(result),
    )


def conversion_notes(result: ResultFolder) -> list[str]:
    by_shock = groupby(result.provenance.amounts, lambda converted: converted.shock)
    amounts = [list(of_shock) for _, of_shock in by_shock]
    shocks = result.provenance.shocks
    notes = [
        _describe_conversion(each, shocks[each[0].shock - 1]) for each in amounts[:_MOST_SHOCKS]
    ]
    notes += and_more(_MOST_SHOCKS, len(amounts), "conversions, in provenance.json")
    return [*notes, *spending_notes(result)]


def _describe_conversion(by_size: list[ConvertedAmount], shock: dict[str, Any]) -> str:
    """A shock has a record for each size that it takes in its years. Totals are added up."""
    converted, varies = by_size[0], len(by_size) > 1
    stated, steps = converted.stated, "; ".join(converted.working)
    if converted.amount is None or (varies and SHOCK_SCHEMAS[shock["target"]].is_rate):
        return f"In shock {converted.shock}, {steps}."
    total = sum(stated.values()) if isinstance(stated, dict) else stated
    amount, yearly = converted.amount, " a year" if len(converted.years) > 1 else ""
    if varies and "add" in shock:
        amount = sum((each.amount or 0) * len(each.years) for each in by_size)
        yearly = f" over {sum(len(each.years) for each in by_size)} years"
    became = with_unit(float(f"{amount:.4g}"), converted.unit)
    return (
        f"In shock {converted.shock}, {with_unit(total, converted.stated_unit)} became "
        f"{became}{yearly}: {steps}."
    )


def spending_notes(result: ResultFolder) -> list[str]:
    """A note of where the stated spending went, if any of it was corrected."""
    if not (spent := result.provenance.spending):
        return []
    scale = max(abs(spent["stated"]), abs(spent["reached"]))
    stated = f"{figure(spent['stated'], scale)} {spent['unit']}".strip()
    sentence = f"Of the {stated} stated, {figure(spent['reached'], scale)} reached the model"
    if spent["margins"]:
        sentence += f" ({figure(spent['margins'], scale)} of it as margins)"
    rest = [
        f"{figure(spent[key], scale)} {went}" for key, went in _LEAKAGES.items() if spent.get(key)
    ]
    return [f"{sentence}; {', '.join(rest)}." if rest else f"{sentence}."]
