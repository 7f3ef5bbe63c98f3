"""Addresses that reach beyond the block of flows."""

import openpyxl
import pytest
from harness import close

HEAD = [None, "A", "B", "Homes", "Exports"]
SHEETS = {
    "Home made": [HEAD, ["A", 10, 20, 50, 20], ["B", 30, 10, 100, 60]],
    "All": [HEAD, ["A", 15, 20, 70, 20], ["B", 35, 30, 100, 60], ["Wages", 50, 150]],
    "Demand": [["Title"], [None, "Homes"], ["A", 70], ["B", 160]],
}


def table(p, keys, code=0):
    book = openpyxl.Workbook()
    for name, rows in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(p.root / "io.xlsx")
    p.workbook(p.root / "io.xlsx", f"sheet: Home made\nflows: B2:C3\nlabels: A\n{keys}")
    return p.run(code=code)


def test_lines_of_another_sheet_bring_their_corner(p):
    keys = """
final_demand: {Homes: D, Exports: E}
primary_inputs: {Imports: ["All!2:3", "-'Home made'!2:3"], Wages: All!4}
value_added: Wages
"""
    assert table(p, keys) == ""
    close(p.account("primary_input").base, [10, 20, 20, 50, 150], 0)


def test_a_range_on_another_sheet(p):
    assert table(p, "final_demand: {Homes: 'Demand!B3:B4'}\nvalue_added: []") == ""
    close(p.load().output, [100, 200], 0)


@pytest.mark.parametrize(
    ("address", "words"),
    [("Demand!B", "range of cells"), ("Demand!B2:B4", "3 long"), ("Demands!B", '"Demand"?')],
)
def test_mistakes(p, address, words):
    assert words in table(p, f"final_demand: {{Homes: '{address}'}}", code=2)


def test_labels_along_the_top_only_and_a_mark_for_zero(p):
    keys = "flows: A2:B3\ncolumn_labels: 1\nfinal_demand: {Homes: C}\nzero: NaN\nvalue_added: []"
    p.table("A,B,Homes\n10,NaN,90\n30,10,160\n", keys)
    assert p.load().output.to_dict() == {"A": 100, "B": 200}


def test_supply_and_use_by_order_at_purchasers_prices(p):
    p.write("tables/t/s.csv", ",I1,I2,M,T,X\nP1,90,10,20,15,5\nP2,20,180,10,-15,0\n")
    p.write("tables/t/u.csv", ",Farms,Shops,Homes\nP1,10,40,90\nP2,25,50,120\nWages,75,100,\n")
    block = "flows: 'B2:C3', labels: A, column_labels: 1"
    p.write(
        "tables/t/table.yaml",
        f"""
        by_order: industries
        supply: {{file: s.csv, {block}, imports: D, margins: E, product_taxes: F}}
        use: {{file: u.csv, {block}, final_demand: {{Homes: D}}, primary_inputs: {{Wages: 4}}}}
        """,
    )
    found = p.load()
    assert found.output.to_dict() == {"Farms": 110, "Shops": 190}
    close(found.final_demand, [[90, -20, -15, -5], [120, -10, 15, 0]], 0)
