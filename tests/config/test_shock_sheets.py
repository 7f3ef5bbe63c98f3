"""Sheets of shocks and of sweep points, as people make them."""

import pytest
from harness import close

from ioflow.files.cell_formatting import NumberFormat, read_number_format

FILE = "file: shocks.xlsx"


def one_amount(p, how, value, shown=None, above=(), **columns):
    rows = [
        *above,
        ["target", "sector", how, *columns],
        ["final_demand", "Agriculture", value, *columns.values()],
    ]
    p.sheet("scenarios/shocks.xlsx", rows, formats={f"C{len(rows)}": shown or "General"})


def test_a_merged_category_holds_for_every_row(trading):
    rows = [
        ["target", "category", "sector", "percent", "Remarks"],
        ["final_demand", "Exports", "Agriculture", 10, "from the survey"],
        ["final_demand", None, "Manufacturing", None],
    ]
    trading.sheet("scenarios/shocks.xlsx", rows, merge=["B2:B3", "D2:D3"])
    assert trading.run(FILE) == ""
    close(trading.account("final_demand").change, [25, 130], 1e-9)
    rows[0][3] = "add"
    trading.sheet("scenarios/shocks.xlsx", rows, merge=["D2:D3"])
    assert "each of them or for all" in trading.run(FILE, code=2)


@pytest.mark.parametrize(
    ("how", "value", "shown", "above", "change"),
    [
        ("percent", 0.1, "0%", (), 35),
        ("percent", -1, "0.0%", (), -350),
        ("percent", 0.5, '0.0"%"', (), 1.75),
        ("add", 500, '#,##0 "thousand"', (), 0.5),
        ("add", 0.2, '[$€-407]0.0"bn"', (), 200),
        ("add", 500, None, [["Spending, € thousand"]], 0.5),
        ("add", 5, "#,##0.00_);[Red](#,##0.00)", [["Plan for 2030"]], 5),
    ],
)
def test_an_amount_is_read_as_it_is_shown(trading, how, value, shown, above, change):
    one_amount(trading, how, value, shown, above)
    assert trading.run(FILE) == ""
    close(trading.total("final_demand").change, change, 1e-9)


@pytest.mark.parametrize(
    ("shown", "unit", "words"),
    [
        ("0%", None, "percentage"),
        ('0.0,, "m"', None, "smaller figure"),
        ('0 "FTE"', None, "in: employment"),
        ('"£"0"m"', None, "exchange rates"),
        ('"€"0"m"', "EUR thousand", "agree"),
    ],
)
def test_formats_with_two_readings(trading, shown, unit, words):
    one_amount(trading, "add", 5, shown, unit=unit)
    assert words in trading.run(FILE, code=2)


def test_a_currency_sign_alone_is_questioned_until_the_unit_is_given(trading):
    one_amount(trading, "add", 5, '"€"#,##0')
    assert "column `unit`" in trading.run(FILE)
    one_amount(trading, "add", 5, '"€"#,##0', unit="EUR thousand")
    assert trading.run(FILE) == ""
    close(trading.total("final_demand").change, 0.005, 1e-12)


def test_hidden_rows_are_named(trading):
    rows = [["target", "sector", "add"], *[["final_demand", "Agriculture", 1]] * 2]
    trading.sheet("scenarios/shocks.xlsx", rows, hide=[3])
    assert "hidden rows, which count like the others: 3" in trading.run(FILE)


def test_a_sweep_of_percentages_with_a_column_of_remarks(trading):
    rows = [["rise", "why"], [0.1, "low"], [0.2]]
    trading.sheet("scenarios/points.xlsx", rows, formats={"A2": "0%", "A3": "0%"})
    trading.run("{target: final_demand, percent: {Agriculture: $rise}}", sweep="points.xlsx")
    close(trading.total("final_demand", name="s/rise-0.2").change, 70, 1e-9)


@pytest.mark.parametrize(
    "code", ["General", "0.00E+00", "# ?/?", '_-* #,##0_-;-* #,##0_-;_-* "-"_-', r"\+0;\-0", "@"]
)
def test_ordinary_formats_add_nothing(code):
    assert read_number_format(code) == NumberFormat()
