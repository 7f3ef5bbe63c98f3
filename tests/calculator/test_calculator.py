"""The calculator, recalculated by LibreOffice and held against the inverse."""

import shutil
import subprocess

import numpy as np
import openpyxl
import pytest
from harness import close
from open_economy import CLOSED, JOBS, MORE, TAXES, WAGES, L, X

OFFICE = shutil.which("soffice") or shutil.which("libreoffice")
CLOSED_IN_2026 = {
    "model": "household-closed",
    "price_year": 2026,
    "deflator": "d.csv",
    "tax_rates": "{Income tax: {of: wages, percent: 20}}",
    "additionality": "{deadweight: 50}",
}


def calculator(p, *shocks, code=0, **keys):
    p.write("scenarios/d.csv", "year,index\n2020,100\n2026,125\n")
    said = p.ioflow("calculator", p.scenario(*shocks, **keys), "--to", "c.xlsx", code=code).stderr
    return said if code else openpyxl.load_workbook(p.root / "c.xlsx")


@pytest.mark.skipif(not OFFICE, reason="LibreOffice is not installed")
def test_recalculated_it_gives_the_models_figures_in_the_price_year(trading):
    book, typed = calculator(trading, MORE, **CLOSED_IN_2026), np.array([30, -7])
    book["Inputs"]["C5"], book["Inputs"]["C6"] = typed.tolist()
    book.save(trading.root / "typed.xlsx")
    profile = f"-env:UserInstallation={(trading.root / 'office').as_uri()}"
    convert = [OFFICE, profile, "--headless", "--convert-to", "xlsx", "--outdir", "done"]
    subprocess.run([*convert, "typed.xlsx"], cwd=trading.root, check=True, capture_output=True)
    book = openpyxl.load_workbook(trading.root / "done/typed.xlsx", data_only=True)
    found = {row[0]: row[2:6] for row in book["Impact"].iter_rows(min_row=5, values_only=True)}

    total, income = CLOSED[:2, :2] @ typed, CLOSED[2, :2] @ typed
    output = np.array([typed, L @ typed - typed, total - L @ typed, total])
    close(found["Output"], output.sum(axis=1), 1e-9)
    close(found["Employment"], output @ (JOBS / X) / 1.25, 1e-9)
    close(found["Taxes"][3], total @ ((TAXES + 0.2 * WAGES) / X) + income * 50 / 1000, 1e-9)
    sectors = [row[2:4] for row in book["Sectors"].iter_rows(min_row=5, values_only=True)]
    close(sectors, np.c_[total, total * JOBS / X / 1.25], 1e-9)


def test_only_the_inputs_are_unlocked_and_labels_are_no_formulas(p):
    p.table("sector,=1+1,B,Final\n=1+1,1,2,7\nB,3,4,13\nWages,6,14,\n")
    book = calculator(p)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert all(sheet.protection.sheet for sheet in book)
    assert [cell.coordinate for cell in cells if not cell.protection.locked] == ["C5", "C6"]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


def test_cases_that_differ_only_in_shocks_are_one_calculator(trading):
    shock = "{target: final_demand, sector: Agriculture, add: $n}"
    assert calculator(trading, shock, cases="{Low: {n: 1}, High: {n: 2}}")["Impact"]
    models = "{Open: {m: open}, Closed: {m: household-closed}}"
    assert "one model" in calculator(trading, model="$m", cases=models, code=2)


def test_a_price_model_is_refused(trading):
    assert "household-closed" in calculator(trading, model="price", code=2)


def test_a_large_table_is_pointed_to_aggregate(trading, monkeypatch):
    monkeypatch.setattr("ioflow.calculator.unit_effects.MOST_SECTORS", 1)
    assert "`aggregate`" in calculator(trading, code=2)
