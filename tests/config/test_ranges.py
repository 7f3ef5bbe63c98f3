"""Ranges in sweeps."""

import pytest
from harness import close
from open_economy import L

from ioflow.config.scenario_set import read_scenario_set

SHOCK = "{target: final_demand, sector: Agriculture, add: $n}"


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("from: 0.1, to: 0.3, step: 0.1", "0.1 0.2 0.3"),
        ("from: 0.5, to: -1, step: -0.50", "0.5 0 -0.5 -1"),
        ("from: 1e3, to: 3_000, step: 1000.0", "1000 2000 3000"),
        ("from: 1.125, to: 1.125, step: 1", "1.125"),
        ("from: 0, to: 2e-7, step: 1e-7", "0 0.0000001 0.0000002"),
    ],
)
def test_both_ends_are_in(p, written, values):
    family = read_scenario_set(p.scenario(SHOCK, sweep=f"{{n: {{{written}}}}}"))
    assert family.names == [f"s/n-{value}" for value in values.split()]
    assert not family.notes.warnings


def test_a_range_combines_with_a_list_and_may_stop_short(trading):
    shock = "{target: final_demand, sector: $where, add: $n}"
    sweep = "{n: {from: 0.3, to: 1, step: 0.3}, where: [Agriculture, Manufacturing]}"
    assert 'the range of "n" ends at 0.9' in trading.run(shock, sweep=sweep)
    assert len(trading.statuses()) == 6
    last = trading.account("output", name="s/n-0.9_where-Agriculture")
    close(last.change, 0.9 * L[:, 0], 1e-12)
    assert set(last.param_n) == {0.9}


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("from: 1, to: 2, step: 0", "positive `step`"),
        ("from: 2, to: 1, step: 1", "negative `step`"),
        ("from: 1, to: 2, step: -1", "positive `step`"),
        ("from: 0, to: 1e30, step: 1e-9", "past the limit"),
        ("from: 1, to: 2", "exactly `from`, `to` and `step`"),
        ("from: 1, to: 2, by: 1", "exactly `from`, `to` and `step`"),
        ("from: 1, to: 5%, step: 1", "not a number"),
        ("from: 1, to: [2], step: 1", "a number is expected"),
    ],
)
def test_refusals(trading, written, words):
    said = trading.run(SHOCK, sweep=f"{{n: {{{written}}}}}", code=2)
    assert words in said
    assert "s.yaml:2" in said
