"""Can this be an economy?"""

import pytest
from harness import close
from open_economy import MORE, L

SAM = """\
account,Farms,Works,Work done,Families,Outside
Farms,10,20,,65,5
Works,30,10,,150,10
Work done,55,160,,,
Families,,,215,,
"""


def test_inspect_prints_every_test(trading):
    found = {f["test"]: f for f in trading.json("inspect", "t")["plausibility"]}
    assert {finding["verdict"] for finding in found.values()} == {"usual"}
    values = [finding["value"] for finding in found.values()]
    close(values[:5], [1590 / 3000, 800 / 1590, 700 / 1590, L.sum(axis=0).mean(), 0], 1e-12)
    # 1,590 + 110 of product taxes, and 2,250 of final demand less 550 of imports.
    printed = trading.ioflow("inspect", "t").stdout
    assert "GDP is 1,700 as value added plus product taxes, and 1,700 as final demand" in printed


def test_a_social_accounting_matrix_read_as_flows(p):
    p.table(SAM, "value_added: []")
    assert "social accounting matrix" in p.run("{target: final_demand, sector: Farms, add: 1}")
    assert "That is unusual" in p.ioflow("inspect", "t").stdout
    p.table(SAM, "value_added: []\nunusual: true")
    assert p.run("{target: final_demand, sector: Farms, add: 1}") == ""


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("value_added: Product taxes", "value added over output is 2%"),
        ("value_added: [Wages, Surplus]\nwages: Product taxes", "wages over value added is 4%"),
        ("value_added: [Wages, Surplus]\nvaluation: purchasers", "purchasers' prices"),
    ],
)
def test_run_warns_far_outside(trading, keys, words):
    trading.write("tables/t/table.yaml", f"file: flows.csv\n{keys}")
    assert words in trading.run(MORE)


def test_imports_with_the_wrong_sign(p):
    p.table(
        """\
        sector,A,B,Homes,Bought abroad
        A,10,20,110,40
        B,30,10,210,50
        Wages,60,170,,
        Total output,100,200,,
        """,
        """
        flows: B2:C3
        labels: A
        final_demand: {Homes: D, Abroad: E}
        primary_inputs: {Wages: 4}
        output: 5
        """,
    )
    assert "taxes are 230.0, and final demand less other inputs is 410.0" in p.run()


@pytest.mark.parametrize("model", ["open", "price", "ghosh"])
def test_every_model_warns_of_imports_in_the_flows(p, model):
    p.table("sector,A,B,Homes,Imports\nA,10,20,110,-40\nB,30,10,210,-50\nWages,60,170,,\n")
    assert "`domestic`" in p.run(model=model)


def test_what_is_unallocated_is_not_value_added_in_silence(p):
    flows = "sector,A,B,Demand,Total output\nA,10,20,70,100\nB,30,10,160,200\n"
    p.table(flows)
    assert "value added counts Unallocated" in p.run()
    p.table(flows, "value_added: Unallocated")
    assert p.run() == ""
