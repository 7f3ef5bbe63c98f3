"""What final users pay and emit themselves."""

import numpy as np
import pandas as pd
import pytest
from harness import ROOT, close
from open_economy import BASKET, CLOSED, EMITTED, IMPORTS, MORE, TAXES, WAGES, L, X


@pytest.mark.parametrize(
    ("account", "item", "by_sectors", "own"),
    [
        ("primary_input", "Imports", IMPORTS, 150),
        ("primary_input", "Product taxes", TAXES, 50),
        ("carbon", "CO2", EMITTED, 70),
    ],
)
def test_a_closed_groups_follow_its_income(trading, account, item, by_sectors, own):
    trading.run(MORE, model="household-closed", analyses="[multipliers]")
    output, income = 100 * CLOSED[:2, 0], 100 * CLOSED[2, 0]
    expected = by_sectors / X @ output + own * income / 1000
    total = trading.total(account, item)
    close([total.base, total.change], [by_sectors.sum() + own, expected], 1e-9)
    close(
        trading.account(account, item).loc["", ["base", "induced"]],
        [own, own * income / 1000],
        1e-9,
    )
    effects = trading.account(account, item, "multipliers").loc["Agriculture"]
    close(
        [effects.type1_effect, effects.type2_effect],
        [by_sectors / X @ L[:, 0], expected / 100],
        1e-11,
    )


def test_value_added_arises_in_production_alone(p):
    p.table()  # its households pay 50 of wages themselves
    p.run("{target: final_demand, percent: 10}")
    assert "" not in set(p.read().sector)
    close(p.total("value_added").base, 2050, 1e-9)


@pytest.mark.parametrize(
    ("keys", "growth"),
    [
        (["percent: 10"], 0.1),
        (["category: Households, percent: 10"] * 2, 0.21),
        (["category: Exports, percent: 10"], 0),
        (["sector: '*', percent: 10"], 0),
        (["percent: {Agriculture: 10, Manufacturing: 10}"], 0),
        (["category: Households, add: 50, spread: even"], 0),
    ],
)
def test_only_a_percentage_on_a_whole_column_moves_them(trading, keys, growth):
    trading.run(*(f"{{target: final_demand, {given}}}" for given in keys))
    close(trading.account("carbon").loc["", ["direct", "change"]], 70 * growth, 1e-9)


def test_each_region_has_its_own_row(p):
    table = ROOT / "tables/two-regions"
    p.run("{target: final_demand, buyer: South, percent: 10}", table=table)
    own = p.account("carbon").loc[""]
    assert list(own.region) == ["North", "South"]
    close(own[["base", "change"]], [[90, 0], [35, 3.5]], 1e-9)
    p.run("{target: final_demand, region: South, percent: 10}", table=table)
    close(p.account("carbon").loc["", "change"], 0, 0)


@pytest.mark.parametrize(
    ("keys", "rates", "own"),
    [
        ("item: Imports", IMPORTS / X, 15),
        ("item: Imports, sector: '*'", IMPORTS / X, 0),
        ("item: Wages", WAGES / X, 0),
    ],
)
def test_a_price_index_covers_the_whole_basket(trading, keys, rates, own):
    trading.run(f"{{target: primary_input, {keys}, percent: 10}}", model="price")
    index = trading.total("price", "Households")
    close(index.change, (rates @ L @ BASKET / 10 + own) / 700, 1e-12)
    close(index.direct, (rates @ BASKET / 10 + own) / 700, 1e-12)
    close(trading.account("primary_input", "Imports").loc["", "change"], own, 1e-12)


def test_dearer_imports_in_one_region_leave_the_others_own_imports(p):
    p.table(
        """\
        ,,N,S,N,S
        ,,A,A,Homes,Homes
        N,A,10,0,90,0
        S,A,0,20,0,80
        ,Imports,30,20,10,20
        ,Wages,60,60,,
        """,
        """
        flows: C3:D4
        labels: [A, B]
        column_labels: [1, 2]
        final_demand: {Homes: "E:F"}
        primary_inputs: {Imports: 5, Wages: 6}
        value_added: Wages
        """,
    )
    p.run("{target: primary_input, item: Imports, region: N, percent: 10}", model="price")
    indexes = p.account("price", file="totals").set_index("item").change
    close(indexes[["N / Homes", "S / Homes", "Homes"]], [0.04, 0, 0.02], 1e-12)


def test_an_index_of_entries_that_cancel_is_null(p):
    p.table("sector,A,B,Homes,Stocks\nA,10,20,60,10\nB,30,10,169.9,-9.9\nWages,60,170,,\n")
    analyses = "[{uncertainty: {shocks: 0.1, draws: 5}}]"
    p.run("{target: primary_input, sector: A, percent: 10}", model="price", analyses=analyses)
    assert pd.isna(p.total("price", "Stocks").change)
    assert np.isfinite(p.total("price", "Homes").change)
    assert "Prices paid by Stocks" not in p.ioflow("show", "s").stdout
    p.ioflow("report", "s", "--to", "s.html")
    p.ioflow("verify", "s")


def test_aggregating_keeps_them(trading):
    trading.write("tables/one/groups.csv", "sector,group\nAgriculture,All\nManufacturing,All\n")
    trading.write("tables/one/table.yaml", "from: t\nsteps: [{aggregate: groups.csv}]\n")
    trading.run(table="one")
    close(trading.account("carbon").base, [380, 70], 1e-12)
