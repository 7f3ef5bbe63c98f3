"""The empty Word document that a report is set in: a firm's template, or a plain page."""

import copy
import io
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import CONTENT_TYPE
from docx.opc.exceptions import OpcError
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

from ioflow.errors import InputError, Place
from ioflow.report.palette import FAINT, INK, RULE

TABLE_STYLE = "Report Table"
_NAVY = "#16365c"
_TEMPLATE_TYPE = CONTENT_TYPE.WML_DOCUMENT_MAIN.replace("document.main", "template.main")
_OF_THE_TEXT = ("image", "chart", "diagram", "hyperlink", "package", "oleObject", "comments")


@dataclass(frozen=True)
class _Style:
    size: float | None = None  # in points, as the spaces are
    before: float = 0
    after: float = 6
    colour: str = ""
    bold: bool = False
    level: int | None = None  # in the outline, for a heading
    fill: str = ""


_STYLES = {
    "Title": _Style(22, after=8, colour=_NAVY, bold=True),
    "Subtitle": _Style(12, colour=FAINT),
    "Heading 1": _Style(15, before=18, colour=_NAVY, bold=True, level=0),
    "Heading 2": _Style(12, before=14, colour=_NAVY, bold=True, level=1),
    "Body Text": _Style(),
    "Report Answer": _Style(12, before=8, after=10, fill="#eef4f9"),
    "Report Warning": _Style(fill="#fdf4ec"),
    "Report Note": _Style(8.5, before=4, after=2, colour=FAINT),
    "Report Picture": _Style(),
    "Table Text": _Style(8.5, before=1.5, after=1.5),
}
_TABLE = f"""<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="ReportTable">
<w:name w:val="{TABLE_STYLE}"/>
<w:tblPr><w:tblBorders>
<w:bottom w:val="single" w:sz="4" w:color="{FAINT[1:]}"/>
<w:insideH w:val="single" w:sz="4" w:color="{RULE[1:]}"/>
</w:tblBorders>
<w:tblCellMar><w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar>
</w:tblPr>
<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr><w:tcPr>
<w:tcBorders><w:bottom w:val="single" w:sz="6" w:color="{INK[1:]}"/></w:tcBorders>
</w:tcPr></w:tblStylePr>
</w:style>"""


def word_element(tag: str, **attributes: object) -> Any:
    """An element of Word's XML, for what python-docx has no property."""
    element = parse_xml(f"<w:{tag} {nsdecls('w')}/>")
    for name, value in attributes.items():
        element.set(qn(f"w:{name}"), str(value))
    return element


def empty_document(template: Path | None) -> Document:
    """A document with no text, which has every style that a report uses."""
    document = _from_template(template) if template else _plain_page()
    for name, look in _STYLES.items():
        if name not in document.styles:
            _add_style(document, name, look)
    if TABLE_STYLE not in document.styles:
        document.styles.element.append(parse_xml(_TABLE))
    return document


def _plain_page() -> Document:
    document = docx.Document()
    for name in _STYLES.keys() & {style.name for style in document.styles}:
        document.styles[name].delete()
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size = "Arial", Pt(10.5)
    normal.paragraph_format.line_spacing = 1.1
    (page,) = document.sections
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    footer = page.footer.paragraphs[0]
    footer.alignment, footer.style.font.size = WD_ALIGN_PARAGRAPH.RIGHT, Pt(8.5)
    footer._p.append(number := word_element("fldSimple", instr="PAGE"))
    number.append(footer.add_run("1")._r)
    return document


def _from_template(path: Path) -> Document:
    if not path.is_file():
        raise InputError("there is no such file", "Give --template a Word file.", Place(path))
    try:
        document = docx.Document(_as_document(path))
    except (zipfile.BadZipFile, OpcError, KeyError, ValueError, SyntaxError):
        hint = "Open it in Word, and save it as .docx or .dotx, with no macros or password."
        raise InputError("this template is not a Word file", hint, Place(path)) from None
    _remove_text(document)
    return document


def _as_document(path: Path) -> io.BytesIO:
    """A .dotx differs from a .docx only in its stated type, for which python-docx refuses it."""
    retyped = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(retyped, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name == "[Content_Types].xml":
                part = part.replace(
                    _TEMPLATE_TYPE.encode(), CONTENT_TYPE.WML_DOCUMENT_MAIN.encode()
                )
            target.writestr(name, part)
    return retyped


def _remove_text(document: Document) -> None:
    """Keep only the last section's page. A template is often a report for some other client."""
    body = document.element.body
    last = body.get_or_add_sectPr()
    # A section with no header or footer of its own has that of the one before.
    for mark in reversed(body.xpath(".//w:headerReference | .//w:footerReference")):
        kind = mark.get(qn("w:type"))
        if not any(own.get(qn("w:type")) == kind for own in last.findall(mark.tag)):
            last.insert(0, copy.deepcopy(mark))
    body.clear_content()
    for key, link in list(document.part.rels.items()):
        if link.reltype.rpartition("/")[2].startswith(_OF_THE_TEXT):
            del document.part.rels[key]


def _add_style(document: Document, name: str, look: _Style) -> None:
    is_words_own = not name.startswith(("Report", "Table"))
    style: Any = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=is_words_own)
    style.base_style = document.styles.default(WD_STYLE_TYPE.PARAGRAPH)
    style.quick_style = True
    style.font.size, style.font.bold = look.size and Pt(look.size), look.bold or None
    if look.colour == _NAVY and name != "Heading 1" and "Heading 1" in document.styles:
        style.font.color.rgb = document.styles["Heading 1"].font.color.rgb  # the firm's colour
    elif look.colour:
        style.font.color.rgb = RGBColor.from_string(look.colour[1:].upper())
    # Word wants a paragraph's properties in this order.
    paragraph, properties = style.paragraph_format, style.element.get_or_add_pPr()
    paragraph.keep_with_next = look.level is not None or None
    if look.fill:
        properties.append(borders := word_element("pBdr"))
        for side in ("top", "left", "bottom", "right"):
            borders.append(word_element(side, val="single", sz=4, space=5, color=look.fill[1:]))
        properties.append(word_element("shd", val="clear", color="auto", fill=look.fill[1:]))
    paragraph.space_before, paragraph.space_after = Pt(look.before), Pt(look.after)
    if name != "Body Text":  # whatever the template's paragraphs have, cells and pictures do not
        paragraph.line_spacing, paragraph.alignment = 1, WD_ALIGN_PARAGRAPH.LEFT
        paragraph.first_line_indent = Pt(0)
    if look.level is not None:
        properties.append(word_element("outlineLvl", val=look.level))
