"""Parts from transposed solves, held against a solve for each part."""

import numpy as np
import pandas as pd
import pytest
from harness import HOUSEHOLDS, ROOT, supply_use

import ioflow
from ioflow.config import periods

pytestmark = pytest.mark.filterwarnings("ignore")


def purchases(table, seed, count=14, parts=5, **keys):
    """Credit notes too, and the lines of each part scattered among the others'."""
    random, products = np.random.default_rng(seed), list(table.flows.index)
    for k in range(count):
        label = products[random.integers(len(products))]
        where = (
            {"sector": label}
            if isinstance(label, str)
            else {"region": label[0], "sector": label[1]}
        )
        amount = {"add": random.uniform(-2, 9), "part": f"Vendor {k % parts}"}
        yield {"target": "final_demand", **where, **amount, **keys}


@pytest.fixture
def both_ways(monkeypatch):
    def compare(table, shocks, solves_saved=True, **keys):
        results = []
        for few in (0, 100):
            monkeypatch.setattr(periods, "FEW_PARTS", few)
            results.append(ioflow.solve(table, shocks, **keys))
        solves = [sum(s["stage"] == "solve" for s in r.provenance["stages"]) for r in results]
        assert (solves[0] < solves[1]) == solves_saved
        quick, slow = (result.files for result in results)
        for name in slow:
            pd.testing.assert_frame_equal(quick[name], slow[name], rtol=1e-8, atol=1e-9)
        return slow

    return compare


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("two-regions-air", "open"),
        ("two-sectors-physical", "physical"),
        ("supply-use", {"type": "open", "technology": "product"}),
        ("us-2012-by-income", "household-closed"),
        ("us-2012-and-region", "household-closed"),
    ],
)
def test_each_model_and_kind_of_table(both_ways, name, model):
    table = ioflow.load_table(ROOT / "tables" / name)
    both_ways(table, list(purchases(table, len(name))), model=model)


def test_a_closed_supply_use_table(both_ways, p):
    supply_use(p)
    manifest = (p.root / "tables/t/table.yaml").read_text()
    closure = "households: {income: Wages, spending: Households, total_income: 900}\n"
    p.write("tables/t/table.yaml", manifest + closure)
    both_ways(p.load(), list(purchases(p.load(), 1)), model="household-closed")


def test_margins_local_shares_price_years_taxes_and_years(both_ways, p):
    p.table(manifest=HOUSEHOLDS + "year: 2020\nunit: USD million\n")
    margins = p.write(
        "m.csv", "sector,Manufacturing,taxes\nAgriculture,0.2,0.1\nManufacturing,0,0.05\n"
    )
    table, deflator = p.load(), p.write("d.csv", "year,index\n2020,100\n2022,110\n2024,125\n")
    shocks = [
        *purchases(table, 2, margins=margins, local_share=0.7, spread_over="2025-2027"),
        *purchases(table, 3, year=2022, each_year="2027-2028", additionality={"deadweight": 20}),
    ]
    files = both_ways(
        table,
        shocks,
        model="household-closed",
        price_year=2024,
        deflator=deflator,
        discount={"rate": 3, "to": 2025},
        tax_rates={"Income tax": {"percent": 20, "of": "Labor"}},
    )
    assert files["tax_breakdown"].change.any()


def test_other_shocks_are_solved_in_turn_and_the_demand_after_them_is_not(both_ways, p):
    p.table(manifest=HOUSEHOLDS)
    table, farms = p.load(), {"sector": "Agriculture"}
    thrift = {"target": "coefficient", **farms, "input": "Manufacturing", "percent": -20}
    thrift["offset"] = "Labor"
    growth = {"target": "final_demand", **farms, "percent": 10, "part": "Growth"}
    in_order, scattered = list(purchases(table, 4, count=5)), list(purchases(table, 4))
    both_ways(table, [thrift, *scattered], model="household-closed")
    both_ways(table, [thrift, *in_order, growth], model="household-closed")
    both_ways(table, [*scattered[:7], growth, *scattered[7:]], solves_saved=False)
    both_ways(table, [*in_order, thrift], solves_saved=False)


def test_too_many_parts_that_need_their_own_solves_are_refused(p):
    p.table()
    shocks = [f"{{target: output, sector: Agriculture, add: 1, part: P{k}}}" for k in range(201)]
    assert "the limit is 200" in p.run(*shocks, code=2)
