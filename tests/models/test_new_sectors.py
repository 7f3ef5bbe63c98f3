"""A plant that the table lacks gives what one more column of the table would."""

import numpy as np
import pytest
from harness import PAIR, S, U, close, supply_use
from open_economy import BASKET, EMITTED, FILES, FLOWS, JOBS, MANIFEST, WAGES, A, L, X
from worlds import KINDS, World

ACCOUNTS = "buys: {Manufacturing: 30}, pays: {Wages: 25, Imports: 35, Surplus: 10}"
USES = "uses: {employment: 2, carbon: 7}"
PLANT = f"{{target: new_sector, sector: Cells, add: 100, {ACCOUNTS}, {USES}}}"
WITH_PLANT = np.block([[A, np.array([[0], [0.3]])], [np.zeros((1, 3))]])
EVERY = [*PAIR, "Cells"]


def test_it_is_one_more_column(trading):
    analyses = "[multipliers, flows, rounds, extraction, paths]"
    assert trading.run(PLANT, model="household-closed", analyses=analyses) == ""
    closed = np.block([[WITH_PLANT, np.append(BASKET, 0)[:, None] / 1000], [*WAGES / X, 0.25, 0]])
    output = np.linalg.solve(np.eye(4) - closed, [0, 0, 100, 0])
    rows = trading.account("output").loc[EVERY]
    close(rows.change, output[:3], 1e-9)
    close(rows.direct, [0, 0, 100], 1e-12)
    close(rows.indirect, [*L @ [0, 30], 0], 1e-9)
    close(trading.total("household_income")[["direct", "change"]], [25, output[3]], 1e-9)
    close(trading.total("employment").change, 2 + JOBS / X @ output[:2], 1e-9)
    close(trading.total("value_added").direct, 35, 1e-9)
    close(trading.account("final_demand").change[EVERY], [0, 0, 100], 1e-12)
    effects = trading.account("output", file="multipliers").type2_effect
    close(effects["Cells"], output[:3].sum() / 100, 1e-12)
    close(trading.matrix("flows", EVERY)[1, 2], 30, 1e-9)
    assert trading.read("paths").path[0] == "Cells"


def test_footprints_still_add_up(trading):
    trading.run(PLANT, analyses="[footprints]")
    change = trading.account("carbon", file="footprints").change.sum()
    close(change, 7 + EMITTED / X @ L @ [0, 30], 1e-9)


def test_its_unit_and_its_years(trading):
    accounts = "buys: {Manufacturing: 30e6}, pays: {Wages: 70e6}, uses: {employment: 2, carbon: 0}"
    shock = f"{{target: new_sector, sector: Cells, add: 1e8, unit: EUR, {accounts}, %s: 2030-2033}}"
    for key, times in (("each_year", 4), ("spread_over", 1)):
        trading.run(shock % key)
        close(trading.total("output").change, times * (100 + (L @ [0, 30]).sum()), 1e-9)
        close(trading.total("employment").direct, times * 2, 1e-12)


def test_it_may_grow_from_year_to_year(trading):
    small = PLANT.replace("add: 100", "add: 200, each_year: 2031").replace(
        "Wages: 25", "Wages: 125"
    )
    trading.run(PLANT.replace("add: 100", "add: 100, each_year: 2030"), small)
    close(trading.account("output").change["Cells"], 300, 1e-9)
    assert "two new sectors" in trading.run(PLANT, PLANT, code=2)


def test_it_is_one_sector_however_it_is_spelled(trading):
    again = PLANT.replace("Cells", "cells")
    trading.run(
        PLANT.replace("add:", "each_year: 2030, add:"),
        again.replace("add:", "each_year: 2031, add:"),
    )
    assert list(trading.account("output").index) == EVERY
    close(trading.account("output").change, [*L @ [0, 60], 200], 1e-9)
    assert "two new sectors" in trading.run(PLANT, again, code=2)


def test_a_plant_that_has_closed_has_no_multiplier_of_its_own(trading):
    plant = PLANT.replace("add:", "each_year: 2030-2035, add:")
    clearing = "{target: final_demand, sector: Manufacturing, add: 5, each_year: %d}"
    assert trading.run(plant, clearing % 2035, analyses="[multipliers]") == ""
    close(
        trading.account("output", file="multipliers").type1_effect["Cells"],
        1 + 0.3 * L[:, 1].sum(),
        1e-12,
    )
    assert "does not run in the last year" in trading.run(
        plant, clearing % 2036, analyses="[multipliers]"
    )
    assert trading.run(plant, clearing % 2036, analyses="[flows]") == ""


def test_what_is_left_out_is_said(p):
    trades = "sector,Drivers,Clerks\nAgriculture,3,1\nManufacturing,1,1\n"
    manifest = MANIFEST + "  occupation: {file: trades.csv, splits: employment}\n"
    p.table(FLOWS, manifest, trades=trades, **FILES)
    said = p.run(
        "{target: new_sector, sector: Cells, add: 10, pays: {Wages: 6}, uses: {employment: 2}}"
    )
    assert "leave 40.0%" in said
    assert 'no "carbon"' in said
    close(p.total("primary_input", "Unallocated").change, 4, 1e-12)
    close(p.total("value_added").change, 6, 1e-12)
    close(p.total("occupation", "Unallocated").change, 2, 1e-12)


def test_amounts_in_another_unit_are_doubted(trading):
    said = trading.run(PLANT.replace("carbon: 7", "carbon: 7500"))  # tonnes, where 0.15 is most
    assert "500 times the carbon of any other sector" in said
    assert "unit, kt?" in said
    assert "table's unit, EUR million?" in trading.run(PLANT.replace("add: 100", "add: 1e8"))
    transfer = "{target: household_income, add: 1e8}"
    assert "table's unit, EUR million?" in trading.run(transfer, model="household-closed")


def test_other_shocks_pass_it_by(trading):
    trading.run(PLANT, "{target: final_demand, add: 10, spread: even}")
    close(trading.account("final_demand").change[EVERY], [5, 5, 100], 1e-12)
    assert "nobody buys" in trading.run(PLANT, "{target: output, sector: Cells, add: 1}", code=2)


@pytest.mark.parametrize("operation", ["add", "set"])
def test_an_earlier_shock_to_every_sector_leaves_its_amounts_as_stated(trading, operation):
    jobs = f"{{target: satellite, account: employment, {operation}: 0.03}}"
    recipes = f"{{target: coefficient, input: Manufacturing, {operation}: 0.1}}"
    trading.run(jobs, recipes, PLANT, analyses="[flows]")
    close(trading.account("employment").change["Cells"], 2, 1e-12)
    close(trading.matrix("flows", EVERY)[1, 2], 30, 1e-9)
    trading.run(PLANT, jobs)
    close(trading.account("employment").change["Cells"], {"add": 5, "set": 3}[operation], 1e-12)
    assert "changes nothing" in trading.run(jobs.replace("}", ", sector: Cells}"), PLANT)
    assert "changes nothing" in trading.run(recipes.replace("}", ", sector: Cells}"), PLANT)


def test_a_shock_to_it_holds_only_in_its_years(trading):
    said = trading.run(
        PLANT.replace("add:", "each_year: 2030-2031, add:"),
        "{target: satellite, account: employment, sector: Cells, percent: -10}",
        "{target: final_demand, sector: Manufacturing, add: 5, each_year: 2029}",
    )
    assert 'changes nothing while "Cells" is not there' in said
    close(trading.account("employment").change["Cells"], 2 * 2 * 0.9, 1e-12)


def test_supply_and_use(p):
    supply_use(p)
    shock = "{target: new_sector, sector: Cells, add: 10, buys: {Goods: 4}, pays: {Wages: 6}}"
    shares, inputs = S.T / S.sum(1), U / S.sum(0)
    expected = {
        "industry": shares @ np.linalg.solve(np.eye(3) - inputs @ shares, [0, 4, 0]),
        "product": S.sum(0) * np.linalg.solve(S - U, [0, 4, 0]),
    }
    for technology, others in expected.items():
        p.run(shock, model=f"{{technology: {technology}}}")
        close(p.account("output").change, [*others, 10], 1e-9)
        close(p.account("product_output").change["Cells"], 10, 1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_its_output_all_ends_as_primary_inputs(p, kind):
    World(3, kind).write(p)
    p.run("{target: new_sector, sector: New, add: 10, buys: {S1: 4}, pays: {Wages: 6}}")
    close(p.account("primary_input", file="totals").change.sum(), 10, 1e-9)


def test_it_stands_in_one_region(examples):
    p, table = examples, examples.load("two-regions")
    (home, sector), (abroad, _) = table.flows.index[0], table.flows.index[-1]
    buys = f"{{{sector}: 4, {abroad} / {sector}: 1}}"
    shock = f"{{target: new_sector, sector: New, add: 9, buys: {buys}%s}}"
    assert "`region`" in p.run(shock % "", table="two-regions", code=2)
    p.run(shock % f", region: {home}", table="two-regions")
    bought = 4.0 * (table.flows.index == table.flows.index[0])
    bought[table.flows.index.get_loc((abroad, sector))] = 1
    a = table.flows.to_numpy() / table.output.to_numpy()
    close(p.account("output").change, [*np.linalg.solve(np.eye(len(a)) - a, bought), 9], 1e-9)


def test_a_sheet_gives_its_accounts_in_columns(trading):
    sheet = "target,sector,add,buys: Manufacturing,pays: Wages,uses: employment\n"
    trading.write("scenarios/plant.csv", sheet + "new_sector,Cells,100,30,70,2\n")
    trading.run("{file: plant.csv}")
    close(trading.total("employment").change, 2 + JOBS / X @ L @ [0, 30], 1e-9)


def test_a_sheet_gives_the_items_of_an_account(p):
    gases = "item,Agriculture,Manufacturing\nCO2,80,300\nCH4,50,10\n"
    p.table(FLOWS, MANIFEST, **FILES | {"carbon": gases})
    headings = "target,sector,add,pays: Wages,uses: carbon: CH4,uses: carbon: CO2"
    p.write("scenarios/plant.csv", f"{headings}\nnew_sector,Cells,100,100,2,7\n")
    p.run("{file: plant.csv}")
    close(p.account("carbon", file="totals").change, [7, 2], 1e-12)
    p.write("scenarios/plant.csv", f"{headings},uses: carbon\nnew_sector,Cells,100,100,2,7,9\n")
    assert "two amounts" in p.run("{file: plant.csv}", code=2)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("Cells", "agriculture", "already"),
        ("add: 100", "add: 90", "more than its output"),
        ("add: 100", "percent: 5", "needs `add`"),
        ("Wages", "Wage", 'Did you mean "Wages"'),
        ("Manufacturing", "'*'", "not one product"),
        ("Manufacturing", "Imports", "Move it to `pays`"),
        ("Surplus", "Agriculture", "Move it to `buys`"),
        ("employment", "jobs", "no satellite"),
        ("carbon: 7", "carbon: 7, Carbon: 8", "two amounts"),
        ("carbon: 7", "carbon: {CO2: 7, co2: 8}", "two amounts"),
    ],
)
def test_refusals(trading, old, new, said):
    assert said in trading.run(PLANT.replace(old, new), code=2)
