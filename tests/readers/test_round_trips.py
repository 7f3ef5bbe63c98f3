"""What is exported reads back the same, and labelled matrices in any form are one table."""

import shutil

import numpy as np
import pandas as pd
import pytest
from economies import Economy
from harness import ROOT, TWO_SECTORS, close

import ioflow

TABLES = sorted(path.name for path in (ROOT / "tables").iterdir())


@pytest.mark.parametrize("ending", [".csv", ".xlsx", ""])
@pytest.mark.parametrize("name", [*TABLES, "odd"])
def test_an_export_reads_back(examples, name, ending):
    p = examples
    p.table(TWO_SECTORS.replace("Agriculture", "=1+1").replace("Manufacturing", "01"), name="odd")
    if not ending and name in ("supply-use", "us-2003", "villages-and-towns"):
        assert "pymrio" in p.ioflow("export", name, "--to", "copy", code=2).stderr
        return
    p.ioflow("export", name, "--to", f"copy{ending}")
    old, new = p.load(name), ioflow.load_table(p.root / f"copy{ending}")
    for part in ("flows", "final_demand", "primary_inputs"):
        pd.testing.assert_frame_equal(getattr(old, part), getattr(new, part), rtol=1e-12)
    pd.testing.assert_series_equal(old.units, new.units)
    for account, amounts in old.satellites.items():
        pd.testing.assert_frame_equal(amounts, new.satellites[account], rtol=1e-12)
    facts = [p.json("inspect", table) for table in (name, f"copy{ending}")]
    for key in ("kind", "households", "value_added", "satellites"):
        assert facts[0][key] == facts[1][key]
    assert ending != ".csv" or "\n=" not in (p.root / "copy.csv").read_text()


def test_an_export_never_replaces_its_source(p):
    p.table()
    p.ioflow("export", "t", "--to", "tables/t/flows.csv", code=2)
    assert (p.root / "tables/t/flows.csv").read_text() == TWO_SECTORS


def test_a_zip_of_a_pymrio_folder_needs_no_manifest(examples):
    p = examples
    p.ioflow("export", "two-regions", "--to", "packed/IOT")
    shutil.make_archive(p.root / "scenarios/iot", "zip", p.root / "packed")
    p.run(table="iot.zip")
    close(p.account("carbon").base, [150, 40, 480, 30, 90, 35], 0)


@pytest.mark.parametrize("form", ["one file", "matrices", "cells"])
def test_parquet(p, form):
    economy, folder = Economy.random(5, 6), p.root / "tables/t"
    folder.mkdir(parents=True)
    frame = economy.frame()
    flows = frame.iloc[:6, :6]
    if form == "one file":
        frame.where(frame != 0).to_parquet(folder / "all.parquet")
        p.write("tables/t/table.yaml", "file: all.parquet")
    else:
        listed = flows.stack().rename_axis(["from", "to"]).rename("value").reset_index()
        (flows.iloc[:, ::-1] if form == "matrices" else listed[listed.value != 0]).to_parquet(
            folder / "Z.parquet"
        )
        frame.iloc[:6, 6:].to_csv(folder / "Y.csv.gz")
    p.run("{target: final_demand, sector: S1, add: 1}")
    close(p.account("output").change, economy.inverse[:, 1], 1e-12)


def test_a_wide_text_table_is_read_the_quick_way_with_the_same_care(p):
    frame = Economy.random(1, 320).frame()
    p.table(frame.to_csv())
    close(p.load().flows, frame.iloc[:320, :320], 0)
    frame.iloc[100, 200] = np.inf
    p.table(frame.to_csv())
    assert "GT102" in p.run(code=2)


@pytest.mark.parametrize("first", ["Water", "=Water"], ids=["text", "parquet"])
def test_pymrio_units_are_matched_by_label(p, first):
    p.table(
        manifest=f"satellites: {{air: {{file: air.csv, unit: {{'{first}': m3, CO2: kt}}}}}}",
        air=f"item,Agriculture,Manufacturing\n{first},9,5\nCO2,4,3\n",
    )
    p.ioflow("export", "t", "--to", "system")
    (path,) = (p.root / "system/air").glob("unit.*")
    if path.suffix == ".txt":
        pd.read_csv(path, sep="\t", index_col=0)[::-1].to_csv(path, sep="\t")
    else:
        pd.read_parquet(path)[::-1].to_parquet(path)
    p.run(table="../system")
    assert list(p.account("air", file="totals").unit) == ["m3", "kt"]


def test_columns_in_another_order_are_not_taken_by_position(p):
    flows = "sector,B,A,Homes\nA,20,10,70\nB,10,30,160\n"
    p.table(flows, "flows: B2:C3\nlabels: A\nfinal_demand: {Homes: D}")
    assert "column_labels: 1" in p.run(code=2)
