"""A report as a Word document: real headings, paragraphs and tables, with charts as pictures."""

import io
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Emu, Mm, Pt

from ioflow.charts import Chart
from ioflow.errors import printable
from ioflow.files.safe_output import replace_whole
from ioflow.report.blocks import Block
from ioflow.report.document import Document
from ioflow.report.svg import png
from ioflow.report.word_template import TABLE_STYLE, empty_document, word_element
from ioflow.report.workbook_charts import xml_safe

_USUAL_TEXT, _WIDEST_CHART, _NARROWEST_CHART = Mm(160), Mm(95), Mm(72)
_LETTER, _CELL_MARGINS = Pt(4.9), Pt(8)  # in the text of a table
_LONGEST_WORD, _LONGEST_LINE = 24, 64  # letters that a column makes room for
_MOST_ROWS_KEPT_TOGETHER = 16
_LONGEST_PROPERTY = 255


def write_word(report: Document, path: Path, template: Path | None = None) -> None:
    writer = _Writer(template)
    writer.paragraphs([report.title], "Title")
    writer.paragraphs(report.byline, "Subtitle")
    writer.paragraphs([" ".join(report.answer)], "Report Answer")
    writer.paragraphs(report.warnings.under_the_answer, "Report Warning")
    writer.paragraphs(filter(None, [report.warnings.count]), "Report Note")
    writer.paragraphs(report.own_words.paragraphs, "Body Text")
    for blocks in (report.blocks, [report.method()], report.annex()):
        writer.blocks(blocks)
    properties = writer.document.core_properties
    properties.title = _as_text(report.title)[:_LONGEST_PROPERTY]
    properties.author = _as_text(report.own_words.author)[:_LONGEST_PROPERTY]
    properties.comments = properties.subject = properties.last_modified_by = ""
    properties.created = properties.modified = datetime.now(UTC)
    with replace_whole(path) as draft:
        writer.document.save(str(draft))


def _as_text(text: str) -> str:
    return xml_safe(printable(text))


class _Writer:
    def __init__(self, template: Path | None) -> None:
        self.document = empty_document(template)
        page = self.document.sections[-1]
        margins = (page.left_margin or 0) + (page.right_margin or 0) + (page.gutter or 0)
        self._width = page.page_width - margins if page.page_width and margins else _USUAL_TEXT
        self._cell_style = self.document.styles["Table Text"].style_id

    def paragraphs(self, texts: Iterable[str], style: str) -> None:
        for text in texts:
            self.document.add_paragraph(_as_text(text), style)

    def blocks(self, blocks: Iterable[Block]) -> None:
        in_chapter = False
        for block in blocks:
            level = 2 if in_chapter and not block.chapter else 1
            in_chapter |= block.chapter
            self.paragraphs([block.title], f"Heading {level}")
            self.paragraphs(block.intro, "Body Text")
            self._charts(block.charts)
            for columns in self._columns_that_fit(block) if block.rows else ():
                self._table(block, columns)
            self.paragraphs(block.notes, "Report Note")

    def _charts(self, charts: Sequence[Chart]) -> None:
        """Two to a line, where the page is wide enough."""
        across = 2 if len(charts) > 1 and self._width >= 2 * _NARROWEST_CHART else 1
        width = Emu(min(_WIDEST_CHART, int(0.99 * self._width / across)))
        pictures = [(chart, png(chart)) for chart in charts]
        drawn = [(chart, picture) for chart, picture in pictures if picture]
        for start in range(0, len(drawn), across):
            run = self.document.add_paragraph(style="Report Picture").add_run()
            for chart, picture in drawn[start : start + across]:
                shape = run.add_picture(io.BytesIO(picture), width)
                for side in "TBLR":  # or LibreOffice adds margins, and two no longer fit
                    shape._inline.set(f"dist{side}", "0")
                shape._inline.docPr.set("descr", _as_text(f"Chart: {chart.title}"))
        if len(drawn) < len(charts):
            self.paragraphs(
                ["A chart is left out, for want of a font with its letters."], "Report Note"
            )

    def _columns_that_fit(self, block: Block) -> list[dict[int, int]]:
        """Each column's width. A table too wide for the page is several, each with the labels."""
        texts, least, most = block.texts(), [], []
        for k, heading in enumerate(block.header):
            cells = [row[k] for row in texts]
            name, _, unit = _unit_below(heading).partition("\n")
            word = max(map(len, [unit.strip("()"), *" ".join([name, *cells]).split()]))
            line = max(word, *map(len, cells), min(len(name), _LONGEST_WORD // 2))
            least.append(_LETTER * min(word, _LONGEST_WORD) + _CELL_MARGINS)
            most.append(_LETTER * min(line, _LONGEST_LINE) + _CELL_MARGINS)
        tables = [[0]]
        for k in range(1, len(least)):
            if len(tables[-1]) > 1 and sum(least[c] for c in (*tables[-1], k)) > self._width:
                tables.append([0])
            tables[-1].append(k)
        return [_widths({k: (least[k], most[k]) for k in ks}, self._width) for ks in tables]

    def _table(self, block: Block, widths: dict[int, int]) -> None:
        if 1 not in widths and len(block.header) > 1:  # Word joins tables that touch
            self.paragraphs(["Continued:"], "Report Note")
        table = self.document.add_table(0, len(widths), TABLE_STYLE)
        table.autofit = False
        for column, width in zip(table.columns, widths.values(), strict=True):
            column.width = Emu(width)
        is_numeric = {k: block.is_numeric(k) for k in widths}
        lines = [[_unit_below(name) for name in block.header], *block.texts()]
        for number, line in enumerate(lines):
            row: Any = table.add_row()
            row._tr.get_or_add_trPr().append(word_element("cantSplit"))
            if number == 0:
                row._tr.trPr.append(word_element("tblHeader"))
            is_kept = number < 3 or len(lines) <= _MOST_ROWS_KEPT_TOGETHER
            is_kept &= number < len(lines) - 1 or bool(block.notes)
            for cell, k in zip(row.cells, widths, strict=True):
                (paragraph,) = cell.paragraphs
                paragraph._p.style = self._cell_style  # by name, it is looked up for each cell
                paragraph.paragraph_format.keep_with_next = is_kept or None
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if is_numeric[k] else None
                run = paragraph.add_run(_as_text(line[k]))
                if number == 0:
                    cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
                elif block.header[k] == "Total" and is_numeric[k]:
                    run.bold = True
                elif block.header[k] == "SHA-256":
                    run.font.size = Pt(7)


def _unit_below(heading: str) -> str:
    name, _, unit = heading.rpartition(" (")
    return f"{name}\n({unit}" if name and unit.endswith(")") else heading


def _widths(limits: dict[int, tuple[int, int]], room: int) -> dict[int, int]:
    """Share out a page's width, given each column's least and the most that it could use."""
    least, most = map(sum, zip(*limits.values(), strict=True))
    if least < room < most:
        part = (room - least) / (most - least)
        return {k: int(low + part * (high - low)) for k, (low, high) in limits.items()}
    room = min(room, max(_WIDEST_CHART, 2 * most))  # or figures stand far from their labels
    return {k: high * room // most for k, (_, high) in limits.items()}
