"""Each analysis of a result, as it summarises itself."""

from collections.abc import Iterator
from itertools import groupby, islice
from operator import itemgetter

import pandas as pd

from ioflow.analyses.registry import ANALYSES
from ioflow.analyses.summary import Items, Summary
from ioflow.report.blocks import Block
from ioflow.report.details import cells
from ioflow.report.headline import shown_unit, years_of
from ioflow.report.phrases import span
from ioflow.results.folders import ResultFolder
from ioflow.results.groups import GroupedResult
from ioflow.words import account_name, capitalized

_CODES = ["sector", "from_sector", "to_sector", "product"]
_MOST_FINDINGS = 3
_NAMED_IN = ("output", "product_output", "price")


def summaries(result: ResultFolder) -> Iterator[tuple[str, Summary | None]]:
    """None for a file without rows."""
    chosen = [name for name in result.files if name in ANALYSES]
    names = _sector_names(result) if chosen else {}
    for name in chosen:
        analysis = ANALYSES[name]
        needed = _needed(result, name)
        for lines in [[line] for line in needed] if needed and analysis.item_by_item else [needed]:
            rows = result.frame(name, lines)
            for labels in rows.columns.intersection(_CODES):
                rows[labels] = rows[labels].map(names).fillna(rows[labels])
            if "category" in rows:
                rows["is_import"] = rows["category"].isin(result.with_role("imports"))
            if analysis.is_of_the_sum:
                rows = with_job_years(result, rows)
            yield name, analysis.summarize(rows) if len(rows) else None


def _needed(result: ResultFolder, name: str) -> Items | None:
    """The accounts and items that an analysis's summary is made from. None is all."""
    analysis = ANALYSES[name]
    if not analysis.summary_items:
        return None
    first = result.with_role("jobs") if analysis.jobs_first else ()
    return analysis.summary_items(sorted(result.lines(name), key=lambda line: line[0] not in first))


def findings(result: ResultFolder) -> Iterator[str]:
    """Those of the first analysis that has any."""
    found = ((name, s.finding) for name, s in summaries(result) if s and s.finding)
    for _, own in islice(groupby(found, itemgetter(0)), 1):
        yield from (finding for _, finding in islice(own, _MOST_FINDINGS))


def _sector_names(result: ResultFolder) -> dict[str, str]:
    """By code, as the table has them, unless two share a code or a name."""
    ungrouped = (
        ResultFolder(result.path, result.record) if isinstance(result, GroupedResult) else result
    )
    lines = [k for k in ungrouped.lines("results") if k[0] in _NAMED_IN]
    pairs = ungrouped.frame("results", lines, ["sector", "sector_name"]).drop_duplicates()
    pairs = pairs[
        ~pairs.duplicated("sector", keep=False) & ~pairs.duplicated("sector_name", keep=False)
    ]
    return dict(zip(pairs["sector"], pairs["sector_name"], strict=True))


def with_job_years(result: ResultFolder, rows: pd.DataFrame) -> pd.DataFrame:
    if len(years_of(result)) < 2 or not {"account", "unit"} <= set(rows):
        return rows
    units = rows["unit"].copy()
    for (account, unit), where in rows.groupby(["account", "unit"], sort=False).groups.items():
        units.loc[where] = shown_unit(result, account, unit)
    return rows.assign(unit=units)


def analysis_blocks(result: ResultFolder) -> Iterator[Block]:
    years, untold = years_of(result), warnings_of(result)
    for name, summary in summaries(result):
        notes = [f"All {len(result.stored(name)):,} rows are in {name}.parquet."]
        if len(years) > 1:
            is_summed = ANALYSES[name].is_of_the_sum
            notes.insert(0, f"Summed over {span(years)}." if is_summed else f"In {years[-1]}.")
        warnings = [f"{capitalized(text)}." for text in untold.pop(name, ())]
        if summary is None:
            yield Block(account_name(name), notes=notes, warnings=warnings)
            continue
        frame = pd.DataFrame(summary.columns).dropna(axis=1, how="all")
        yield Block(
            summary.title,
            list(frame),
            cells(frame),
            [" ".join([*summary.notes, *notes])],
            alike=summary.alike,
            estimates=True,
            warnings=warnings,
            charts=summary.charts,
            charted=summary.charted,
        )


def warnings_of(result: ResultFolder) -> dict[str, list[str]]:
    """Those that bear on one analysis, and not on the answer."""
    return dict(result.record.analysis_warnings)
