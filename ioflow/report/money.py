"""Saying which money a sentence or a table is in, and of which year."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ioflow.charts import Chart, Curves
from ioflow.models.amounts import currency_sign, unit_heading
from ioflow.report.blocks import Block
from ioflow.report.phrases import plain_name
from ioflow.results.folders import ResultFolder
from ioflow.units import read_unit
from ioflow.words import first_few

_MOST_YEARS_NAMED = 6
_IN_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))+)\)")


def _results_by_year(results: Iterable[ResultFolder]) -> dict[str, ResultFolder]:
    """The first result in each year's money. A table with no year, or in tonnes, has none."""
    found: dict[str, ResultFolder] = {}
    for result in results:
        record = result.provenance
        is_money = read_unit(record.accounts.unit).is_money or "price_year" in record.scenario
        if is_money and record.year_of_money:
            found.setdefault(str(record.year_of_money), result)
    return found


def _shows_money(text: str, result: ResultFolder) -> bool:
    unit = result.provenance.accounts.unit
    marks = (unit, currency_sign(unit), *read_unit(unit).currencies)
    return any(mark in text for mark in marks if mark)


def money_note(results: Sequence[ResultFolder]) -> str:
    by_year = _results_by_year(results)
    if len(by_year) > 1:
        each = [f"{year} in {plain_name(result.name)}" for year, result in by_year.items()]
        years = first_few(each, _MOST_YEARS_NAMED)
        return f"The price year is {years}, so their money cannot be compared as it stands."
    if by_year and not all(result.provenance.year_of_money for result in results):
        return f"Money is in {min(by_year)} prices, where the table has a year."
    return f"Money is in {min(by_year)} prices." if by_year else ""


def dated_sentences(sentences: Iterable[str], results: Sequence[ResultFolder]) -> Iterator[str]:
    """The first sentence that has money says which year's. Unlike years get their own."""
    by_year = _results_by_year(results)
    is_due = len(by_year) == 1
    for sentence in sentences:
        if is_due and _shows_money(sentence, *by_year.values()):
            ending, is_due = f", in {min(by_year)} prices.", False
            sentence = sentence.removesuffix(ending).removesuffix(".") + ending
        yield sentence
    if len(by_year) > 1:
        yield money_note(results)


def dated_blocks(blocks: Iterable[Block], results: Sequence[ResultFolder]) -> Iterator[Block]:
    """Each table that has money gets a note of which year's, since it may be copied alone."""
    note, dated = money_note(results), _results_by_year(results).values()
    for block in blocks:
        cells = (cell for row in block.rows for cell in row if isinstance(cell, str))
        text = " ".join([block.title, *block.header, *cells])
        is_due = block.rows and not any(note in said for said in (*block.intro, *block.notes))
        if is_due and any(_shows_money(text, result) for result in dated):
            block = replace(block, notes=[*block.notes, note])
        yield block


def with_money_headings(block: Block) -> Block:
    """Write the units of a block's titles, headings and column of units as its sentences do."""
    is_unit = [heading == "Unit" for heading in block.header]
    rows = [
        [
            unit_heading(cell) if holds_unit and isinstance(cell, str) else cell
            for cell, holds_unit in zip(row, is_unit, strict=True)
        ]
        for row in block.rows
    ]
    return replace(
        block,
        title=_with_unit_heading(block.title),
        header=list(map(_with_unit_heading, block.header)),
        rows=rows,
        charts=list(map(_chart_with_unit_headings, block.charts)),
    )


def _chart_with_unit_headings(chart: Chart) -> Chart:
    if isinstance(chart, Curves):
        chart = replace(chart, parameter=_with_unit_heading(chart.parameter))
    return replace(chart, title=_with_unit_heading(chart.title))


def _with_unit_heading(title: str) -> str:
    """For a title with a unit in brackets, such as "Wages (EUR million)" or "Tax (EUR/t)"."""
    return _IN_BRACKETS.sub(lambda match: f"({unit_heading(match[1])})", title)
