import shutil

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from harness import TWO_SECTORS, close

import ioflow
from ioflow.results.matched_rows import MatchedRows, Tolerance

FARMS = "{target: final_demand, sector: Agriculture, add: %s}"


@pytest.fixture
def before(p):
    p.table(manifest="unit: USD")
    p.run(FARMS % 100, analyses="[multipliers]")
    return shutil.copytree(p.root / "outputs/s", p.root / "before")


def test_differences_and_their_cause_need_only_the_folders(p, before):
    p.run(FARMS % 101, analyses="[multipliers]")
    shutil.rmtree(p.root / "tables")
    said = p.ioflow("compare", before, "outputs/s", "--to", "moved.parquet").stdout
    assert "shock 1 add: 100 -> 101" in said
    rows = ioflow.compare(before, p.root / "outputs/s").query("account == 'output'")
    close(rows.difference, [0.95 / 0.7575, 0.2 / 0.7575], 1e-9)
    assert set(pd.read_parquet(p.root / "moved.parquet").status) == {"differs", "same"}


@pytest.mark.parametrize(
    ("option", "code"), [("--rtol=0.02", 0), ("--rtol=0.001", 3), ("--atol=2", 0), ("--atol=-1", 2)]
)
def test_tolerances(p, before, option, code):
    p.run(FARMS % 101, analyses="[multipliers]")
    assert p.ioflow("compare", before, "outputs/s", "--check", option, code=code)


def test_rows_are_matched_by_label_and_unit(p, before):
    header, farms, mills, *rest = TWO_SECTORS.splitlines()
    p.table("\n".join([header, mills, farms, *rest]), "unit: USD")
    p.ioflow("run")
    assert "flows.csv changed" in p.ioflow("compare", before, "outputs/s", "--check").stdout
    p.table(manifest="unit: EUR")
    p.ioflow("run")
    assert "unit EUR" in p.ioflow("compare", before, "outputs/s", "--check", code=3).stdout
    assert ioflow.compare(before, p.root / "outputs/s").difference.isna().all()


def test_three_sides_and_an_analysis_on_one(p, before):
    p.run(FARMS % 100)
    found = p.json("compare", before, before, "outputs/s")["scenarios"][0]
    assert found["differences"] == ["multipliers: only in before"]
    assert len(found["totals"][0]["change"]) == 3


def test_verify_says_what_differs(p, before):
    p.scenario(FARMS % 150, analyses="[multipliers]")
    said = p.ioflow("verify", "outputs/s", code=3).stdout
    assert all(words in said for words in ("s.yaml changed", "100 -> 150", "Agriculture"))
    shutil.rmtree(p.root / "tables")
    assert "flows.csv is missing" in p.ioflow("verify", "outputs/s", code=3).stdout


@pytest.mark.parametrize("seed", range(5))
def test_matching_is_an_outer_join_in_which_repeats_meet_in_order(seed):
    rng = np.random.default_rng(seed)

    def side(rows):
        labels = {"sector": rng.choice(list("abcd"), rows), "year": rng.choice([1, 2, None], rows)}
        return pd.DataFrame({**labels, "change": rng.integers(3, size=rows)}).convert_dtypes()

    a, b = side(12), side(seed * 4)
    found = MatchedRows(pa.table(a), pa.table(b), Tolerance()).frame()
    a, b = (x.assign(nth=x.groupby(["sector", "year"], dropna=False).cumcount()) for x in (a, b))
    joined = a.merge(b, "outer", ["sector", "year", "nth"], suffixes=("_a", "_b"))

    def rows(frame):
        figures = frame[["year", "change_a", "change_b"]].astype(float).fillna(-1)
        return sorted(zip(frame.sector, *figures.to_numpy().T, strict=True))

    assert rows(found) == rows(joined)
    assert list(found.change_a[:12]) == list(a.change)
    assert list(found.status == "same") == list(found.change_a == found.change_b)
