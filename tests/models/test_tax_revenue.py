"""taxes.parquet and `tax_rates`, against a plain inverse."""

import json

import numpy as np
import pytest
from harness import close

import ioflow

FLOWS = """\
sector,Farms,Mills,Households,Exports,Total output
Farms,150,500,100,250,1000
Mills,200,100,400,1300,2000
Product taxes,20,40,50,0,110
Wages,300,500,0,0,800
Surplus,330,860,0,0,1190
"""
MANIFEST = """\
unit: GBP million
year: 2020
value_added: [Wages, Surplus]
households: {income: Wages, spending: Households, total_income: 1000}
tax_rates: {Profits tax: {of: Surplus, percent: 25, level: State}}
"""
A = np.array([[0.15, 0.25, 0.1], [0.2, 0.05, 0.4], [0.3, 0.25, 0]])
TAXES, WAGES, SURPLUS = np.array([[0.02, 0.02, 0.05], [0.3, 0.25, 0], [0.33, 0.43, 0]])
SPENDING = "{target: final_demand, add: {Farms: 100}, margins: margins.csv%s}"
RATES = "{Income tax: {of: wages, percent: 17, level: Federal}, product taxes: {level: State}}"
EFFECTS = ["direct", "indirect", "induced"]


@pytest.fixture
def economy(p):
    p.table(FLOWS, MANIFEST)
    p.write("scenarios/margins.csv", "product,Mills,taxes\nFarms,0.2,0.1\n")
    return p


def expected():
    """Each tax's effects, when 100 is spent: 70 on farms, 20 on margins and 10 on tax."""
    demand = np.array([70, 20, 0])
    opened = [*np.linalg.solve(np.eye(2) - A[:2, :2], demand[:2]), 0]
    output = np.diff([0 * demand, demand, opened, np.linalg.solve(np.eye(3) - A, demand)], axis=0)
    return {
        "Product taxes": output @ TAXES,
        "Taxes on the stated spending": np.array([10, 0, 0]),
        "Profits tax": 0.25 * output @ SURPLUS,
        "Income tax": 0.17 * output @ WAGES,
    }


def test_every_tax_is_listed_by_level_and_summed_in_the_headline(economy):
    assert "warning" not in economy.run(SPENDING % "", model="household-closed", tax_rates=RATES)
    taxes = economy.read("taxes")
    assert list(taxes.tax) == list(expected())
    assert list(taxes.level) == ["State", "", "State", "Federal"]
    close(taxes[EFFECTS], list(expected().values()), 1e-9)
    impact, by_level = economy.json("show", "outputs/s")["scenarios"][0]["tables"][:2]
    (headline,) = (row for row in impact["rows"] if row[0] == "Taxes")
    close(headline[2:5], sum(expected().values()), 1e-9)
    assert "Income tax at 17% of wages" in " ".join(impact["notes"])
    assert by_level["rows"][2][:2] == ["State", "Subtotal"]
    close(by_level["rows"][2][2:5], expected()["Product taxes"] + expected()["Profits tax"], 1e-9)


def test_taxes_are_summed_over_years_and_shown_by_part(economy):
    shocks = [SPENDING % f", part: {k}, each_year: 2027-{k}" for k in (2027, 2029)]
    economy.run(*shocks, model="household-closed", tax_rates=RATES)
    close(economy.read("taxes")[EFFECTS], 4 * np.array(list(expected().values())), 1e-9)
    tables = economy.json("show", "outputs/s")["scenarios"][0]["tables"]
    (parts,) = (table for table in tables if table["title"] == "By part and year")
    once = sum(expected().values()).sum()
    close([row[-1] for row in parts["rows"]], [once, 3 * once, 4 * once], 1e-9)


def test_a_tables_rates_survive_an_export_and_an_edit(economy):
    economy.ioflow("export", "t", "--to", "tables/copy")
    table = economy.load("copy")
    table.flows.iloc[0, 0] += 1e-9
    shock = {"target": "final_demand", "sector": "Farms", "add": 1}
    rates = {"Levy": {"of": "value_added", "percent": 10}}
    taxes = ioflow.solve(table, shocks=[shock], tax_rates=rates).files["taxes"]
    output = np.linalg.inv(np.eye(2) - A[:2, :2])[:, 0]
    rows = np.array([TAXES, 0.25 * SURPLUS, 0.1 * (WAGES + SURPLUS)])
    close(taxes.change, rows[:, :2] @ output, 1e-9)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"tax_rates": "{Product taxes: {of: wages, percent: 5}}"}, "count it twice"),
        ({"tax_rates": "{Product tax: {level: State}}"}, 'Did you mean "Product taxes"'),
        ({"tax_rates": "{Levy: {of: Wage, percent: 5}}"}, 'no primary input "Wage"'),
        ({"tax_rates": "{Levy: {percent: 5}}"}, "both `of` and `percent`"),
        ({"tax_rates": RATES, "model": "price"}, "`target: tax`"),
        ({"tax_rates": RATES, "model": "ghosh"}, "follow quantities"),
    ],
)
def test_a_rate_that_cannot_be_meant_is_refused_before_the_run(economy, keys, words):
    assert words in economy.ioflow("validate", economy.scenario(**keys), code=2).stderr


@pytest.mark.parametrize(("version", "code"), [("1.3.0", 0), (ioflow.__version__, 3)])
def test_a_baseline_from_before_the_file_of_taxes_still_passes(economy, version, code):
    scenario = economy.scenario(SPENDING % "")
    economy.ioflow("run", scenario)
    (economy.root / "outputs").rename(economy.root / "old")
    economy.ioflow("run", scenario)
    record = json.loads((economy.root / "old/s/provenance.json").read_bytes())
    record["versions"]["ioflow"] = version
    record["outputs"] = [file for file in record["outputs"] if file["path"] != "taxes.parquet"]
    economy.write("old/s/provenance.json", json.dumps(record))
    (economy.root / "old/s/taxes.parquet").unlink()
    said = economy.ioflow("compare", "old/s", "outputs/s", "--check", code=code).stdout
    assert ("taxes was not compared" in said) == (code == 0)
    economy.ioflow("compare", "outputs/s", "old/s", "--check", code=code)
    economy.ioflow("verify", "old/s", code=code)


def test_a_rate_written_as_a_fraction_gets_a_warning(economy):
    rate = "{Income tax: {of: wages, percent: %s}}"
    assert "for 20%, write 20" in economy.run(SPENDING % "", tax_rates=rate % 0.2)
    assert "small-percent" not in economy.run(SPENDING % "", tax_rates=rate % 20)
