"""Reading part of a file gives what reading all of it does."""

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from harness import PAIR

from ioflow.results import large_comparison, parquet_writer
from ioflow.results.folders import open_result

AIR = pd.DataFrame(np.random.default_rng(1).uniform(1, 9, (30, 3)), columns=[*PAIR, "Households"])
AIR.index = [f"gas {k}" for k in AIR.index]
MORE = "{target: final_demand, sector: Agriculture, add: 10}"
CLEANER = "{target: satellite, account: air, item: gas 2*, percent: -30}"


@pytest.fixture
def air(p, monkeypatch):
    monkeypatch.setattr(parquet_writer, "ROWS_IN_A_GROUP", 7)
    p.table(manifest="satellites: {air: {file: air.csv, additive: true}}", air=AIR.to_csv())
    p.run(MORE, analyses="[multipliers, decomposition]")
    return p


def test_chosen_items_and_columns(air, monkeypatch):
    result, whole = open_result(air.root / "outputs/s"), air.read()
    assert result.stored("results").lines == whole.groupby(["account", "item"]).size().to_dict()
    read, groups = pq.ParquetFile.read_row_group, []

    def counted(file, group, *args, **keys):
        groups.append(group)
        return read(file, group, *args, **keys)

    monkeypatch.setattr(pq.ParquetFile, "read_row_group", counted)
    some = result.frame("results", [("air", "gas 7"), ("output", "")], ["item", "change"])
    expected = whole[(whole["item"] == "gas 7") | (whole.account == "output")]
    assert some.to_numpy().tolist() == expected[["item", "change"]].to_numpy().tolist()
    assert groups == sorted(set(expected.index // 7))
    assert result.frame("results", [("air", "soot")]).shape == (0, whole.shape[1])


def test_sectors_are_shown_no_sum_of_some_items(air):
    def header():
        tables = air.json("show", "s")["scenarios"][0]["tables"]
        return next(t["header"] for t in tables if t["title"] == "Most affected sectors")

    assert "Air" in header()
    air.run(MORE, detail="[{air: gas 1}]")
    assert "Air" not in header()


@pytest.mark.parametrize(
    ("shocks", "keys"),
    [
        ([MORE], {}),
        ([MORE, MORE], {}),
        ([MORE, CLEANER], {}),
        ([MORE, CLEANER], {"detail": "[]"}),
        ([MORE, CLEANER], {"satellites": "[{air: gas 2*}]"}),
        ([MORE, CLEANER], {"table": "turned"}),
    ],
)
def test_a_comparison_in_pieces_finds_the_same(air, monkeypatch, shocks, keys):
    manifest = "satellites: {air: {file: air.csv, additive: true}}"
    air.table(manifest=manifest, air=AIR[::-1].to_csv(), name="turned")
    air.run(*shocks, name="other", analyses="[multipliers, decomposition]", **keys)
    whole = air.ioflow("compare", "s", "other").stdout
    monkeypatch.setattr(large_comparison, "ROWS_AT_ONCE", 10)
    assert air.ioflow("compare", "s", "other").stdout == whole
