"""The few totals that an analyst looks at first. Quick enough to print after every run."""

from collections.abc import Sequence
from itertools import groupby

from ioflow.report.blocks import Block, Cell
from ioflow.results.folders import Result, Row
from ioflow.words import JOBS, account_name, figure, lowered

_FEW_ITEMS = 4
_FIGURES = ("direct", "indirect", "induced", "change", "base")


def _summed(rows: Sequence[Row], label: str) -> Row:
    sums = {
        k: None if any(r[k] is None for r in rows) else sum(r[k] for r in rows) for k in _FIGURES
    }
    return {**rows[0], **sums, "label": label, "items": [row["item"] for row in rows]}


def headline(result: Result) -> list[Row]:
    """Output, value added, wages, incomes and satellites, or else price indexes; with a `label`."""
    about, lines = result.record["accounts"], []
    accounts = {k: list(g) for k, g in groupby(result.rows("totals"), lambda row: row["account"])}
    wages = [row for row in accounts.pop("primary_input", []) if row["item"] in about["wages"]]
    for account, rows in accounts.items():
        if account == "price":
            lines += [
                _summed([row], f"Prices paid by {row['item']}")
                for row in rows
                if " / " not in row["item"] and row["change"] is not None
            ]
        elif account in ("final_demand", "product_output") or account in about["splits"]:
            continue
        elif account in about.get("in_part", ()) and len(rows) == 1:
            lines.append(_summed(rows, account_name(account, rows[0]["item"])))
        elif len(rows) == 1 or account in about.get("additive", ()):
            lines.append(_summed(rows, account_name(account)))
        elif len(rows) <= _FEW_ITEMS or account in ("output", "household_income"):
            lines += [_summed([row], account_name(account, row["item"])) for row in rows]
    if len({row["unit"] for row in wages}) == 1:
        after = sum(line["account"] in ("output", "price", "value_added") for line in lines)
        lines.insert(after, _summed(wages, " + ".join(row["item"] for row in wages)))
    for line in lines:  # what is left of a sum that cancels is noise, not a result
        size = max(abs(line[key]) for key in _FIGURES[:3])
        noise = max(1e-12 * size, 1e-15 * abs(line["base"] or 0))
        line |= {key: 0.0 for key in _FIGURES[:4] if abs(line[key]) < noise}
    return lines


def percent(row: Row) -> float | None:
    return 100 * row["change"] / abs(row["base"]) if row["base"] else None


def impact(result: Result) -> Block:
    header = ["", "Unit", "Direct", "Indirect", "Induced", "Total", "% of base"]
    rows: list[list[Cell]] = [
        [line["label"], line["unit"], *(line[key] for key in _FIGURES[:4]), percent(line)]
        for line in headline(result)
    ]
    description = result.record["scenario"].get("description", "").strip()
    title = f"{result.name}: {description}" if description else result.name
    return Block(title, header, rows, spending_notes(result), alike="row")


def spending_notes(result: Result) -> list[str]:
    if not (spent := result.record.get("spending")):
        return []
    scale = max(abs(spent["stated"]), abs(spent["reached"]))
    went = {
        "inflation": "is inflation",
        "taxes": "is taxes",
        "not_local": "is met elsewhere",
        "resold": "is goods resold, of no known sector",
        "on_fixed": "is margins of sectors whose output is fixed",
    }
    rest = [f"{figure(spent[key], scale)} {words}" for key, words in went.items() if spent.get(key)]
    margins = f" ({figure(spent['margins'], scale)} of it as margins)" * bool(spent["margins"])
    return [
        f"Of the {figure(spent['stated'], scale)} {spent['unit']} stated, ".replace("  ", " ")
        + f"{figure(spent['reached'], scale)} reached the model{margins}"
        + (f"; {', '.join(rest)}." if rest else ".")
    ]


def sentence(result: Result) -> str:
    lines = headline(result)
    if not any(line["change"] for line in lines):
        return "The totals do not change."
    wanted = [
        x for x in lines if x["account"] in ("output", "value_added") or JOBS.search(x["account"])
    ]
    prices = [line for line in lines if line["account"] == "price"]
    parts = []
    for line in prices[:2] or wanted[:3] or lines[:3]:
        subject = lowered(line["label"])
        amount = f"{figure(abs(line['change']))} {line['unit']}".strip()
        if prices:
            amount = f"{figure(100 * abs(line['change']), 1000 * abs(line['change']))}%"
        verb = ("rise" if line["change"] > 0 else "fall") + "s" * (not prices)
        parts.append(
            f"{subject} {verb} by {amount}" if line["change"] else f"{subject} is unchanged"
        )
    text = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    return f"{text[:1].upper()}{text[1:]}."


def side_by_side(results: Sequence[Result], most: int | None = None) -> Block:
    """The change in each headline total, with a row for each scenario."""
    shown = results[:most]
    lines = [headline(result) for result in shown]
    changes = [{(x["label"], x["unit"]): x["change"] for x in own} for own in lines]
    keys = list(dict.fromkeys(key for own in changes for key in own))
    names = [result.name for result in shown]
    names = names if len(set(names)) == len(names) else [r.path.as_posix() for r in shown]
    notes = [f"And {len(results) - len(shown):,} more scenarios."] * (len(results) > len(shown))
    if len(keys) > max(
        8, *map(len, changes)
    ):  # of unlike tables and models, with no common columns
        firsts: list[list[Cell]] = [
            [name, x["label"], x["unit"], x["change"], percent(x)]
            for name, own in zip(names, lines, strict=True)
            for x in own[:1]
        ]
        header = ["Scenario", "Total", "Unit", "Change", "% of base"]
        return Block("Each scenario's first total", header, firsts, notes, "cell")
    rows = [[name, *map(own.get, keys)] for name, own in zip(names, changes, strict=True)]
    header = ["Scenario", *(f"{label} ({unit})" if unit else label for label, unit in keys)]
    return Block("Change in each total", header, rows, notes, "cell")
