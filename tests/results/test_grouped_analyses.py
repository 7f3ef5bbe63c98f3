"""Analyses and price indexes in blocs of regions and groups of sectors."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from harness import PAIR, ROOT, close

import ioflow

ROWS = pd.MultiIndex.from_product([["North", "South", "East"], PAIR])
BUYERS = pd.MultiIndex.from_product([["North", "South", "East"], ["Households"]])
Z, Y = np.arange(36.0).reshape(6, 6) ** 2 % 17 + 1, np.arange(18.0).reshape(6, 3) ** 2 % 31 + 20
X = Z.sum(axis=1) + Y.sum(axis=1)
GROUPS = {"Bloc": ["North", "South"], "East": ["East"], "Goods": PAIR}
DEARER = "{target: primary_input, region: North, percent: 10}"
COSTS = 0.1 * (1 - (Z / X).sum(axis=0)) * [1, 1, 0, 0, 0, 0]


@pytest.fixture
def world(p):
    p.table(pd.DataFrame(np.c_[Z, Y], ROWS, ROWS.append(BUYERS)).to_csv())
    lines = [f"{label},{group}\n" for group, labels in GROUPS.items() for label in labels]
    p.write("groups.csv", "".join(["label,group\n", *lines]))
    return p


def read(p, file, by=GROUPS):
    return ioflow.read_results(p.root / "outputs", file, by=by)


def test_every_column_of_sectors_or_regions_is_grouped(world):
    analyses = [
        {"footprints": {"by": ["product", "producer_sector"]}},
        {"trade": {"by": ["importer", "sector"]}},
        *("flows", "rounds", "decomposition"),
    ]
    world.run("{target: final_demand, region: North, percent: 10}", analyses=analyses)
    group_of = {label: group for group, labels in GROUPS.items() for label in labels}
    for file in ("footprints", "trade", "flows", "rounds", "decomposition"):
        rows, found = world.read(file).replace(group_of), read(world, file)
        keys = list(rows.select_dtypes(exclude=float))
        expected = rows.groupby(keys, sort=False).sum().reset_index()[rows.columns]
        assert len(found) < len(rows)
        pd.testing.assert_frame_equal(found, expected)
    y = Y * np.repeat([1.1, 1, 1], 2)[:, None]
    z = Z / X * np.linalg.solve(np.eye(6) - Z / X, y.sum(axis=1))
    between = z[:2, 2:4].sum() + z[2:4, :2].sum() + y[:2, 1].sum() + y[2:4, 0].sum()
    close(read(world, "trade").query("exporter == importer").exports, [between], 1e-9)
    shown = world.ioflow("show", "s", "--by", "groups.csv")
    assert "cannot be added" not in shown.stderr
    assert "South" not in shown.stdout
    for report in ("r.html", "r.xlsx"):
        world.ioflow("report", "s", "--by", "groups.csv", "--to", report)


def test_a_blocs_price_index_is_that_of_its_members_baskets_together(world):
    world.run(DEARER, model="price", analyses="[rounds]")
    prices, basket = np.linalg.solve(np.eye(6) - (Z / X).T, COSTS), Y[:, :2].sum(axis=1)
    bloc = read(world, "price_indexes").set_index("region").loc["Bloc"]
    rise = prices @ basket / basket.sum()
    close(
        bloc[["base", "value", "percent_change", "cost"]],
        [1, 1 + rise, 100 * rise, prices @ basket],
        1e-9,
    )
    totals = read(world, "totals").query("account == 'price'").set_index("item")
    assert list(totals.index) == ["Households", "Bloc / Households", "East / Households"]
    close(totals.change["Bloc / Households"], rise, 1e-12)
    first = read(world, "rounds").query("round == 0 and region == 'Bloc'")
    close(first.change, [COSTS[:4] @ X[:4] / X[:4].sum()], 1e-12)
    assert "South" not in world.ioflow("show", "s", "--by", "groups.csv").stdout


def test_the_price_indexes_of_an_older_result_are_left_with_a_warning(world):
    world.run(DEARER, model="price")
    record = world.provenance()
    del record["basket_weights"]
    world.write("outputs/s/provenance.json", json.dumps(record))
    assert "price_indexes" in world.ioflow("show", "s", "--by", "groups.csv").stderr
    with pytest.raises(ioflow.IoflowError, match="cannot be added"):
        read(world, "price_indexes")


def test_flows_of_unlike_units_are_not_added(p):
    shutil.copytree(ROOT / "tables/two-sectors-physical", p.root / "tables/t")
    p.run(analyses="[flows]")
    with pytest.raises(ioflow.IoflowError, match="cannot be added"):
        read(p, "flows", {"Goods": list(p.read("flows").from_sector.unique())})
