"""Provenance in plain words."""

from collections.abc import Iterator, Sequence
from typing import Any

from ioflow.models.registry import model_named
from ioflow.models.targets.registry import TARGETS
from ioflow.report.blocks import Block
from ioflow.results.causes import spelled
from ioflow.results.folders import Result
from ioflow.table.steps.registry import STEPS

_MOST_SHOCKS, _MOST_FILES = 25, 40


def amount_unit(shock: dict[str, Any], result: Result) -> str:
    """Empty where it is not simply the table's."""
    if "percent" in shock:
        return "%"
    if "unit" in shock:
        return str(shock["unit"])
    return str(result.record["accounts"]["unit"]) if TARGETS[shock["target"]].in_table_unit else ""


def shock_in_words(shock: dict[str, Any], unit: str) -> str:
    keys = {key: value for key, value in shock.items() if key not in ("target", "unit")}
    sentence = TARGETS[shock["target"]].words(keys, unit)
    keys |= {key: keys[key]["file"] for key in ("margins", "deflator") if key in keys}
    details = "; ".join(f"{key.replace('_', ' ')}: {spelled(value)}" for key, value in keys.items())
    return f"{sentence} ({details})." if details else f"{sentence}."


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
        declared = model_named(model.pop("type"), model.get("driver"))
        notes.append(declared.assumes)
        groups = (
            source["households"]
            for source in (model, *table["manifests"])
            if "households" in source
        )
        for group in next(groups, []) if declared.closed else ():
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
        notes += [STEPS[step].words for step in steps]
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
    tables = [record["table"] for record in records if "sha256" in record["table"]]
    files += list(
        dict.fromkeys(
            (f"{table['name']} (the table's contents)", table["sha256"]) for table in tables
        )
    )
    again = (
        "cannot compute again on a table made in Python" if tables else "computes everything again"
    )
    notes.append(f"`ioflow verify` checks the files by these fingerprints, and {again}.")
    notes += [f"And {len(files) - len(files[:most]):,} more files."] * (
        len(files) > len(files[:most])
    )
    return Block("Provenance", ["Input file", "SHA-256"], files[:most], notes)
