"""How cases, net results and contributions are worded, in each kind of report."""

import re

import openpyxl
from harness import close
from open_economy import L

SIZED = "{target: final_demand, sector: Agriculture, add: $size}"


def every_text(p):
    """What `show`, the page and the workbook's summary say."""
    for name in "r.html", "r.xlsx":
        p.ioflow("report", "outputs", "--to", name)
    page = re.sub(r"(?s)<style.*?</style>|<[^>]+>", " ", (p.root / "r.html").read_text("utf-8"))
    cells = openpyxl.load_workbook(p.root / "r.xlsx")["Summary"].values
    sheet = " ".join(str(cell) for row in cells for cell in row if cell is not None)
    return [" ".join(text.split()) for text in (p.ioflow("show", "outputs").stdout, page, sheet)]


def test_cases_give_their_range_their_parameters_once_and_the_central_one_net(trading):
    cases = (
        "{Wet: {size: 600, lost: 10}, Base case: {size: 400, lost: 25}, Dry: {size: 200, lost: 50}}"
    )
    trading.run(SIZED, cases=cases, additionality="{displacement: $lost}")
    gross = 400 * L[:, 0].sum()
    shown, *reports = every_text(trading)
    for text in shown, *reports:
        assert "In the Base case, in net terms, employment rises" in text
        assert re.search(r"Across 3 cases, .* from [^()]+\(Dry\) to [^()]+\(Wet\)", text)
        assert "Wet Base case Dry Size 600 400 200 Lost 10 25 50" in text
        unit = "EUR million" if text is shown else "€ million"
        assert f"Output {unit} {gross:.0f} {-gross / 4:.0f} {0.75 * gross:.0f}" in text
        assert "size: " not in text
        assert "prices, in" not in text
    for text in reports:
        assert text.count("Displacement is taken from the project") == 1
        assert "results are gross" not in text


def test_a_contribution_supports_and_nothing_rises(trading):
    trading.run("{target: contribution, sector: Agriculture, percent: 100}")
    jobs = 50 + 1000 * L[1, 0] / L[0, 0] * 40 / 2000
    for text in every_text(trading):
        assert f"Agriculture supports about {jobs:.1f} full-time equivalent jobs" in text
        assert f"That is {100 * jobs / 90:.1f}% of the economy" in text
        assert not re.search(r"\b(rises?|falls?|change in|affected)\b", text)
    assert "value" not in next(openpyxl.load_workbook(trading.root / "r.xlsx")["Results"].values)


def test_one_of_several_unlike_outputs_is_no_share_of_the_economy(examples):
    shock = "{target: contribution, sector: Agriculture, percent: 100}"
    examples.run(shock, table="two-sectors-physical", model="physical")
    shown = examples.ioflow("show", "s").stdout
    assert "supports about 500 bushel" in shown
    assert "the economy's output" not in shown


def test_all_taxes_go_from_gross_to_net_and_follow_a_changed_rate(trading):
    output = 1000 * L[:, 0]
    for percent in 10, 30:
        rates = f"{{Levy: {{of: value_added, percent: {percent}}}}}"
        trading.run(SIZED.replace("$size", "1000"), additionality="{leakage: 25}", tax_rates=rates)
        tables = trading.json("show", "s")["scenarios"][0]["tables"]
        (rows,) = (table["rows"] for table in tables if table["title"] == "From gross to net")
        (taxes,) = (row[2:] for row in rows if row[0] == "Taxes")
        gross = (0.02 + 0.53 * percent / 100) * output.sum()
        close(taxes, [gross, -0.25 * gross, 0.75 * gross], 1e-9)
