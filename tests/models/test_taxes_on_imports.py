"""A tax falls on what its payers import too, and a table knows that after every step."""

import re

import numpy as np
import pandas as pd
import pytest
from harness import PAIR, close
from open_economy import BASKET, FILES, FLOWS, MANIFEST, A, X
from worlds import KINDS, World

from ioflow import arrays

TOTAL = """\
sector,Farms,Mills,Households,Exports,Imports,Total output
Farms,10,40,60,20,-30,100
Mills,20,30,120,50,-20,200
Wages,70,130,,,,
"""
USES, OUTPUT = np.array([[10.0, 40, 60], [20, 30, 120]]), np.array([100, 200])
IMPORTED = np.array([[1.0, 5, 24], [3, 7, 10]])
MATRIX = "sector,Farms,Mills,Households\nFarms,1,5,24\nMills,3,7,10\n"
DOMESTIC = "{domestic: {matrix: bought.csv, imports: Imports, exports: Exports}}"
EVERYTHING, FARMS = "{target: tax, percent: 10}", "{target: tax, input: Farms, percent: 10}"


def revenue(p):
    return p.total("primary_input", "New tax").change


@pytest.fixture
def domestic(p):
    p.table(TOTAL, f"steps: [{DOMESTIC}]", bought=MATRIX)
    return p


def test_a_tax_on_everything_falls_on_imports_and_not_on_taxes(trading):
    assert trading.run(EVERYTHING, model="price") == ""
    prices = np.linalg.solve(np.eye(2) - 1.1 * A.T, 1 - A.sum(0) + 0.1 * np.array([100, 300]) / X)
    close(trading.account("price").loc[PAIR, "value"], prices, 1e-12)
    close(revenue(trading), 0.1 * (prices @ (A @ X + BASKET) + 550), 1e-9)
    basket = 1.1 * (prices @ BASKET + 150) + 50
    close(trading.total("price", "Households").value, basket / 700, 1e-12)


@pytest.mark.parametrize("import_price", [1.0, 1.5])
def test_a_tax_on_one_product_falls_on_each_buyers_imports_at_their_price(domestic, import_price):
    dearer = f"{{target: primary_input, item: Imports, percent: {100 * import_price - 100}}}"
    assert domestic.run(FARMS, *[dearer] * (import_price > 1), model="price") == ""
    home, rates = USES - IMPORTED, np.array([1.1, 1])
    costs = [70, 130] + import_price * rates @ IMPORTED[:, :2]
    prices = np.linalg.solve(np.diag(OUTPUT) - (rates[:, None] * home[:, :2]).T, costs)
    close(domestic.account("price").value, prices, 1e-12)
    close(revenue(domestic), 0.1 * (prices[0] * home[0].sum() + import_price * 30), 1e-9)
    basket = rates @ (prices * home[:, 2] + import_price * IMPORTED[:, 2])
    close(domestic.total("price", "Households").value, basket / 180, 1e-12)


def test_imports_that_are_not_known_by_product_are_warned_of_until_a_matrix_is_given(p):
    tax = "{target: tax, input: Agriculture, category: %s, percent: 10}"
    p.table(FLOWS, MANIFEST, **FILES)
    assert "`import_matrices`" in p.run(tax % "Households", model="price")
    assert p.run(tax % "Exports", model="price") == ""
    matrix = "sector,Agriculture,Manufacturing,Households\n"
    matrix += "Agriculture,30,100,%d\nManufacturing,70,200,90\n"
    manifest = MANIFEST + "import_matrices: {Imports: bought.csv}\n"
    p.table(FLOWS, manifest, bought=matrix % 60, **FILES)
    assert p.run(tax % "Households", model="price") == ""
    close(revenue(p), 0.1 * (100 + 60), 1e-9)
    p.table(FLOWS, manifest, bought=matrix % 60_000, **FILES)
    assert "adds up to" in p.run(tax % "Households", model="price")


def test_total_flows_hold_their_imports_already(p):
    p.table(TOTAL)
    said = p.run("{target: tax, input: Farms, category: Households, percent: 10}", model="price")
    assert "misses" not in said
    close(revenue(p), 6, 1e-9)


def test_a_region_pays_on_what_it_buys_from_the_nation_and_from_abroad(domestic):
    domestic.write("tables/r/region.csv", "sector,output\nFarms,2\nMills,28\n")
    step = "{regionalize: {file: region.csv, measure: output}}"
    domestic.write("tables/r/table.yaml", f"from: t\nsteps: [{step}]\n")
    tax = "{target: tax, input: Farms, category: Households, percent: 10}"
    assert domestic.run(tax, table="r", model="price") == ""
    close(revenue(domestic), 0.1 * 60 * 30 / 300, 1e-9)


@pytest.mark.parametrize("storage", ["dense", "sparse"])
@pytest.mark.parametrize("step", ["aggregate", "split", "exclude"])
@pytest.mark.filterwarnings("ignore:the inputs of")
def test_steps_keep_imports_by_product_in_line_with_their_row(p, monkeypatch, step, storage):
    if storage == "sparse":
        monkeypatch.setattr(arrays, "SPARSE_FROM_ROWS", 0)
        monkeypatch.setattr(arrays, "SPARSE_BELOW_DENSITY", 2)
        monkeypatch.setattr(arrays, "_FULL_FROM_DENSITY", 2)
    p.table(TOTAL, f"steps: [{DOMESTIC}]", "nation", bought=MATRIX)
    p.write("tables/t/groups.csv", "sector,group\nFarms,All\nMills,All\n")
    keys, payer, imported = {
        "aggregate": ("steps: [{aggregate: groups.csv}]", "All", 16),
        "split": (
            "steps: [{split: {sector: Mills, into: {Big: 0.5, Small: 0.5}, "
            "inputs: {Small: {Imports: 2}}}}]",
            "Small",
            2,
        ),
        "exclude": ("exclude: Farms", "Mills", 7),
    }[step]
    p.write("tables/t/table.yaml", f"from: nation\n{keys}\n")
    p.run(f"{{target: tax, input: '*', sector: {payer}, percent: 10}}", model="price")
    at_home = p.account("price").value.to_numpy() @ np.asarray(p.load().flows[payer])
    close(revenue(p), 0.1 * (at_home + imported), 1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_price_indexes_add_up_to_the_revenue(p, kind):
    World(3, kind).write(p)
    p.run(EVERYTHING, "{target: tax, input: S1, percent: 20}", model="price")
    table = p.load()
    own = table.own_amounts["primary_input"].sum().reindex(table.final_demand.columns).fillna(0)
    baskets, rise = table.final_demand.sum() + own, p.account("price").change.to_numpy()
    indexes = p.read("price_indexes").set_index("item").change
    untaxed = pd.Series(rise @ table.final_demand.to_numpy(), baskets.index)
    close((indexes * baskets).fillna(untaxed).sum(), revenue(p), 1e-7)


def test_unknown_exports_and_imports_name_their_roles(p):
    flows = FLOWS.replace("Exports", "Lambda").replace("Imports", "Sigma")
    p.table(flows, MANIFEST, **FILES)
    said = p.run(EVERYTHING, model="price")
    for words in ("`exports: []`", "`imports: []`", '"Sigma"'):
        assert words in said
    p.table(flows, MANIFEST + "roles: {exports: [], imports: []}\n", **FILES)
    assert p.run(EVERYTHING, model="price") == ""


@pytest.mark.parametrize("keys", ["add: 30", "sector: Agriculture, add: 0.03, unit: EUR billion"])
def test_a_lump_sum_is_pointed_to_a_shock_that_levies_it(trading, keys):
    said = " ".join(trading.run(f"{{target: tax, {keys}}}", model="price", code=2).split())
    assert trading.run(re.search(r"\{target: primary_input.*?\}", said)[0], model="price") == ""
    close(trading.total("primary_input", "Product taxes").change, 30, 1e-9)


def test_the_tables_local_share_is_that_of_all_users_but_exports(domestic):
    assert domestic.run("{target: final_demand, sector: Farms, add: 11, local_share: table}") == ""
    close(domestic.total("output").direct, 11 * (1 - 30 / 110), 1e-9)


def test_a_closed_category_selects_its_local_share(p):
    households = "households: {income: Wages, spending: Households, total_income: 300}"
    p.table(TOTAL, f"{households}\nsteps: [{DOMESTIC}]", bought=MATRIX)
    shock = "{target: final_demand, sector: Farms, category: Households, add: 10, local_share: %s}"
    assert p.run(shock % "table", model="household-closed") == ""
    close(p.total("output").direct, 10 * (1 - 24 / 60), 1e-9)
    said = p.run(shock % 0.5, model="household-closed", code=2)
    assert '"Households" is a result of the household-closed model' in said


@pytest.mark.parametrize(("row", "is_open"), [("Surplus", False), ("Imports", True)])
def test_several_regions_hide_exports_only_if_they_import(p, row, is_open):
    flows = f"""\
        ,,East,West,East,West
        ,,Goods,Goods,Kappa,Kappa
        East,Goods,100,0,900,0
        West,Goods,240,300,160,1300
        Wages,,360,900,,
        {row},,300,800,,
    """
    manifest = f"""
        flows: C3:D4
        labels: [A, B]
        column_labels: [1, 2]
        final_demand: {{Kappa: "E:F"}}
        primary_inputs: {{Wages: 5, {row}: 6}}
        value_added: Wages
    """
    p.table(flows, manifest)
    said = p.run("{target: tax, input_region: West, region: East, percent: 10}", model="price")
    assert ("`exports: []`" in said) == is_open
    close(revenue(p), 0.1 * (240 + 160), 1e-9)


def test_a_row_of_imports_without_a_matrix_is_named_unless_domestic_ran(p):
    two_rows = TOTAL.replace("Wages,70,130,,,,", "Wages,60,130,,,,\nOther imports,10,0,,,,")
    p.table(two_rows, f"value_added: Wages\nsteps: [{DOMESTIC}]", bought=MATRIX)
    p.ioflow("export", "t", "--to", "copy.csv")
    assert p.run(FARMS, model="price") == p.run(FARMS, model="price", table="../copy.csv") == ""
    matrix = "import_matrices: {Imports: bought.csv}"
    flows = (p.root / "copy.csv").read_text()
    p.table(flows, f"value_added: Wages\n{matrix}", bought=MATRIX)
    spending = "{target: final_demand, sector: Farms, add: 1, local_share: table}"
    for said in (p.run(FARMS, model="price"), p.run(spending)):
        assert 'does not divide "Other imports"' in said


def test_a_regions_local_share_says_that_it_misses_the_nations_imports(p):
    flows = (
        "sector,Farms,Mills,Homes\nFarms,10,40,50\nMills,20,30,150\nImports,10,20,\nWages,60,110,\n"
    )
    step = "{regionalize: {file: region.csv, measure: output}}"
    p.table(flows, f"value_added: Wages\nsteps: [{step}]", region="s,x\nFarms,2\nMills,40\n")
    said = p.run("{target: final_demand, sector: Farms, add: 1, local_share: table}")
    assert 'does not divide "Imports"' in said
