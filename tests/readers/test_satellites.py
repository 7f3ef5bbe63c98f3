import re

import pytest
from harness import close


@pytest.mark.parametrize(
    "text",
    [
        "sector,Water\nAgriculture,500\nManufacturing,40\n",
        "item,manufacturing,AGRICULTURE,Total\nWater,40,500,540\n",
        "Water use\n\nNo,Sector,Note,Water\n1,Agriculture,wet,500\n"
        "2,Manufacturing,dry,40\n,Total,,540\nSource: us\n",
        "Agriculture,500\nManufacturing,40\n",
        "Water,sector\n500,Agriculture\n40,Manufacturing\n",
        "sector,Water\n,m3\nAgriculture,500\nManufacturing,40\n",
        "sector,Water\n,-\nAgriculture,500\nManufacturing,40\n",
        "sector,2019\nAgriculture,500\nManufacturing,40\nHouseholds,7\n",
    ],
)
def test_layouts(p, text):
    p.table(manifest="satellites: {water: water.csv}", water=text)
    close(p.load().satellites["water"], [[500, 40]], 0)


@pytest.mark.parametrize(
    ("keys", "rows", "words"),
    [
        ("", "Agriculture,5\n", "missing: zero"),
        (", missing: zero", "Agriculture,5\nManufactring,2\n", "Manufactring"),
        ("", "Agriculture,5\nManufacturing,2\nAgriculture,1\n", "A4"),
        ("", "Agriculture,5\nManufacturing,lots\n", "B3"),
        ("", "Agriculture,5%\nManufacturing,2%\n", "B2"),
        ("", "Agriculture,2,703\nManufacturing,2\n", "C2"),
        (", splits: jobs", "Agriculture,5\nManufacturing,2\n", "jobs"),
    ],
)
def test_mistakes(p, keys, rows, words):
    p.table(
        manifest=f"satellites: {{water: {{file: water.csv{keys}}}}}", water=f"sector,Water\n{rows}"
    )
    assert words in p.run(code=2)


def test_shares_leave_out_their_total_and_follow_shocks(p):
    p.table(
        manifest="satellites: {kind: {file: kind.csv, splits: jobs}, jobs: jobs.csv}",
        jobs="sector,Jobs\nAgriculture,100\nManufacturing,50\n",
        kind="kind,Agriculture,Manufacturing\nTotal,4,10\nHands,3,2\nHeads,1,8\n",
    )
    p.run("{target: satellite, account: jobs, sector: Agriculture, percent: -20}")
    close(p.account("kind").value, [60, 10, 20, 40], 1e-12)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("No,sector,jobs\n1,3,35\n2,1,10\n3,2,20\n", {"jobs": [10, 20, 35]}),
        ("jobs,sector,water\n10,1,4\n20,2,6\n35,3,5\n", {"jobs": [10, 20, 35], "water": [4, 6, 5]}),
        ("sector,jobs\n,65\n1,10\n2,20\n3,35\n", {"jobs": [10, 20, 35]}),
        (
            "sector,Men,Women,All\n1,6,4,10\n2,5,15,20\n3,9,8,17\n",
            {"Men": [6, 5, 9], "Women": [4, 15, 8]},
        ),
    ],
)
def test_numeric_codes(p, text, expected):
    flows = "s,1,2,3,Demand\n1,12,31,7,50\n2,23,44,19,114\n3,8,27,61,204\n"
    p.table(flows, "satellites: {jobs: jobs.csv}", jobs=text)
    assert p.load().satellites["jobs"].T.to_dict("list") == expected


def test_a_blank_is_zero_but_not_in_silence(p):
    p.table(manifest="satellites: {w: w.csv}", w="sector,Water\nAgriculture,..\nManufacturing,2\n")
    assert 'no figure for "Agriculture"' in p.run()


JOBS = "sector,jobs\nAgriculture,100\nManufacturing,200\n"


def occupations(p, rows, jobs=JOBS, keys="", jobs_keys="", code=0):
    p.table(
        manifest=f"""
        satellites:
          jobs: {{file: jobs.csv{jobs_keys}}}
          kinds: {{file: kinds.csv, splits: jobs{keys}}}
        """,
        jobs=jobs,
        kinds="occupation,Agriculture,Manufacturing\n" + rows,
    )
    said = p.run(code=code)
    return said, code or p.account("kinds", file="totals").set_index("item").base.round(6).to_dict()


def test_an_occupation_that_equals_two_others_is_kept(p):
    rows = "Managers,10,20\nClerks,10,30\nDrivers,20,50\nLabourers,60,100\n"
    assert occupations(p, rows) == (
        "",
        {"Managers": 30, "Clerks": 40, "Drivers": 70, "Labourers": 160},
    )


def test_an_occupation_named_like_a_total_is_kept(p):
    rows = "All occupations,50,50\nAll-round mechanics,10,5\n会計,10,5\nOthers,20,30\n"
    assert occupations(p, rows) == ("", {"All-round mechanics": 50, "会計": 50, "Others": 200})


def test_groups_listed_with_their_members(p):
    rows = (
        "11-0000 Management,30,50\n11-1000 Executives,11,17\n11-2000 Sales managers,14,26\n"
        "53-0000 Transport,70,150\n53-3000 Drivers,40,80\nof which: Women,22,55\n"
    )
    said, found = occupations(p, rows)
    assert "twice" in said
    assert found == {"11-0000 Management": 80, "53-0000 Transport": 220}
    assert occupations(p, rows, keys=", items: '*-0000*'") == ("", found)


def test_shares_that_overlap_or_run_the_other_way(p):
    assert (
        "2.0 times" in occupations(p, "Men,0.6,0.7\nYoung,0.5,0.2\nWomen,0.4,0.3\nOld,0.5,0.8\n")[0]
    )
    assert "over the sectors" in occupations(p, "A,0.1,0.9\nB,0.3,0.7\n", code=2)[0]


def test_only_parts_of_a_whole_are_added_up_in_silence(p):
    rows, years = "A,1,1\nB,1,3\n", "sector,2019,2020\nAgriculture,50,60\nManufacturing,80,100\n"
    assert "they are years" in occupations(p, rows, years, code=2)[0]
    assert occupations(p, rows, years, jobs_keys=", items: 2020") == ("", {"A": 55, "B": 105})
    sexes = years.replace("2019,2020", "Men,Women")
    assert "additive: true" in occupations(p, rows, sexes)[0]
    assert occupations(p, rows, sexes, jobs_keys=", additive: true") == ("", {"A": 100, "B": 190})
    assert re.search(r"^Jobs +290 *$", p.ioflow("show", "s").stdout, re.MULTILINE)


def carbon(p, text, keys="", unit="USD million", code=0):
    p.table(manifest=f"unit: {unit}\nsatellites: {{carbon: {{file: c.csv{keys}}}}}", c=text)
    return p.run(code=code)


@pytest.mark.parametrize(
    ("heading", "keys", "unit", "base"),
    [
        ("CO2", ", per_unit: true, unit: kg/USD", "kg", 900e6),
        ("CO2", ", per_unit: true, unit: t per $bn", "t", 0.9),
        ("CO2 (kg/USD thousand)", ", per_unit: true", "kg", 900e3),
        ("CO2 (kg/USD)", ", per_unit: true, unit: kg", "kg", 900e6),
        ("CO2 (kt)", "", "kt", 0.7),
        ("CO2\n,kt", "", "kt", 0.7),
        ("CO2", ", unit: kg/year", "kg/year", 0.7),
    ],
)
def test_a_stated_unit_is_used(p, heading, keys, unit, base):
    assert carbon(p, f"sector,{heading}\nAgriculture,0.5\nManufacturing,0.2\n", keys) == ""
    assert p.total("carbon").unit == unit
    close(p.total("carbon").base / base, 1, 1e-12)


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        ("sector,CO2 (kt)\nAgriculture,5\nManufacturing,2", ", unit: t", "B1"),
        ("Thousand tonnes\nsector,CO2\nAgriculture,5\nManufacturing,2", ", unit: t", "A1"),
        ("item,unit,Agriculture,Manufacturing\nCO2,kt,5,2", ", unit: t", "B2"),
        ("sector,CO2,unit\nAgriculture,5,kg\nManufacturing,2,t", "", "C3"),
        ("sector,CO2\nAgriculture,5\nManufacturing,2", ", unit: kg/USD", "per_unit"),
        ("sector,CO2\nAgriculture,5\nManufacturing,2", ", unit: kg/EUR, per_unit: true", "EUR"),
    ],
)
def test_units_that_disagree(p, text, keys, words):
    assert words in carbon(p, text, keys, code=2)


def test_a_column_of_footnotes_is_no_item(p):
    carbon(p, "sector,CO2,Note\nAgriculture,5,1\nManufacturing,2,2019 est\n")
    assert list(p.load().satellites["carbon"].index) == ["CO2"]


@pytest.mark.parametrize(
    ("looks", "words"),
    [
        ({"merge": ["B2:B3"]}, "merged"),
        ({"formats": {"B2": "0%", "B3": "0%"}}, "percentages"),
        ({"formats": {"B2": '0 "kt"', "B3": '0 "kt"'}}, '"kt"'),
    ],
)
def test_cells_that_show_more_than_their_figure(p, looks, words):
    p.table(manifest="satellites: {carbon: {file: c.xlsx, unit: t}}")
    p.sheet(
        "tables/t/c.xlsx", [["sector", "CO2"], ["Agriculture", 5], ["Manufacturing", 2]], **looks
    )
    assert words in p.run(code=2)
