"""Taxes and tariffs, against the long way of solving them, and against who must bear them."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from economies import SEEDS, Economy
from harness import PAIR, S, U, close, supply_use
from hypothesis import given
from open_economy import BASKET, EMITTED, FILES, FLOWS, MANIFEST, A, L, X
from worlds import KINDS, World

from ioflow.config.python_values import document_of
from ioflow.config.table_files import find_table
from ioflow.files.hashes import Hasher
from ioflow.pipeline.in_memory import LoadedTable, ScenarioSolver
from ioflow.readers.build import build_with_parents
from ioflow.solver import method_choice

CARBON = "{target: tax, account: carbon, %s}"


@pytest.mark.parametrize(
    "rate", ["add: 50, unit: EUR/t", "add: 0.05, unit: EUR per kg CO2", "add: 50, unit: kEUR/kt"]
)
def test_a_carbon_tax(trading, rate):
    assert trading.run(CARBON % rate, model="price") == ""
    rise = 0.05 * EMITTED / X @ L
    close(trading.account("price").loc[PAIR, "change"], rise, 1e-12)
    close(trading.total("price", "Households").change, (rise @ BASKET + 0.05 * 70) / 700, 1e-12)
    close(trading.account("primary_input", "New tax").change, [4, 15, 3.5], 1e-9)
    close(trading.total("value_added").change, 0, 0)
    close(trading.provenance()["amounts"][0]["amount"], 0.05, 1e-15)


@pytest.mark.parametrize(
    ("payers", "revenue"),
    [("sector: Agriculture", 4), ("category: Households", 3.5), ("sector: M*, category: H*", 18.5)],
)
def test_only_those_named_pay(trading, payers, revenue):
    trading.run(CARBON % f"add: 50, unit: EUR/t, {payers}", model="price")
    close(trading.total("primary_input", "New tax").change, revenue, 1e-9)


def test_a_tax_on_purchases_cascades_and_spares_exports(trading):
    trading.run("{target: tax, input: Agriculture, percent: 10}", model="price")
    rates = np.array([[0.1], [0]])
    prices = np.linalg.solve(np.eye(2) - (A * (1 + rates)).T, 1 - A.sum(0))
    close(trading.account("price").loc[PAIR, "value"], prices, 1e-12)
    revenue = trading.account("primary_input", "New tax").change
    close(revenue, 0.1 * prices[0] * np.array([150, 500, 100]), 1e-9)
    basket = prices * (1 + rates[:, 0]) @ BASKET + 200
    close(trading.total("price", "Households").value, basket / 700, 1e-12)
    close(trading.total("price", "Exports").value, prices @ [250, 1300] / 1550, 1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_final_users_bear_the_whole_revenue(p, kind):
    World(7, kind).write(p)
    taxes = [
        "{target: tax, input: [S0, S1], percent: 20}",
        "{target: tax, input: S1, sector: S2, percent: -5}",
        "{target: tax, account: carbon, add: 0.1, unit: EUR}",
    ]
    p.run(*taxes, model="price")
    rise, table = p.account("price").change.to_numpy(), p.load()
    revenue = p.account("primary_input", "New tax").change
    close(rise @ table.final_demand.sum(axis=1), revenue.drop("").sum(), 1e-8)


def test_supply_and_use(p):
    supply_use(p)
    p.run("{target: tax, input: Crops, sector: Factories, percent: 30}", model="price")
    taxed = U / S.sum(0) * (1 + 0.3 * np.outer([1, 0, 0], [0, 1, 0]))
    shares = S.T / S.sum(1)
    prices = np.linalg.solve(np.eye(3) - (taxed @ shares).T, (S - U).sum(0) / S.sum(0) @ shares)
    close(p.account("price").value, prices, 1e-12)


def test_a_fixed_price_absorbs_the_tax(trading):
    held = "{target: price, sector: Manufacturing, percent: 0}"
    tax = "{target: tax, input: Agriculture, sector: Manufacturing, percent: 10}"
    assert "absorbs" in trading.run(tax, held, model="price")
    close(trading.account("price").change, [0, 0], 1e-12)
    close(trading.total("value_added").change, -50, 1e-9)


def world(p, economy, regions):
    size = len(economy.z) // len(regions)
    index = pd.MultiIndex.from_product([regions, [f"S{k}" for k in range(size)]])
    homes = pd.MultiIndex.from_product([regions, ["Households"]])
    p.write("tables/t/Z.parquet", b"")
    pd.DataFrame(economy.z, index, index).to_parquet(p.root / "tables/t/Z.parquet")
    pd.DataFrame(economy.demand, index, homes).to_parquet(p.root / "tables/t/Y.parquet")
    return np.repeat(regions, size)


@given(seed=SEEDS)
def test_a_tariff(p, seed):
    p, economy = p.fresh(), Economy.random(seed, 6)
    region = world(p, economy, ["N", "S"])
    p.run("{target: tax, input_region: S, region: N, percent: 25}", model="price")
    rates = 0.25 * np.outer(region == "S", region == "N")
    prices = np.linalg.solve(np.eye(6) - (economy.a * (1 + rates)).T, 1 - economy.a.sum(0))
    close(p.account("price").value, prices, 1e-11)
    north, south = economy.demand.T
    paid = prices * np.where(region == "S", 1.25, 1) @ north
    indexes = p.read("price_indexes").set_index(["region", "item"]).value
    close(indexes["N", "Households"], paid / north.sum(), 1e-11)
    close(indexes["S", "Households"], prices @ south / south.sum(), 1e-11)
    close(indexes["", "Households"], (paid + prices @ south) / economy.demand.sum(), 1e-11)
    revenue = prices @ (rates * economy.z).sum(1) + paid - prices @ north
    close(p.total("primary_input", "New tax").change, revenue, 1e-8)


@pytest.mark.filterwarnings("ignore:value added")
def test_a_tariff_copies_no_matrix(p, monkeypatch):
    monkeypatch.setattr(method_choice, "SMALL", 0)
    economy = Economy.random(1, 1400)
    world(p, economy, ["N", "S"])
    solver = ScenarioSolver(LoadedTable(build_with_parents(find_table(p.root / "tables/t")), "t"))

    def solve(*shocks):
        keys = document_of({"model": "price", "shocks": list(shocks)}, p.root, "scenario")
        return solver.solve(keys, "s", Hasher())[1]

    tariff = {"target": "tax", "input_region": "S", "region": "N", "percent": 25}
    solve()  # so that no import is measured
    tracemalloc.start()
    computed = solve(tariff)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert list(computed.notes.residuals) == ["gmres"]
    assert peak < 0.5 * economy.z.nbytes


@pytest.mark.parametrize(
    ("shock", "said"),
    [
        (CARBON % "add: 50", "needs its `unit`"),
        (CARBON % "add: 50, unit: USD/t", "exchange rates"),
        (CARBON % "add: 50, unit: EUR/m3", 'is in "kt"'),
        (CARBON % "add: 50, unit: EUR/ton", "per t, which is metric"),
        ("{target: tax, input: Imports, percent: 5}", "primary_input, item: Imports"),
        ("{target: tax, account: Wages, add: 1, unit: EUR}", "primary_input, item: Wages"),
        (CARBON % "percent: 5", "`add` with an `account`"),
        ("{target: tax, input_region: CHN, percent: 5}", "primary_input"),
        ("{target: tax, input: Agriculture, percent: -150}", "more than 100%"),
        ("{target: tax, input: Agriculture, percent: 5, each_year: 2030}", "`sweep`"),
    ],
)
def test_refusals(trading, shock, said):
    assert said in trading.run(shock, model="price", code=2)


def test_a_quantity_model_names_the_price_model(trading):
    assert "`model: price`" in trading.run(CARBON % "add: 50, unit: EUR/t", code=2)


def test_a_tariff_without_its_importers_is_doubted(examples):
    shock, keys = (
        "{target: tax, input_region: South, percent: 25%s}",
        {"table": "two-regions", "model": "price"},
    )
    assert 'also by buyers in "South"' in examples.run(shock % "", **keys)
    for payers in (", region: North", ", region: '*'"):
        assert examples.run(shock % payers, **keys) == ""


@pytest.mark.parametrize(
    ("unit", "item", "per", "doubted"),
    [
        ("kt", "CH4", "t CO2e", True),
        ("kt", "CO2", "tC", True),
        ("kt C", "Fuels", "t CO₂", True),
        ("kt CO2e", "CH4", "t CO2", False),
        ("kt", "CH4", "t", False),
        ("kt", "Fuels", "t CO2", False),
    ],
)
def test_a_rate_for_another_gas_is_doubted(p, unit, item, per, doubted):
    files = FILES | {"carbon": FILES["carbon"].replace("CO2", item)}
    p.table(FLOWS, MANIFEST.replace("unit: kt", f"unit: {unit}"), **files)
    said = p.run(CARBON % f"add: 50, unit: EUR/{per}", model="price")
    assert ("plain mass" in said) == doubted
    close(p.total("primary_input", "New tax").change, 0.05 * (80 + 300 + 70), 1e-9)
