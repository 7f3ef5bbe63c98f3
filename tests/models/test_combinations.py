"""Features work together, or are refused with the reason."""

import shutil

import numpy as np
import pytest
from economies import with_fixed
from harness import HOUSEHOLDS, INDUSTRIES, ROOT, S, U, close, flows_csv, supply_use

G, Q = S.sum(axis=0), S.sum(axis=1)
TO_INDUSTRIES = {"industry": S.T / Q, "product": np.linalg.inv(S / G)}


@pytest.mark.parametrize("technology", TO_INDUSTRIES)
def test_supply_use_with_households_satellites_and_a_fixed_output(p, technology):
    supply_use(p)
    with (p.root / "tables/t/table.yaml").open("a") as manifest:
        manifest.write("households: {income: Wages, spending: Households, total_income: 400}\n")
        manifest.write("satellites: {jobs: jobs.csv}\n")
    p.write("tables/t/jobs.csv", "industry,Jobs\nOffices,30\nFarms,22\nFactories,13\n")
    p.run(
        "{target: final_demand, sector: Services, add: 9}",
        "{target: output, sector: Farms, add: -4}",
        model=f"{{type: household-closed, technology: {technology}}}",
    )
    t, wages, spent = TO_INDUSTRIES[technology], (S - U).sum(axis=0), (S - U).sum(axis=1)
    closed = np.block([[t @ U / G, (t @ spent / 400)[:, None]], [wages / G, 0]])
    expected = with_fixed(closed, [*t @ [0, 0, 9], 0], {0: -4})
    close(p.account("output").loc[INDUSTRIES, "change"], expected[:3], 1e-9)
    close(p.account("jobs").loc[INDUSTRIES, "change"], expected[:3] / G * [22, 13, 30], 1e-9)
    made = p.account("product_output").change
    close(
        made,
        U / G @ expected[:3] + spent / 400 * expected[3] + p.account("final_demand").change,
        1e-9,
    )
    close(made.sum(), expected[:3].sum(), 1e-9)


@pytest.mark.parametrize("technology", TO_INDUSTRIES)
def test_supply_use_prices(p, technology):
    supply_use(p)
    model = f"{{type: price, technology: {technology}}}"
    p.run("{target: primary_input, sector: Offices, add: 6}", model=model)
    t = TO_INDUSTRIES[technology]
    expected = np.linalg.solve((np.eye(3) - U / G @ t).T, t.T @ ([0, 0, 6] / G))
    close(p.account("price").change, expected, 1e-12)


def test_each_region_has_its_own_households(p):
    shutil.copytree(ROOT / "tables/two-regions", p.root / "tables/t")
    table = p.load()
    z, x, wages = table.flows.to_numpy(), table.output.to_numpy(), table.primary_inputs.loc["Wages"]
    spent = table.final_demand.xs("Households", axis=1, level=1).to_numpy()
    earned = np.kron(np.eye(2), [1, 1]) * wages.to_numpy() / x
    closed = np.block([[z / x, spent / spent.sum(axis=0)], [earned, np.zeros((2, 2))]])
    before = closed.copy()
    closed[2, :2] *= 0.5
    p.run(
        "{target: final_demand, region: South, sector: Goods, buyer: North, percent: 10}",
        "{target: coefficient, region: North, input: Goods, input_region: South, percent: -50}",
        "{target: household_income, region: South, add: 5}",
        model="household-closed",
    )
    expected = np.linalg.solve(
        np.eye(6) - closed, [0, 0, 4, 0, 0, 5] + (closed - before)[:, :4] @ x
    )
    close(p.account("output").change, expected[:4], 1e-9)
    close(p.account("household_income").change, expected[4:], 1e-9)
    assert "Totals by region" in p.ioflow("show", "s").stdout


def test_regions_may_have_different_sectors(p):
    p.table(",,N,N,S,N\n,,Fish,Oil,Oil,Demand\nN,Fish,1,2,3,14\nN,Oil,4,5,6,15\nS,Oil,7,8,9,26\n")
    p.run("{target: final_demand, sector: Oil, add: 2, spread: even}")
    a = np.arange(1, 10).reshape(3, 3) / [20, 30, 50]
    close(p.account("output").change, np.linalg.solve(np.eye(3) - a, [0, 1, 1]), 1e-12)
    assert "Fish" in p.run("{target: final_demand, region: S, sector: Fish, add: 2}", code=2)


FARMS = "sector: Agriculture"


@pytest.mark.parametrize(
    ("model", "shocks", "word"),
    [
        ("open", ["household_income, add: 1"], "household-closed"),
        ("ghosh", [f"coefficient, {FARMS}, percent: 1"], "open"),
        ("price", [f"final_demand, {FARMS}, add: 1"], "open"),
        ("physical", [], "kind: physical"),
        ("household-closed", [f"final_demand, {FARMS}, category: Households, add: 1"], "closed"),
        ("open", [f"output, {FARMS}, add: 1", f"final_demand, {FARMS}, add: 1"], "fixed"),
        ("price", [f"price, {FARMS}, add: 1", f"primary_input, {FARMS}, add: 1"], "fixed"),
        ("open", [f"output, {FARMS}, category: Households, add: 1"], "final_demand"),
        ("open", [f"final_demand, {FARMS}, region: North, add: 1"], "no regions"),
        ("open", ["final_demand, sector: , percent: 1"], "missing"),
        ("open", [f"coefficient, {FARMS}, add: 0.1"], "input"),
        ("{type: open, technology: product}", [], "supply-use"),
        (
            "{type: open, driver: primary_input}",
            ["primary_input, item: Labor, percent: 1"],
            "totals",
        ),
        ("{type: price, driver: final_demand}", [], "driver"),
    ],
)
def test_what_cannot_be_done_is_refused(p, model, shocks, word):
    p.table(manifest=HOUSEHOLDS)
    assert word in p.run(*(f"{{target: {shock}}}" for shock in shocks), model=model, code=2)


@pytest.mark.parametrize(
    ("shock", "words"),
    [
        ("final_demand, sector: S1, add: 0", "changes nothing"),
        ("final_demand, sector: S2, add: 5", "no output"),
        ("final_demand, sector: S1, add: -5000", "negative output"),
        ("final_demand, sector: S1, add: 5e6", "table's unit"),
        ("coefficient, sector: S1, input: S1, add: -1", "negative"),
    ],
)
def test_a_doubtful_shock_is_warned_of(p, shock, words):
    p.table(flows_csv([[150, 0, 500], [0, 0, 0], [200, 0, 100]], [1000, 0, 2000]))
    assert words in p.run(f"{{target: {shock}}}")
    assert words in " ".join(p.provenance()["warnings"])


def test_every_scenario_on_a_fragile_economy_is_warned(p):
    p.table(flows_csv([[999_999, 0], [0, 1]], [1_000_000, 5]))
    p.run("{target: final_demand, sector: S1, add: $size}", sweep="{size: [1, 2]}")
    for name in ("s/size-1", "s/size-2"):
        assert "nearly singular" in " ".join(p.provenance(name)["warnings"])


def test_a_shock_or_a_closure_can_make_an_economy_unproductive(p):
    p.table(manifest=HOUSEHOLDS.replace("total_income: income", "total_income: 100"))
    assert "not productive" in p.run(model="household-closed", code=1)
    shock = "{target: coefficient, sector: Agriculture, input: Agriculture, set: 1.2}"
    assert "Agriculture" in p.run(shock, code=1)


def test_shocks_edit_in_order(p):
    p.table()
    wages = f"{{target: primary_input, {FARMS}, item: Labor, percent: 10}}"
    saving = f"{{target: coefficient, {FARMS}, input: Manufacturing, add: -0.1, offset: Labor}}"
    for shocks, change in (((wages, saving), 30 + 100), ((saving, wages), 100 + 40)):
        p.run(*shocks, model="price")
        close(p.account("primary_input", "Labor").change, [change, 0], 1e-9)
