"""Local shares, margins and deflators."""

import pytest
from economies import Economy, with_fixed
from harness import close


@pytest.fixture
def economy(p):
    return Economy.random(1, 3).write(p)


@pytest.mark.parametrize(
    "margins",
    [
        "product,S2,taxes\nS0,0.3,0.1\nS1,0,0\n",
        "product;Producer;S2;Taxes\nS1;5;-;-\nS0;1,5;0,75;0,25\n",
    ],
)
@pytest.mark.parametrize(
    ("deflator", "real"),
    [
        ("year,index\n2020,80\n2024,100\n", [80, 40]),
        ("year,S1,S0\n2024,200,100\n2020,100,80\n", [80, 25]),
        ("sector,2020,2024\nS0,80,100\nS1,100,200\n", [80, 25]),
    ],
)
def test_stated_spending_is_accounted_for(p, economy, margins, deflator, real):
    p.write("scenarios/m.csv", margins)
    p.write("scenarios/d.csv", deflator)
    keys = "margins: m.csv, deflator: d.csv, year: 2024, local_share: {S0: 0.5, S1: 1}"
    p.run(f"{{target: final_demand, add: {{S0: 100, S1: 50}}, {keys}}}")
    demand = [24, real[1], 24]
    close(p.account("output").change, economy.inverse @ demand, 1e-9)
    went = p.provenance()["spending"]
    steps = [went[key] for key in ("stated", "inflation", "taxes", "not_local", "reached")]
    close(steps, [150, 150 - sum(real), 8, 24, sum(demand)], 1e-9)
    assert "reaches local producers" in p.ioflow("show", "s").stdout


@pytest.mark.parametrize(
    ("keys", "word"),
    [
        ("add: 1, local_share: 60", "0.6"),
        ("percent: 1, local_share: 0.5", "add"),
        ("add: 1, year: 2024", "deflator"),
        ("add: 1, year: 2031, deflator: d.csv", "2031"),
        ("add: 1, margins: percents.csv", "at most 1"),
    ],
)
def test_mistakes(p, economy, keys, word):
    p.write("scenarios/d.csv", "year,index\n2020,80\n2024,100\n")
    p.write("scenarios/percents.csv", "product,S2\nS0,30\n")
    assert word in p.run(f"{{target: final_demand, sector: S0, {keys}}}", code=2)


def test_margins_on_a_fixed_sector_do_not_reach_the_model(p, economy):
    p.write("scenarios/m.csv", "product,S2,taxes\nS0,0.3,0.1\n")
    bought = "{target: final_demand, sector: S0, add: 100, margins: m.csv}"
    said = p.run(bought, "{target: output, sector: S2, add: -9}")
    assert '30.00 of margins falls on "S2"' in said
    close(p.account("output").change, with_fixed(economy.a, [60, 0, 0], {2: -9}), 1e-9)
    went = p.provenance()["spending"]
    close([went[key] for key in ("reached", "on_fixed", "margins")], [60, 30, 0], 1e-9)


@pytest.mark.parametrize(
    ("row", "keys", "warns"),
    [("S2", "", True), ("S2", ", local_share: 0", False), ("S0", ", local_share: 0", False)],
)
def test_a_shop_keeps_only_its_margin(p, economy, row, keys, warns):
    p.write("scenarios/m.csv", f"product,S2\n{row},0.3\n")
    said = p.run(f"{{target: final_demand, sector: {row}, add: 100, margins: m.csv{keys}}}")
    assert "resells" in said if warns else said == ""
    close(p.account("output").change, 30 * economy.inverse[:, 2], 1e-9)


DEFLATED = "{target: final_demand, sector: S0, add: 100, year: 2022, deflator: d.csv}"


@pytest.mark.parametrize(
    "text",
    [
        "year,Inflation (%)\n2020,1.2\n2021,2.1\n2022,3.4",
        "year,CPI\n2020,2.0\n2021,2.1\n2022,2.2",
        "year,CPI\n2020,0.012\n2021,0.021\n2022,0.034",
        "year,Previous year = 100\n2020,101.2\n2021,102.1\n2022,103.4",
        "sector,2020,2022\nS0,1.5,4\nS1,2,7",
    ],
)
def test_rates_of_inflation_are_no_index(p, economy, text):
    p.write("scenarios/d.csv", text)
    assert "rates of inflation" in p.run(DEFLATED, code=2)


@pytest.mark.parametrize(
    "text",
    [
        "year,Deflator (2020 = 100),% change,Note\n2020,100,1.2,1\n2022,125,11.8,2",
        "year,CPI\n2020,1\n2022,1.25",
        "year,index\n2020,4\n2022,5",
    ],
)
def test_an_index_on_any_base(p, economy, text):
    p.write("scenarios/d.csv", text)
    assert p.run(DEFLATED) == ""
    close(p.total("final_demand").change, 80, 1e-9)
