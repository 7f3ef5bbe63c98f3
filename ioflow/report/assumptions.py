"""Provenance in plain words."""

from collections.abc import Iterator, Sequence
from typing import Any

from ioflow.report.blocks import Block
from ioflow.results.causes import spelled
from ioflow.results.folders import Result

_FIXED = "Prices and each sector's recipe of inputs are fixed, and nothing limits supply."
MODELS = {
    "open": f"The open model follows demand up the supply chain. {_FIXED} Wages are not spent "
    "again, so there is no induced effect.",
    "household-closed": "The household-closed model follows demand up the supply chain, and "
    f"households spend what they earn in fixed proportions. {_FIXED} Read it as an upper estimate.",
    "physical": f"The physical model follows demand up the supply chain in each product's "
    f"own unit. {_FIXED}",
    "price": "The price model passes every change in costs on in full. Quantities are fixed: "
    "nobody buys less, or turns to something cheaper.",
    "ghosh": "The Ghosh model passes a change in primary inputs on to each sector's customers in "
    "fixed shares. It is safest read as a change in values, not in quantities.",
}
_TARGETS = {
    "final_demand": "Final demand for",
    "household_income": "Outside income of",
    "output": "Output of",
    "primary_input": "The cost of primary inputs in",
    "price": "The price of",
    "coefficient": "The use of inputs per unit of output in",
    "satellite": "The amount per unit of output in",
}
_MOST_SHOCKS, _MOST_FILES = 25, 40


def amount_unit(shock: dict[str, Any], result: Result) -> str:
    """Empty where it is not simply the table's."""
    if "percent" in shock:
        return "%"
    if "unit" in shock:
        return str(shock["unit"])
    return (
        str(result.record["accounts"]["unit"])
        if shock["target"] in ("final_demand", "output")
        else ""
    )


def shock_in_words(shock: dict[str, Any], unit: str) -> str:
    rest = dict(shock)
    target, how = rest.pop("target"), next(k for k in ("add", "percent", "set") if k in rest)
    amounts = rest.pop(how)
    rest.pop("unit", None)
    if not isinstance(amounts, dict):
        everyone = "households" if target == "household_income" else "every sector"
        amounts = {", ".join(rest.pop("sector", None) or rest.pop("group", [everyone])): amounts}

    def change(amount: float) -> str:
        verb = "is set to" if how == "set" else "rises by" if amount >= 0 else "falls by"
        size = amount if how == "set" else abs(amount)
        return f"{verb} {size:,.10g} {unit}".replace(" %", "%").strip()

    parts = [f"{_TARGETS[target]} {who} {change(amount)}" for who, amount in amounts.items()]
    parts = parts[:8] + [f"And likewise in {len(parts) - 8:,} more"] * (len(parts) > 8)
    rest |= {key: rest[key]["file"] for key in ("margins", "deflator") if key in rest}
    details = "; ".join(f"{key.replace('_', ' ')}: {spelled(value)}" for key, value in rest.items())
    return f"{'. '.join(parts)}{f' ({details})' * bool(details)}."


def shocks(result: Result) -> Block:
    every = result.record["scenario"].get("shocks", [])
    notes = [shock_in_words(shock, amount_unit(shock, result)) for shock in every[:_MOST_SHOCKS]]
    notes += ["There are no shocks."] * (not every)
    notes += [f"And {len(every) - _MOST_SHOCKS:,} more, in provenance.json."] * (
        len(every) > _MOST_SHOCKS
    )
    return Block("What changes", notes=notes)


def assumptions(results: Sequence[Result]) -> Iterator[Block]:
    notes = []
    for record in (result.record for result in results):
        model, table = dict(record["scenario"]["model"]), record["table"]
        notes.append(MODELS[kind := model.pop("type")])
        groups = (
            source["households"]
            for source in (model, *table["manifests"])
            if "households" in source
        )
        for group in next(groups, []) if kind == "household-closed" else ():
            total = group["total_income"]
            notes.append(
                f"{group.get('name', 'Households')} earn {spelled(group['income'])}, and their "
                f"spending ({spelled(group['spending'])}) is taken as a share of "
                + (
                    f"their total {total}."
                    if isinstance(total, str)
                    else f"an income of {spelled(total)}."
                )
            )
        model.pop("households", None)
        notes += [f"Model options: {spelled(model)}"] * bool(model)
        year = f", at the prices of {table['year']}" if table["year"] else ""
        notes.append(
            f"The table is {table['title'] or table['name']}{year}. Amounts are in its units."
        )
        notes += [f"Source: {table['source']}"] * bool(table["source"])
        steps = [
            step
            for manifest in table["manifests"][::-1]
            for entry in manifest.get("steps", [])
            for step in entry
        ]
        notes += [f"Steps applied to the table: {', '.join(steps)}."] * bool(steps)
    notes.append(
        "Direct effects are the shock itself, indirect ones arise in suppliers or customers, "
        "and induced ones come from households' spending."
    )
    yield Block("Assumptions", notes=list(dict.fromkeys(notes)))


def warnings(results: Sequence[Result]) -> list[str]:
    said = dict.fromkeys(text for result in results for text in result.record["warnings"])
    damaged = [
        f"{r.name}/{name} is not as ioflow wrote it" for r in results for name in r.damaged()
    ]
    return [f"{text[:1].upper()}{text[1:]}." for text in (*damaged, *said)]


def provenance(results: Sequence[Result], most: int | None = _MOST_FILES) -> Block:
    records = [result.record for result in results]
    files = list(dict.fromkeys((e["path"], e["sha256"]) for r in records for e in r["inputs"]))
    versions = sorted({record["versions"]["ioflow"] for record in records})
    times = sorted(str(record.get("created", "")) for record in records)
    methods = sorted({record["solver"]["method"] for record in records} - {"none"})
    residual = max(record["solver"]["residual"] for record in records)
    commits = sorted({record["git_commit"] for record in records if record.get("git_commit")})
    when = f"{times[-1][:10]} at {times[-1][11:16]} UTC"
    notes = [f"Computed by ioflow {', '.join(versions)}; last on {when}."]
    notes += [
        f"Solved by {', '.join(methods)}, with a relative residual of at most {residual:.0e}."
    ] * bool(methods)
    notes += [f"The project was at git commit {', '.join(commits[:5])}."] * bool(commits)
    notes.append(
        "`ioflow verify` checks the files by these fingerprints, and computes everything again."
    )
    notes += [f"And {len(files) - len(files[:most]):,} more files."] * (
        len(files) > len(files[:most])
    )
    return Block("Provenance", ["Input file", "SHA-256"], files[:most], notes)
