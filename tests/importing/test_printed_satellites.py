"""Jobs and emissions that a workbook prints, and other things around its table."""

import numpy as np
import pandas as pd
import pytest
import yaml
from harness import OFFICIAL, close

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TABLE = """\
"Input-output table, {}"
,Farms,Mills,Households,Exports,Total output
Farms,150,500,100,250,1000
Mills,200,100,700,1000,2000
Wages,300,800,,,
Operating surplus,350,600,,,
Total output,1000,2000,,,

"""


def imported(p, below, title="EUR million", *options):
    p.ioflow(
        "import", p.write("book.csv", TABLE.format(title) + below), "--to", "tables/t", *options
    )
    return manifest(p)


def manifest(p):
    return yaml.safe_load((p.root / "tables/t/table.yaml").read_text("utf-8"))


def test_jobs_hours_and_emissions_under_the_table(p):
    rows = "Employees,9000,7000\nEmployment (persons),15700,14300\nJobs per million,15.7,7.15\n"
    found = imported(p, rows + "Hours worked (million),25,23\nCO2 emissions (kt),40,90\n")
    assert found["satellites"] == {
        "employment": {"row": 10},
        "hours": {"row": 12},
        "emissions": {"row": 13},
    }
    close(p.load().satellites["employment"], [[15700, 14300]], 0)


def test_jobs_that_must_be_thousands_are_said_to_be(p):
    found = imported(p, "Jobs\nTotal,15.7,14.3\nEmployees,9.1,7.2\n")
    assert found["satellites"] == {"employment": {"row": 10, "unit": "thousand jobs"}}


@pytest.mark.parametrize(
    "below",
    [
        "Self-employed,900,700\n",
        ",Mills,Farms\nEmployment,14300,15700\n",
        TABLE.format("2020") + "Employment,15700,14300\n",
    ],
)
def test_what_may_not_be_this_tables_jobs_is_not_taken(p, below):
    assert "satellites" not in imported(p, below, "2019", "--year", 2019)


@pytest.mark.parametrize(("scale", "is_taken"), [("million", True), ("thousand", False)])
def test_employment_effects_imply_the_jobs(p, scale, is_taken):
    rng = np.random.default_rng(1)
    z, jobs, names = rng.integers(10, 90, (6, 6)), rng.integers(2000, 9000, 6), list("PQRSTU")
    output = rng.integers(600, 900, 6)
    inverse = np.linalg.inv(np.eye(6) - z / output)
    flows = pd.DataFrame(z, names, names).assign(Exports=output - z.sum(axis=1))
    flows.loc["Value added"] = pd.Series(output - z.sum(axis=0), names)
    effects = {
        "Output multiplier": inverse.sum(axis=0),
        "Employment effect": jobs / output @ inverse,
    }
    with pd.ExcelWriter(p.root / "book.xlsx") as book:
        flows.to_excel(book, sheet_name="Flows", startrow=2)
        book.sheets["Flows"].write(0, 0, f"Input-output table, £ {scale}")
        pd.DataFrame(effects, names).to_excel(book, sheet_name="Effects")
    p.ioflow("import", "book.xlsx", "--to", "tables/t")
    assert ("satellites" in manifest(p)) == is_taken
    if is_taken:
        close(p.load().satellites["employment"], [jobs], 1e-6)


def test_scotlands_jobs_give_its_published_employment_effect(p):
    p.ioflow(
        "import",
        OFFICIAL / "scotland-2019/Scotland_IO_2019.xlsx",
        "--to",
        "tables/t",
        "--year",
        2019,
    )
    p.run('{target: final_demand, sector: "01", add: 1}')
    close(p.account("employment").change.sum(), 12.4814, 1e-3)


def test_a_column_of_checks_is_no_final_demand(p):
    text = ",A,B,C,Households,Exports,Output,Check row total = column total\n"
    text += "A,11,25,30,20,13,100,1\nB,20,43,50,60,28,200,-1\nC,15,30,67,118,69,300,1\n"
    p.ioflow("import", p.write("book.csv", text + "Value added,54,102,153\n"), "--to", "tables/t")
    assert list(manifest(p)["final_demand"]) == ["Households", "Exports"]


def test_a_unit_keeps_its_currency(p):
    assert imported(p, "", "(en millones de B/.)")["unit"].startswith("millones de B/")


@pytest.mark.parametrize(
    "remark", ["Sorry, the query is too large to fit", "Note: figures are rounded"]
)
def test_a_title_is_no_note_or_error_message(p, remark):
    text = f'"{remark}"\nThe economy of Arcadia\n' + TABLE.partition("\n")[2]
    p.ioflow("import", p.write("book.csv", text), "--to", "tables/t")
    assert manifest(p)["title"] == "The economy of Arcadia"
