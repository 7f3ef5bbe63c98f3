"""The tables and findings of a result's analyses, and of the files that its model adds."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, islice
from operator import itemgetter

import pandas as pd

from ioflow.analyses.registry import ANALYSES
from ioflow.models.registry import recorded_model
from ioflow.models.summary import Items, Summary
from ioflow.report.blocks import Block
from ioflow.report.headline import shown_unit, years_of
from ioflow.report.money import money_note
from ioflow.report.phrases import year_span
from ioflow.report.sector_names import sector_names
from ioflow.report.sector_tables import frame_cells
from ioflow.report.who_pays import totals_of_groups
from ioflow.results.folders import ResultFolder
from ioflow.results.groups import GroupedResult
from ioflow.words import account_name, counted

_SECTOR_COLUMNS = ["sector", "from_sector", "to_sector", "product", "producer_sector"]
_MOST_FINDINGS = 3


def summaries(result: ResultFolder) -> Iterator[tuple[str, Summary | None]]:
    """Each analysis's name and summary, which is None if its file has no rows."""
    of_model = recorded_model(result.provenance.scenario).summaries
    chosen = [name for name in result.files if name in ANALYSES or name in of_model]
    names = sector_names(result) if chosen else {}
    if names and isinstance(result, GroupedResult):  # a group may be called as a code is
        groups = result.sector_groups
        names = {code: name for code, name in names.items() if code not in groups}
    for name in chosen:
        if name in of_model:
            rows = _with_names(result.frame(name), names)
            if "unit" not in rows:  # then its amounts are all in the table's
                rows["unit"] = result.provenance.accounts.unit
            yield name, of_model[name](rows) if len(rows) else None
            continue
        analysis = ANALYSES[name]
        needed = _lines_for_summary(result, name)
        for lines in [[line] for line in needed] if needed and analysis.item_by_item else [needed]:
            rows = _with_names(result.frame(name, lines), names)
            if "category" in rows:
                rows["is_import"] = rows["category"].isin(result.with_role("imports"))
            if analysis.is_of_the_sum:
                rows = with_job_years(result, rows)
            summary = analysis.summarize(rows) if len(rows) else None
            if summary and _has_money(result, name, rows) and (note := money_note([result])):
                summary = replace(summary, notes=[*summary.notes, note])
            if summary and "category" in rows and (totals := totals_of_groups(result, rows)):
                summary = replace(summary, notes=[*summary.notes, *totals])
            yield name, summary


def _has_money(result: ResultFolder, name: str, rows: pd.DataFrame) -> bool:
    analysis, record = ANALYSES[name], result.provenance
    if analysis.per_unit_of_money or analysis.money(recorded_model(record.scenario)):
        return True
    return "unit" in rows and bool((rows["unit"] == record.accounts.unit).any())


def _with_names(rows: pd.DataFrame, names: dict[str, str]) -> pd.DataFrame:
    for labels in rows.columns.intersection(_SECTOR_COLUMNS):
        rows[labels] = rows[labels].map(names).fillna(rows[labels])
    return rows


def _lines_for_summary(result: ResultFolder, name: str) -> Items | None:
    """The accounts and items that an analysis's summary is made from. None is all."""
    analysis = ANALYSES[name]
    if not analysis.summary_items:
        return None
    first = result.with_role("jobs") if analysis.jobs_first else ()
    return analysis.summary_items(sorted(result.lines(name), key=lambda line: line[0] not in first))


def findings(result: ResultFolder) -> Iterator[str]:
    """The findings of the first analysis that has any."""
    found = ((name, s.finding) for name, s in summaries(result) if s and s.finding)
    for _, of_one_analysis in islice(groupby(found, itemgetter(0)), 1):
        yield from (finding for _, finding in islice(of_one_analysis, _MOST_FINDINGS))


def with_job_years(result: ResultFolder, rows: pd.DataFrame) -> pd.DataFrame:
    if len(years_of(result)) < 2 or not {"account", "unit"} <= set(rows):
        return rows
    units = rows["unit"].copy()
    for (account, unit), where in rows.groupby(["account", "unit"], sort=False).groups.items():
        units.loc[where] = shown_unit(result, account, unit)
    return rows.assign(unit=units)


def analysis_blocks(result: ResultFolder) -> Iterator[Block]:
    years = years_of(result)
    for name, summary in summaries(result):
        notes, workings = [], [f"{name}.parquet has {counted(len(result.stored(name)), 'row')}."]
        if len(years) > 1:
            model = recorded_model(result.provenance.scenario)
            is_summed = ANALYSES[name].is_of_the_sum if name in ANALYSES else model.files[name]
            if is_summed:
                notes.append(f"Summed over {year_span(years)}.")
            elif name in ANALYSES:  # a model's own files have the years in their rows
                notes.append(f"In {years[-1]}.")
        if summary is None:
            yield Block(account_name(name), intro=["There is nothing to list."], workings=workings)
            continue
        frame = pd.DataFrame(summary.columns).dropna(axis=1, how="all")
        yield Block(
            summary.title,
            list(frame),
            frame_cells(frame),
            [*summary.notes, *notes],
            alike=summary.alike,
            estimates=True,
            workings=workings,
            charts=summary.charts,
            charted=summary.charted,
        )
