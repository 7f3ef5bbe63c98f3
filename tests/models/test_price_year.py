"""A scenario in a price year gives what it would on the table multiplied up to that year."""

import io

import pandas as pd
import pytest
from harness import HOUSEHOLDS, OFFICIAL, TWO_SECTORS, close
from sams import KINDS, random_sam

K = 100 / 80
FARMS = "{target: final_demand, sector: Agriculture, %s}"
IN_2026 = {"price_year": 2026, "deflator": "gdp.csv"}
MANIFEST = f"""{HOUSEHOLDS}unit: EUR million
value_added: [Labor]
roles: {{wages: Labor, product_taxes: Other payments, imports: []}}
satellites:
  jobs: {{file: jobs.csv, unit: thousand}}
  carbon: {{file: carbon.csv, unit: t}}
  rent: {{file: rent.csv, unit: EUR thousand}}
"""


def economy(p, name="t", year=2020, prices=1.0):
    flows = pd.read_csv(io.StringIO(TWO_SECTORS), index_col=0) * prices
    line = "sector,Amount\nAgriculture,{}\nManufacturing,{}\n".format
    files = {"jobs": line(50, 40), "carbon": line(9, 70), "rent": line(8 * prices, 4 * prices)}
    p.table(flows.to_csv(), f"{MANIFEST}year: {year}\n", name, **files)
    p.write("scenarios/gdp.csv", "year,index\n2020,80\n2023,88\n2026,100\n")
    p.write("scenarios/margins.csv", "product,producer,Manufacturing,taxes\nAgriculture,7,2,1\n")


SPENDING = [
    "{target: final_demand, add: {Agriculture: 9, Manufacturing: 4}, margins: margins.csv}",
    FARMS % "set: 500",
    FARMS % "add: 2, in: jobs",
    FARMS % "add: 2, in: Labor",
    FARMS % "add: 2, in: rent",
    "{target: satellite, account: carbon, sector: Agriculture, set: 0.02}",
    "{target: satellite, account: rent, sector: Agriculture, add: 0.02}",
]
STUDY = [
    "{target: new_sector, sector: Port, add: 10, buys: {Agriculture: 3}, pays: {Labor: 7},"
    " uses: {jobs: 1, carbon: 2, rent: 0.1}, profile: {2027: 0.5, 2028: 1}}",
    "{target: household_income, add: 7000, unit: EUR thousand, each_year: 2027}",
    "{target: output, sector: Manufacturing, set: 2600, each_year: 2028}",
]
COSTS = [
    "{target: tax, account: carbon, add: 90000, unit: EUR/t}",
    "{target: primary_input, item: Labor, sector: Agriculture, add: 20}",
]
EVERY = (
    "[multipliers, rounds, footprints, extraction, paths, decomposition, flows, inverse, linkages,"
    " uncertainty: {draws: 5, shocks: 0.1}, factor_returns: {labor: Labor, capital: Other*}]"
)


@pytest.mark.parametrize(
    ("shocks", "keys"),
    [
        (SPENDING, {"analyses": EVERY}),
        (STUDY, {"model": "household-closed", "discount": "{rate: 3, to: 2026}"}),
        (
            COSTS,
            {"model": "price", "analyses": "[rounds, flows, uncertainty: {shocks: 0.1, draws: 5}]"},
        ),
    ],
)
def test_every_file_is_that_of_the_table_in_the_price_years_money(p, shocks, keys):
    economy(p)
    economy(p, "later", 2026, K)
    p.run(*shocks, **keys, **IN_2026)
    p.run(*shocks, **keys, table="later", name="later")
    for file in (p.root / "outputs/later").glob("*.parquet"):
        ours, theirs = (p.read(file.stem, name).drop(columns="scenario") for name in ("s", "later"))
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-9, atol=1e-9, obj=file.name)
    assert p.provenance()["price_year"] == p.provenance("later")["price_year"] == 2026
    assert p.provenance()["spending"] == pytest.approx(p.provenance("later")["spending"])


@pytest.mark.parametrize("target", ["final_demand", "output"])
@pytest.mark.parametrize(
    "amount",
    ["88, year: 2023", "88, unit: 'EUR million, 2023 prices'", "160, year: 2026, deflator: f.csv"],
)
def test_a_shocks_own_year_replaces_the_price_year(p, target, amount):
    economy(p)
    p.write("scenarios/f.csv", "year,Agriculture,Manufacturing\n2020,100,100\n2026,200,120\n")
    assert not p.run(f"{{target: {target}, sector: Agriculture, add: {amount}}}", **IN_2026)
    close(p.total("output").direct, 100, 1e-9)


def test_mixed_money_gets_a_warning_and_jobs_none(p):
    economy(p)
    dated = FARMS % "add: 100, year: 2026"
    assert "shock 2 has no `year`" in p.run(dated, FARMS % "add: 1", deflator="gdp.csv")
    assert not p.run(
        dated, FARMS % "add: 1, in: jobs, unit: thousand", FARMS % "percent: 1", deflator="gdp.csv"
    )


@pytest.mark.parametrize(
    ("lines", "factor"),
    [
        ("2020-21,80\n2021-22 (1),84\n2022-23 (1),-\n", 84 / 80 * 1.02**5),
        ("2020-01-01,79\n2020-07-01,81\n2026-01-01,98\n2026-07-01,102\n", K),
        ("2020,80\n2026,100\n2020 Q1,70\n2026 Q1,99\n", K),
    ],
)
def test_years_as_they_are_published(p, lines, factor):
    economy(p)
    p.write("scenarios/gdp.csv", f"year,index\n{lines}")
    assert not p.run(**IN_2026, inflation=2)
    close(p.total("output").base, 3000 * factor, 1e-9)


@pytest.mark.parametrize(("column", "factor"), [("I", 100 / 94.3314), ("C", 102 / 96.245425)])
def test_the_treasurys_file(p, column, factor):
    economy(p, year=2016)
    p.write(
        "scenarios/hmt.xlsx", OFFICIAL / "side-files/GDP_Deflators_Budget_March_2020_update.xlsx"
    )
    keys = {"price_year": 2021, "deflator": f"{{file: hmt.xlsx, column: {column}}}"}
    assert "`inflation`" in p.run(**keys, code=2)
    assert not p.run(**keys, inflation=2)
    close(p.total("output").base, 3000 * factor * 1.02**2, 1e-9)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"price_year": 2026}, "Give a `deflator`"),
        ({"price_year": 2026, "deflator": "f.csv"}, "one index for the economy"),
        ({"price_year": 2026, "deflator": "{file: gdp.csv, column: CPI}"}, 'no column "CPI"'),
        ({"price_year": 2024, "deflator": "gdp.csv", "inflation": 2}, "one line each"),
        ({"inflation": 2}, "Give a `deflator`"),
    ],
)
def test_refused(p, keys, words):
    economy(p)
    p.write("scenarios/f.csv", "year,Agriculture,Manufacturing\n2020,100,100\n2026,200,120\n")
    assert words in p.run(FARMS % "add: 1", **keys, code=2)


def test_reports_say_which_years_money_they_show(p):
    economy(p)
    p.run(FARMS % "add: 100", name="old")
    p.run(FARMS % "add: 100", analyses="[rounds, linkages]", **IN_2026)
    opening, *tables, rounds, linkages = p.json("show", "outputs/s")["scenarios"][0]["tables"]
    for table in opening, tables[0], rounds:
        assert "Money is in 2026 prices." in " ".join(table["notes"])
    assert "prices" not in " ".join(linkages["notes"])
    assert ", in 2020 prices." in p.ioflow("show", "outputs/old").stdout
    assert (
        "price years differ: 2020 and 2026"
        in p.ioflow("compare", "outputs/old", "outputs/s").stdout
    )
    assert "cannot be compared" in p.ioflow("show", "outputs").stdout


def test_the_accounts_of_a_sam_are_money(p):
    economy(p)
    p.table(random_sam(1).to_csv(), f"{KINDS}year: 2020\n")
    p.run("{target: final_demand, sector: c1, add: 100}", model="sam", **IN_2026)
    accounts = p.read("accounts").set_index("account")
    close(accounts.base, K * random_sam(1).sum(axis=1), 1e-8)
    close(accounts.change[["gov", "dtax", "atax", "stax", "s-i", "row"]].sum(), 100, 1e-9)
