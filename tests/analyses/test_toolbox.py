"""Each analysis against the long way of doing it."""

import itertools

import numpy as np
import pytest
from economies import Economy, with_fixed
from harness import OFFICIAL, close, flows_csv

DEMAND = "{target: final_demand, add: {S0: 30, S2: 10}}"


@pytest.fixture
def economy(p):
    return Economy.random(7, 4).write(p)


@pytest.mark.parametrize("model", ["open", "household-closed"])
def test_extraction_is_removing_sectors_one_by_one(p, economy, model):
    p.run(model=model, analyses="[extraction]")
    a = economy.a if model == "open" else economy.closed()
    lost = np.array([with_fixed(a, np.zeros(len(a)), {k: -economy.x[k]})[:4] for k in range(4)])
    close(p.account("output", file="extraction").change, lost.sum(axis=1), 1e-9)
    close(p.account("jobs", file="extraction").change, lost @ (economy.jobs / economy.x), 1e-9)


def test_paths_are_the_largest_of_all(p, economy):
    p.run(DEMAND, analyses="[{paths: {account: jobs, count: 25, depth: 5}}]")
    a, demand, rates, every = economy.a, [30, 0, 10, 0], economy.jobs / economy.x, {}
    for path in (x for n in range(1, 6) for x in itertools.product(range(4), repeat=n)):
        passed = np.prod([a[seller, buyer] for buyer, seller in itertools.pairwise(path)])
        every[" < ".join(f"S{k}" for k in path)] = demand[path[0]] * passed * rates[path[-1]]
    best, found = sorted(every, key=every.get, reverse=True)[:25], p.read("paths")
    close(found.change, [every[path] for path in best], 1e-12)
    close(found.change, [every[path] for path in found.path], 1e-12)
    close(
        found.cumulative_share.iloc[-1],
        found.change.sum() / (rates @ economy.inverse @ demand),
        1e-12,
    )


def test_footprints_share_out_the_whole_account(p, economy):
    p.run(DEMAND.replace("add", "category: Exports, add"), analyses="[footprints]")
    jobs = (
        p.account("jobs", file="footprints")
        .groupby("category", sort=False)[["base", "value"]]
        .sum()
    )
    effects = economy.jobs / economy.x @ economy.inverse
    close(jobs.base, effects @ economy.demand, 1e-9)
    close(jobs.value - jobs.base, [0, effects @ [30, 0, 10, 0]], 1e-9)


def test_decomposition_is_the_mean_of_the_polar_forms(p, economy):
    old = Economy.random(8, 4).write(p, "earlier", [2, 0, 3, 1])
    p.run(analyses="[{decomposition: {since: earlier}}]")
    (s0, l0, y0), (s1, l1, y1) = (
        (e.jobs / e.x, e.inverse, e.demand.sum(axis=1)) for e in (old, economy)
    )
    found = p.account("jobs", file="decomposition")
    close(found.intensity, (s1 - s0) * (l0 @ y0 + l1 @ y1) / 2, 1e-9)
    close(found.technology, (s0 * ((l1 - l0) @ y1) + s1 * ((l1 - l0) @ y0)) / 2, 1e-9)
    close(found.demand, (s0 * (l0 @ (y1 - y0)) + s1 * (l1 @ (y1 - y0))) / 2, 1e-9)
    close(found.change, economy.jobs - old.jobs, 1e-9)


def test_uncertain_shocks_give_lognormal_intervals(p, economy):
    p.run(DEMAND, analyses="[{uncertainty: {shocks: 0.2, draws: 1500}}]")
    found = p.account("output", file="uncertainty").iloc[0]
    total, sigma = (economy.inverse @ [30, 0, 10, 0]).sum(), np.sqrt(np.log(1.04))
    expected = np.exp(np.array([-1.645, 0, 1.645]) * sigma - sigma**2 / 2)
    close(found[["low", "median", "high"]] / total, expected, 0.03)
    close([found["mean"] / total, found.sd / total], [1, 0.2], 0.015)


def test_unproductive_draws_are_counted(p):
    p.table(flows_csv([[80, 0], [0, 1]], [100, 100]))
    shock = "{target: final_demand, sector: S1, add: 1}"
    said = p.run(shock, analyses="[{uncertainty: {coefficients: 0.3, draws: 400}}]")
    # 0.8 times a lognormal factor with mean 1 and deviation 0.3 passes 1 with probability 0.182.
    close(p.read("uncertainty").unproductive / 400, 0.182, 0.06)
    assert "unproductive" in said
    assert p.read("uncertainty")[["mean", "sd", "low", "high"]].isna().all(axis=None)
    assert "Low" not in p.ioflow("show", "s").stdout


def test_inspection(p):
    p.table()
    facts = p.json("inspect", "t")
    close(facts["productivity"]["leading_minors"], [0.85, 0.7575], 1e-12)
    close(facts["productivity"]["spectral_radius"], 0.1 + np.sqrt(0.0525), 1e-12)
    assert (
        facts["national_income"]["final_demand"]
        == facts["national_income"]["primary_inputs"]
        == 2050
    )
    assert "Manufacturing" in p.ioflow("inspect", "t", "--find", "FACT").stdout
    p.table("sector,Farms,Mills\nFarms,0.6,0.7\nMills,0.8,0.5\n", "values: coefficients")
    assert "fails" in p.ioflow("inspect", "t").stdout


def test_footprints_match_pymrio_on_its_own_test_table(p):
    """Its D_cba_reg and D_pba_reg, which include what final users emit themselves."""
    p.run(table=OFFICIAL / "mrio-formats/exio3_mock", analyses="[footprints]")
    rows = p.account("satellite", "emission_type1", "footprints")
    consumed, produced = (
        rows.groupby(key, sort=False).base.sum() for key in ("consumer_region", "producer_region")
    )
    np.testing.assert_allclose(consumed, CONSUMED, rtol=1e-9)
    np.testing.assert_allclose(produced, PRODUCED, rtol=1e-9)


CONSUMED = [207752104.432, 115468289.281, 345798792.665, 446060180.24, 416485670.756, 824407840.666]
PRODUCED = [153248596.59, 86976090.05, 381006799.6, 422040004.5, 458292282.3, 854409105.0]
