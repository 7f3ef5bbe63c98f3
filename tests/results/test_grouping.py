"""Results added into a client's groups."""

import json

import numpy as np
import pandas as pd
import pytest
from harness import PAIR, close, supply_use
from open_economy import CLOSED, EMITTED, MORE, WAGES, A, X

import ioflow

GOODS = dict.fromkeys(PAIR, "Goods")
FILE = "sector,group\nAgriculture,Goods\nManufacturing,Goods\n"
RAISE = "{target: primary_input, item: Wages, percent: 10}"


def read(p, by, **keys):
    return ioflow.read_results(p.root / "outputs", by=by, **keys)


def test_amounts_are_summed_and_percentages_worked_out_again(trading):
    trading.run(MORE, model="household-closed")
    rows = read(trading, trading.write("groups.csv", FILE))
    assert rows.dtypes.equals(trading.read().dtypes)
    change = 100 * CLOSED[:2, 0]
    output = rows.query("account == 'output'")
    expected = [3000, 3000 + change.sum(), change.sum() / 30, 100]
    close(output[["base", "value", "percent_change", "direct"]], [expected], 1e-9)
    carbon = rows.query("account == 'carbon'")
    assert list(carbon.sector) == ["Goods", ""]
    close(carbon.change, [EMITTED / X @ change, 7 * CLOSED[2, 0]], 1e-9)
    for by in (GOODS, {"Goods": PAIR}, pd.Series(GOODS)):
        pd.testing.assert_frame_equal(read(trading, by), rows)


def test_a_groups_price_is_weighted_by_base_output(trading):
    trading.run(RAISE, model="price")
    rise = np.linalg.solve(np.eye(2) - A.T, 0.1 * WAGES / X) @ X / 3000
    price = read(trading, GOODS).query("account == 'price'")
    close(price[["base", "value", "percent_change"]], [[1, 1 + rise, 100 * rise]], 1e-12)
    record = trading.provenance()
    del record["price_weights"]
    trading.write("outputs/s/provenance.json", json.dumps(record))
    with pytest.raises(ioflow.IoflowError, match="Run the scenario again"):
        read(trading, GOODS)


def test_a_table_without_a_base(p):
    p.table(
        "s,Agriculture,Manufacturing\nAgriculture,0.15,0.25\nManufacturing,0.2,0.05\n",
        "values: coefficients",
    )
    p.run(MORE)
    assert read(p, GOODS)[["base", "value", "percent_change"]].isna().all(axis=None)
    p.run("{target: price, sector: Agriculture, percent: 1}", model="price")
    with pytest.raises(ioflow.IoflowError, match="the table has none"):
        read(p, GOODS)


def test_unlike_units_keep_their_own_rows(p):
    p.table(manifest="kind: physical\nunit: hours\nunits: {Agriculture: t, Manufacturing: m3}")
    p.run(MORE, model="physical")
    rows = read(p, GOODS).query("account == 'output'")
    assert list(zip(rows.sector, rows.unit, strict=True)) == [("Goods", "t"), ("Goods", "m3")]
    close(rows.change, 100 * np.linalg.inv(np.eye(2) - A)[:, 0], 1e-9)


def test_regions_and_sectors_alone_or_together(examples):
    examples.run("{target: final_demand, percent: 1}", table="two-regions")
    output = examples.account("output").reset_index()
    regions, sectors = (dict.fromkeys(output[key], "All") for key in ("region", "sector"))
    for by, kept in [(regions, "sector"), (sectors, "region"), (regions | sectors, "account")]:
        rows = read(examples, by).query("account == 'output'")
        close(rows.change, output.groupby(kept, sort=False).base.sum() / 100, 1e-9)


def test_products_and_industries_both_need_groups(p):
    supply_use(p)
    p.run("{target: final_demand, percent: 1}")
    industries = dict.fromkeys(["Farms", "Factories", "Offices"], "All")
    with pytest.raises(ioflow.IoflowError, match='no group for "Crops"'):
        read(p, industries)
    rows = read(p, industries | dict.fromkeys(["Crops", "Goods", "Services"], "All"))
    close(rows.set_index("account").change[["output", "product_output"]], [4.55, 4.55], 1e-12)


def test_show_and_report_leave_analyses_as_they_are(trading):
    trading.run(MORE, analyses="[multipliers]")
    trading.write("groups.csv", FILE)
    shown = trading.ioflow("show", "s", "--by", "groups.csv")
    assert "Goods" in shown.stdout
    assert '"multipliers" cannot be added' in shown.stderr
    trading.ioflow("report", "s", "--by", "groups.csv", "--to", "r.xlsx")
    sheets = pd.read_excel(trading.root / "r.xlsx", sheet_name=None)
    sheets = {name.lower(): sheet for name, sheet in sheets.items()}
    assert set(sheets["results"].sector.dropna()) == {"Goods"}
    assert set(sheets["multipliers"].sector) == set(PAIR)
    with pytest.raises(ioflow.IoflowError, match="cannot be added"):
        read(trading, GOODS, file="multipliers")


def test_bad_groups_are_named(trading):
    trading.run(MORE)
    trading.write("groups.csv", FILE.replace("Manufacturing", "Manufactring"))
    done = trading.ioflow("show", "s", "--by", "groups.csv", code=2)
    assert 'groups.csv: no group for "Manufacturing"' in done.stderr
    assert not done.stdout
    assert "no such file" in trading.ioflow("show", "s", "--by", "none.csv", code=2).stderr
    for by in ({"A": PAIR, "B": PAIR[:1]}, GOODS | {"agriculture": "Food"}):
        with pytest.raises(ioflow.IoflowError, match="two groups"):
            read(trading, by)
