"""Changing suppliers, against the table with those cells moved by hand."""

import numpy as np
import pandas as pd
import pytest
from harness import close
from hypothesis import given
from hypothesis import strategies as st

import ioflow

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PLACES = pd.MultiIndex.from_product([["N", "S", "W"], ["Goods", "Care"]])
BUYERS = pd.MultiIndex.from_product([["N", "S", "W"], ["Households", "Government"]])
SHOCK = {"target": "sourcing", "input": "Goods", "from": ["S", "W"], "to": "N", "percent": 30}


def world(seed=0, idle=()):
    random = np.random.default_rng(seed)
    a, demand = random.random((6, 6)) / 10, 100 * random.random((6, 6))
    a[list(idle)] = demand[list(idle)] = 0
    output = np.linalg.solve(np.eye(6) - a, demand.sum(axis=1))
    added = output * (1 - a.sum(axis=0))
    table = ioflow.make_table(
        pd.DataFrame(a * output, PLACES, PLACES),
        pd.DataFrame(demand, PLACES, BUYERS),
        pd.DataFrame([0.6 * added, 0.4 * added], ["Wages", "Surplus"], PLACES),
        households={
            "income": "Wages",
            "spending": "Households",
            "total_income": dict.fromkeys("NSW", 900),
        },
    )
    return table, a, demand, output


def moved(cells, columns):
    cells = cells.copy()
    cells[0, columns] += 0.3 * cells[[2, 4]][:, columns].sum(axis=0)
    cells[np.ix_([2, 4], columns)] *= 0.7
    return cells


def output_of(result):
    return result.results.query("account == 'output'").value


@given(st.integers(0, 999))
@pytest.mark.parametrize(
    ("buyers", "sectors", "categories"),
    [
        ({"region": "S"}, [2, 3], [2, 3]),
        ({"sector": "Care"}, [1, 3, 5], []),
        ({"category": "Households"}, [], [0, 2, 4]),
    ],
)
def test_it_moves_value_added_and_makes_none(buyers, sectors, categories, seed):
    table, a, demand, output = world(seed)
    new_a, new_demand = moved(a, sectors), moved(demand, categories)
    result = ioflow.solve(table, shocks=[SHOCK | buyers], analyses=["footprints"])
    close(output_of(result), np.linalg.solve(np.eye(6) - new_a, new_demand.sum(axis=1)), 1e-9)
    close(result.totals.query("account == 'value_added'").change, 0, 1e-9)

    earns = np.repeat(np.eye(3), 2, axis=1) * 0.6 * (1 - a.sum(axis=0))
    spends = new_demand[:, ::2] / 900
    rest = new_demand[:, 1::2].sum(axis=1) + spends @ (900 - earns @ output)
    closed = ioflow.solve(table, shocks=[SHOCK | buyers], model="household-closed")
    close(output_of(closed), np.linalg.solve(np.eye(6) - new_a - spends @ earns, rest), 1e-9)


def test_it_moves_what_an_earlier_shock_added():
    table, a, demand, _ = world()
    more = {"target": "final_demand", "sector": "Goods", "region": "S", "add": 10}
    shocks = [more | {"buyer": "N", "category": "Government"}, SHOCK]
    demand[2, 1] += 10
    every = list(range(6))
    expected = np.linalg.solve(np.eye(6) - moved(a, every), moved(demand, every).sum(axis=1))
    close(output_of(ioflow.solve(table, shocks=shocks)), expected, 1e-9)


def test_a_report_words_it_and_draws_vary_it(p):
    analyses = [{"uncertainty": {"draws": 20, "shocks": 0.1}}]
    ioflow.solve(world()[0], shocks=[SHOCK], analyses=analyses).save(p.root / "outputs/s")
    p.ioflow("report", "outputs/s", "--to", "s.html")
    assert "from S, W, 30% comes from N instead." in (p.root / "s.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("keys", "said"),
    [({"percent": 130}, "0 to 100"), ({"from": "N"}, "one region"), ({}, 'N makes no "Goods"')],
)
def test_refusals(keys, said):
    with pytest.raises(ioflow.IoflowError, match=said):
        ioflow.solve(world(idle=[0])[0], shocks=[SHOCK | keys])


@pytest.mark.parametrize(("region", "warned"), [("N", True), ("S", False)])
def test_a_new_supplier_whose_output_is_fixed_gets_a_warning(region, warned):
    fixed = {"target": "output", "sector": "Goods", "region": region, "percent": -1}
    result = ioflow.solve(world()[0], [SHOCK, fixed])
    assert ("absorbed-by-fixed-output" in result.warning_codes) == warned


def test_moving_only_a_new_sectors_purchases_is_a_change():
    table, a, *_ = world()
    plant = {"target": "new_sector", "sector": "Plant", "region": "N", "add": 100}
    plant |= {"buys": {"S / Goods": 40}, "pays": {"Wages": 60}}
    result = ioflow.solve(table, [plant, SHOCK | {"sector": "Plant"}])
    output = result.results.query("account == 'output' and sector != 'Plant'")
    close(output.change, np.linalg.solve(np.eye(6) - a, [12, 0, 28, 0, 0, 0]), 1e-9)
    assert not any("changes nothing" in text for text in result.warnings)
