"""Reports in Word, and the part of every report that is the client's."""

import io
import re
import zipfile

import docx
import openpyxl
import pytest
from docx.shared import Mm
from harness import TWO_SECTORS
from open_economy import L

from ioflow.models.amounts import unit_heading, with_unit
from ioflow.report import svg
from ioflow.report.phrases import parameter_text
from ioflow.report.sector_names import with_sector_names

FARMS = "{target: final_demand, sector: Agriculture, %s}"
MORE = FARMS % "add: 100"
PIXEL = bytes.fromhex(
    "89504e470d0a1a0a0000000d4948445200000001000000010802000000907753de0000000c49444154789c63606060"
    "000000040001f61738550000000049454e44ae426082"
)


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing takes most of the time."""
    monkeypatch.setattr("ioflow.report.word.png", lambda chart: PIXEL)


def word(p, *options):
    """The document, its text before the method, and the rest."""
    p.ioflow("report", "outputs/s", "--to", "r.docx", *options)
    document = docx.Document(p.root / "r.docx")
    text = "\n".join(paragraph.text for paragraph in document.element.xpath("//w:p"))
    client, _, rest = text.partition("\nMethod\n")
    return document, client, rest


def rows_under(document, heading):
    tables = ([[cell.text for cell in row.cells] for row in t.rows] for t in document.tables)
    return next(rows for rows in tables if heading in rows[0])


def test_a_study_has_headings_pictures_and_each_years_figures(trading):
    trading.run(FARMS % "add: 400, times: {ships: 2}, profile: {2027: 0.25, 2029-2030: 1}")
    document, client, _ = word(trading)
    headings = [p.text for p in document.paragraphs if p.style.name == "Heading 1"]
    assert headings[-2:] == ["Method", "Annex"]
    assert len(document.inline_shapes) > 2
    header, *rows = rows_under(document, "Year")
    added = {row[0]: float(row[header.index("Value added\n(€ million)")]) for row in rows}
    full = 0.53 * 800 * L[:, 0].sum()
    assert added == pytest.approx(
        {"2027": full / 4, "2028": 0, "2029": full, "2030": full}, abs=0.5
    )
    assert "by 2 (ships), which makes €800 million. Of that, 25% applies in 2027" in client


def test_the_clients_part_has_no_keys_or_files_and_its_price_year_once(trading, undrawn):
    shock = FARMS % "add: 900, unit: EUR thousand, local_share: {Agriculture: 0.5}"
    trading.run(shock, analyses="[multipliers]")
    _, client, rest = word(trading)
    assert not re.search(r"[{}`_]|\.parquet|\.yaml|EUR", client)
    assert "rises by €900,000. Local suppliers meet 50% of the spending on Agriculture." in client
    assert client.count("2020 prices") == 1
    assert "multipliers.parquet" in rest


def test_only_warnings_that_undermine_the_figures_stay_under_the_answer(p, undrawn):
    p.table(TWO_SECTORS.replace("50,300", "50,200"))
    p.run(MORE)
    _, client, rest = word(p)
    assert "The annex has 1 warning." in client
    assert "Read with care" not in client
    assert "Unallocated" in rest
    p.run("{target: output, sector: Agriculture, percent: -200}")
    assert "Read with care: the result has a negative output" in word(p)[1]


def test_users_words_stay_text_and_every_source_is_credited(p):
    p.table(TWO_SECTORS.replace("Manufacturing", "<b>$x^$\x1b\ufffe"), "source: Office", "nation")
    p.write("tables/t/table.yaml", "from: nation\nsource: Our survey\n")
    p.run(MORE)
    note = p.write("note.txt", "One <i>line</i>\r\ngoes on.\x0b\r\n\r\n=1+1".encode("utf-16"))
    options = ["--title", "R&D\x07" + "!" * 300, "--author", "A. N.", "--note", note]
    _, client, rest = word(p, *options)
    assert all(text in client for text in ("R&D", "A. N.", "line</i> goes on.\n=1+1", "<b>$x^$"))
    assert "Source of the table: Office. Source of its later changes: Our survey." in rest
    p.ioflow("report", "s", "--to", "r.xlsx", *options)
    cells = openpyxl.load_workbook(p.root / "r.xlsx")["Summary"]["A"]
    assert [cell.data_type for cell in cells if cell.value == "=1+1"] == ["s"]


def test_a_template_gives_its_page_and_logo_but_not_its_text(trading, undrawn):
    house = docx.Document()
    house.sections[0].header.paragraphs[0].add_run().add_picture(io.BytesIO(PIXEL))
    house.add_paragraph("For another client")
    house.add_section().page_width = Mm(127)
    house.styles["Heading 1"].delete()
    house.styles["Title"].font.name = "Garamond"
    house.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(trading.root / "h.dotx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"document.main", b"template.main"))
    trading.run(MORE)
    document, client, _ = word(trading, "--template", "h.dotx")
    (page,) = document.sections
    assert "another client" not in client
    assert page.header._element.xpath(".//w:drawing")
    assert document.styles["Title"].font.name == "Garamond"
    assert document.styles["Heading 1"].element.xpath(".//w:outlineLvl")
    room = Mm(127) - page.left_margin - page.right_margin
    assert all(sum(c.width for c in table.columns) < 1.01 * room for table in document.tables)


def test_a_refused_or_failed_report_leaves_the_old_file(trading, undrawn, monkeypatch):
    trading.run(MORE)
    old = trading.write("r.docx", "old")
    openpyxl.Workbook().save(trading.root / "sheet.docx")
    for options, words in {
        ("--template", trading.write("text.docx", "text")): "not a Word file",
        ("--template", "sheet.docx"): "not a Word file",
        ("--template", "r.docx"): "holds the template",
        ("--note", "sheet.docx"): "plain text",
    }.items():
        assert words in trading.ioflow("report", "s", "--to", old, *options, code=2).stderr

    def fail(document, path):
        open(path, "w").close()
        raise OSError("disk full")

    monkeypatch.setattr("docx.document.Document.save", fail)
    trading.ioflow("report", "s", "--to", old, code=(1, 2, 3))
    assert old.read_text() == "old"


def test_a_chart_is_not_drawn_with_boxes_for_letters():
    assert svg.png(svg.Bars("Jobs", ["\U00013000"], {"": [1.0]})) is None


def test_money_parameters_and_codes_are_put_in_words():
    assert with_unit(1812.5, "Millions of pounds") == "£1.8125 billion"
    assert with_unit(50, "EUR/t") == "€50 per tonne"
    assert unit_heading("Millions of dollars") == "$ million"
    assert unit_heading("thousand persons") == "thousand persons"
    assert parameter_text("R+D=5+Mills=1e+3+B=2") == "R+D: 5, Mills: 1e+3, B: 2"
    names = {"01": "Farms", "C1": "Mills", "C2": "Works"}
    named = with_sector_names({"sector": ["c*"], "local_share": {"1": 0.5}}, names)
    assert named == {"sector": ["Mills and Works"], "local_share": {"Farms": 0.5}}


def test_a_sweep_of_named_points_details_the_central_one(trading, undrawn):
    sizes = {"low": 1, "central": 2, "high": 3}
    points = [f"{{name: {k}, a: {size}, b: 1, c: 1}}" for k, size in sizes.items()]
    shock = FARMS % "add: $a, times: [$b, $c], part: $name"
    trading.run(shock, sweep=f"[{', '.join(points)}]")
    client = word(trading)[1]
    assert "Central. Final demand for Agriculture rises by €2 million" in client
    assert "b: 1" not in client
