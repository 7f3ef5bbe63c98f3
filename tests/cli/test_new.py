"""ioflow new."""

import shutil

import openpyxl
import pytest
from harness import ROOT, TWO_SECTORS, close

KINDS = ("two-regions", "supply-use", "two-sectors-physical", "us-2003", "villages-and-towns")


@pytest.mark.parametrize("table", KINDS)
def test_it_runs_as_it_is_and_the_sheet_gives_the_same(p, table):
    shutil.copytree(ROOT / "tables" / table, p.root / "tables" / table)
    p.ioflow("new", "plain", "--table", table)
    p.ioflow("new", "study/sheet", "--table", f"tables/{table}", "--sheet")
    assert p.ioflow("run").stderr == ""
    change = p.account("output", name="plain").change
    assert change.max() > 0
    close(p.account("output", name="study/sheet").change, change, 1e-12)


@pytest.mark.parametrize("label", ["01", "=1+1", 'NO: "$x" #[1]*'])
def test_labels_stay_text(p, label):
    quoted = '"' + label.replace('"', '""') + '"'
    p.write("flows.csv", TWO_SECTORS.replace("Manufacturing", quoted))
    p.ioflow("new", "s", "--table", "flows.csv")
    p.ioflow("new", "listed", "--table", "flows.csv", "--sheet")
    p.ioflow("run")
    for name in ("s", "listed"):
        close(p.account("output", name=name).direct[["Agriculture", label]], [0, 20], 1e-9)
    book = openpyxl.load_workbook(p.root / "scenarios/listed.xlsx")
    for cell in (book["Shocks"]["B2"], book["Lists"]["B3"]):
        assert (cell.value, cell.data_type, cell.number_format) == (label, "s", "@")
    assert book["Shocks"].data_validations.dataValidation[1].formula1 == "Lists!$B$2:$B$3"


@pytest.mark.parametrize("name", ["mine", "../out", "_base", "table"])
def test_it_writes_nothing_over_a_file_or_where_run_would_not_look(p, name):
    p.table()
    mine = p.write("scenarios/mine.xlsx", "mine")
    p.ioflow("new", name, "--table", "t", "--sheet", code=2)
    assert (list(mine.parent.iterdir()), mine.read_text()) == ([mine], "mine")
