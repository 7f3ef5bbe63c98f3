"""What must hold on any productive table."""

import numpy as np
import pandas as pd
from economies import SEEDS, Economy, with_fixed
from harness import close
from hypothesis import given
from hypothesis import strategies as st

DEMAND = "{target: final_demand, add: {S0: 30, S2: -10}}"
WAGES = "{target: primary_input, item: Wages, sector: S1, percent: 20}"
SAVING = "{target: coefficient, input: S0, sector: S0, percent: -30}"
PUSHES = {"open": DEMAND, "household-closed": DEMAND, "price": WAGES, "ghosh": WAGES}
MODELS = st.sampled_from(list(PUSHES))


def made(p, seed):
    p = p.fresh()
    return p, Economy.random(seed).write(p)


@given(SEEDS, MODELS)
def test_no_shock_changes_nothing(p, seed, model):
    p, _ = made(p, seed)
    p.run(model=model)
    assert (p.read()[["change", "direct", "indirect", "induced"]] == 0).all(axis=None)


@given(SEEDS, MODELS)
def test_effects_add_up_and_the_rounds_sum_to_the_solution(p, seed, model):
    p, _ = made(p, seed)
    p.run(PUSHES[model], model=model, analyses="[{rounds: {count: 200}}]")
    rows, rounds = p.read(), p.read("rounds")
    close(rows.direct + rows.indirect + rows.induced, rows.change, 1e-10)
    close(rows.base + rows.change, rows.value, 1e-10)
    first = rows[rows.account == rows.account[0]]
    close(rounds.query("round == 199").cumulative, first.change, 1e-8)


@given(SEEDS)
def test_spending_equals_income(p, seed):
    p, economy = made(p, seed)
    p.run(DEMAND, SAVING, "{target: output, sector: S1, percent: -15}")
    close(p.account("final_demand").value.sum(), p.account("primary_input").value.sum(), 1e-8)
    p.run(WAGES, SAVING, "{target: price, sector: S2, percent: 5}", model="price")
    paid = p.account("primary_input").value.sum()
    a = economy.a
    a[0, 0] *= 0.7
    close(p.account("price").value @ (economy.x - a @ economy.x), paid, 1e-8)


@given(SEEDS)
def test_ghosh_is_the_price_model_in_values(p, seed):
    p, economy = made(p, seed)
    p.run(WAGES, model="price")
    prices = p.account("price").change
    p.run(WAGES, model="ghosh")
    close(p.account("output").change, economy.x * prices, 1e-9)


@given(SEEDS)
def test_physical_and_monetary_results_agree_at_base_prices(p, seed):
    p, economy = made(p, seed)
    prices = np.random.default_rng(seed).lognormal(0, 4, len(economy.x))
    units = {label: f"unit {label}" for label in economy.labels} | {
        "Wages": "hour",
        "Profit": "EUR",
    }
    manifest = f"kind: physical\nunits: {units}\nprices: {{Wages: 20}}\ncurrency: EUR"
    p.table(economy.frame().div([*prices, 20, 1], axis=0).to_csv(), manifest, "physical")
    p.run("{target: final_demand, sector: S1, percent: 40}", table="physical")
    close(
        p.account("output").change * prices,
        economy.inverse[:, 1] * 0.4 * economy.demand[1].sum(),
        1e-7,
    )
    p.run(table="physical", model="price")
    close(p.account("price").base / prices, 1, 1e-9)


@given(SEEDS, MODELS)
def test_the_order_of_sectors_does_not_matter(p, seed, model):
    p, economy = made(p, seed)
    economy.write(p, "shuffled", np.random.default_rng(seed).permutation(len(economy.x)))
    found = []
    for table in ("t", "shuffled"):
        p.run(PUSHES[model], model=model, table=table)
        found.append(p.read().set_index(["account", "item", "sector"]).sort_index())
    pd.testing.assert_frame_equal(*found, atol=1e-9)


@given(SEEDS)
def test_households_a_fixed_output_and_new_technology_together(p, seed):
    p, economy = made(p, seed)
    p.run(
        DEMAND,
        "{target: output, sector: S1, add: -25}",
        "{target: coefficient, input: S2, sector: S0, add: 0.02, offset: Wages}",
        "{target: satellite, account: jobs, sector: S2, percent: 10}",
        "{target: household_income, add: 7}",
        model="household-closed",
    )
    x, n = economy.x, len(economy.x)
    old, new = economy.closed(), economy.closed()
    new[2, 0] += 0.02
    new[n, 0] -= 0.02
    impulse = (new - old) @ np.append(x, 0) + np.bincount([0, 2, n], [30, -10, 7])
    expected = with_fixed(new, impulse, {1: -25})
    opened = with_fixed(new[:n, :n], impulse[:n], {1: -25})
    output = p.account("output")
    close(output.change, expected[:n], 1e-9)
    close(output.induced, expected[:n] - opened, 1e-9)
    close(p.account("household_income").change, expected[n:], 1e-9)
    freed = expected - new @ expected - (new - old) @ np.append(x, 0)
    close(p.account("final_demand").change, freed[:n], 1e-9)
    rates = economy.jobs / x * np.where(np.arange(n) == 2, 1.1, 1)
    close(p.account("jobs").value, rates * (x + expected[:n]), 1e-9)
