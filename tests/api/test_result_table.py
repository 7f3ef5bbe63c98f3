"""result.table: solved with the same model and no shocks, its base is the result's value."""

import numpy as np
import pandas as pd
import pytest
from harness import close
from notebooks import MORE, change, table
from open_economy import A, L, X

import ioflow

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PLACES = pd.MultiIndex.from_product([["N", "S"], ["a", "b", "c"]])
BUYERS = pd.MultiIndex.from_product([["N", "S"], ["Households", "Government"]])
KEYS = ["account", "item", "region", "sector"]
PLANT = {"buys": {"a": 10}, "pays": {"Wages": 15}, "uses": {"air": {"CO2": 3, "CH4": 1}}}
SHOCKS = [
    {"target": "final_demand", "sector": "a", "region": "N", "add": 30},
    {"target": "final_demand", "sector": "b", "category": "Government", "percent": -20},
    {"target": "coefficient", "sector": "a", "input": "b", "percent": -30},
    {"target": "coefficient", "sector": "b", "input": "a", "percent": 20, "offset": "Wages"},
    {"target": "satellite", "account": "air", "item": "CO2", "region": "S", "percent": -50},
    {"target": "sourcing", "input": "a", "from": "N", "to": "S", "percent": 40},
    {"target": "output", "sector": "c", "region": "S", "percent": -10},
    {"target": "new_sector", "sector": "Plant", "region": "N", "add": 40, **PLANT},
]
TRANSFER = {"target": "household_income", "add": 25, "region": "N"}


def world(random, has_supply, total_income):
    supply = np.diag(random.uniform(300, 400, 6)) + has_supply * random.uniform(0, 9, (6, 6))
    flows, shares = random.uniform(5, 25, (6, 6)), random.dirichlet([5] * 4, 6)
    demand = shares * (supply.sum(axis=1) - flows.sum(axis=1))[:, None]
    paid = np.outer([0.5, 0.3, 0.1, 0.1], supply.sum(axis=0) - flows.sum(axis=0))
    items, columns = ["Wages", "Surplus", "Imports", "Levy"], PLACES.append(BUYERS)
    air = pd.DataFrame(random.uniform(1, 9, (2, 10)), ["CO2", "CH4"], columns)
    return ioflow.make_table(
        pd.DataFrame(flows, PLACES, PLACES),
        pd.DataFrame(demand, PLACES, BUYERS),
        pd.DataFrame(np.c_[paid, random.uniform(1, 9, (4, 4))], items, columns),
        supply=pd.DataFrame(supply, PLACES, PLACES) if has_supply else None,
        satellites={
            "air": {"amounts": air, "unit": "kt"},
            "damage": {"of": "air", "factors": {"CO2": 1, "CH4": 27}, "unit": "EUR million"},
        },
        unit="EUR million",
        year=2020,
        value_added=["Wages", "Surplus"],
        roles={"product_taxes": "Levy"},
        households={"income": "Wages", "spending": "Households", "total_income": total_income},
    )


def require_identity(result, **keys):
    again = ioflow.solve(result.table, **keys)
    before, after = (each.results.set_index(KEYS) for each in (result, again))
    close(after.base[before.index], before.value, 1e-9)
    assert again.provenance["roles"] == result.provenance["roles"]


@pytest.mark.parametrize("seed", range(24))
def test_its_base_is_the_value_and_it_balances(seed):
    random, is_closed, has_supply = np.random.default_rng(seed), seed % 2, seed % 4 > 1
    incomes = ["income", "spending", {"N": 900, "S": 800}]
    model = {"type": "household-closed" if is_closed else "open"}
    model |= {"technology": "product"} if seed % 8 > 5 else {}
    everything = {"target": "final_demand", "category": "Government", "percent": 5}
    pool = [*SHOCKS, TRANSFER] if is_closed else SHOCKS
    shocks = [shock for shock in pool if random.random() < 0.6]
    if not any(shock["target"] == "output" for shock in shocks):
        shocks.append(everything)
    money = {"price_year": 2024, "deflator": {2020: 100, 2024: 125}} if seed % 5 < 2 else {}
    result = ioflow.solve(
        world(random, has_supply, incomes[seed % 3]), shocks, model=model, **money
    )
    after = result.table
    made = after.supply.sum(axis=1) if has_supply else after.output
    close(after.flows.sum(axis=1) + after.final_demand.sum(axis=1), made, 1e-9)
    close(after.flows.sum() + after.primary_inputs.sum(), after.output, 1e-9)
    require_identity(result, model=model, **money)
    after.satellites["air"] *= 2  # an edit builds it again from its frames and its keys
    edited = ioflow.solve(after, model=model).results.set_index(KEYS).base
    value = result.results.set_index(KEYS).value
    close(edited["value_added"], value["value_added"], 1e-9)
    close(
        edited["damage"].drop("", level="sector"),
        2 * value["damage"].drop("", level="sector"),
        1e-9,
    )


@pytest.mark.parametrize(
    ("model", "shocks"),
    [
        (
            {"type": "constrained", "months": 6},
            [MORE, {"target": "limit", "sector": "Manufacturing", "percent": -10}],
        ),
        (
            {"type": "open", "driver": "primary_input"},
            {"target": "primary_input", "sector": "Agriculture", "percent": 10},
        ),
        ("open", {"target": "output", "sector": "Agriculture", "percent": -100}),
        ("open", [MORE | {"part": "A", "additionality": {"deadweight": 20}}, MORE | {"part": "B"}]),
    ],
)
def test_the_other_ways_to_move_quantities(model, shocks):
    result = ioflow.solve(table(), shocks, model=model)
    require_identity(result, model=model)
    close(result.table.flows, A * result.table.output.to_numpy(), 1e-9)


def test_it_is_of_the_table_as_solved_or_refused_where_that_was_too_large_to_copy(monkeypatch):
    edited = table()
    small = ioflow.solve(edited, MORE)
    monkeypatch.setattr("ioflow.api.solve._COPIED_UP_TO", 0)
    early, late = (ioflow.solve(edited, MORE) for _ in range(2))
    close(early.table.output, X + 100 * L[:, 0], 1e-9)
    edited.flows.iloc[0, 1] = 0
    close(change(ioflow.solve(small.table, MORE)), 100 * L[:, 0], 1e-9)
    with pytest.raises(ioflow.IoflowError, match="the table has changed"):
        _ = late.table


def test_what_has_no_table_is_refused():
    own = {"income": "Wages", "spending": "Households", "total_income": 1000}
    rates = ioflow.make_table(table().coefficients, values="coefficients")
    for result, said in [
        (ioflow.solve(table(), MORE | {"each_year": range(2030, 2032)}), "years"),
        (ioflow.solve(table(), model="price"), "price model"),
        (ioflow.solve(rates, MORE), "base output"),
        (ioflow.solve(table(), MORE | {"target": "contribution"}), "contribution"),
        (
            ioflow.solve(table(), MORE, model={"type": "household-closed", "households": own}),
            "total_income",
        ),
    ]:
        with pytest.raises(ioflow.IoflowError, match=said):
            _ = result.table
