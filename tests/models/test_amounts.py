"""Amounts as clients give them: `times`, `profile`, and sheets with a column for each year."""

import numpy as np
import pytest
from harness import close

L = np.linalg.inv(np.eye(2) - np.array([[0.15, 0.25], [0.2, 0.05]]))
FARMS = "{target: final_demand, sector: Agriculture, %s}"
PORT = "{target: new_sector, sector: Port, add: 10, buys: {Agriculture: 3}, pays: {Labor: 7}, %s}"


def by_year(p, column="change"):
    return p.account("output", file="breakdown").set_index("year")[column]


@pytest.mark.parametrize("times", ["6", "[4, 1.5]", "{berths: 4, shifts: 1.5}"])
def test_times_multiplies_an_add_and_all_of_a_new_sector(p, times):
    p.table()
    assert not p.run(FARMS % f"add: 2, times: {times}", PORT % f"times: {times}")
    close(p.account("output").change, [*L[:, 0] * (12 + 18), 60], 1e-9)


def test_a_profile_has_gaps_and_zeros(p):
    p.table()
    assert not p.run(PORT % "times: 2, profile: {2026: 0, 2027: 0.5, 2029-2030: 1}")
    close(by_year(p)[[2026, 2027, 2029, 2030]] / (10 + 3 * L[:, 0].sum()), [0, 1, 2, 2], 1e-12)
    assert p.total("output").base == 5 * 3000


def test_each_year_is_discounted_at_the_rate_of_its_age(p):
    p.table()
    p.run(FARMS % "add: 1, each_year: 2025-2066", discount="{rate: {0: 3.5, 31: 3}, to: 2026}")
    factors = (by_year(p, "present_value") / by_year(p))[[2025, 2056, 2057, 2066]]
    close(factors, [1.035, 1.035**-30, 1.035**-30 / 1.03, 1.035**-30 / 1.03**10], 1e-12)
    assert "3.5% a year (3% from year 31)" in p.ioflow("show", "outputs/s").stdout


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("percent: 5, times: 2", "multiplies an `add`"),
        ("add: 5, profile: {2027-2029: 1, 2029: 2}", "2029 has two factors"),
        ("add: 5, profile: {2027: 1}, each_year: 2027", "does not go with `profile`"),
    ],
)
def test_refused(p, keys, words):
    p.table()
    assert words in p.run(FARMS % keys, code=2)


def test_a_sheet_has_a_column_for_each_year(p):
    p.table(manifest="unit: EUR million")
    rows = [["target", "sector", 2027, "2028-29", 2030], ["final_demand", "Agriculture", 3, "-", 5]]
    p.sheet("scenarios/budget.xlsx", rows, formats=dict.fromkeys(["C2", "E2"], '0 "EUR thousand"'))
    assert not p.run("{file: budget.xlsx}")
    close(by_year(p, "direct")[[2027, 2028, 2030]], [0.003, 0, 0.005], 1e-12)
    p.write("scenarios/budget.csv", "target,sector,2027-2030\nfinal_demand,Agriculture,8\n")
    assert "for each of those years" in p.run("{file: budget.csv}", code=2)


def test_a_profile_in_percent_gets_a_warning(trading):
    shock = (
        "{target: final_demand, sector: Agriculture, add: %s, profile: {2027: 40, 2028-2029: 30}}"
    )
    assert "spent 100 times" in trading.run(shock % 3)
    assert trading.run(shock % 1) == ""
