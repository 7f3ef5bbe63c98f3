"""Shortages. The least loss is checked by hand, and against a programme over outputs."""

import numpy as np
import pandas as pd
import pytest
from harness import close
from hypothesis import given
from hypothesis import strategies as st
from open_economy import EMITTED, MORE, L, X
from scipy.optimize import linprog

import ioflow

SHORTAGE = "{target: limit, sector: Agriculture, percent: -30}"


def test_the_least_loss_from_three_months_of_shortage(trading):
    assert trading.run(SHORTAGE, model="{type: constrained, floor: 0.5, months: 3}") == ""
    demand = np.array([-175, (175 * L[0, 0] - 300) / L[0, 1]])  # farm products give way first
    close(trading.account("output")[["change", "direct"]].T, [L @ demand / 4, demand / 4], 1e-9)
    limit = trading.read("limits").iloc[0][["base", "limit", "value", "binding", "shadow_price"]]
    close(limit, [1000, 700, 700, True, 0.53 * L[:, 1].sum() / L[0, 1]], 1e-9)
    shown = " ".join(trading.ioflow("show", "outputs/s").stdout.split())
    assert "the least loss" in shown
    assert "Output in Agriculture EUR million 1,000 700 700 yes" in shown
    trading.ioflow("report", "outputs/s", "--to", "s.html")
    trading.ioflow("verify", "outputs/s")


def test_a_cap_on_carbon_in_its_own_unit_with_more_wanted(trading):
    cap = "{target: limit, account: carbon, set: 342000, unit: t}"
    trading.run(MORE, cap, model="{type: constrained, maximize: final_demand}")
    effect = EMITTED / X @ L
    close(trading.account("output").direct, [100, -(38 + 100 * effect[0]) / effect[1]], 1e-9)
    close(trading.read("limits").shadow_price, [1 / effect[1]], 1e-9)


def test_even_rationing_meets_the_tightest_limit(trading):
    cap = "{target: limit, account: carbon, percent: -10}"
    trading.run(SHORTAGE, cap, model="{type: constrained, rationing: even}")
    close(trading.account("output").change, -0.3 * X, 1e-9)
    assert trading.read("limits").binding.tolist() == [True, False]
    assert trading.read("limits").shadow_price.isna().all()


@pytest.mark.parametrize("rationing", ["best", "even"])
def test_a_limit_that_cannot_be_met_is_named(trading, rationing):
    model = f"{{type: constrained, rationing: {rationing}, floor: 0.8}}"
    assert '"Output in Agriculture" cannot be met' in trading.run(SHORTAGE, model=model, code=1)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"model": "open"}, "`model: constrained`"),
        ({"model": "constrained", "analyses": "[multipliers]"}, "`multipliers`"),
        ({"model": "{type: constrained, maximize: employmnet}"}, 'mean "employment"'),
        ({"model": "{type: constrained, rationing: even, maximize: carbon}"}, "`maximize`"),
        ({"model": "{type: constrained, floor: 50}"}, "`floor`"),
    ],
)
def test_refusals(trading, keys, said):
    assert said in trading.run(SHORTAGE, code=2, **keys)


def test_with_no_shocks_nothing_changes(trading):
    trading.run(model="constrained")
    assert not trading.read("totals").change.any()
    trading.ioflow("show", "outputs/s")


def test_a_tie_keeps_the_most_final_demand():
    """The jobs of two sectors are equally thirsty, and the third has no jobs and uses no water."""
    names = ["A", "B", "C"]
    table = ioflow.make_table(
        pd.DataFrame(0.0, names, names),
        pd.Series([100.0, 50, 70], names),
        satellites={
            "jobs": pd.Series([10.0, 10, 0], names),
            "water": pd.Series([4.0, 4, 0], names),
        },
        value_added=[],
    )
    cap = {"target": "limit", "account": "water", "add": -2}
    result = ioflow.solve(table, shocks=[cap], model={"type": "constrained", "maximize": "jobs"})
    close(result.results.query("account == 'output'").change, [0, -25, 0], 1e-9)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.integers(0, 999), st.integers(3, 12), st.sampled_from([0, 0.4]))
def test_the_least_loss_is_that_of_a_programme_over_outputs(seed, size, floor):
    random, names = np.random.default_rng(seed), [f"S{k}" for k in range(size)]
    a = random.random((size, size)) * 0.8 / size
    demand = random.lognormal(5, 2, size)
    demand[0] = -0.01 * a[0, 1:] @ demand[1:]
    output = np.linalg.solve(np.eye(size) - a, demand)
    jobs, water = random.random((2, size))
    table = ioflow.make_table(
        pd.DataFrame(a * output, names, names),
        pd.Series(demand, names),
        satellites={"jobs": pd.Series(jobs * output, names), "w": pd.Series(water * output, names)},
    )
    shocks = [
        {"target": "limit", "sector": ["S1", "S2"], "percent": -25},
        {"target": "limit", "account": "w", "percent": -20},
    ]
    model = {"type": "constrained", "maximize": "jobs", "floor": floor}
    totals = ioflow.solve(table, shocks=shocks, model=model).totals.set_index("account")
    net, least = np.eye(size) - a, np.where(demand > 0, floor * demand, demand)
    caps = np.vstack([np.eye(size)[1:3], water])
    most = caps @ output * [0.75, 0.75, 0.8]
    rows, bounds = np.vstack([net, -net, caps]), np.r_[demand, -least, most]
    best = linprog(-jobs, rows, bounds, bounds=(None, None))
    assert totals.value["jobs"] == pytest.approx(-best.fun, rel=1e-8)


def test_limits_and_shadow_prices_are_in_the_price_year(trading):
    trading.write("scenarios/d.csv", "year,index\n2020,100\n2021,125\n")
    shocks = (
        "{target: limit, sector: Agriculture, set: 2500}",
        "{target: limit, account: carbon, add: -38}",
    )
    trading.run(
        *shocks,
        model="{type: constrained, maximize: final_demand}",
        price_year=2021,
        deflator="d.csv",
    )
    limits = trading.read("limits")[["base", "limit", "shadow_price"]]
    close(limits, [[1250, 2500, 0], [380, 342, 1.25 / (EMITTED / X @ L)[1]]], 1e-9)


def test_a_study_reports_the_limits_of_every_year(trading):
    shocks = [
        "{target: limit, sector: Agriculture, percent: -30, each_year: 2027-2028}",
        "{target: limit, sector: Agriculture, percent: -10, each_year: 2029}",
        "{target: final_demand, sector: Agriculture, add: 1, each_year: 2030}",
    ]
    trading.run(*shocks, model="constrained")
    expected = [[2027, 700], [2028, 700], [2029, 900]]
    close(trading.read("limits")[["year", "value"]], expected, 1e-6)
    shown = " ".join(trading.ioflow("show", "outputs/s").stdout.split())
    assert "Output in Agriculture, 2027" in shown
    assert "12 months" not in shown
    assert "count twice" in trading.run(*shocks, model="{type: constrained, months: 24}", code=2)
