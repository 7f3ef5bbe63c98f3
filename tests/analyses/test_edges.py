"""Analyses where the table or the shocks are awkward."""

import numpy as np
import pytest
from economies import with_fixed
from harness import PAIR, close
from open_economy import BORDERED, CLOSED, EMITTED, MORE, A, L, X

HALVED = "{target: coefficient, sector: Manufacturing, input: Agriculture, percent: -50}"


def test_footprints_scale_own_amounts_with_their_column(trading):
    trading.run("{target: final_demand, percent: 10}", analyses="[footprints]")
    found = trading.account("carbon", file="footprints")
    close([found.base.sum(), found.value.sum()], [450, 495], 1e-9)
    assert "Unallocated" not in set(found.category)


@pytest.mark.parametrize("shocks", [[], ["{target: coefficient, input: A, percent: -50}"]])
def test_footprints_lose_no_rounding_gap_and_no_idle_sector(p, shocks):
    rounded = """\
        sector,A,B,C,Homes,Total output
        A,1,5,0,3,10
        B,2,1,0,17,20
        C,0,0,0,0,0
        Wages,7,14,0,,
    """
    p.table(rounded, "satellites: {carbon: carbon.csv}", carbon="item,A,B,C\nCO2,80,300,5\n")
    p.run(*shocks, analyses="[footprints]")
    found = p.account("carbon", file="footprints")
    close([found.base.sum(), found.value.sum()], [385, p.total("carbon").value], 1e-9)
    homes = np.linalg.solve(np.eye(2) - [[0.1, 0.25], [0.2, 0.05]], [3, 17])
    close(found[found.category == "Homes"].base.sum(), homes @ [8, 15], 1e-9)


def test_extraction_is_from_the_economy_after_its_shocks(trading):
    trading.run(HALVED, MORE, analyses="[extraction]")
    a, demand = A * [[1, 0.5], [1, 1]], np.array([450, 1700])
    output = np.linalg.solve(np.eye(2) - a, demand)
    left = [demand[1] / (1 - a[1, 1]), demand[0] / (1 - a[0, 0])]
    found = trading.account("output", file="extraction").loc[PAIR]
    close(found.change, left - output.sum(), 1e-8)
    close(found[["base", "direct"]], np.column_stack([[output.sum()] * 2, -output]), 1e-8)


def test_extraction_takes_households_own_emissions_with_their_income(trading):
    trading.run(model="household-closed", analyses="[extraction]")
    lost = with_fixed(BORDERED, np.zeros(3), {0: -1000})
    found = trading.account("carbon", file="extraction").loc["Agriculture"]
    close([found.base, found.change], [450, lost @ [*EMITTED / X, 0.07]], 1e-9)


def test_paths_finds_large_chains_that_cancel_upstream(p):
    """B buys 50 of C and yields 50 of D. Their chains are 20 and -18, and A's own is 5."""
    p.table(
        """\
        sector,A,B,C,D,Demand
        A,0,0,0,0,100
        B,40,0,0,0,60
        C,0,50,0,0,50
        D,0,-50,0,0,150
        Wages,60,100,100,100,
        """,
        "satellites: {carbon: carbon.csv}",
        carbon="item,A,B,C,D\nCO2,5,0,100,90\n",
    )
    shock = "{target: final_demand, sector: A, add: 100}"
    p.run(shock, analyses="[{paths: {account: carbon, count: 2}}]")
    assert list(p.read("paths").path) == ["A < B < C", "A < B < D"]
    close(p.read("paths").change, [20, -18], 1e-9)


def test_paths_warns_of_shares_of_a_change_that_cancels(trading):
    shock = "{target: final_demand, add: {Agriculture: 100, Manufacturing: %s}}"
    assert "cancel" in trading.run(shock % -105, analyses="[paths]")
    assert trading.run(shock % 105, analyses="[paths]") == ""


def test_a_path_can_end_in_what_households_emit(trading):
    trading.run(MORE, model="household-closed", analyses="[{paths: {account: carbon}}]")
    found = trading.read("paths").set_index("path").loc["Agriculture < Households"]
    close(found.change, 100 * 0.3 * 0.07, 1e-12)
    close(found.share, 2.1 / (100 * CLOSED[:, 0] @ [*EMITTED / X, 0.07]), 1e-12)


def test_decomposition_adds_up_to_the_account(trading):
    trading.run("{target: final_demand, percent: 10}", analyses="[decomposition]")
    found = trading.account("carbon", file="decomposition")
    close(found[["base", "change", "demand", "intensity"]].sum(), [450, 45, 45, 0], 1e-9)


@pytest.mark.parametrize("model", ["open", "price"])
def test_a_completely_closed_economy_has_coefficients_but_no_inverse(p, model):
    p.table("sector,A,B,Total output\nA,40,60,100\nB,60,140,200\n")
    p.run(model=model, analyses="[coefficients, balanced_growth]")
    close(p.matrix("coefficients", ["A", "B"]), [[0.4, 0.3], [0.6, 0.7]], 1e-12)
    assert "singular" in p.run(model=model, analyses="[coefficients, inverse]", code=1)


THIN_MARGIN = """\
sector,Crude,A,Other,Demand
Crude,0,85,0,15
A,5,0,10,85
Other,15,10,20,55
Wages,0,4,50,
Surplus,80,1,20,
"""


def test_no_draw_pays_negative_wages(p):
    """Nothing is negative, so of 100 more income, wages and surplus each get from 0 to 100."""
    p.table(THIN_MARGIN)
    shock = "{target: final_demand, sector: A, add: 100}"
    said = p.run(shock, analyses="[{uncertainty: {coefficients: 0.2, draws: 200}}]")
    assert '"A" would buy more than its output' in said
    rows = p.account("primary_input", file="uncertainty")
    assert (rows.low > 0).all()
    assert (rows.high < 100).all()
    close(p.account("value_added", file="uncertainty")[["low", "high"]], 100, 1e-9)


def test_no_drawn_shock_takes_purchases_past_output(p):
    p.table(THIN_MARGIN)
    shock = "{target: coefficient, sector: A, input: Crude, add: 0.04}"
    assert "cut back" in p.run(shock, analyses="[{uncertainty: {shocks: 0.5, draws: 100}}]")
    a = np.array([[0, 0.9, 0], [0.05, 0, 0.1], [0.15, 0.1, 0.2]])  # all that A's margin allows
    most = np.linalg.solve(np.eye(3) - a, [15, 85, 55]).sum() - 300
    assert p.account("output", file="uncertainty").high.iloc[0] < 1.1 * most


@pytest.mark.parametrize("amount", ["percent: -100", "set: 0", "add: -1000"])
def test_no_draw_closes_more_than_all_of_a_sector(trading, amount):
    shock = f"{{target: output, sector: Agriculture, {amount}}}"
    trading.run(shock, analyses="[{uncertainty: {shocks: 0.3, draws: 50}}]")
    lowest = trading.account("output", file="uncertainty").low
    close(lowest, -1000 * L[:, 0].sum() / L[0, 0], 1e-8)
