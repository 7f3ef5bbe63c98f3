"""Indicators whose factors differ by the region in which an amount arises."""

import shutil

import numpy as np
import pytest
from harness import ROOT, close

import ioflow

# In two-regions, by sector and then for households.
CARBON = np.array([150, 40, 480, 30, 90, 35])
FACTORS = np.array([2, 2, 5, 5, 2, 5])
BY_REGION = "item,region,factor\nCO2,South,5\nCO2,North,2\n"
CUT = {"target": "satellite", "account": "carbon", "region": "South", "percent": -10}


def with_factors(p, factors=BY_REGION, file="f.csv"):
    shutil.copytree(ROOT / "tables/two-regions", p.root / "tables/plain")
    p.write("tables/t/f.csv", factors)
    harm = f"{{of: carbon, factors: {file}, unit: points}}"
    p.write("tables/t/table.yaml", f"from: plain\nsatellites: {{harm: {harm}}}\n")


def assert_follows_carbon(table):
    rows = ioflow.solve(table, CUT).results
    carbon, harm = (rows[rows.account == name] for name in ("carbon", "harm"))
    factors = harm.region.map({"North": 2, "South": 5}).to_numpy()[:, None]
    assert harm.change.sum() < 0
    close(harm[["base", "change"]], factors * carbon[["base", "change"]], 1e-9)


@pytest.mark.parametrize(
    "factors",
    [
        BY_REGION,
        "Region,Factor,Item\nnorth,2,CO2\nMars,9,CO2\nsouth,5,CO2\nSouth,7,CH4\n",
        "item,region,factor\nCO2,*,5\nCO*,North,2\n",
        "item,region,factor\nCO2,,5\nCO2,North,2\n",
    ],
)
def test_each_region_has_its_own_factor_for_sectors_own_amounts_and_shocks(p, factors):
    with_factors(p, factors)
    assert "warning" not in p.run()
    close(p.account("harm").base, FACTORS * CARBON, 1e-9)
    p.run(str(CUT))  # from the cache
    close(p.total("harm").change, 5 * p.total("carbon").change, 1e-9)


@pytest.mark.parametrize(
    ("factors", "file"),
    [
        (BY_REGION, "{file: f.csv, where: {region: South}}"),
        ("item,region,factor\nCO2,GLO,5\n", "f.csv"),
    ],
)
def test_one_set_of_factors_holds_everywhere(p, factors, file):
    with_factors(p, factors, file)
    p.run()
    close(p.account("harm").base, 5 * CARBON, 1e-9)


@pytest.mark.parametrize(
    ("lines", "code", "said"),
    [
        ("CO2,North,2\nCO2,Suoth,5\n", 2, 'no factor in region "South"'),
        ("CO2,North,2\nCO2,South,5\nCO2,South,6\n", 2, "matches both"),
        ("CO2,Mars,2\nCO2,Venus,5\n", 2, "no such region"),
        ("CO2,*,2\nCO2,Suoth,5\n", 0, "Suoth"),
    ],
)
def test_a_region_is_never_passed_over_in_silence(p, lines, code, said):
    with_factors(p, f"item,region,factor\n{lines}")
    assert said in p.run(code=code)


@pytest.mark.parametrize("to", ["out.csv", "out.xlsx", "out"])
def test_it_follows_its_source_after_export(p, to):
    with_factors(p)
    p.ioflow("export", "t", "--to", to)
    assert_follows_carbon(ioflow.load_table(p.root / to))


def test_it_follows_its_source_after_steps_and_edits(p):
    with_factors(p)
    table = p.load()
    assert_follows_carbon(table.derive({"aggregate": {"Goods": "All", "Services": "All"}}))
    table.satellites["carbon"].iloc[0, 0] *= 3
    assert_follows_carbon(table)


def test_merged_regions_keep_the_amounts_and_are_told_that_shocks_no_longer_reach_them(p):
    with_factors(p)
    p.write("tables/one/regions.csv", "region,group\nNorth,North\nSouth,North\n")
    p.write("tables/one/table.yaml", "from: t\nsteps: [{aggregate: {regions: regions.csv}}]\n")
    assert "no longer follows carbon" in p.run(table="one")
    close(p.total("harm").base, FACTORS @ CARBON, 1e-9)
