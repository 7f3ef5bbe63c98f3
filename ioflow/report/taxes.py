"""The table of taxes, by level of government, and what the headline's sum of them holds."""

from collections.abc import Iterator, Sequence
from typing import Any

from ioflow.report.blocks import Block, Cell
from ioflow.report.headline import EFFECTS, Measure, MeasureKind, headline_measures
from ioflow.results.folders import ResultFolder, Row
from ioflow.words import STATED_SPENDING_TAXES, and_listed, fold_label, title_with_unit

_NO_LEVEL = "No level given"


def tax_table(result: ResultFolder) -> Iterator[Block]:
    """Each tax and each level's total, unless the impact table's one row says it all."""
    rows = result.rows("taxes") if "taxes" in result.files else []
    has_levels = any(row["level"] for row in rows)
    if not (has_levels or len(rows) > 1) or len({row["unit"] for row in rows}) > 1:
        return
    effects = [effect for effect in EFFECTS if any(row[effect] for row in rows)]

    def line(level: str, tax: str, summed: Sequence[Row]) -> list[Cell]:
        figures = [sum(row[column] for row in summed) for column in (*effects, "change")]
        return [level, tax, *figures] if has_levels else [tax, *figures]

    levels: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: not row["level"]):
        levels.setdefault(fold_label(row["level"]), []).append(row)
    lines = []
    for taxes in levels.values():
        level = taxes[0]["level"] or _NO_LEVEL
        lines += [line(level, row["tax"], [row]) for row in taxes]
        if len(taxes) > 1 and len(levels) > 1:
            lines.append(line(level, "Subtotal", taxes))
    if len(rows) > 1:
        lines.append(line("", "All taxes", rows))
    if effects:
        title = title_with_unit("Taxes by level" if has_levels else "Taxes", rows[0]["unit"])
        header = [*(["Level"] if has_levels else []), "Tax", *map(str.title, effects), "Total"]
        has_new_tax = any(m.kind is MeasureKind.REVENUE for m in headline_measures(result))
        notes = ["These leave out the revenue of the new tax."] if has_new_tax else []
        yield Block(title, header, lines, notes, alike="row", estimates=True)


def what_taxes_hold(result: ResultFolder, measure: Measure) -> str:
    """A note on the taxes that the headline adds up."""
    stated = set(map(fold_label, [STATED_SPENDING_TAXES, *_stated_rates(result)]))
    lines = [f'"{item}"' for item in measure.items if fold_label(item) not in stated]
    parts = [f"the table's {and_listed(lines)}"] if lines else []
    if STATED_SPENDING_TAXES in measure.items:
        parts.append("those on the stated spending")
    rates = [
        f"{name} at {rate['percent']:g}% of {and_listed(rate['of']).replace('_', ' ')}"
        for name, rate in _stated_rates(result).items()
    ]
    held = f"Taxes are {and_listed([*parts, *rates])}."
    if rates:
        return f"{held} The rates are assumptions of this study, and change no other result."
    return f"{held} Taxes on incomes are not counted."


def _stated_rates(result: ResultFolder) -> dict[str, dict[str, Any]]:
    """The rates as written, of which a scenario's replace its table's."""
    record = result.provenance
    rates = {
        fold_label(name): (name, rate)
        for source in (*reversed(record.table.manifests), record.scenario)
        for name, rate in source.get("tax_rates", {}).items()
        if "of" in rate
    }
    return dict(rates.values())
