"""The largest of many parts, such as a ledger's vendors."""

from collections.abc import Mapping

from ioflow.charts import Bars
from ioflow.report.blocks import Block, Cell
from ioflow.report.headline import Measure, for_display
from ioflow.words import lowered, title_with_unit

FEW_PARTS = 10  # these are shown in their own order
_MOST_LISTED, _MOST_CHARTED = 20, 10


def hot_spots(changes: Mapping[Measure, Mapping[str, float]]) -> Block:
    """`changes` has each measure's change by part. The first measure ranks them."""
    ranking, of_parts = next(iter(changes.items()))
    ranked = sorted(of_parts, key=lambda part: -abs(of_parts[part]))
    largest, others = ranked[:_MOST_LISTED], ranked[_MOST_LISTED:]
    columns: dict[str, list[Cell]] = {"Part": [*largest]}
    # A share means nothing where parts mostly cancel.
    total = sum(of_parts.values())
    has_shares = abs(total) >= abs(of_parts[ranked[0]]) > 0
    for measure, by_part in changes.items():
        shown = for_display(measure)
        columns[title_with_unit(shown.label, shown.unit)] = [by_part[part] for part in largest]
        if measure is ranking and has_shares:
            columns["% of all"] = [100 * of_parts[part] / total for part in largest]
    shown = for_display(ranking)
    notes = [
        f"Parts are ranked by {lowered(shown.label)}. Each is what it adds to those before it."
    ]
    if others:
        rest = sum(of_parts[part] for part in others)
        share = f" come to {rest / total:.1%} of it, and" if has_shares else ""
        notes.append(f"The other {len(others):,}{share} are in breakdown.parquet.")
    charted = largest[:_MOST_CHARTED]
    chart = Bars(
        title_with_unit(shown.label, shown.unit),
        charted,
        {"": [of_parts[part] for part in charted]},
    )
    rows = list(zip(*columns.values(), strict=True))
    title = f"The largest of {len(ranked):,} parts"
    return Block(title, list(columns), rows, notes, estimates=True, charts=[chart])
