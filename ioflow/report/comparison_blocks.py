"""A comparison as tables and sentences, and as JSON."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ioflow.charts import Bars
from ioflow.errors import display_path
from ioflow.models.summary import largest, sector_labels
from ioflow.report.blocks import Block, Cell
from ioflow.report.headline import for_display, headline_measures, shown_unit, years_of
from ioflow.report.money import dated_blocks, dated_sentences
from ioflow.report.sector_tables import frame_cells
from ioflow.results.comparison import Comparison, ResultPair, ScenarioMatch
from ioflow.words import account_name, and_listed, counted, listed, lowered, title_with_unit

_MOST_DETAILED = 8


def totals_table(comparison: Comparison, match: ScenarioMatch, for_people: bool = True) -> Block:
    """The change in each headline total on each side. Unlike units get a row each."""
    changes = []
    for result in match.results:
        measures = (
            [for_display(m) if for_people else m for m in headline_measures(result)]
            if result
            else []
        )
        changes.append({(m.label, m.unit): m.change for m in measures})
    rows: list[list[Cell]] = []
    for key in dict.fromkeys(key for side in changes for key in side):
        first, *rest = (side.get(key) for side in changes)
        gaps = [None if first is None or other is None else other - first for other in rest]
        rows.append([*key, first, *rest, *gaps])
    differences = [f"{name} less first" for name in comparison.sides[1:]]
    header = ["", "Unit", *comparison.sides, *(differences if differences[1:] else ["Difference"])]
    return Block(f"{match.name}: change in each total", header, rows, alike="row")


def comparison_answer(comparison: Comparison) -> list[str]:
    moved = sum(match.differs for match in comparison.matches)
    if len(comparison.matches) > 1:
        return [f"{moved:,} of {counted(len(comparison.matches), 'scenario')} differ."]
    if not moved:
        return ["The results are the same."]
    sentences = ["The results differ."]
    for label, unit, *changes in totals_table(comparison, comparison.matches[0]).texts()[:1]:
        each = [f"{x} in {side}" for x, side in zip(changes, comparison.sides, strict=False) if x]
        sentences.append(
            f"The change in {title_with_unit(lowered(label), unit)} is {and_listed(each)}."
        )
    return list(dated_sentences(sentences, [*filter(None, comparison.matches[0].results)]))


def _first_moved_rows(pair: ResultPair) -> pd.DataFrame:
    """The rows of the first account that moved, in one unit."""
    rows = pair.rows()
    moved = rows[(rows["status"] == "differs") & (rows["difference"].abs() > 0)]
    same = [moved[key] == moved[key].iloc[0] for key in ("account", "item", "unit") if len(moved)]
    return moved[same[0] & same[1] & same[2]] if same else moved


def largest_differences(pair: ResultPair) -> Iterator[Block]:
    if not len(rows := _first_moved_rows(pair)):
        return
    first = rows.iloc[0]
    what = lowered(account_name(first["account"], first["item"]))
    figures = ["change_a", "change_b", "difference"]
    longer = max(pair.a, pair.b, key=lambda result: len(years_of(result)))
    unit = shown_unit(longer, first["account"], first["unit"])
    names = [
        display_path(pair.a.path),
        display_path(pair.b.path),
        title_with_unit("Difference", unit),
    ]
    top = largest(rows, "difference")
    chart = Bars(names[-1], sector_labels(top).tolist(), {"": top["difference"].tolist()})
    table = frame_cells(pd.concat([sector_labels(top), top[figures]], axis=1))
    yield Block(
        f"Sectors that moved most: change in {what}", ["Sector", *names], table, charts=[chart]
    )
    if rows["region"].nunique() > 1 and first["account"] != "price":
        whole = pair.rows()
        of_item = whole[
            (whole[["account", "item", "unit"]] == first[["account", "item", "unit"]]).all(axis=1)
        ]
        sums = of_item.groupby("region", sort=False)[figures].sum().reset_index()
        yield Block(
            f"Totals by region: change in {what}",
            ["Region", *names],
            frame_cells(largest(sums, "difference", 20)),
        )


def explanation(pair: ResultPair) -> Block:
    unexplained = ["Nothing that provenance records."] if pair.findings else []
    notes = [*pair.findings] or ["The figures are the same."]
    notes += [
        f"{file} was not compared: the older version did not write it, or count it in its totals."
        for file in pair.later_files
    ]
    notes += [f"Why: {cause}" for cause in pair.causes or unexplained]
    return Block(f"{display_path(pair.a.path)} -> {display_path(pair.b.path)}", notes=notes)


def overview(comparison: Comparison) -> Block:
    both = [match for match in comparison.matches if match.complete]
    moved = [match.name for match in both if match.differs]
    notes = [
        f"{counted(len(both), 'scenario')} on every side: {len(both) - len(moved):,} the same."
    ]
    if moved:
        notes.append(f"Different: {listed(moved, 40)}")
    unmatched: dict[str, list[str]] = {}
    for match in comparison.matches:
        if not match.complete:
            sides = [
                side for side, result in zip(comparison.sides, match.results, strict=True) if result
            ]
            unmatched.setdefault(" and ".join(sides), []).append(match.name)
    notes += [f"Only in {side}: {listed(names, 40)}" for side, names in unmatched.items()]
    return Block(" vs ".join(comparison.sides), notes=notes)


def _detailed_matches(comparison: Comparison) -> list[ScenarioMatch]:
    if len(comparison.matches) == 1:
        return comparison.matches
    return [match for match in comparison.matches if match.pairs and match.differs][:_MOST_DETAILED]


def comparison_blocks(comparison: Comparison) -> Iterator[Block]:
    for match in _detailed_matches(comparison):
        yield from dated_blocks([totals_table(comparison, match)], [*filter(None, match.results)])
        for pair in match.pairs:
            if pair.findings:
                yield from dated_blocks(largest_differences(pair), [pair.a, pair.b])
            yield explanation(pair)
    if len(comparison.matches) > 1:
        yield overview(comparison)


def as_json(comparison: Comparison) -> dict[str, Any]:
    def scenario(match: ScenarioMatch) -> dict[str, Any]:
        block, count = totals_table(comparison, match, for_people=False), len(comparison.sides)
        status = "missing" if not match.complete else "differs" if match.differs else "same"
        return {
            "name": match.name,
            "status": status,
            "in": [side for side, r in zip(comparison.sides, match.results, strict=True) if r],
            "totals": [
                {"label": r[0], "unit": r[1], "change": r[2 : 2 + count]} for r in block.rows
            ],
            "differences": [text for pair in match.pairs for text in pair.findings],
            "causes": [text for pair in match.pairs for text in pair.causes],
        }

    scenarios = [scenario(match) for match in comparison.matches]
    return {"sides": comparison.sides, "differs": comparison.differs, "scenarios": scenarios}
