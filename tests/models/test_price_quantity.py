"""The price-quantity model, against the long way of solving it, and against its identities."""

import numpy as np
import pandas as pd
import pytest
from dense_reactions import random_world, react
from harness import close

import ioflow
from ioflow import arrays

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CARBON = {"target": "tax", "account": "carbon", "add": 50, "unit": "EUR/t"}
SHOCKS = [
    CARBON,
    {"target": "tax", "percent": 8, "region": "North"},
    {"target": "primary_input", "item": "Imports", "percent": 10},
    {"target": "price", "sector": "Care", "region": "North", "percent": -5},
]
AT_THE_BORDER = [
    {"target": "tax", "input": "Fuel", "input_region": "South", "region": "North", "percent": 60},
    CARBON | {"input_region": "North", "region": "South", "embodied": True},
]


def model(recycle=None, **elasticities):
    keys = {"type": "price-quantity", "elasticities": elasticities}
    return keys | ({"recycle": recycle} if recycle else {})


def rows(frame, account, item=None):
    return frame[(frame.account == account) & (item is None or frame["item"] == item)]


def expected(world, elasticities, recycle):
    """Those shocks, as arrays."""
    n, at_home = len(world.x), world.labels != "Exports"
    north, south = (world.regions == region for region in ("North", "South"))
    imports = np.r_[world.imports, world.own_imports]
    rates = np.outer(np.ones(n), 0.08 * north * at_home)
    rates += np.outer((south & (world.labels == "Fuel"))[:n], 0.6 * north * at_home)
    x = np.where(world.x == 0, np.inf, world.x)
    embodied = world.carbon / x @ np.linalg.inv(np.eye(n) - world.z / x)
    rates += np.outer(0.05 * embodied * north[:n], south * at_home)
    levies = 0.05 * np.r_[world.carbon, world.own_carbon] + 0.08 * 1.1 * imports * north
    return react(world, rates, levies, 0.1 * imports, {2: 0.95}, elasticities, recycle)


@pytest.mark.parametrize(
    ("regions", "products", "origins", "exports", "recycle", "is_sparse"),
    [
        (1, 0.5, 0, 1.5, "Households", False),
        (2, 1, 1, 0, None, False),
        (2, 2, 0, 1, "Inventories", False),
        (3, 0.5, 4, 1.5, "Households", False),
        (3, 30, 60, 3, "Government", False),
        (3, 0, 0.4, 2, "Households", True),
    ],
)
def test_against_the_long_way(monkeypatch, regions, products, origins, exports, recycle, is_sparse):
    if is_sparse:
        monkeypatch.setattr(arrays, "SPARSE_FROM_ROWS", 0)
        monkeypatch.setattr(arrays, "SPARSE_BELOW_DENSITY", 2)
    world = random_world(int(regions + 10 * origins), regions)
    elasticities = {"products": products, "origins": origins, "exports": exports}
    shocks = SHOCKS + AT_THE_BORDER * (regions > 1)
    result = ioflow.solve(world.table, shocks, model=model(recycle, **elasticities))
    right, figures, totals = expected(world, elasticities, recycle), result.results, result.totals
    close(rows(figures, "price").value, right.prices, 1e-10)
    close(rows(figures, "output")[["value", "direct"]].T, [right.output, right.direct], 1e-7)
    close(rows(figures, "final_demand").value, right.demand, 1e-7)
    close(rows(totals, "primary_input", "New tax").change, right.revenue, 1e-7)
    close(rows(totals, "primary_input", "Technology change").change.sum(), right.technology, 1e-7)
    close(rows(totals, "carbon").value, right.carbon, 1e-7)
    households = "North / Households" if regions > 1 else "Households"
    close(rows(totals, "price", households).value, right.index[0], 1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_with_no_elasticities_prices_are_the_price_models(seed):
    table, shocks = random_world(seed, 3).table, SHOCKS + AT_THE_BORDER
    fixed = ioflow.solve(table, shocks, model="price")
    for origins in (0, 1e-12):  # the second goes through the nests
        ours = ioflow.solve(table, shocks, model=model(origins=origins))
        for name in ("results", "totals"):
            pair = (
                rows(getattr(each, name), "price")[["change", "direct"]] for each in (ours, fixed)
            )
            close(*(frame.fillna(0) for frame in pair), 1e-10)


@pytest.mark.parametrize("recycle", [None, "Government"])
def test_budgets_balance(recycle):
    """If all keep to their budgets, factors lose just the revenue that is not handed back."""
    table, shocks = random_world(5, 3).table, SHOCKS[:2] + AT_THE_BORDER
    keys = model(recycle, products=0.7, origins=3) | {"respond": "*"}
    paid = (
        rows(ioflow.solve(table, shocks, model=keys).totals, "primary_input")
        .set_index("item")
        .change
    )
    assert paid["New tax"] > 100
    close(paid["Wages"] + paid["Imports"], 0 if recycle else -paid["New tax"], 1e-7)


def test_no_shock_changes_nothing():
    keys = model("Households", products=2, origins=4, exports=1)
    assert not ioflow.solve(random_world(0, 2).table, model=keys).results.change.any()


def closed_world(own_use):
    labels = pd.MultiIndex.from_product([["North", "South"], ["Goods"]])
    buyers = pd.MultiIndex.from_product([["North", "South"], ["Households"]])
    flows = pd.DataFrame(own_use * np.array([[60, 40], [40, 60]]), labels, labels)
    demand = pd.DataFrame(100 * (1 - own_use) * np.eye(2), labels, buyers)
    wages = pd.DataFrame([100 - flows.sum().to_numpy()], ["Wages"], labels)
    return ioflow.make_table(flows, final_demand=demand, primary_inputs=wages)


def test_prices_converge_where_sectors_buy_almost_all_from_each_other():
    wages = {"target": "primary_input", "percent": 10}
    result = ioflow.solve(closed_world(0.995), wages, model=model(origins=3))
    close(rows(result.results, "price").change, [0.1, 0.1], 1e-10)


@pytest.mark.parametrize(
    ("shock", "words"),
    [
        ({"target": "tax", "percent": 150}, "do not converge"),
        ({"target": "price", "region": "North", "percent": -100}, "no positive prices"),
        ({"target": "tax", "percent": -100}, "makes a product free"),
    ],
)
def test_where_there_are_no_prices_there_is_no_figure(shock, words):
    with pytest.raises(ioflow.IoflowError, match=words):
        ioflow.solve(closed_world(0.5), shock, model=model(origins=3))


TAX = "{target: tax, account: carbon, add: 50, unit: EUR/t}"
MODEL = "{type: price-quantity, elasticities: {products: 0.5%s}%s}"


@pytest.mark.parametrize(
    ("keys", "code", "words"),
    [
        ({"model": "price-quantity"}, 2, "needs `elasticities`"),
        ({"model": MODEL % ("", ", recycle: Exports")}, 2, "no buyer at home"),
        ({"model": MODEL % ("", ", respond: Housholds")}, 2, "Households"),
        ({"model": MODEL % ("", ""), "analyses": "[multipliers]"}, 2, "`multipliers`"),
        ({"model": MODEL % (", origins: 4", "")}, 0, "`origins` changes nothing"),
        ({"model": MODEL % ("", ", respond: Exports")}, 0, "comes from nowhere"),
    ],
)
def test_refusals_and_warnings(trading, keys, code, words):
    assert words in " ".join(trading.run(TAX, code=code, **keys).split())


@pytest.mark.parametrize(
    ("recycle", "words"),
    [("", "leaves the economy"), (", recycle: Households", "goes to Households")],
)
def test_the_answer_says_where_the_revenue_goes_and_what_is_emitted(trading, recycle, words):
    assert trading.run(TAX, model=MODEL % (", exports: 1.5", recycle)) == ""
    shown = " ".join(trading.ioflow("show", "outputs/s").stdout.split())
    assert words in shown
    assert "Carbon falls by about" in shown
    assert "at base prices" in shown
    trading.ioflow("verify", "outputs/s")


def test_the_groups_of_a_divided_category_share_its_rebate(trading):
    """Two groups that buy alike are the whole category, whatever their sizes."""
    trading.write(
        "tables/halves/shares.csv", "sector,Poor,Rich\nAgriculture,25,75\nManufacturing,25,75\n"
    )
    step = "split: {category: Households, file: shares.csv}"
    trading.write("tables/halves/table.yaml", f"from: t\nsteps: [{{{step}}}]\n")
    keys = MODEL % ("", ", recycle: Households")
    trading.run(TAX, model=keys)
    trading.run(TAX, model=keys, table="halves", name="halves")
    close(trading.account("output", name="halves").change, trading.account("output").change, 1e-9)


def test_the_answer_says_that_a_pay_rise_is_not_in_the_wages(trading):
    trading.run("{target: primary_input, item: Wages, percent: 10}", model=MODEL % ("", ""))
    assert "neither counted nor spent" in " ".join(
        trading.ioflow("show", "outputs/s").stdout.split()
    )
