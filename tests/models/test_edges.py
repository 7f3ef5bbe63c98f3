"""Shocks where the table is awkward."""

import numpy as np
import pytest
from harness import close

SUBSIDISED = (
    "sector,A,B,Homes\nA,10,20,70\nB,30,10,160\nWages,50,170,\nSubsidies,-49,0,\nImports,59,0,\n"
)
ON_BOTH = "{target: primary_input, sector: A, item: [Wages, Subsidies], %s}"


@pytest.mark.parametrize(
    ("amount", "change", "turns"),
    [
        ("set: 11", 10 * np.array([50, 49]) / 99, False),
        ("set: -1", -2 * np.array([50, 49]) / 99, False),
        ("set: 0", [-50, 49], False),
        ("add: 120", 120 * np.array([50, 49]) / 99, True),
    ],
)
def test_an_amount_over_cells_of_both_signs_goes_by_their_size(p, amount, change, turns):
    p.table(SUBSIDISED, "value_added: [Wages, Subsidies]")
    assert ("both signs" in p.run(ON_BOTH % amount, model="price")) == turns
    close(p.account("primary_input").loc["A"].change[:2], change, 1e-9)


def test_set_over_sectors_of_both_signs(p):
    p.table("sector,A,B,Homes,Stocks\nA,100,200,650,50\nB,300,100,1649,-49\nWages,600,1700,,\n")
    shock = "{target: final_demand, category: Stocks, set: %s, spread: proportional}"
    assert p.run(shock % 11) == ""
    close(p.account("output").direct, 10 * np.array([50, 49]) / 99, 1e-9)
    assert "both signs" in p.run(shock % 200)


@pytest.mark.parametrize(
    ("target", "model"), [("final_demand", "open"), ("output", "open"), ("primary_input", "price")]
)
def test_a_shock_far_beyond_a_sectors_output(p, target, model):
    p.table("sector,A,Ore,Homes\nA,100,0.0001,900\nOre,0.0001,0,0.0003\nWages,900,0.0003,\n")
    shock = "{target: %s, sector: Ore, add: %s}"
    assert '1,000 times the output of "Ore"' in p.run(shock % (target, 1), model=model)
    assert "times" not in p.run(shock % (target, 0.1), model=model)


def test_commuters(trading):
    households = "{income: Wages, spending: Households, total_income: %s}"
    model = f"{{type: household-closed, households: {households}}}"
    assert "commuters" in trading.run(model=model % 750)  # the sectors pay 800
    assert trading.run(model=model % 800) == ""


def test_a_region_that_pays_wages_which_nobody_spends(p):
    p.write(
        "tables/t/icio.csv",
        """\
        ,CHN_A,CN1_A,USA_A,CHN_HFCE,CHN_GFCF,USA_HFCE,USA_GFCF,OUT
        CHN_A,0,0,0,0,0,0,0,0
        CN1_A,0,30,10,30,20,10,0,100
        USA_A,0,10,50,5,5,90,40,200
        VA,0,60,140,0,0,0,0,0
        OUT,0,100,200,0,0,0,0,0
        """,
    )
    households = "{income: VA, spending: HFCE, total_income: spending}"
    p.write("tables/t/table.yaml", f"file: icio.csv\nhouseholds: {households}\n")
    assert '"CN1 / Households" earns income and has no spending' in p.run(model="household-closed")
