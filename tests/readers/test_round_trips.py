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
    if not ending and name in ("supply-use", "us-2003"):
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
