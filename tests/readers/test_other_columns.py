"""The columns of a list or a concordance that no key names, and codes beside their members."""

import re

import numpy as np
import pytest
from harness import close

from ioflow.sidefiles.nested_codes import CodedFigures

LISTED, MAPPED = "sector: s, value: n", "sector: s, value: n, concordance: codes.csv"
CODES = "code,sector\n11,Agriculture\n31,Manufacturing\n"


def account(p, keys, text, codes=CODES):
    p.table(manifest=f"satellites: {{own: {{file: own.csv, {keys}}}}}", own=text, codes=codes)


def beside(heading, one, other):
    return f"s,{heading},n\nAgriculture,{one},5\nManufacturing,{other},1\n"


def advice(said):
    return re.search(r"`(ignore: .*?)`", " ".join(said.split()))[1]


@pytest.mark.parametrize("keys", [LISTED + ', ignore: "*"', "unit: t"], ids=["list", "by label"])
@pytest.mark.parametrize(
    "column", [("UOM", "Persons", "Hours"), ("x", "Tonnes", "Kilotonnes"), ("x", "Jobs", "FTE")]
)
def test_unlike_units_are_refused_under_any_heading(p, keys, column):
    account(p, keys, beside(*column))
    assert "unlike units" in p.run(code=2)


@pytest.mark.parametrize("column", [("Jahr", 1975, 2020), ("x", "2019-20", "2021-22")])
def test_unlike_years_are_refused_until_they_are_named(p, column):
    account(p, LISTED, beside(*column))
    said = p.run(code=2)
    assert "unlike years" in said
    account(p, f"{LISTED}, {advice(said)}", beside(*column))
    assert p.run() == ""


@pytest.mark.parametrize(
    ("keys", "text", "codes"),
    [
        (LISTED, beside('"Share, %"', 0.5, 1), ""),
        (LISTED, beside("Basis", "Full time", "All staff"), ""),
        (LISTED, beside("Notes", "", "in dozens"), ""),
        (LISTED, beside(",".join("abcdefgh"), "1," * 7 + "1", "2," * 7 + "2"), ""),
        (MAPPED, "s,x,n\n11,,5\n31,Half the year,1\n", CODES),
        (MAPPED, "s,x,n\n11,p,5\n31,e,1\n", CODES),
        (MAPPED, "s,name,x,n\n11,Farms,Survey,5\n31,Mills,Census,1\n", CODES),
        (MAPPED, "s,n\n7,1\n", "code,sector,part\n7,Agriculture,0.9\n7,Manufacturing,0.1\n"),
        (MAPPED, "s,n\n7,1\n", "code,sector,part\n7,Agriculture,0.5\n7,Manufacturing,0.5\n"),
    ],
)
def test_other_columns_get_one_warning_whose_advice_settles_it(p, keys, text, codes):
    account(p, keys, text, codes)
    p.run()
    (said,) = (text for text in p.provenance()["warnings"] if "shared among them" not in text)
    account(p, f"{keys}, {advice(said)}", text, codes)
    p.run()
    assert set(p.provenance()["warning_codes"]) <= {"codes-divided"}


@pytest.mark.parametrize(
    ("keys", "text", "codes"),
    [
        (MAPPED, "s,x,year,n\n11,Farms,2019,5\n31,Mills,2019,1\n", CODES),
        (LISTED, beside("NAICS code", 11, 31), ""),
        (LISTED, beside("x", "A", "C"), ""),
        (LISTED, beside("x", "t", "tonnes"), ""),
        (MAPPED, "s,n\n1,5\n2,1\n", "code,x,sector\n1,Farms,Agriculture\n2,Mills,Manufacturing\n"),
    ],
)
def test_names_beside_codes_get_none(p, keys, text, codes):
    account(p, keys, text, codes)
    assert p.run() == ""


@pytest.mark.parametrize("unit", ["", ", unit: thousand persons"])
@pytest.mark.parametrize("headings", ["Unit,PowerCode", "UOM,SCALAR_FACTOR"])
def test_a_column_of_scales_is_part_of_the_unit(p, headings, unit):
    account(p, LISTED + unit, beside(headings, "Persons,Thousands", "Persons,Thousands"))
    shock = "{target: final_demand, sector: Agriculture, add: 2000, in: own, unit: persons}"
    assert p.run(shock) == ""
    close(p.total("final_demand").change, 2 / 5 * 1000, 1e-9)


@pytest.mark.parametrize(
    ("figures", "parents"),
    [
        ({"11": 5, "31-33": 900, "311": 70}, ["31-33"]),
        ({"C10-C12": 900, "C10": 70, "C13T15": 50, "C14": 8}, ["C10-C12", "C13T15"]),
        ({"B-E": 900, "C": 500, "C31_32": 41, "C31": 7}, ["B-E", "C", "C31_32"]),
        ({"500": 100, "510": 70, "530": 30.4, "600": 8}, ["500"]),
        ({"Mills": 70, "Works": 30, "Industry": 100}, ["Industry"]),
        ({"310000": 100, "311000": 80}, ["310000"]),
        ({"1-3": 90, "2": 5, "10-19": 50}, ["1-3"]),
        ({"01610": 50, "16100": 47}, []),
        ({"1110": 90, "1610": 50, "16100": 47}, []),
        ({"1": 50, "11": 20, "12": 25, "G": 9, "GOV": 8}, []),
        ({str(k): 10 * (1 + k % 3) for k in range(1, 120)}, []),
    ],
)
def test_parent_codes(figures, parents):
    arrays = {code: np.array([float(figure)]) for code, figure in figures.items()}
    assert list(CodedFigures(arrays, dict.fromkeys(figures, (0,))).parents()) == parents


def test_a_parent_in_a_wide_file_is_settled_by_an_empty_sector(p):
    text = "item,70,500,510,530\nJobs,9,1234,700,534\n"
    codes = "530,Manufacturing\n70,Agriculture\n510,Manufacturing\n500,"
    account(p, "concordance: codes.csv", text, codes + "Manufacturing")
    assert '"500"' in p.run()
    account(p, "concordance: codes.csv", text, codes)
    assert p.run() == ""
    close(p.account("own").base, [9, 1234], 0)
