"""A region and the rest of the nation."""

import numpy as np
import pandas as pd
import pytest
from harness import close
from hypothesis import given
from hypothesis import strategies as st

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NATION = """\
sector,Farms,Mills,Mines,Households,Exports
Farms,10,40,0,30,20
Mills,20,20,40,70,50
Mines,10,30,10,0,50
Wages,60,110,50,,
"""
HOUSEHOLDS = "households: {income: Wages, spending: Households, total_income: 220}\n"
TWO = "name: County, rest: Rest"


def regionalized(p, outputs, keys, name="r"):
    p.write(f"tables/{name}/c.csv", pd.Series(outputs, name="output").rename_axis("s").to_csv())
    step = f"{{regionalize: {{file: c.csv, measure: output, {keys}}}}}"
    p.write(f"tables/{name}/table.yaml", f"from: t\nsteps: [{step}]\n")
    return name


def uses(table):
    return pd.concat([table.flows, table.final_demand], axis=1)


def test_a_region_sells_no_more_than_it_makes(p):
    p.table(NATION)
    table = p.load(regionalized(p, {"Farms": 0, "Mills": 60, "Mines": 100}, TWO))
    # It would buy 3/4 of 74 from its own mills, which have 45 left after their exports.
    mills = [0, *np.array([6, 40, 28]) * 45 / 74, 15]
    close(uses(table)["County"].loc["County"], [[0] * 5, mills, [0, 9, 10, 0, 50]], 1e-9)


@given(st.integers(0, 999), st.sampled_from(["simple", "cross-industry", "flegg, delta: 0.3"]))
def test_two_regions_add_up_to_the_nation(p, seed, method):
    random, p, names = np.random.default_rng(seed), p.fresh(), list("ABCD")
    cells = pd.DataFrame(
        random.random((4, 7)) * 50, names, [*names, "Households", "Stocks", "Exports"]
    )
    cells.loc["A", "Stocks"], cells["Households"] = -9.0, cells["Households"] + 150
    output = cells.sum(axis=1)
    cells.loc["Wages"] = output - cells[names].sum()
    jobs = "s,Jobs\nA,1\nB,2\nC,3\nD,4\nHouseholds,5\n"
    p.table(cells.to_csv(), HOUSEHOLDS + "satellites: {jobs: jobs.csv}", jobs=jobs)
    regional = output * [random.random(), random.random(), 0, 1]
    table, nation = p.load(regionalized(p, regional, f"{TWO}, method: {method}")), p.load()

    def summed(frame):
        return frame.T.groupby(level=1, sort=False).sum().T

    close(summed(summed(uses(table)).T).T, uses(nation), 1e-9)
    close(summed(table.satellites["jobs"]), nation.satellites["jobs"], 1e-9)
    close(uses(table).sum(axis=1), [*regional, *(output - regional)], 1e-9)
    close(table.flows.sum() + table.primary_inputs.sum(), table.output, 1e-9)
    assert uses(table).drop(columns="Stocks", level=1).min(axis=None) > -1e-9


def test_spillovers_and_the_region_add_up_to_the_nations_impact(p):
    p.table(NATION, HOUSEHOLDS)
    name = regionalized(p, {"Farms": 8, "Mills": 8, "Mines": 4}, TWO)
    more = "{target: final_demand, sector: Mills, add: 1%s}"
    for model in ("open", "household-closed"):
        assert p.run(more % "", model=model, name="nation") == ""
        assert p.run(more % ", region: County", model=model, table=name) == ""
        close(p.total("output").change, p.total("output", name="nation").change, 1e-9)
    assert "two regions" in p.run(more % ", region: County, local_share: table", table=name, code=2)


def test_a_region_larger_than_the_nation_is_refused(p):
    p.table(NATION)
    assert "Mines" in p.run(
        table=regionalized(p, {"Farms": 1, "Mills": 1, "Mines": 101}, TWO), code=2
    )


def test_final_users_may_be_spared_fleggs_factor(p):
    p.table(NATION, HOUSEHOLDS)
    county, flegg = {"Farms": 8, "Mills": 8, "Mines": 4}, "method: flegg, delta: 0.3"
    wanted, quotient = np.array([30, 70]) * (4.8 + 4.4 + 2) / 220, np.array([1.6, 0.8])
    silent = regionalized(p, county, flegg, "silent")
    simple = regionalized(p, county, f"{flegg}, final_users: simple", "simple")
    close(p.load(simple).final_demand.Households[:2], wanted * np.minimum(1, quotient), 1e-9)
    close(
        p.load(silent).final_demand.Households[:2], wanted * quotient * np.log2(1.05) ** 0.3, 1e-9
    )
    assert "final_users" in p.run(table=silent, model="household-closed")
    assert p.run(table=silent) == p.run(table=simple, model="household-closed") == ""
    p.ioflow("report", "outputs/s", "--to", "s.html")
    assert "with a delta of 0.3" in (p.root / "s.html").read_text("utf-8")


def test_the_advice_on_local_shares_can_be_followed(p):
    p.table(
        "sector,Farms,Households,Exports,Imports\nFarms,20,80,20,-20\nWages,80,,,\n",
        "steps: [{domestic: {imports: Imports, exports: Exports}}]",
    )
    p.write("tables/r/county.csv", "sector,output\nFarms,30\n")
    step = f"{{regionalize: {{file: county.csv, measure: output, {TWO}}}}}"
    p.write("tables/r/table.yaml", f"from: t\nsteps: [{step}]\n")
    said = p.run("{target: final_demand, sector: Farms, region: County, add: 1}", table="r")
    assert "`local_share`, as a number" in " ".join(said.split())
