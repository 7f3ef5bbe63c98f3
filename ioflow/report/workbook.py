"""A report as an Excel workbook: its tables, then every figure, then provenance."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from ioflow.errors import InputError, Place
from ioflow.files import excel
from ioflow.report import assumptions
from ioflow.report.blocks import Block
from ioflow.report.document import Document

MOST_ROWS_IN_ALL = 5_000_000
_HEADER = {"bold": True, "bottom": 1, "bg_color": "#f0f6fa"}
Style = Callable[..., Any]


def require_few(rows: int, path: Path) -> None:
    if rows > MOST_ROWS_IN_ALL:
        raise InputError(
            f"the workbook would have {rows:,} rows, past the limit of {MOST_ROWS_IN_ALL:,}",
            "Report on fewer scenarios, or as .html, or read the Parquet files.",
            Place(path),
        )


def write_workbook(document: Document, frames: Mapping[str, pd.DataFrame], path: Path) -> None:
    require_few(sum(map(len, frames.values())), path)
    results, warnings = document.results, document.warnings
    opening = [
        Block(document.title, notes=list(filter(None, [document.question, document.headline])))
    ]
    opening += [Block("Warnings", notes=warnings)] * bool(warnings)
    with excel.workbook(path) as book:
        style = cache(lambda **keys: book.add_format(keys))
        _blocks(
            book.add_worksheet("Summary"), [*opening, *(s.block for s in document.sections)], style
        )
        for name, frame in frames.items():
            step = excel.MOST_ROWS - 1
            parts = range(0, max(len(frame), 1), step)
            for number, start in enumerate(parts, 1):
                title = name.capitalize() + f" {number} of {len(parts)}" * (len(parts) > 1)
                _frame(book.add_worksheet(title), frame[start : start + step], style)
        closing = [*assumptions.assumptions(results), assumptions.provenance(results, None)]
        _blocks(book.add_worksheet("Provenance"), closing, style)


def _digits(scale: float) -> str:
    """Four significant digits of the largest figure. The cell keeps them all."""
    decimals = min(12, max(0, 3 - math.floor(math.log10(scale)))) if scale > 0 else 0
    return "#,##0" + f".{'0' * decimals}" * (decimals > 0)


def _blocks(sheet: Any, blocks: Iterable[Block], style: Style) -> None:
    sheet.set_column(0, 0, 44)
    sheet.set_column(1, 12, 18)
    sheet.freeze_panes(1, 0)
    sheet.hide_gridlines(2)
    row = 0
    for block in blocks:
        lines: list[tuple[Any, Any]] = [([block.title], [style(bold=True, font_size=13)])]
        if block.rows:
            sides = ["right" if block.is_numeric(k) else "left" for k in range(len(block.header))]
            lines.append((block.header, [style(**_HEADER, align=s, text_wrap=True) for s in sides]))
        for cells, scales in zip(block.rows, block.scales(), strict=True):
            lines.append((cells, [style(num_format=_digits(scale)) for scale in scales]))
        for cells, formats in (*lines, *(([note], ()) for note in block.notes), ([], ())):
            excel.write_row(sheet, row, cells, formats)
            row += 1


def _frame(sheet: Any, frame: pd.DataFrame, style: Style) -> None:
    formats = []
    for k, (name, column) in enumerate(frame.items()):
        figures = pd.api.types.is_float_dtype(column)
        longest = 0 if figures else max(map(len, map(str, column[:2000])), default=0)
        sheet.set_column(k, k, min(40, max(len(name) + 4, longest + 2, 16 * figures)))
        formats.append(style(num_format="#,##0.00##") if figures else None)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)
    excel.write_row(sheet, 0, list(frame), [style(**_HEADER)] * frame.shape[1])
    for row, cells in enumerate(frame.itertuples(index=False, name=None), 1):
        excel.write_row(sheet, row, cells, formats)
