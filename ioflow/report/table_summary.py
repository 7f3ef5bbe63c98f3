"""What `inspect` and `import` print of a table."""

from collections.abc import Iterator
from typing import Any

from ioflow.report.blocks import Block, Cell
from ioflow.report.phrases import VALUATIONS
from ioflow.words import capitalized, counted, figure, fold_label, listed

_MOST_SECTORS = 150


def find_labels(facts: dict[str, Any], text: str, coded: list[str]) -> list[dict[str, Any]]:
    """Every label with this text, or whose sector is among `coded`, and the key that takes it."""
    lines = [{"key": "sector", **line} for line in (*facts["sectors"], *(facts["products"] or ()))]
    others = {
        "region": facts["regions"],
        "category": facts["final_demand"],
        "item": facts["primary_inputs"],
    }
    lines += [
        {"key": key, "code": code, "name": ""} for key, codes in others.items() for code in codes
    ]
    for name, account in facts["satellites"].items():
        lines.append({"key": "account", "code": name, "name": ""})
        lines += [{"key": f"item of {name}", "code": item, "name": ""} for item in account["items"]]
    hits = {
        (x["key"], x["code"]): x
        for x in lines
        if fold_label(text) in fold_label(f"{x['code']}\0{x['name']}")
        or (x["key"] == "sector" and x["code"] in coded)
    }
    return [{key: line[key] for key in ("key", "code", "name")} for line in hits.values()]


def concordance(name: str, lines: list[dict[str, Any]]) -> Block:
    rows: list[list[Cell]] = [
        [line["code"], line["sector"] or "Left out", 100 * line["share"], line["amount"]]
        for line in lines
    ]
    note = "A group has only what its members leave. Several items are added together."
    return Block(
        f"The codes of {name}", ["Code", "Sector", "%", "Amount"], rows, [note], alike="cell"
    )


def summary(name: str, facts: dict[str, Any]) -> Block:
    size = counted(len(facts["sectors"]), "sector")
    if facts["products"]:
        size = f"{len(facts['products']):,} products and {len(facts['sectors']):,} industries"
    if facts["regions"]:
        size += f" in {counted(len(facts['regions']), 'region')}"
    units = listed(facts["units"]) if any(facts["units"]) else "no stated unit"
    prices = f", at {VALUATIONS[facts['valuation']]} prices" if facts["valuation"] else ""
    what = "social accounting matrix" if facts["kind"] == "sam" else f"{facts['kind']} table"
    notes = [f"A {what} of {size}, in {units}{prices}."]
    if facts["total_output"] is not None:
        notes.append(f"Total output: {figure(facts['total_output'])}")
    if facts["gdp"] is not None:
        notes.append(f"GDP: {figure(facts['gdp'])}")
    elif facts["total_output"] is not None:
        notes.append(f"GDP is not known, because {facts['why_no_gdp']}.")
    notes += [
        f"Final demand: {listed(facts['final_demand'], 15) or 'none'}",
        f"Primary inputs: {listed(facts['primary_inputs'], 15) or 'none'}",
        f"Value added: {listed(facts['value_added'], 15) or 'none'}",
        f"Households: {listed(facts['households']) or 'none'}",
        f"Satellites: {listed(facts['satellites'], 15) or 'none'}",
    ]
    return Block(name, notes=notes)


def roles(facts: dict[str, Any]) -> Block:
    notes = [f"{role}: {listed(labels, 15)}" for role, labels in facts["roles"].items()]
    if others := facts["without_role"]:
        notes.append(f"Without a role: {listed(others, 15)}. Give any under `roles` in table.yaml.")
    return Block("Roles", notes=notes)


def checks(facts: dict[str, Any]) -> Block:
    notes = [_balance(side.title(), gap) for side, gap in facts["balance"].items()]
    if income := facts["national_income"]:
        spent, earned = income["final_demand"], income["primary_inputs"]
        notes.append(
            f"National income identity: final demand {figure(spent)}, primary inputs "
            f"{figure(earned, spent)}, gap {figure(income['gap'], spent)}."
        )
    test = facts["productivity"]
    if test["largest_column_sum"] is not None:
        verdict = "passes" if test["column_sums_below_one"] else "does not settle it"
        notes.append(
            f"Column-sum test: {verdict}; the largest is {figure(test['largest_column_sum'])}."
        )
    notes.append(f"Spectral radius: {figure(test['spectral_radius']) or 'not found'}")
    if minors := test["leading_minors"]:
        notes.append(f"Leading minors of I - A: {', '.join(figure(round(m, 14)) for m in minors)}")
    holds = "holds, so the economy is productive."
    notes.append(
        f"Hawkins-Simon condition: {holds if test['hawkins_simon'] else 'fails: ' + test['reason']}"
    )
    return Block("Checks", notes=notes)


def plausibility(facts: dict[str, Any]) -> Block:
    notes = []
    for finding in facts["plausibility"]:
        text = capitalized(finding["text"])
        if finding["verdict"] != "usual":
            text += f". That is unusual, and often means {finding['meaning']}"
        notes.append(f"{text}.")
    return Block("Can this be an economy?", notes=notes)


def _balance(side: str, gap: dict[str, Any] | None) -> str:
    if gap is None:
        return f"{side}: there is nothing to check the balance against."
    if not gap["sector"]:
        return f"{side} balance exactly."
    verdict = "balance but for rounding" if gap["balanced"] else "do not balance"
    size, share = gap["largest_gap"], 100 * gap["share_of_output"]
    return (
        f"{side} {verdict}: the largest gap is {figure(size, 100 * size)}, "
        f"{figure(share, 100 * share)}% of the output of {gap['sector']}."
    )


def sectors(facts: dict[str, Any]) -> Iterator[Block]:
    titles = {"products": "Products", "sectors": "Industries" if facts["products"] else "Sectors"}
    for key, title in titles.items():
        if not (lines := facts[key]):
            continue
        tells_something = {
            "region": facts["regions"],
            "code": True,
            "name": any(line["name"] != line["code"] for line in lines),
            "output": facts["has_base"],
            "unit": len(facts["units"]) > 1,
        }
        keys = [key for key, tells in tells_something.items() if tells]
        rows: list[list[Cell]] = [[line[k] for k in keys] for line in lines[:_MOST_SECTORS]]
        more = len(lines) - len(rows)
        notes = [f"And {more:,} more: use --find or --json."] if more else []
        yield Block(title, [k.title() for k in keys], rows, notes, alike="cell")
