"""Shocks whose figures are right as arithmetic and would mislead, and their ordinary neighbours."""

import pytest
from harness import HOUSEHOLDS, close, supply_use
from open_economy import L

REGIONS = """\
,,East,West,East,West
,,Goods,Goods,Households,Households
East,Goods,100,0,900,0
West,Goods,240,300,160,1300
Wages,,360,900,,
Surplus,,300,800,,
"""
ADDRESSES = """
    flows: C3:D4
    labels: [A, B]
    column_labels: [1, 2]
    final_demand: {Households: "E:F"}
    primary_inputs: {Wages: 5, Surplus: 6}
"""
BUYING = "{target: coefficient, region: East, input_region: %s}"


def test_purchases_from_a_region_that_nothing_replaces(p):
    p.table(REGIONS, ADDRESSES)
    cut = BUYING % "West, percent: -30"
    assert "by 72.00, and the saving is added to value added" in p.run(cut)
    assert "by 72.00, and the saving lowers prices" in p.run(cut, model="price")
    assert "by 22.00" in p.run(cut, BUYING % "East, percent: 50")
    assert p.run(cut, BUYING % "East, percent: 72") == ""
    assert p.run(BUYING % "West, percent: -30, offset: Surplus") == ""
    assert p.run(BUYING % "'*', percent: -30") == ""


@pytest.mark.parametrize(
    ("keys", "is_doubted"),
    [
        ("final_demand, add: 1200", True),
        ("output, add: 1200", True),
        ("final_demand, add: 1200, each_year: 2030-2031", True),
        ("final_demand, add: 1200, spread_over: 2030-2031", False),
        ("final_demand, add: 1200, local_share: 0.5", False),
        ("final_demand, add: 1000", False),
        ("output, percent: 120", False),
    ],
)
def test_a_years_amount_above_the_sectors_output(trading, keys, is_doubted):
    said = trading.run(f"{{sector: Agriculture, target: {keys}}}")
    assert ("(1,200 against 1,000 EUR million)" in said) if is_doubted else said == ""


def test_a_fixed_output_that_drives_final_demand_below_zero(trading):
    said = trading.run("{target: output, sector: Agriculture, percent: -50}")
    left = 350 - 500 / L[0, 0]
    close(trading.account("final_demand").value["Agriculture"], left, 1e-9)
    assert f'"Agriculture" below zero, to {left:.2f}' in said
    assert trading.run("{target: output, sector: Agriculture, percent: -40}") == ""


def test_closed_households_still_count_as_final_users(p):
    flows = "sector,A,B,Households,Other\nA,10,10,80,0\nB,20,30,20,130\nLabor,70,160,,\n"
    p.table(flows, HOUSEHOLDS)
    assert p.run("{target: output, sector: A, percent: -10}", model="household-closed") == ""


def test_final_demand_that_was_negative_already(p):
    p.table("sector,A,B,Stocks\nA,10,91,-1\nB,20,30,150\nWages,70,79,\n")
    assert p.run("{target: output, sector: A, percent: -10}") == ""


def test_a_fixed_industry_is_judged_by_its_main_product(p):
    supply_use(p)
    assert p.run("{target: output, sector: Farms, percent: -10}") == ""
    assert '"Crops" below zero' in p.run("{target: output, sector: Farms, percent: -100}")
