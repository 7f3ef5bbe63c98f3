"""What a report says, against figures worked out here."""

import html
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from harness import TWO_SECTORS, close
from open_economy import CLOSED, FILES, FLOWS, JOBS, MANIFEST, MORE, L, X

import ioflow
from ioflow.models.amounts import amount
from ioflow.words import about


def page(p, name="s"):
    """Its text, with a space for each tag."""
    p.ioflow("report", f"outputs/{name}", "--to", "r.html")
    body = (p.root / "r.html").read_text(encoding="utf-8").partition("<body>")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", body)).split())


def workbook(p, name="s"):
    p.ioflow("report", f"outputs/{name}", "--to", "r.xlsx")
    return openpyxl.load_workbook(p.root / "r.xlsx")


@pytest.mark.parametrize(
    ("value", "scale", "text"),
    [
        (14601, None, "14,600"),
        (4823, 14601, "4,820"),
        (4.93, 30.4, "4.9"),
        (999.7, None, "1,000"),
        (41.25, None, "41.3"),
        (-0.0467, None, "-0.0467"),
        (1e-9, 5, "0"),
        (0, None, "0"),
    ],
)
def test_three_digits(value, scale, text):
    assert about(value, scale) == text


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (1656, "USD million", "$1.66 billion"),
        (999.8, "M.EUR", "€1.00 billion"),
        (250, "GBP thousand", "£250,000"),
        (1656, "$ million", "$1.66 billion"),
        (18.1, "Millions of dollars", "$18.1 million"),
        (-18.1, "CHF million", "-CHF 18.1 million"),
        (12, "million widgets", "12.0 million widgets"),
    ],
)
def test_money_is_rescaled_only_when_its_unit_is_sure(value, unit, text):
    assert amount(value, unit) == text


def test_it_opens_with_jobs_and_value_added_everywhere(trading):
    trading.run(MORE, model="household-closed")
    output = CLOSED[:2, 0] * 100
    jobs, added = JOBS / X @ output, [0.53, 0.53] @ output
    answer = (
        f"Employment rises by about {jobs:.3g} full-time equivalent jobs"
        f" and value added by €{added:.3g} million, in 2020 prices."
    )
    text, summary = page(trading), workbook(trading)["Summary"]
    assert text.startswith(f"S {answer}")
    assert summary["A2"].value.startswith(answer)
    assert answer in trading.ioflow("show", "s").stdout
    taxes = 0.02 * output.sum() + 0.05 * 100 * CLOSED[2, 0]
    rows = {row[0]: row for row in summary.values}
    assert rows["Taxes"][5] == round(taxes, 2)
    assert rows["Employment"][8] == round(jobs / 5, 2)
    assert f"{jobs / 5:.3g}" in text
    for words in ("for 2020, in € million", "household-closed", "an income of €1 billion", "gross"):
        assert words in text


def test_a_small_price_rise_is_in_percent(trading):
    trading.run("{target: tax, account: carbon, add: 1, unit: EUR/t}", model="price")
    percent = trading.total("price", "Households").percent_change
    assert f"Households rise by about {percent:.3g}%" in page(trading)
    assert "raises about €450,000" in page(trading)
    assert "0.000" not in trading.ioflow("show", "s").stdout


def test_jobs_over_years_are_job_years_wherever_they_are_shown(trading):
    shock = "{target: final_demand, sector: Agriculture, add: %d, in: employment, each_year: %s}"
    analyses = "[{uncertainty: {shocks: 0.1, draws: 5}}, {paths: {account: employment}}]"
    trading.run(shock % (30, "2030-2031"), shock % (10, "2031-2033"), analyses=analyses)
    trading.run(shock % (30, "2030-2031"), name="other")
    texts = [
        page(trading),
        trading.ioflow("show", "s").stdout,
        trading.ioflow("show", "outputs").stdout,
        trading.ioflow("compare", "s", "other").stdout.partition("Sectors that")[0],
    ]
    assert all("FTE job-years" in text for text in texts)
    assert all(
        re.search(r"peak is [\d.]+ full-time equivalent jobs, in 2031", t) for t in texts[:2]
    )
    assert "most employment (FTE job-years)" in texts[0]
    assert "30 FTE became €600 million a year" in texts[1]
    assert "FTE" not in {cell.value for row in workbook(trading)["Totals"] for cell in row}


@pytest.mark.parametrize(
    ("unit", "words"),
    [
        ("thousand persons", f"{round(1e5 * JOBS / X @ L[:, 0], -1):,.0f} jobs"),
        ("hours", "Value added rises"),
        ("EUR million", "Value added rises"),
    ],
)
def test_only_jobs_are_called_jobs(p, unit, words):
    p.table(FLOWS, MANIFEST.replace("FTE", unit), **FILES)
    p.run(MORE)
    assert words in page(p)[:80]


def test_sectors_go_by_their_names(p):
    flows = "code,name,01,02,Homes\n01,Farms,10,20,70\n02,Mills,30,10,160\nW,Wages,60,170,\n"
    addresses = (
        "flows: C2:D3\nlabels: A\nnames: B\nfinal_demand: {Homes: E}\nprimary_inputs: {Wages: 4}"
    )
    p.table(flows, addresses)
    every = "[multipliers, linkages, extraction, flows, rounds, paths, {footprints: {by: product}}]"
    p.run("{target: final_demand, sector: Farms, add: 5}", analyses=every)
    assert not re.search(r"(?<![\w.,:-])0[12](?![\w.,:])", page(p).partition("Provenance")[0])


def test_no_satellite_is_left_out(p):
    items = [f"Gas {k}" for k in range(7)]
    many = f"sector,{','.join(items)}\nAgriculture,1,2,4,8,16,32,65\nManufacturing,3,1,1,9,2,7,1\n"
    one = "sector,Amount\nAgriculture,%d\nManufacturing,0\n"
    names = ["land", "water", "waste", "noise", "dust", "unmoved"]
    files = {name: one % (name != "unmoved") for name in names}
    p.table(
        TWO_SECTORS,
        "satellites: " + str({n: f"{n}.csv" for n in (*names, "air")}),
        air=many,
        **files,
    )
    for shocks in ([MORE], []):
        p.run(*shocks, detail="[]")
        assert all(name in page(p).lower().partition("provenance")[0] for name in (*names, "air"))


def test_a_warning_stands_by_what_it_bears_on(trading):
    closure = "{target: output, sector: Agriculture, percent: -200}"
    trading.run(closure, analyses="[multipliers]")
    text = page(trading)
    assert (
        text.index("negative output")
        < text.index("Impact")
        < text.index("no output or price fixed")
    )


def test_each_kind_of_study_has_charts_in_excel(examples):
    p = examples
    kinds = {
        "studies/factory": 'barDir val="col"',
        "stimulus": "scatterChart",
        "toolbox/how-sure": "noFill",
    }
    p.ioflow("run", *(f"scenarios/{name}.yaml" for name in kinds))
    for name, mark in kinds.items():
        workbook(p, name)
        with zipfile.ZipFile(p.root / "r.xlsx") as book:
            charts = [book.read(n).decode() for n in book.namelist() if n.startswith("xl/charts/c")]
        assert any(mark in chart for chart in charts)
        page(p, name)
        assert len(charts) == (p.root / "r.html").read_text(encoding="utf-8").count("<svg")


@pytest.mark.parametrize(("payer", "most"), [("Agriculture", "€4.00 million"), ("Exports", "")])
def test_a_sweep_of_a_tax_starts_from_no_revenue(trading, payer, most):
    who = "sector" if most else "category"  # exports emit nothing themselves
    tax = f"{{target: tax, account: carbon, add: $rate, unit: EUR/t, {who}: {payer}}}"
    trading.run(tax, model="price", sweep="{rate: {from: 0, to: 50, step: 25}}")
    said = trading.ioflow("show", "outputs/s").stdout
    revenue = f"runs from €0 (rate: 0) to {most} (rate: 50)" if most else "is €0"
    assert f"tax revenue {revenue}" in said


def test_a_sweep_of_durations_is_all_in_job_years(trading):
    shock = MORE.replace("}", ", each_year: '2030-${end}'}")
    trading.run(shock, sweep="{end: [2030, 2032]}")
    yearly = JOBS / X @ L @ [100, 0]
    ends = [f"{about(n * yearly)} full-time equivalent job-years" for n in (1, 3)]
    said = trading.ioflow("show", "outputs/s").stdout
    assert f"runs from {ends[0]} (end: 2030) to {ends[1]} (end: 2032)" in said


def test_a_sweep_of_the_discount_rate_shows_present_values(trading):
    keys = {"discount": "{rate: $rate, to: 2030}", "sweep": "{rate: [0, 25]}"}
    trading.run(MORE.replace("}", ", each_year: 2030-2031}"), **keys)
    yearly = [530, 1060] / X @ L @ [100, 0]
    low, high = (amount(n * yearly, "EUR million") for n in (1.8, 2))
    said = f"discounted value added runs from {low} (rate: 25) to {high} (rate: 0)"
    assert said in trading.ioflow("show", "outputs/s").stdout
    assert said in page(trading)
    workbook(trading)


def test_a_comparison_of_sectors_is_in_job_years(trading):
    fewer = "{target: satellite, account: employment, percent: %d, each_year: 2030-2034}"
    trading.run(fewer % -10, name="a")
    trading.run(fewer % -20, name="b")
    said = trading.ioflow("compare", "outputs/a", "outputs/b").stdout
    assert re.search(r"Difference \(FTE job-years\)\nAgriculture +-25.00 +-50.00 +-25.00", said)


def test_parts_that_cancel_are_still_shown(trading):
    shock = "{target: final_demand, sector: Agriculture, add: %d, part: %s, each_year: %d}"
    early, late = shock % (100, "Early", 2030), shock % (-100, "Late", 2031)
    trading.run(early, late, discount="{rate: 25, to: 2030}")
    said = trading.ioflow("show", "outputs/s").stdout
    assert re.search(rf"Early +2030 +{about(JOBS / X @ L @ [100, 0])} ", said)
    gain = amount((1 - 0.8) * ([530, 1060] / X @ L @ [100, 0]), "EUR million")
    assert f"value added is worth {gain}" in said
    assert "By part and year" in page(trading)
    workbook(trading)


PLAIN = """\
sector,Agriculture,Manufacturing,Households
Agriculture,150,500,350
Manufacturing,200,100,1700
Wages,300,500,
Surplus,350,900,
"""


def test_a_fixed_price_changes_margins_and_not_value_added(p):
    """Agriculture gains 500, pays 75 more for its own product, and 200 * 0.125 / 0.95 more."""
    p.table(PLAIN)
    p.run("{target: price, sector: Agriculture, percent: 50}", model="price")
    shown = " ".join(p.ioflow("show", "outputs/s").stdout.split())
    assert "Margins rise by about 399 where the price is fixed, with quantities unchanged" in shown
    assert "Value added" not in shown


@pytest.mark.parametrize(
    ("analysis", "headline"),
    [
        # Without Agriculture, output is 1700 / 0.95. The inverse is Miller and Blair's.
        (
            "extraction: {sector: Agriculture}",
            "Without Agriculture, output would fall by about 1,210",
        ),
        ("decomposition: {since: before}", "Output rises by about 750. The change is 0 from"),
        ("multipliers", "Agriculture has the largest multiplier of output: 1.52"),
        ("paths", "The supply chain that carries most output is Manufacturing, with about 1,700"),
        (
            "linkages",
            "Agriculture has the strongest backward linkage of the key sectors: 1.52 of output",
        ),
        ("coefficients", "The largest coefficient is 0.250, from Agriculture to Manufacturing"),
        ("inverse", "The largest cell of the inverse is 1.25"),
        ("flows", "The largest flow is 500"),
        ("rounds", "The dominant eigenvalue"),
    ],
)
def test_with_no_shocks_the_first_analysis_with_a_finding_gives_the_headline(p, analysis, headline):
    p.table(PLAIN)
    p.table(re.sub(r"\d+", lambda figure: str(0.75 * int(figure[0])), PLAIN), name="before")
    scenario = p.scenario(analyses=f"[{analysis}, balanced_growth]")
    assert headline in " ".join(p.ioflow("run", scenario).stdout.split())
    assert headline in p.ioflow("show", "outputs/s").stdout.replace("\n", " ")


def test_a_result_in_python_has_its_analysis_for_a_headline(p):
    p.table(PLAIN)
    assert "Without Manufacturing" in repr(ioflow.solve(p.load(), analyses=["extraction"]))


@pytest.mark.parametrize("model", ["open", "household-closed"])
def test_with_no_shocks_paths_are_of_the_tables_own_final_demand(p, model):
    p.table(PLAIN, "households: {income: Wages, spending: Households, total_income: 3000}")
    p.run(model=model, analyses="[{paths: {count: 3}}]")
    close(p.read("paths").change, [1700, 0.25 * 1700, 350], 1e-9)
    close(p.read("paths").share[0], 1700 / 3000, 1e-9)


def test_the_imports_column_is_no_consumer_of_a_footprint(p):
    flows = "sector,Ore,Works,Households,Exports,Imports\nOre,10,490,20,10,-430\n"
    flows += "Works,20,100,600,280,0\nWages,70,410,,,\n"
    carbon = "sector,CO2\nOre,900\nWorks,10\n"
    p.table(flows, "satellites: {carbon: {file: carbon.csv, unit: kt}}", carbon=carbon)
    p.run(analyses="[{footprints: {account: carbon}}]")
    per_unit = np.linalg.solve(np.eye(2) - [[0.1, 0.2], [0.49, 0.1]], [9, 0.01])
    text = page(p)
    assert f"Households accounts for most, {about(per_unit @ [20, 600])}" in text
    assert f"Imports stand for {about(430 * per_unit[0])} kt" in text
    assert "910 kt arises in this economy" in text


def test_jobs_taxes_and_households_are_known_by_role_and_not_by_name(p):
    flows = "sector,A,B,Y1,Y2\nA,150,500,100,250\nB,200,100,700,1000\nV1,300,500,,\nV2,350,900,,\n"
    counts = "{file: counts.csv, unit: persons}"
    manifest = f"satellites: {{employment: {counts}, n: {counts}}}\n"
    manifest += "roles: {jobs: n, production_taxes: V2, households: Y2}"
    p.table(flows, manifest, counts="sector,Count\nA,50\nB,40\n")
    p.run("{target: final_demand, sector: A, add: 100, each_year: 2030-2031}")
    text = page(p)
    assert "N job-years" in text
    assert "Employment persons" in text
    assert 'Taxes are the table\'s "V2"' in text
    assert "product_taxes" not in text
    p.run("{target: price, sector: A, percent: 10}", model="price")
    assert "Prices paid by Y2 rise" in page(p)


@pytest.mark.parametrize("roles", ["", "roles: {product_taxes: [], production_taxes: []}"])
def test_a_report_notes_unknown_taxes_unless_there_are_none(p, roles):
    p.table(PLAIN, roles)
    assert not p.run("{target: final_demand, sector: Agriculture, add: 1}")
    assert ("`product_taxes` and `production_taxes`" in page(p)) == (not roles)


def test_an_account_called_jobs_is_plural(p):
    flows = "sector,Farms,Mills,Households\nFarms,1,2,7\nMills,3,1,6\nWages,6,7,\n"
    p.table(flows, "satellites: {jobs: {file: jobs.csv, unit: jobs}}")
    p.write("tables/t/jobs.csv", "sector,jobs\nFarms,100\nMills,200\n")
    p.run("{target: final_demand, sector: Farms, add: 1}")
    assert "Jobs rise by about" in p.ioflow("show", "outputs/s").stdout
