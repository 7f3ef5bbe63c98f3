"""Choosing among many items: the same figures, for less work."""

import numpy as np
import pandas as pd
import pytest
from harness import HOUSEHOLDS, PAIR, ROOT, S, U, close, supply_use

from ioflow.models.economy import Economy
from ioflow.results import chosen_items
from ioflow.solver.system import System

ITEMS = [f"gas {k}" for k in range(20)]
AIR = pd.DataFrame(np.random.default_rng(0).uniform(1, 9, (20, 3)), ITEMS, [*PAIR, "Households"])
SATELLITES = """
satellites:
  air: {file: air.csv, unit: t, additive: true}
  warming: {of: air, factors: {"gas 1*": 2, gas 3: 5}}
  scope: {file: scope.csv, splits: air}
"""
CLEANER = "{target: satellite, account: air, item: [gas 3, gas 12], sector: Agri*, percent: -30}"
DIRTIER = "{target: satellite, account: air, item: gas 3, add: 0.01}"
MORE = "{target: final_demand, percent: 10}"


@pytest.fixture
def air(p):
    scope = "s,One,Two\nAgriculture,1,3\nManufacturing,1,1\n"
    p.table(manifest=HOUSEHOLDS + SATELLITES, air=AIR.to_csv(), scope=scope)
    return p


@pytest.mark.parametrize(
    ("model", "shock"),
    [
        ("open", MORE),
        ("open", "{target: output, sector: Agriculture, add: 10}"),
        ("household-closed", "{target: final_demand, sector: Agriculture, add: 10}"),
        ("ghosh", "{target: primary_input, item: Labor, percent: 10}"),
        ("{type: open, driver: primary_input}", "{target: primary_input, percent: 10}"),
    ],
)
def test_totals_are_the_sums_of_the_detail_left_out(air, model, shock):
    air.run(shock, CLEANER, DIRTIER, model=model, name="whole")
    air.run(shock, CLEANER, DIRTIER, model=model, detail="[]")
    assert not {"air", "warming", "scope"} & set(air.read().account)
    figures = ["base", "change", "direct", "indirect", "induced"]
    sums = air.read(name="whole").groupby(["account", "item"], sort=False)[figures].sum()
    close(air.read("totals")[figures], sums, 1e-10)


def test_totals_alone_make_no_rates(air, monkeypatch):
    satellite, sizes = Economy.satellite, []

    def counted(*args):
        sizes.append((rated := satellite(*args)).rates.size)
        return rated

    monkeypatch.setattr(Economy, "satellite", counted)
    air.run(MORE, CLEANER, detail="[]", analyses="[{uncertainty: {shocks: 0.1, draws: 4}}]")
    assert not any(sizes)
    close(air.read("uncertainty").change, air.read("totals").change, 1e-10)


def test_analyses_keep_to_the_chosen_items(air):
    analyses = "[multipliers, extraction, footprints, decomposition]"
    air.run(MORE, CLEANER, analyses=analyses, name="whole")
    air.run(MORE, CLEANER, analyses=analyses, satellites="{air: [gas 12, gas 3]}", detail="[]")
    for file in ("totals", "multipliers", "extraction", "footprints", "decomposition"):
        whole, chosen = air.account("air", None, file, "whole"), air.account("air", None, file)
        expected = whole[whole["item"].isin(["gas 3", "gas 12"])]
        pd.testing.assert_frame_equal(
            *(rows.drop(columns="scenario").reset_index(drop=True) for rows in (chosen, expected))
        )


@pytest.mark.parametrize("items", ["gas 3", "[gas 3, gas 4]"])
def test_part_of_an_account_is_never_shown_as_the_whole(air, items):
    air.run(MORE, satellites=f"[{{air: {items}}}]")
    labels = [row[0] for row in air.json("show", "s")["scenarios"][0]["tables"][0]["rows"]]
    assert "Air" not in labels
    assert any("gas 3" in label for label in labels)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"satellites": "[{air: [gas 99]}]"}, '"gas 99"'),
        ({"satellites": "[{air: []}]"}, "missing"),
        ({"satellites": "[[air]]"}, "one label"),
        ({"satellites": "[air]", "detail": "[warming]"}, "`satellites` chooses"),
        ({"satellites": "[{air: gas 1}]", "detail": "[{air: gas 2}]"}, "`satellites` chooses"),
        ({"model": "price", "detail": "[air]"}, "do not move"),
        ({"analyses": "[{footprints: {account: aer}}]"}, 'mean "air"'),
        ({"analyses": "[{footprints: {account: air, item: soot}}]"}, '"soot"'),
    ],
)
def test_mistakes(air, keys, words):
    air.scenario(**keys)
    done = air.ioflow("validate", code=2)
    assert words in done.stdout + done.stderr


def test_a_large_result_says_how_to_avoid_it(air, monkeypatch):
    monkeypatch.setattr(chosen_items, "LARGE", 1000)
    assert "`detail: []`" in air.run(MORE)
    assert "MB" not in air.run(MORE, detail="[]")
    assert "multipliers.parquet" in air.run(MORE, detail="[]", analyses="[multipliers]")


@pytest.mark.parametrize(
    "shock",
    [
        "{target: final_demand, sector: Goods, region: North, percent: 10}",
        "{target: coefficient, input: Goods, sector: Services, percent: -10}",
        "{target: satellite, account: air, item: CH4, region: South, percent: -50}",
    ],
)
def test_footprints_are_the_same_from_either_side(p, shock):
    table = ROOT / "tables/two-regions-air"
    p.run(shock, table=table, analyses="[footprints]", name="whole")
    keys = ["account", "item", "consumer_region", "category", "producer_region", "source"]
    whole = p.read("footprints", "whole").set_index(keys)[["base", "value"]]
    for options in (
        "by: product",
        "account: greenhouse_gases",
        "account: [air, primary_input], item: CH4",
    ):
        p.run(shock, table=table, analyses=f"[{{footprints: {{{options}}}}}]")
        sums = p.read("footprints").groupby(keys)[["base", "value"]].sum()
        close(sums, whole.loc[sums.index], 1e-9)


def test_footprints_by_product_add_up_with_gaps_and_idle_sectors(p):
    flows = "s,A,B,C,Homes,Total output\nA,10,20,0,69.995,100\nB,30,5,0,165,200\nC,0,0,0,0,0\n"
    p.table(flows, "satellites: {air: air.csv}", air="A,500\nB,7\nC,3\nHomes,11\n")
    p.run(MORE, analyses="[{footprints: {account: air, by: product}}]")
    rows = p.read("footprints")
    close(rows[["base", "value"]].sum(), [521, p.total("air").value], 1e-9)
    assert set(rows[rows.category == "Unallocated"]["product"]) == {""}


def test_footprints_of_an_input_that_a_shock_adds(air):
    shock = "{target: coefficient, input: Agriculture, sector: Manufacturing, percent: -10}"
    air.run(shock, analyses="[{footprints: {item: Technology change, by: product}}]")
    total = air.total("primary_input", "Technology change")
    close(air.read("footprints")[["base", "value"]].sum(), [0, total.value], 1e-9)


def test_footprints_by_product_on_supply_and_use(p):
    supply_use(p)
    model = "{type: open, technology: product}"
    p.run(model=model, analyses="[{footprints: {account: output, by: product}}]")
    expected = S.sum(0) @ np.linalg.inv(S - U) * (S - U).sum(1)
    close(p.read("footprints").base[:3], expected, 1e-9)


def test_one_indicator_is_one_transposed_solve(air, monkeypatch):
    solve, solves = System.solve, []

    def counted(system, sides, transposed=False):
        solves.append((len(np.atleast_2d(sides)), transposed))
        return solve(system, sides, transposed)

    monkeypatch.setattr(System, "solve", counted)
    air.run(MORE, detail="[]", name="plain")
    plain = solves.copy()
    solves.clear()
    air.run(MORE, detail="[]", analyses="[{footprints: {account: warming, by: product}}]")
    assert solves == [*plain, (1, True)]


def test_a_study_with_a_new_sector_in_totals_alone(air):
    plant = (
        "{target: new_sector, sector: Plant, add: 10, buys: {Agriculture: 4}, pays: {Labor: 6}, "
        "uses: {air: {gas 3: 2}}, part: Running, each_year: 2031-2033}"
    )
    building = "{target: final_demand, sector: Manufacturing, add: 50, spread_over: 2030-2031}"
    analyses = "[{footprints: {account: warming, by: product}}]"
    air.run(plant, building, CLEANER, name="whole")
    air.run(plant, building, CLEANER, detail="[{air: gas 3}]", analyses=analyses)
    close(air.account("warming", name="whole").change["Plant"], 3 * 2 * 5, 1e-9)
    for file in ("totals", "breakdown"):
        close(air.read(file).change, air.read(file, "whole").change, 1e-9)
    close(air.read("footprints").value.sum(), air.total("warming").value, 1e-8)
