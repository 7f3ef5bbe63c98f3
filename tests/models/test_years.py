"""A study with years and parts is the sum of the scenarios of its years."""

import numpy as np
import pandas as pd
import pytest
from harness import close
from open_economy import JOBS, A, L, X

import ioflow
from ioflow.solver import system

BUILD = (
    "{target: final_demand, sector: Manufacturing, add: 200, part: Building, spread_over: "
    "2027-2028}"
)
RUN = "{target: final_demand, sector: Agriculture, add: 10, part: Running, each_year: 2030-2032}"
SAVE = "{target: coefficient, input: Agriculture, sector: Manufacturing, percent: -10%s}"
EFFECTS = ["change", "direct", "indirect", "induced"]


def test_building_then_running(trading):
    trading.run(BUILD, RUN, discount="{rate: 5, to: 2026}")
    rows = trading.account("output", file="breakdown")
    running, building = L.sum(0) * [10, 100]
    assert list(rows.year) == [2027, 2028, 2030, 2031, 2032]
    close(rows.change, [building] * 2 + [running] * 3, 1e-9)
    close(rows.present_value, rows.change / 1.05 ** (rows.year - 2026), 1e-9)
    close(trading.total("output").base, 6 * 3000, 1e-9)
    close(trading.total("employment").change, JOBS / X @ L @ [30, 200], 1e-9)
    assert trading.account("employment", file="breakdown").present_value.isna().all()
    assert trading.ioflow("verify", "outputs/s").code == 0


@pytest.mark.parametrize("model", ["open", "household-closed"])
def test_every_file_is_the_sum_of_the_years(trading, model):
    names = ["flows", "rounds", "decomposition"] + (["footprints"] if model == "open" else [])
    keys = {"model": model, "analyses": f"[{', '.join(names)}, inverse, {{paths: {{depth: 3}}}}]"}
    farm = "{target: final_demand, sector: Agriculture, add: 10%s}"
    everyone = "{target: final_demand, percent: 1}"
    trading.run(SAVE % ", each_year: 2032", farm % ", each_year: 2030-2032", everyone, **keys)
    trading.run(farm % "", everyone, name="early", **keys)
    trading.run(SAVE % "", farm % "", everyone, name="last", **keys)
    for file in ("results", "totals", *names, "paths"):
        whole, early, last = (trading.read(file, name) for name in ("s", "early", "last"))
        figures = [c for c in ("base", "value", *EFFECTS, "technology") if c in whole]
        labels = [c for c in whole if c == "round" or pd.api.types.is_string_dtype(whole[c])][1:]
        expected = pd.concat([early, early, last]).groupby(labels)[figures].sum()
        close(whole.set_index(labels).loc[expected.index, figures], expected, 1e-8)
    close(trading.read("inverse").value, trading.read("inverse", "last").value, 1e-12)
    sums = trading.read("breakdown").groupby(["account", "item"])[EFFECTS].sum()
    close(
        trading.read("totals").set_index(["account", "item"]).loc[sums.index, EFFECTS], sums, 1e-8
    )


def test_a_part_is_what_it_adds_to_those_before(trading):
    farm = "{target: final_demand, sector: Manufacturing, add: 100}"
    trading.run(farm, SAVE % ", part: Saving")
    rows = trading.account("output", file="breakdown")
    after = A * [[1, 0.9], [1, 1]]
    whole = np.linalg.solve(np.eye(2) - after, [0, 100] + (after - A) @ X).sum()
    assert list(rows.part) == ["", "Saving"]
    close(rows.change, [100 * L[:, 1].sum(), whole - 100 * L[:, 1].sum()], 1e-9)
    assert rows.year.isna().all()
    assert rows.present_value.isna().all()


@pytest.mark.parametrize("again", ["café works", "CaféWorks", "Cafe\u0301  works"])
def test_a_part_is_one_however_it_is_spelled(trading, again):
    shock = "{target: final_demand, sector: Agriculture, add: %d, part: %s}"
    trading.run(shock % (10, "Café works"), shock % (5, "Roads"), shock % (20, again))
    rows = trading.account("output", file="breakdown")
    assert list(rows.part) == ["Café works", "Roads"]
    close(rows.change, L[:, 0].sum() * np.array([30, 5]), 1e-9)


def test_parts_in_the_price_model(trading):
    wages = "{target: primary_input, item: Wages, percent: 10, part: Pay}"
    trading.run(wages, "{target: tax, input: Agriculture, percent: 10, part: Tax}", model="price")
    rows = trading.account("price", "Exports", "breakdown")
    close(rows.change.iloc[0], np.array([0.03, 0.025]) @ L @ [250, 1300] / 1550, 1e-12)
    close(rows.change.sum(), trading.total("price", "Exports").change, 1e-12)


def test_a_passing_state_gives_no_warning(trading):
    shock = "{target: final_demand, sector: Agriculture, add: %d, part: %s}"
    assert trading.run(shock % (-1000, "Loss"), shock % (900, "Gain")) == ""


def test_a_shock_is_as_uncertain_in_every_year(trading):
    keys = {"analyses": "[{uncertainty: {shocks: 0.2, coefficients: 0.1, draws: 20}}]"}
    shock = "{target: final_demand, sector: Agriculture, add: 10%s}"
    trading.run(shock % ", each_year: 2030-2039", **keys)
    trading.run(shock % "", name="one", **keys)
    figures = ["change", "sd", "low", "high"]
    close(
        trading.read("uncertainty")[figures], 10 * trading.read("uncertainty", "one")[figures], 1e-8
    )


def test_thirty_years_are_one_batch(trading, monkeypatch):
    batches, solve = [], system.System.solve
    monkeypatch.setattr(
        system.System, "solve", lambda s, b, *a, **k: batches.append(len(b)) or solve(s, b, *a, **k)
    )
    rows = "".join(f"final_demand,Agriculture,{k},{2020 + k}\n" for k in range(1, 31))
    trading.write("scenarios/years.csv", f"target,sector,add,Each year\n{rows}")
    trading.run("{file: years.csv}")
    assert batches.count(30) == 1
    assert len(batches) <= 2  # the other is the judge's, on the table
    close(trading.total("output").change, 465 * L[:, 0].sum(), 1e-8)


def test_other_years_are_another_result(trading):
    trading.run(RUN)
    trading.scenario(RUN.replace("2030-2032", "2031-2033"))
    assert trading.statuses() == {"s": "computed"}
    assert trading.read("breakdown").year.max() == 2033


@pytest.mark.parametrize(
    ("shocks", "keys", "said"),
    [
        ([RUN, "{target: output, sector: Manufacturing, add: 1}"], {}, "s.yaml:4"),
        ([RUN.replace("2030-2032", "2030-32")], {}, "in full"),
        ([BUILD.replace("add", "percent")], {}, "Use `each_year`"),
        ([SAVE % ""], {"discount": "{rate: 3, to: 2026}"}, "needs years"),
        ([RUN.replace("each_year: 2030-2032", "year: 2030")], {}, "use `each_year`"),
        ([RUN], {"discount": "{rate: 3}"}, "`to` is missing"),
    ],
)
def test_refusals(trading, shocks, keys, said):
    assert said in trading.run(*shocks, code=2, **keys)


def test_a_part_beside_a_sheet_holds_for_its_rows_unless_they_have_their_own(trading):
    entry = "{file: lines.csv, part: Building}"
    trading.write("scenarios/lines.csv", "target,sector,add\nfinal_demand,Manufacturing,10\n")
    trading.run(entry)
    assert set(trading.read("breakdown").part) == {"Building"}
    trading.write(
        "scenarios/lines.csv", "target,sector,add,part\nfinal_demand,Manufacturing,10,A\n"
    )
    assert '`part` is given both here and by the column "part"' in trading.run(entry, code=2)


def test_a_rate_written_as_a_fraction(trading):
    assert "write 3.5" in trading.run(RUN, discount="{rate: 0.035, to: 2030}")


@pytest.mark.parametrize(
    ("years", "times", "warns"),
    [("", 3, True), (", each_year: 2030-2032", 3, False), (", spread_over: 2030-2032", 1, False)],
)
def test_a_primary_input_without_years_counts_in_each_and_says_so(trading, years, times, warns):
    more = "{target: primary_input, sector: Agriculture, add: %s}"
    model = "{type: open, driver: primary_input}"
    printed = trading.run(more % "1, each_year: 2030-2032", more % f"10{years}", model=model)
    assert ("shock 2 has no years, so its amount counts 3 times" in printed) == warns
    close(trading.total("output").change, (3 + 10 * times) / (1 - A[:, 0].sum()), 1e-9)


def test_a_rate_that_is_spread_is_not_phased_in(trading):
    cleaner = "{target: satellite, account: carbon, add: -0.02, spread_over: 2030-2033}"
    assert "does not phase it in" in trading.run(cleaner)
    close(trading.total("carbon").change, -0.02 * X.sum(), 1e-9)


@pytest.mark.parametrize("empty", [np.nan, pd.NA])
def test_an_empty_cell_of_a_frame_is_no_part(trading, empty):
    farm = {"target": "final_demand", "sector": "Agriculture", "add": 10}
    shocks = [farm | {"part": part} for part in ("Building", empty, None)]
    rows = ioflow.solve(trading.load(), shocks).breakdown.query("account == 'output'")
    assert list(rows.part) == ["Building", ""]
    close(rows.change, L[:, 0].sum() * np.array([10, 20]), 1e-9)
