"""Derived tables."""

import shutil

import numpy as np
import pandas as pd
import pytest
from economies import SEEDS, Economy
from harness import ROOT, close, flows_csv
from hypothesis import given

TOTAL = "s,A,B,Home,Exports,Imports\nA,20,30,50,40,-40\nB,10,20,170,20,-20\nWages,70,150,,,\n"


def derive(p, *steps, **files):
    p.write("tables/t/table.yaml", f"from: base\nsteps: [{', '.join(steps)}]\n")
    for stem, text in files.items():
        p.write(f"tables/t/{stem}.csv", text)


def assert_balanced(table):
    close(table.flows.sum(axis=1) + table.final_demand.sum(axis=1), table.output, 1e-7)
    close(table.flows.sum() + table.primary_inputs.sum(), table.output, 1e-7)


@pytest.mark.parametrize(
    ("step", "imported"),
    [
        ("{imports: Imports, exports: Exports}", [[8, 12], [1, 2]]),
        ("{imports: Imports, matrix: m.csv}", [[5, 15], [0, 4]]),
    ],
)
def test_domestic(p, step, imported):
    p.table(TOTAL, name="base")
    derive(p, f"{{domestic: {step}}}", m="s,B,A,Home\nB,4,0,16\nA,15,5,20\n")
    table = p.load()
    close(table.flows, np.subtract([[20, 30], [10, 20]], imported), 1e-12)
    close(table.primary_inputs.loc["Imports"], np.sum(imported, axis=0), 1e-12)
    assert_balanced(table)
    assert "import" not in p.run()
    assert "tables/base/flows.csv" in [entry["path"] for entry in p.provenance()["inputs"]]


def test_exclude(p):
    economy = Economy.random(2, 4).write(p, "base")
    p.write("tables/t/table.yaml", "from: base\nexclude: [S3]\n")
    table = p.load()
    close(table.output, economy.x[:3], 1e-9)
    close(table.final_demand["Unallocated"], economy.z[:3, 3], 1e-9)
    assert_balanced(table)


def test_aggregate_sectors_and_regions(p):
    shutil.copytree(ROOT / "tables/two-regions", p.root / "tables/base")
    derive(p, "{aggregate: {regions: r.csv}}", r="region,group\nNorth,All\nSouth,All\n")
    table = p.load()
    close(table.flows, [[400, 170], [160, 240]], 0)
    close(table.satellites["carbon"], [[630, 70]], 0)
    assert_balanced(table)
    p.run(model="household-closed")
    derive(p, "{aggregate: s.csv}", s="Goods,All\n")
    assert "Services" in p.run(code=2)


@pytest.mark.parametrize("method", ["simple", "cross-industry", "flegg, delta: 0.3"])
def test_regionalize(p, method):
    economy = Economy.random(4, 4).write(p, "base")
    jobs = economy.jobs * [0.3, 0.05, 0.1, 0.02]
    step = (
        f"{{regionalize: {{file: jobs.csv, measure: jobs, method: {method}, final_users: same}}}}"
    )
    derive(p, step, jobs=pd.Series(jobs, economy.labels).to_csv())
    simple = (jobs / jobs.sum()) / (economy.jobs / economy.jobs.sum())
    cross = np.where(np.eye(4), simple, np.divide.outer(simple, simple))
    flegg = cross * np.log2(1 + jobs.sum() / economy.jobs.sum()) ** 0.3
    quotients = {"s": simple[:, None], "c": cross, "f": flegg}[method[0]]
    table = p.load()
    close(table.flows / table.output, economy.a * np.minimum(quotients, 1), 1e-12)
    close(table.satellites["jobs"].iloc[0], jobs, 1e-9)
    assert_balanced(table)
    assert "warning" not in p.run(model="household-closed")


@given(SEEDS)
def test_gras_recovers_the_scaling_that_made_the_totals(p, seed):
    p, rng = p.fresh(), np.random.default_rng(seed)
    z = rng.uniform(1, 9, (4, 4)) * np.where(rng.random((4, 4)) < 0.15, -0.3, 1)
    scale = np.outer(*rng.uniform(0.7, 1.4, (2, 4)))
    later = np.where(z > 0, z * scale, z / scale)
    p.table(flows_csv(z, [100] * 4), name="base")
    totals = {"row_total": later.sum(axis=1), "column_total": later.sum(axis=0)}
    derive(p, "{balance: t.csv}", t=pd.DataFrame(totals, ["S1", "S2", "S3", "S4"]).to_csv())
    table = p.load()
    close(table.flows, later, 1e-7)
    assert_balanced(table)


@pytest.mark.parametrize(
    ("totals", "code", "word"), [("9,1\nS2,1,9", 1, "converge"), ("9,9\nS2,1,2", 2, "equal")]
)
def test_totals_that_cannot_be_met(p, totals, code, word):
    p.table(flows_csv([[5, 0], [0, 5]], [20, 20]), name="base")
    derive(p, "{balance: t.csv}", t=f"sector,row_total,column_total\nS1,{totals}\n")
    assert word in p.run(code=code)


def test_a_table_cannot_come_from_itself(p):
    derive(p)
    p.write("tables/base/table.yaml", "from: t\n")
    assert "itself" in p.run(code=2)


def test_a_total_income_in_hours_becomes_money(p):
    flows = "s,Wheat,Cloth,Households,Other\nWheat,75,250,50,125\n"
    flows += "Cloth,40,20,80,260\nLabor,1300,2800,,\n"
    manifest = """
        kind: physical
        units: {Wheat: t, Cloth: m, Labor: h}
        prices: {Labor: 0.5}
        households: {income: Labor, spending: Households, total_income: 4100}
    """
    p.table(flows, manifest, "base")
    derive(p, "monetary")
    found = []
    for table in ("base", "t"):
        p.run(
            "{target: final_demand, sector: Wheat, percent: 10}",
            model="household-closed",
            table=table,
        )
        found.append(p.account("output").percent_change)
    close(*found, 1e-9)


WITH_IMPORTS = (
    "sector,A,B,Homes,Exports,Imports\nA,10,20,130,20,-80\nB,30,10,190,20,-50\nWages,60,170,,,\n"
)


@pytest.mark.parametrize(
    ("keys", "warns"),
    [
        ("category: Homes, add: 13", True),
        ("add: 13", True),
        ("category: Homes, add: 13, local_share: 1", False),
        ("category: Exports, add: 13", False),
        ("category: Homes, percent: 20", False),
    ],
)
def test_add_after_the_domestic_step_is_all_for_home_products(p, keys, warns):
    steps = "[{domestic: {imports: Imports, exports: Exports}}, {aggregate: groups.csv}]"
    p.table(WITH_IMPORTS, f"steps: {steps}", groups="sector,group\nA,Goods\nB,Rest\n")
    said = p.run(f"{{target: final_demand, sector: Goods, {keys}}}")
    assert 'only 50.0% of "Goods"' in said if warns else said == ""
    close(p.account("output").direct, [13, 0], 1e-12)


def test_imports_larger_than_their_flow(p):
    step = "steps: [{domestic: {matrix: bought.csv, imports: Imports}}]"
    p.table(WITH_IMPORTS, step, bought="sector,A,B,Homes\nA,15,5,60\nB,3,7,40\n")
    assert 'leaves -5.000 from "A" to "A"' in p.run()


def nation_and_region(p, nation, region=""):
    flows = """\
        sector,A,B,Homes,Government,Exports
        A,100,200,500,0,200
        B,300,100,1200,0,400
        Wages,100,1500,100,300,0
        Surplus,500,200,0,0,0
    """
    p.table(flows, nation, name="nation")
    p.write("tables/t/region.csv", "sector,output\nA,20\nB,400\n")
    step = "{regionalize: {file: region.csv, measure: output}}"
    p.write("tables/t/table.yaml", f"from: nation\nsteps: [{step}]\n{region}")
    return p.run(model="household-closed", analyses="[coefficients]")


@pytest.mark.parametrize(
    ("total", "national"), [("income", 2000), ("spending", 1800), (2500, 2500)]
)
def test_a_regions_households_spend_the_nations_part_of_their_income(p, total, national):
    households = f"households: {{income: Wages, spending: Homes, total_income: {total}}}"
    assert nation_and_region(p, households) == ""
    local = np.minimum(1, np.array([20 / 1000, 400 / 2000]) / (420 / 3000))
    expected = np.array([*local * [500, 1200], 100]) / national
    close(p.matrix("coefficients", ["A", "B", "Households"])[:, 2], expected, 1e-12)


def test_households_named_only_after_regionalize(p):
    households = "households: {income: Wages, spending: Homes, total_income: income}"
    assert "nation's table" in nation_and_region(p, "", households)


@pytest.mark.parametrize("model", "ABCD")
def test_a_product_that_nobody_makes_gets_no_output(p, model):
    p.write("tables/t/make.csv", "industry,Steel,Cars,Used\nMills,100,0,0\nPlants,0,200,0\n")
    p.write(
        "tables/t/use.csv",
        """\
        product,Mills,Plants,Households,Investment
        Steel,10,60,10,20
        Cars,5,20,115,60
        Used,20,10,5,-35
        Wages,65,110,,
        """,
    )
    p.write("tables/t/table.yaml", f"make: make.csv\nuse: use.csv\nsteps: [{{symmetric: {model}}}]")
    sector = "Steel" if model in "AB" else "Mills"
    assert p.run(f"{{target: final_demand, sector: {sector}, add: 10}}") == ""
    expected = np.linalg.solve(np.eye(2) - [[0.1, 0.3], [0.05, 0.1]], [10, 0])
    close(p.total("output").change, expected.sum(), 1e-9)
    close(p.total("primary_input", "Products with no maker").change, expected @ [0.2, 0.05], 1e-9)


def test_sales_of_a_sector_without_output(p):
    p.table("sector,A,Used,Homes,Stocks\nA,10,0,60,30\nUsed,20,0,5,-25\nWages,70,0,,\n")
    assert '"Used" has no output but sells' in p.run()


THREE = "sector,A,B,C,Homes\nA,10,40,5,45\nB,20,30,35,115\nC,10,20,30,240\nWages,60,110,230,\n"


@pytest.mark.parametrize(
    "groups",
    [
        "sector,group,note\nA,Goods,checked\nB,Goods,to check\nC,Services,checked",
        "sector,Broad,Remarks\nA,Goods,checked\nB,Goods,\nC,Services,checked",
        "code,name,Broad\nA,Farms,Goods\nB,Mills,Goods\nC,Shops,Services",
        "A,1,Goods\nB,1,Goods\nC,2,Services",
        "Broad,sector\nGoods,A\nGoods,B\nServices,C",
    ],
)
def test_the_column_of_groups(p, groups):
    p.table(THREE, "steps: [{aggregate: groups.csv}]", groups=groups)
    assert p.load().output.to_dict() == {"Goods": 300, "Services": 300}


def test_two_columns_that_could_be_the_groups(p):
    groups = "sector,Broad,Owner\nA,Goods,Ann\nB,Goods,Bo\nC,Services,Ann"
    p.table(THREE, "steps: [{aggregate: groups.csv}]", groups=groups)
    assert '"Broad", "Owner"' in p.run(code=2)


def test_a_merged_group(p):
    p.table(THREE, "steps: [{aggregate: groups.xlsx}]")
    rows = [["sector", "group"], ["A", "Farms"], ["B", "Rest"], ["C", None]]
    p.sheet("tables/t/groups.xlsx", rows, merge=["B3:B4"])
    assert p.load().output.to_dict() == {"Farms": 100, "Rest": 500}


def test_a_regions_figures_in_another_scale(p):
    step = "steps: [{regionalize: {file: region.csv, measure: output}}]"
    region = "sector,Output (EUR thousand)\nA,10000\nB,5000\nC,20000"
    p.table(THREE, f"unit: EUR million\n{step}", region=region)
    close(p.load().output, [10, 5, 20], 1e-12)
