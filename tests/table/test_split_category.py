"""Households divided into groups, and what a price rise costs each, against a plain inverse."""

import numpy as np
import pandas as pd
import pytest
from harness import close

import ioflow

FLOWS = """\
sector,Farms,Mills,Households,Exports,Total output
Farms,150,500,100,250,1000
Mills,200,100,400,1300,2000
Imports,100,200,150,0,450
Wages,550,1200,0,0,1750
"""
MANIFEST = """\
unit: GBP million
value_added: Wages
households: {income: Wages, spending: Households, total_income: 2000}
satellites: {carbon: {file: carbon.csv, unit: t}}
"""
GRID = "product,Poor,Rich,All households\nFarms,3,1,4\nMills,1,3,4\nImports,1,4,5\ncarbon,1,1,2\n"
PRICES = np.array([0.01, 0.01]) @ np.linalg.inv(np.eye(2) - [[0.15, 0.25], [0.2, 0.05]])
DEARER_IMPORTS = "{target: primary_input, item: Imports, percent: 10}"


def divide(p, survey, keys="", parent="t"):
    p.write("tables/groups/survey.csv", survey)
    p.write("tables/groups/codes.csv", "code,sector\nBread,Farms\nMilk,Farms\nFuel,Mills\n")
    step = f"{{split: {{category: Households, file: survey.csv, {keys}}}}}"
    p.write("tables/groups/table.yaml", f"from: {parent}\nsteps: [{step}]\n")


@pytest.fixture
def economy(p):
    p.table(FLOWS, MANIFEST, carbon="sector,CO2\nFarms,5\nMills,9\nHouseholds,20\n")
    return p


@pytest.mark.parametrize(
    ("survey", "keys", "poor"),
    [
        (GRID, "", [75, 100, 30]),
        ("product,Poor,Rich,Average\nFarms,2,7,4\n", "per_household: true", [30, 120, 45]),
        ("p,g,v\nFarms,Poor,3\nFarms,Rich,7\n", "sector: p, item: g, value: v", [30, 120, 45]),
        (
            "code,Poor,Rich\nBread,2,1\nMilk,1,0\nFuel,1,3\n",
            "concordance: codes.csv",
            [75, 100, 150 * 175 / 500],
        ),
    ],
    ids=["grid", "for each household", "list", "concordance"],
)
def test_what_a_price_rise_costs_each_group_and_all_together(economy, survey, keys, poor):
    divide(economy, survey, f"count: {{Poor: 300, Rich: 200}}, {keys}")
    assert "warning" not in economy.run(DEARER_IMPORTS, table="groups", model="price")
    everyone = np.array([100, 400, 150])
    baskets = np.array([poor, everyone - poor, everyone])
    cost = baskets @ [*PRICES, 0.1]
    found = economy.read("price_indexes").set_index("item").loc[["Poor", "Rich", "Households"]]
    close(found.cost, cost, 1e-9)
    close(found.percent_change, 100 * cost / baskets.sum(axis=1), 1e-9)
    close(found.cost_per_household, 1e6 * cost / [300, 200, 500], 1e-6)


def test_the_groups_add_up_to_the_category_and_its_name_selects_them(economy):
    divide(economy, GRID)
    whole, groups = economy.load(), economy.load("groups")
    close(groups.own_amounts["carbon"][["Poor", "Rich"]], [[10, 10]], 1e-12)
    closed = {"income": "Wages", "spending": "Households", "total_income": 1900}
    exports = {"target": "final_demand", "category": "Exports", "percent": 10}
    for model, shock in [
        ("open", exports | {"category": "Households"}),
        ("open", exports | {"category": "House*"}),
        ("household-closed", exports),
        ({"type": "household-closed", "households": closed}, exports),
    ]:
        before, after = (ioflow.solve(t, shock, model=model).totals for t in (whole, groups))
        pd.testing.assert_frame_equal(before, after)


def test_imports_that_are_known_by_product_go_with_their_products(p):
    p.table(
        "sector,Farms,Mills,Households,Exports,Imports,Total output\n"
        "Farms,0,0,100,50,-50,100\nMills,0,0,200,0,-40,160\nWages,100,160,0,0,0,260\n",
        "value_added: Wages\nsteps: [{domestic: {imports: Imports, exports: Exports}}]\n",
    )
    divide(p, "product,Poor,Rich\nFarms,3,1\nMills,1,3\n")
    p.run(DEARER_IMPORTS, table="groups", model="price")
    found = p.read("price_indexes").set_index("item").loc[["Poor", "Rich"]]
    close(found.cost, [0.1 * (37.5 + 10), 0.1 * (12.5 + 30)], 1e-9)
    assert found.cost_per_household.isna().all()


@pytest.mark.parametrize(
    ("survey", "keys", "code", "words"),
    [
        (GRID, "count: {Poor: 3}", 2, '"Rich" has no `count`'),
        (GRID, "per_household: true", 2, "needs `count`"),
        (GRID.replace("Mills", "Mils"), "", 2, 'Did you mean "Mills"'),
        (GRID.replace("Rich", "Exports"), "", 2, "already has"),
        ("product,Poor,Rich\nFarms,..,2\nMills,1,3\n", "", 0, 'buy none of "Farms"'),
        ("p,Poor,Rich,All\nFarms,1,4,2\n", "count: {Poor: 2, Rich: 1}", 0, "per_household"),
        ("product,Poor,Rich\nFarms,-1,2\n", "", 2, "is negative"),
        ("product,Poor,Rich\nFarms,70,20\nMills,30,80\n", "", 0, "shares of its budget"),
    ],
)
def test_a_survey_that_would_mislead_is_refused_or_warned_of(economy, survey, keys, code, words):
    divide(economy, survey, keys)
    assert words in economy.run(DEARER_IMPORTS, table="groups", model="price", code=code)


def test_a_footprint_gives_the_total_of_the_groups_too(economy):
    divide(economy, GRID)
    economy.run(table="groups", analyses="[{footprints: {account: carbon}}]")
    made = np.linalg.solve(np.eye(2) - [[0.15, 0.25], [0.2, 0.05]], [100, 400])
    footprint = 20 + made @ [5 / 1000, 9 / 2000]
    assert f"all groups together: {footprint:.1f} t" in economy.ioflow("show", "s").stdout


def test_the_old_name_says_who_responds_to_prices(economy):
    divide(economy, "product,Poor,Rich\nFarms,1,3\nMills,1,3\n")  # alike but for their size
    model = {"type": "price-quantity", "elasticities": {"products": 0.5}, "respond": "Households"}
    shock = {"target": "primary_input", "item": "Wages", "sector": "Farms", "percent": 10}
    whole, groups = (ioflow.solve(economy.load(t), shock, model=model) for t in ("t", "groups"))
    close(*(r.results.query("account == 'output'").change for r in (groups, whole)), 1e-9)
