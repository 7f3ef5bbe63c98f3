"""From gross to net, against the open economy's inverse."""

import numpy as np
import pytest
from harness import PAIR, S, U, close, supply_use
from open_economy import CLOSED, JOBS, MORE, L, X

import ioflow

STEPS = ["gross", "deadweight", "leakage", "displacement", "substitution", "net"]
FARMS = "{target: final_demand, sector: Agriculture, %s}"
PORT = (
    "{target: new_sector, sector: Port, add: 10, buys: {Manufacturing: 3}, "
    "pays: {Wages: 5, Surplus: 2}, uses: {employment: 4, carbon: 1}}"
)
HALF = "{displacement: 50}"


def steps(p, account="output"):
    return p.account(account, file="additionality").set_index("step").change[STEPS]


def test_each_step_takes_its_percent_of_what_is_left(trading):
    allowed = "{substitution: 40, displacement: 30, leakage: 20, deadweight: 10}"
    assert trading.run(MORE, model="household-closed", additionality=allowed) == ""
    shares = np.array([1, -0.1, -0.18, -0.216, -0.2016, 0.3024])
    for account, rates in ("output", np.ones(2)), ("employment", JOBS / X):
        close(steps(trading, account), 100 * rates @ CLOSED[:2, 0] * shares, 1e-9)
        close(trading.total(account).change, steps(trading, account)["net"], 1e-9)
    trading.ioflow("verify", "outputs")


def test_each_shock_has_its_own_or_the_scenarios_over_years_and_parts(trading):
    trading.run(
        FARMS % "add: 100, each_year: 2030-2031, part: A",
        FARMS % "add: 60, spread_over: 2031-2033, part: B, additionality: {leakage: 10}",
        FARMS % "add: 7, each_year: 2030, additionality: {}",
        "{target: final_demand, sector: Manufacturing, percent: 1, each_year: 2030}",
        additionality=HALF,
    )
    farms, others = L[:, 0].sum(), 17 * L[:, 1].sum()
    expected = farms * np.array([267, 0, -6, -100, 0, 161]) + others * np.array([1, 0, 0, 0, 0, 1])
    close(steps(trading), expected, 1e-9)
    shown = trading.ioflow("show", "s").stdout
    assert "Taken off B: 10% for leakage. Taken off change 3, change 4: nothing." in shown


@pytest.mark.parametrize(
    ("shock", "net"),
    [
        (PORT, [*CLOSED[:2] @ [0, 1.5, 2.5], 5]),
        ("{target: household_income, add: 10}", 5 * CLOSED[:2, 2]),
        ("{target: output, sector: Agriculture, add: -10}", -5 * CLOSED[:2, 0] / CLOSED[0, 0]),
    ],
)
def test_every_kind_of_activity_is_scaled_whole(trading, shock, net):
    assert trading.run(shock, model="household-closed", additionality=HALF) == ""
    close(trading.account("output").change, net, 1e-9)
    close(steps(trading)["gross"], 2 * sum(net), 1e-9)


def test_a_new_sector_that_is_all_deadweight_adds_nothing(trading):
    trading.run(PORT, additionality="{deadweight: 100}")
    close(trading.read("totals").change, 0, 1e-12)


def test_on_a_supply_use_table_in_python_and_in_draws(p):
    supply_use(p)
    result = ioflow.solve(
        p.load(),
        {"target": "final_demand", "sector": "Goods", "add": 12},
        model={"type": "open", "technology": "product"},
        additionality={"deadweight": 25},
        analyses={"uncertainty": {"shocks": 0.001, "draws": 20}},
    )
    net = S.sum(0) @ np.linalg.solve(S - U, [0, 9, 0])
    close(result.files["additionality"].change[:6], np.array([4, -1, 0, 0, 0, 3]) * net / 3, 1e-9)
    close(result.analyses["uncertainty"]["mean"][0], net, 0.02)


def test_a_sheet_gives_it_in_columns_and_may_show_percentages(trading):
    rows = [["target", "sector", "add", "additionality: Deadweight"]]
    rows += [["final_demand", "Agriculture", 100, 0.2], ["final_demand", "Manufacturing", 10, None]]
    trading.sheet("scenarios/shocks.xlsx", rows, formats={"D2": "0%"})
    assert trading.run("{file: shocks.xlsx}", additionality=HALF) == ""
    close(trading.account("output").change[PAIR], L @ [80, 5], 1e-9)


def test_the_stated_spending_is_gross_and_still_adds_up(trading):
    trading.run(FARMS % "add: 100, local_share: 0.8", additionality=HALF)
    spent = trading.provenance()["spending"]
    went = [spent[key] for key in ("stated", "not_additional", "not_local", "reached")]
    close(went, [100, 50, 10, 40], 1e-9)


def test_a_childs_replaces_its_parents_whole(trading):
    trading.scenario(MORE, name="_parent", additionality=HALF)
    for own, direct in ("{deadweight: 10}", 90), ("{}", 100):
        trading.run(extends="_parent.yaml", additionality=own)
        close(trading.total("output").direct, direct, 1e-9)


@pytest.mark.parametrize(
    ("amount", "allowed", "code", "said"),
    [
        ("add: 9, local_share: 0.5", "{leakage: 20}", 0, "taken off twice"),
        ("add: 9", "{deadweight: 0.2}", 0, "for 20%, write 20"),
        ("percent: 9", HALF, 0, "the results are gross"),
        ("add: 9", "{deadweight: 120}", 2, "from 0 to 100"),
        ("percent: 9, additionality: {leakage: 5}", "{}", 2, "taken off an `add`"),
    ],
)
def test_slips_are_named(trading, amount, allowed, code, said):
    assert said in trading.run(FARMS % amount, additionality=allowed, code=code)


def test_a_percent_that_stays_gross_in_a_net_result_gets_a_warning(trading):
    assert "nothing off shock 2" in trading.run(MORE, FARMS % "percent: 5", additionality=HALF)
    assert trading.run(MORE, FARMS % "percent: 5, additionality: {}", additionality=HALF) == ""
