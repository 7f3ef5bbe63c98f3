"""What an existing activity supports: a cut in its output, with the signs reversed."""

import pytest
from harness import close, supply_use
from open_economy import CLOSED, MORE, L

import ioflow

EFFECTS = ["change", "direct", "indirect", "induced"]
FARMS = "{target: contribution, sector: Agriculture, %s}"


@pytest.mark.parametrize(
    ("amount", "size"), [("percent: 100", 1000), ("add: 5, in: employment", 100)]
)
def test_its_own_purchases_count_once(trading, amount, size):
    assert trading.run(FARMS % amount, model="household-closed") == ""
    suppliers, everyone = size * L[1, 0] / L[0, 0], size * CLOSED[1, 0] / CLOSED[0, 0]
    expected = [[size, size, 0, 0], [everyone, 0, suppliers, everyone - suppliers]]
    close(trading.account("output")[EFFECTS], expected, 1e-9)


def test_it_mirrors_a_cut_on_a_supply_use_table(p):
    supply_use(p)
    amounts = [("Farms", "percent", 10), ("Factories", "percent", 20), ("Offices", "add", 0.1)]

    def solved(target, sign):
        shocks = [{"target": target, "sector": s, key: sign * x} for s, key, x in amounts]
        return ioflow.solve(p.load(), shocks).results[EFFECTS]

    close(solved("contribution", 1), -solved("output", -1), 1e-10)


@pytest.mark.parametrize(
    ("shocks", "keys", "code", "said"),
    [
        ([FARMS % "percent: 100", MORE], {}, 2, "takes no final_demand shock"),
        ([FARMS % "set: 0"], {}, 2, "is no contribution"),
        ([FARMS % "percent: -100"], {}, 2, "some or all of an output"),
        ([FARMS % "percent: 101"], {}, 2, "some or all of an output"),
        (["{target: contribution, percent: 100}"], {}, 2, "needs `sector`"),
        ([FARMS % "add: 1"], {"analyses": "[footprints]"}, 2, "after a change"),
        ([FARMS % "add: 1"], {"model": "price"}, 2, "takes no contribution shock"),
        ([FARMS % "add: 1"], {"additionality": "{leakage: 5}"}, 0, "the results are gross"),
        ([FARMS % "add: 600"] * 2, {}, 0, "more than the whole output"),
    ],
)
def test_what_is_no_contribution(trading, shocks, keys, code, said):
    assert said in trading.run(*shocks, code=code, **keys)


def test_two_shares_of_one_sector_add_up(trading):
    assert trading.run(FARMS % "percent: 30, part: Dairy", FARMS % "percent: 20, part: Beef") == ""
    close(trading.account("output").change["Agriculture"], 500, 1e-9)
    close(trading.account("output", file="breakdown").direct, [300, 200], 1e-9)
