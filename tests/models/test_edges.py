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
