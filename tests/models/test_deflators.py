"""A deflator is judged by its whole series, and by whose it is."""

import pytest
from harness import ROOT, close

DEFLATED = "{target: final_demand, %s, add: 100, year: 2021, deflator: d.csv}"
FARMS, SOUTH = DEFLATED % "sector: Agriculture", DEFLATED % "region: South, sector: Goods"


def deflator(p, heading, lines, **table):
    p.table(manifest="year: 2020", **table)
    years = "".join(f"{year},{line}\n" for year, line in enumerate(lines, 2020))
    p.write("scenarios/d.csv", f"year,{heading}\n{years}")


@pytest.mark.parametrize(
    ("heading", "lines", "words"),
    [
        ("HICP", [2.5, 1.4, 1.0, 8.4, 5.4], "rates of inflation"),
        ("HICP", [1, 2.1], "rates of inflation"),
        ("Consumer price index", [2.5, 1.4, 1.0, 8.4, 5.4], "rates of inflation"),
        ("sector,index", ["Manufacturing,100", "Manufacturing,125"], 'none for "Agriculture"'),
        ("sector,index", ["Agriculture,100", "Manufacturing,125"], 'none for "Agriculture"'),
        ("HICP", [1, 1.2, 0, 1.1], "rates of inflation"),
        ("base,index", ["2015=100,108", "2020=100,103"], "different base years"),
        ("GDP,CPI", ["100,100", "125,130"], 'any of "GDP", "CPI"'),
    ],
)
def test_refused(p, heading, lines, words):
    deflator(p, heading, lines)
    assert words in p.run(FARMS, code=2)


@pytest.mark.parametrize(
    ("heading", "lines", "words"),
    [
        ("index", [125, 120, 115, 110, 105, 102], "upside down"),
        ("Umrechnungsfaktor", [1.25, 1], "upside down"),
        ("Manufacturing PPI (2020 = 100)", [100, 125], 'index of "Manufacturing"'),
        ("CPI", [1, 1.2, 2.06, 3.17], "rates of inflation"),
    ],
)
def test_warned_of(p, heading, lines, words):
    deflator(p, heading, lines)
    assert words in p.run(FARMS)


@pytest.mark.parametrize(
    ("heading", "lines"),
    [
        ("GDP deflator at factor cost", [1, 1.25, 1.2, 1.3]),
        ("sector,index", ["Agriculture,100", "Agriculture,125"]),
        ("Agriculture prices", [100, 125]),
    ],
)
def test_ordinary_indexes(p, heading, lines):
    deflator(p, heading, lines)
    assert p.run(FARMS) == ""
    close(p.total("final_demand").change, 80, 1e-9)


def test_each_region_has_its_own_index(p):
    flows = (ROOT / "tables/two-regions/flows.csv").read_text()
    deflator(p, "North CPI", [100, 200], flows=flows)
    assert 'index of region "North"' in p.run(SOUTH)
    deflator(p, "North,South", ["100,100", "200,125"], flows=flows)
    assert p.run(SOUTH) == ""
    close(p.total("final_demand").change, 80, 1e-9)
