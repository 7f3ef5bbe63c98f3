"""Satellites as publishers list them."""

import numpy as np
import pandas as pd
import pytest
from harness import ROOT, close
from hypothesis import given
from hypothesis import strategies as st

CODES = "code,sector\n11,Agriculture\n12,Agriculture\n12,Manufacturing\n3,Manufacturing\n99,\n"
REGIONS = (ROOT / "tables/two-regions/flows.csv").read_text()
EUROSTAT = """\
DATAFLOW,airpol,nace_r2,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG
ENV,CO2,A,T,AT,2019,5000,
ENV,CO2,A,T,AT,2020,4000,p
ENV,CO2,A,THS_T,AT,2019,5,
ENV,CO2,C,T,AT,2019,9000,
ENV,CO2,HH,T,AT,2019,700,
ENV,CO2,TOTAL,T,AT,2019,14000,
ENV,CH4,A,T,AT,2019,30,
ENV,CH4,C,T,AT,2019,,c
"""
NACE = "A,Agriculture\nC,Manufacturing\nHH,Households\n"
AIR = "sector: nace_r2, item: airpol, value: OBS_VALUE, concordance: codes.csv"


def account(p, keys, text, codes=CODES, **table):
    manifest = f"satellites: {{own: {{file: own.csv, {keys}}}}}"
    p.table(manifest=manifest, own=text, codes=codes, **table)


def figures(p, item=None):
    return p.account("own", item).base


def test_an_occupation_workbook(p):
    rows = [
        ["Occupational Employment and Wage Statistics"],
        [],
        ["NAICS", "OCC_CODE", "OCC_TITLE", "O_GROUP", "TOT_EMP", "A_MEAN"],
        [11, "00-0000", "All Occupations", "total", 40, 1],
        [11, "53-0000", "Transport", "major", 30, "#"],
        [11, "53-3000", "Drivers", "broad", 30, 2],
        [11, "53-3032", "Drivers", "detailed", 30, 2],
        [11, "43-0000", "Office", "major", 10, 3],
        ["03", "53-0000", "Transport", "major", "**", 4],
        ["03", "43-0000", "Office", "major", 5, 5],
        ["** = estimate not released"],
    ]
    p.sheet("tables/t/oews.xlsx", rows)
    manifest = """
        satellites:
          jobs: jobs.csv
          own: {file: oews.xlsx, sector: NAICS, item: OCC_TITLE, value: TOT_EMP, %s
                concordance: codes.csv, splits: jobs}
    """
    files = {"codes": CODES, "jobs": "Agriculture,80\nManufacturing,20\n"}
    p.table(manifest=manifest % "", **files)
    assert "where: {O_GROUP:" in p.run(code=2)
    p.table(manifest=manifest % "where: {O_GROUP: major},", **files)
    assert "1 suppressed cell, counted as zero: E9" in p.run()
    close(figures(p), [60, 0, 20, 20], 1e-12)
    p.table(manifest=manifest % "where: {O_GROUP: [total, major]},", **files)
    p.run()
    close(figures(p), [60, 0, 20, 20], 1e-12)


def test_years_and_units_in_one_list(p):
    account(p, AIR, EUROSTAT, NACE)
    assert 'where: {TIME_PERIOD: "2019"}' in p.run(code=2)
    account(p, AIR + ", where: {TIME_PERIOD: 2019}", EUROSTAT, NACE)
    assert 'where: {unit: "T"}' in p.run(code=2)
    account(p, AIR + ", where: {TIME_PERIOD: 2019, unit: T}", EUROSTAT, NACE)
    assert "1 suppressed cell" in p.run()  # empty, and flagged as confidential
    close(figures(p, "CO2"), [5000, 9000, 700], 0)
    close(figures(p, "CH4"), [30, 0], 0)


@pytest.mark.parametrize(
    ("keys", "text", "expected"),
    [
        ("sector: s", "Jobs\n\ns,n\nmanufacturing,2\nAgriculture,5\nTotal,7\nSource: us\n", [5, 2]),
        (
            "sector: s, value: [a, b]",
            "s,a,x,b\nAgriculture,1,9,3\nManufacturing,2,9,5\n",
            [1, 2, 3, 5],
        ),
        ("sector: s, concordance: codes.csv", "s,n\n011,30\n12,12\n03,8\n99,1\n", [34, 16]),
        ("sector: s, where: {y: 7}", "s,y,n\nAgriculture,7.0,1\nManufacturing,7.0,2\n", [1, 2]),
        ("concordance: codes.csv", "item,11,12,3,Total\nJobs,30,12,8,50\n", [34, 16]),
        ("concordance: codes.csv, per_unit: true", "code,rate\n12,0.5\n", [500, 1000]),
    ],
)
def test_layouts(p, keys, text, expected):
    account(p, keys, text)
    p.run()
    close(figures(p), expected, 1e-12)


LISTED, MAPPED = "sector: s, value: n", "sector: s, value: n, concordance: codes.csv"


@pytest.mark.parametrize(
    ("keys", "text", "codes", "words"),
    [
        (MAPPED, "s,n\n11,1\n3,1\n77,1\n", CODES, 'no line for "77"'),
        (MAPPED, "s,n\n11,1\n011,1\n3,1\n", CODES, 'no line for "011"'),
        (MAPPED, "s,n\n11,1\n", CODES, "missing: zero"),
        (MAPPED, "s,n\n11,1\n11,1\n3,1\n", CODES, "also in row 2"),
        (MAPPED, "s,n\n11,1\n,1\n3,1\n", CODES, "A3"),
        (MAPPED, "s,n\n11,1,300\n3,1\n", CODES, "C2"),
        (MAPPED, "s,n\n11,lots\n3,1\n", CODES, "B2"),
        (MAPPED, "s,n,unit\n11,1,T\n3,1,THS_T\n", CODES, "THS_T"),
        (MAPPED, "s,n,UNIT_MULT\n11,1,0\n3,1,3\n", CODES, "unlike scales"),
        (MAPPED + ", unit: t", "s,n,unit\n11,1,kg\n3,1,kg\n", CODES, '"kg"'),
        (MAPPED + ", per_unit: true", "s,n\n11,1\n12,1\n", CODES, "rates cannot be added"),
        (MAPPED, "s,n\n3,1\n", "3,Agricultur\n3,Manufacturing\n", 'mean "Agriculture"'),
        (MAPPED, "s,n\n3,1\n", "3,Agriculture\n3,\n", "both left out and kept"),
        (MAPPED, "s,n\n3,1\n", "3,Agriculture\n3,Households\n", "final user"),
        (MAPPED, "s,n\n3,1\n", "code,sector,weight\n3,Agriculture,1\n", "no weights"),
        (LISTED + ", where: {year: 2018}", "s,n,year\nAgriculture,1,2019\n", "", '"2019"'),
        (LISTED + ", item: jb", "s,n,job\nAgriculture,1,x\n", "", 'mean "job"'),
        (LISTED + ", region: r", "s,n,r\nAgriculture,1,x\n", "", "where: {r:"),
        ("sector: s", "s,n,m\nAgriculture,1,2\n", "", "`value`"),
        ("value: n", "s,n\nAgriculture,1\n", "", "`sector`"),
    ],
)
def test_mistakes(p, keys, text, codes, words):
    account(p, keys, text, codes)
    assert words in p.run(code=2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("s,n\n11,5\n31,9\n311,4\n312,5\n", 'both "31" and "311"'),
        ("s,n,UNIT_MULT\n11,5,3\n31,9,3\n", "not applied"),
    ],
)
def test_warnings(p, text, words):
    account(p, MAPPED, text, "11,Agriculture\n31,Manufacturing\n311,Manu*\n312,Manu*\n")
    assert words in p.run()


@pytest.mark.parametrize(
    ("keys", "text", "expected"),
    [
        ("unit: t", "sector,South,North,Total\nGoods,3,1,4\nServices,4,2,6\n", [1, 2, 3, 4]),
        ("unit: t", "Tonnes\n,Services,Goods\nNorth,2,1\nSouth,4,3\nTotal,6,4\n", [1, 2, 3, 4]),
        ("unit: t", ",North,South\nGoods,1,3\nServices,2,4\nHouseholds,5,6\n", [1, 2, 3, 4, 5, 6]),
        ("per_unit: true", ",North,South\nGoods,1,3\nServices,2,4\n", [500, 1600, 1800, 1600]),
        ("concordance: codes.csv", "code,North,South\nX,13,10\n", [5, 8, 6, 4]),
        (MAPPED + ", region: r", "r,s,n\nSouth,X,10\nNorth,X,13\nTotal,X,23\n", [5, 8, 6, 4]),
        (MAPPED + ", per_unit: true", "s,n\nX,2\n", [1000, 1600, 1200, 800]),
    ],
)
def test_regions(p, keys, text, expected):
    account(p, keys, text, "X,Goods\nX,Services\n", flows=REGIONS)
    p.run()
    close(figures(p), expected, 1e-12)


@pytest.mark.parametrize(
    ("keys", "text", "words"),
    [
        (MAPPED, "s,n\nX,2\n", "`region`"),
        (MAPPED + ", region: r", "r,s,n\nNorth,X,1\nSouth,X,1\nWest,X,1\n", '"West"'),
        ("unit: t", ",North,South,West\nGoods,1,3,1\nServices,2,4,1\n", "West"),
        ("unit: t", ",North\nGoods,1\nServices,2\n", "South"),
    ],
)
def test_mistakes_with_regions(p, keys, text, words):
    account(p, keys, text, "X,Goods\nX,Services\n", flows=REGIONS)
    assert words in p.run(code=2)


@given(st.integers(0, 10_000))
def test_a_concordance_keeps_each_items_total(p, seed):
    p, rng = p.fresh(), np.random.default_rng(seed)
    lines = pd.DataFrame(
        [(code, item, rng.uniform(1, 9)) for code in (11, 12, 3, 99) for item in "abc"],
        columns=["s", "i", "n"],
    ).sample(frac=1, random_state=seed)
    account(p, MAPPED + ", item: i", lines.to_csv(index=False))
    totals = lines[lines.s != 99].groupby("i").n.sum()
    close(p.load().satellites["own"].sum(axis=1)[totals.index], totals, 1e-12)


def test_a_list_in_parquet(p):
    lines = pd.DataFrame(
        {"s": ["11", "12", "03", "3"], "year": [1, 1, 1, 2], "n": [30, 12, 8, None]}
    )
    p.table(
        manifest=f"satellites: {{own: {{file: own.parquet, {MAPPED}, where: {{year: 1}}}}}}",
        codes=CODES,
    )
    lines.to_parquet(p.root / "tables/t/own.parquet")
    close(p.load().satellites["own"], [[34, 16]], 1e-12)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("Unit,Escala", "Persons,Thousands"), ("Shown in", "thousand persons")],
)
def test_a_scale_counts_whatever_its_heading(p, headings, cells):
    jobs = f"code,value,{headings}\nAgriculture,50,{cells}\nManufacturing,60,{cells}\n"
    p.table(manifest="satellites: {jobs: {file: j.csv, sector: code, value: value}}", j=jobs)
    p.run()
    assert p.account("jobs").unit.iloc[0].lower().startswith("thousand")


def test_months_of_unlike_years_are_no_names(p):
    jobs = "code,value,x\nAgriculture,50,Dec 2019\nManufacturing,60,Dec 2020\n"
    p.table(manifest="satellites: {jobs: {file: j.csv, sector: code, value: value}}", j=jobs)
    assert "unlike years" in p.run(code=2)
