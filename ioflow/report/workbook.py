"""A report as an Excel workbook: its tables and charts, then every figure unrounded."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from ioflow.charts import Chart
from ioflow.errors import InputError, Place
from ioflow.files import workbook_writer
from ioflow.report.blocks import Block
from ioflow.report.document import Document
from ioflow.report.palette import FAINT
from ioflow.report.workbook_charts import SHEET, WIDTH, ChartWriter, height_of, xml_safe
from ioflow.words import ESTIMATE_DIGITS, account_name, decimals_for, rounded

MOST_ROWS_IN_ALL = 5_000_000
_AMOUNT = "[>=1]#,##0.00;[<=-1]-#,##0.00;0.00######"
_HEADER = {"bold": True, "bottom": 1, "bg_color": "#f0f6fa"}
_HEADING = "#16365c"
_COLUMNS = 8  # beside the labels, in the width of a page
_ROWS_ON_PAPER = 84  # with room for those that hold several lines
_LINE_CAPACITY = 1650  # letters across it, times their size in points
_TALLEST_ROW, _ROW_PIXELS, _MOST_DECIMALS = 409, 20, 12
Style = Callable[..., Any]


def check_row_count(rows: int, path: Path) -> None:
    if rows > MOST_ROWS_IN_ALL:
        raise InputError(
            f"the workbook would have {rows:,} rows, past the limit of {MOST_ROWS_IN_ALL:,}",
            "Report on fewer scenarios, or as .html, or read the Parquet files.",
            Place(path),
        )


def write_workbook(document: Document, frames: Mapping[str, pd.DataFrame], path: Path) -> None:
    check_row_count(sum(map(len, frames.values())), path)
    count = document.warnings.count
    opening = Block(
        document.title,
        intro=[*document.byline, " ".join(document.answer)],
        warnings=document.warnings.under_the_answer,
        notes=[f"{count} The annex is on the sheet Provenance."] if count else [],
        chapter=True,
    )
    own_words = Block("", intro=document.own_words.paragraphs)
    with workbook_writer.workbook(path) as book:
        style = cache(lambda **keys: book.add_format(keys))
        summary = book.add_worksheet("Summary")
        for name, frame in frames.items():
            step = workbook_writer.MOST_ROWS - 1
            starts = range(0, max(len(frame), 1), step)
            for number, start in enumerate(starts, 1):
                title = account_name(name) + (f" {number} of {len(starts)}" if starts[1:] else "")
                _write_frame(book.add_worksheet(title), frame[start : start + step], style)
        _ReportSheet(book.add_worksheet("Provenance"), style).write(document.annex(every_file=True))
        has_charts = any(block.charts for block in document.blocks)
        chart_writer = ChartWriter(book, book.add_worksheet(SHEET)) if has_charts else None
        _ReportSheet(summary, style, chart_writer).write(
            [
                opening,
                *([own_words] if own_words.intro else []),
                *document.blocks,
                document.method(),
            ]
        )


def _number_format(scale: float, digits: int) -> str:
    places = min(_MOST_DECIMALS, decimals_for(scale, digits))
    return "#,##0." + "0" * places if places > 0 else "#,##0"


class _ReportSheet:
    """A sheet that is read from the top, as the HTML page is."""

    def __init__(self, sheet: Any, style: Style, chart_writer: ChartWriter | None = None) -> None:
        self._sheet, self._style, self._chart_writer, self._row = sheet, style, chart_writer, 0
        sheet.set_column(0, 0, 44)
        sheet.set_column(1, 2 * _COLUMNS, 14)
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)

    def write(self, blocks: Iterable[Block]) -> None:
        breaks = [0]
        for block in blocks:
            top = self._row
            size = 16 if block.chapter else 13
            if block.title:
                self._prose(block.title, size, bold=True, font_color=_HEADING)
            for text in block.intro:
                self._prose(text, 12 if block.chapter else 11)
            for text in block.warnings:
                self._prose(text, 11, bg_color="#fdf4ec")
            if block.rows:
                self._table(block)
            for text in block.notes:
                self._prose(text, 10, font_color=FAINT)
            self._charts(block.charts)
            self._row += 1
            if self._row - breaks[-1] > _ROWS_ON_PAPER and top:
                breaks.append(top)
        self._sheet.set_h_pagebreaks(breaks[1:])

    def _prose(self, text: str, size: int, **look: Any) -> None:
        """Write wrapped text across the page, and set its height, as Excel does not when merged."""
        style = self._style(font_size=size, text_wrap=True, valign="top", **look)
        lines = math.ceil(len(text) * size / _LINE_CAPACITY) or 1
        self._sheet.set_row(self._row, min(_TALLEST_ROW, 1.4 * size * lines + 2))
        self._sheet.merge_range(self._row, 0, self._row, _COLUMNS, "", style)
        self._line([text], [style])

    def _line(self, cells: Sequence[Any], styles: Sequence[Any]) -> None:
        workbook_writer.write_row(self._sheet, self._row, cells, styles)
        self._row += 1

    def _table(self, block: Block) -> None:
        sides = ["right" if block.is_numeric(k) else "left" for k in range(len(block.header))]
        self._line(block.header, [self._style(**_HEADER, align=s, text_wrap=True) for s in sides])
        digits = ESTIMATE_DIGITS if block.estimates else ESTIMATE_DIGITS + 1
        for row, scales in zip(block.rows, block.scales(), strict=True):
            cells = [
                rounded(cell, scale) if block.estimates and isinstance(cell, float) else cell
                for cell, scale in zip(row, scales, strict=True)
            ]
            styles = [
                self._style(num_format=_number_format(scale, digits), bold=heading == "Total")
                for scale, heading in zip(scales, block.header, strict=True)
            ]
            self._line(cells, styles)

    def _charts(self, charts: Sequence[Chart]) -> None:
        """Insert charts two to a row, with rows left empty for them."""
        for start in range(0, len(charts), 2):
            assert self._chart_writer
            pair = charts[start : start + 2]
            for k, chart in enumerate(pair):
                description = xml_safe(chart.title)
                place = {"x_offset": k * WIDTH, "y_offset": 8, "description": description}
                self._sheet.insert_chart(self._row, 0, self._chart_writer.draw(chart), place)
            self._row += math.ceil(max(map(height_of, pair)) / _ROW_PIXELS) + 1


def _write_frame(sheet: Any, frame: pd.DataFrame, style: Style) -> None:
    formats = []
    for k, (name, column) in enumerate(frame.items()):
        figures = pd.api.types.is_float_dtype(column)
        longest = 0 if figures else max(map(len, map(str, column[:2000])), default=0)
        sheet.set_column(k, k, min(40, max(len(name) + 4, 16 if figures else longest + 2)))
        is_amount = figures and name != "year" and not name.startswith("param_")
        formats.append(style(num_format=_AMOUNT) if is_amount else None)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)
    workbook_writer.write_row(sheet, 0, list(frame), [style(**_HEADER)] * frame.shape[1])
    for row, cells in enumerate(frame.itertuples(index=False, name=None), 1):
        workbook_writer.write_row(sheet, row, cells, formats)
