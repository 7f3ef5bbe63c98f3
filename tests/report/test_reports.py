"""Pages and workbooks for people."""

import re

import openpyxl
from harness import TWO_SECTORS

from ioflow.files import workbook_writer

HOSTILE = TWO_SECTORS.replace("Agriculture", "<i>R&D</i> $x^$ [red]\x1b[2J").replace(
    "Manufacturing", "=1+1"
)


def cells(path):
    return [
        cell for sheet in openpyxl.load_workbook(path) for row in sheet.iter_rows() for cell in row
    ]


def test_labels_stay_text_everywhere(p):
    p.table(HOSTILE)
    p.run("{target: final_demand, percent: $size}", sweep="{size: [5, 10]}")
    sides = ("outputs/s/size-5", "outputs/s/size-10")
    shown = p.ioflow("show", sides[0]).stdout
    assert "[red]" in shown
    assert "\x1b" not in shown
    for command in (("report", sides[0]), ("report", "outputs/s"), ("compare", *sides)):
        p.ioflow(*command, "--to", "r.html")
        page = (p.root / "r.html").read_text(encoding="utf-8")
        assert "<svg" in page
        assert not re.search(r"<(i|script|link|img)\b", page)
        p.ioflow(*command, "--to", "r.xlsx")
        assert {cell.data_type for cell in cells(p.root / "r.xlsx") if cell.value == "=1+1"} == {
            "s"
        }
    p.ioflow("compare", *sides, "--to", "r.csv")
    assert ",'=1+1," in (p.root / "r.csv").read_text()


def test_a_page_says_what_was_found_and_assumed(p):
    p.table(TWO_SECTORS.replace("50,300", "50,200"), "unit: USD")
    p.run("{target: final_demand, sector: Agriculture, add: 757.5}", analyses="[multipliers]")
    p.ioflow("report", "outputs/s", "--to", "r.html")
    page = (p.root / "r.html").read_text(encoding="utf-8")
    expected = (
        "output by $1,150",
        "rises by $757.5",
        "multipliers",
        "Unallocated",
        "open model",
    )
    assert all(words in page for words in expected)
    assert p.provenance()["inputs"][0]["sha256"] in page


def test_rows_go_on_to_another_sheet(p, monkeypatch):
    monkeypatch.setattr(workbook_writer, "MOST_ROWS", 5)
    p.table()
    p.run()
    p.ioflow("report", "outputs/s", "--to", "r.xlsx")
    sheets = [
        sheet for sheet in openpyxl.load_workbook(p.root / "r.xlsx") if "Results" in sheet.title
    ]
    assert sum(sheet.max_row - 1 for sheet in sheets) == len(p.read())
    assert {sheet.freeze_panes for sheet in sheets} == {"A2"}


def test_outdated_results_say_so_and_inputs_are_safe(p):
    p.table()
    p.run("{target: final_demand, percent: 5}")
    p.scenario("{target: final_demand, percent: 9}")
    assert "s.yaml has changed" in p.ioflow("show", "s").stderr
    p.ioflow("report", "s", "--to", "r.html")
    assert "s.yaml has changed" in (p.root / "r.html").read_text(encoding="utf-8")
    p.ioflow("compare", "s", "s", "--to", "tables/t/flows.csv", code=2)
    assert (p.root / "tables/t/flows.csv").read_text() == TWO_SECTORS
