"""What must hold across models, kinds of table and steps."""

from dataclasses import replace

import numpy as np
import pytest
from economies import SEEDS
from harness import close
from hypothesis import given, settings
from worlds import KINDS, World

FIGURES = ["base", "change", "direct", "indirect", "induced"]
QUANTITIES = ("open", "household-closed")
MODELS = (*QUANTITIES, "price", "ghosh")
pytestmark = pytest.mark.parametrize("kind", KINDS)
few = settings(max_examples=max(1, settings.default.max_examples // 6))


def shocks(world, model):
    s0, s1, s2 = map(world.label, range(3))
    amount = 30 * world.scale
    technology = f"{{target: coefficient, input: {s0}, sector: {s1}, percent: -20}}"
    costs = [
        f"{{target: primary_input, item: Wages, sector: {s0}, add: {amount}}}",
        "{target: primary_input, item: Bought abroad, percent: 10}",
    ]
    if model in QUANTITIES:
        return [
            f"{{target: final_demand, sector: {s0}, category: Exports, add: {amount}}}",
            f"{{target: satellite, account: carbon, sector: {s1}, percent: -10}}",
            "{target: final_demand, category: Government, percent: 5}",
            technology,
        ]
    return costs + [technology, f"{{target: price, sector: {s2}, percent: 4}}"] * (model == "price")


def solved(p, world, make=shocks, **keys):
    """Every model's results, with the sectors under their first names."""
    p = p.fresh()
    world.write(p)
    for model in MODELS:
        p.scenario(*make(world, model), name=model, model=model, **keys.get(model, {}))
    p.ioflow("run")
    found = {}
    for model in MODELS:
        rows = p.read(name=model)
        rows["sector"] = rows.sector.str.replace(world.prefix, "S")
        found[model] = rows.set_index(["account", "item", "sector"]).sort_index()[FIGURES]
    return p, found


@few
@given(seed=SEEDS)
def test_order_labels_and_scale_change_nothing_but_themselves(p, kind, seed):
    world = World(seed, kind)
    _, plain = solved(p, world)
    _, other = solved(p, replace(world.shuffled(), scale=1000.0))
    for model in MODELS:
        assert list(other[model].index) == list(plain[model].index)
        in_money = plain[model].index.get_level_values("account") != "price"
        close(other[model].div(np.where(in_money, 1000, 1), axis=0), plain[model], 1e-6)


@few
@given(seed=SEEDS)
def test_a_shock_split_in_two_changes_nothing_but_own_amounts(p, kind, seed):
    def whole(_, model):
        aim = "final_demand, category: Exports" if model in QUANTITIES else "primary_input"
        return [f"{{target: {aim}, percent: 10}}", f"{{target: {aim}, sector: S1, add: 30}}"]

    def split(_, model):
        percent, added = whole(_, model)
        halves = [
            percent.replace("percent", f"sector: '{s}', percent") for s in ("S[01]", "S[2-9]")
        ]
        return [*halves, added.replace("30", "50"), added.replace("30", "-20")]

    (_, one), (_, two) = (solved(p, World(seed, kind), make) for make in (whole, split))
    for model in MODELS:
        by_sector = one[model].index.get_level_values("sector") != ""
        close(two[model][by_sector], one[model][by_sector], 1e-9)


@few
@given(seed=SEEDS)
def test_accounts_add_up_and_income_equals_spending(p, kind, seed):
    analyses = {"open": {"analyses": "[footprints, decomposition]"}}
    p, found = solved(p, World(seed, kind), **analyses)
    for model in MODELS:
        totals = p.read("totals", model).query("account != 'price'").set_index(["account", "item"])
        sums = found[model].groupby(["account", "item"]).sum()
        close(sums.loc[totals.index], totals[FIGURES], 1e-8)
    totals = p.read("totals", "open").set_index(["account", "item"])
    for analysis in ("footprints", "decomposition"):
        sums = p.read(analysis, "open").groupby(["account", "item"])[["base", "value"]].sum()
        close(sums, totals.loc[sums.index, ["base", "value"]], 1e-7)

    paid = found["open"].loc["primary_input"].query("sector != ''")
    close(
        *(rows[["base", "change"]].sum() for rows in (paid, found["open"].loc["final_demand"])),
        1e-7,
    )
    # Households spend all their income: on products, and on their own imports and taxes.
    closed = found["household-closed"]
    close(
        closed.loc["primary_input"].induced.sum(), closed.loc["household_income"].change.sum(), 1e-7
    )
