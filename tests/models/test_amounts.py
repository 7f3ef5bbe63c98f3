"""Amounts as clients state them: in jobs or wages, in another scale, and partly met elsewhere."""

import numpy as np
import pytest
from harness import PAIR, S, U, close, supply_use
from open_economy import CLOSED, FILES, FLOWS, JOBS, MANIFEST, WAGES, L, X

DEMAND = "{target: final_demand, sector: Manufacturing, %s}"
TOTAL_FLOWS = (
    "sector,A,B,Homes,Exports,Imports\nA,10,20,130,20,-80\nB,30,10,190,20,-50\nPay,60,170,,,\n"
)


@pytest.mark.parametrize(
    ("amount", "money"),
    [
        ("add: 3, in: employment", 150),
        ("add: 12, in: Wages", 48),
        ("add: 12000, in: wages, unit: EUR thousand", 48),
        ("add: 53, in: value_added", 100),
        ("add: 3000, in: carbon, unit: t", 20),
    ],
)
def test_an_amount_is_divided_by_the_sectors_own_rate(trading, amount, money):
    trading.run(DEMAND % amount, model="household-closed")
    close(trading.account("output").loc[PAIR, "change"], CLOSED[:2, 1] * money, 1e-9)
    (record,) = trading.provenance()["amounts"]
    close(record["amount"], money, 1e-9)
    assert record["unit"] == "EUR million"


def test_jobs_in_an_account_of_thousands(p):
    p.table(FLOWS, MANIFEST.replace("FTE", "thousand persons"), **FILES)
    assert "taken to be in thousand persons" in p.run(DEMAND % "add: 3, in: employment")
    assert "`unit: persons`" in p.run(DEMAND % "add: 300, in: employment, unit: jobs", code=2)
    assert "`unit:" not in p.run(DEMAND % "add: 300, in: employment, unit: FTE", code=2)
    assert p.run(DEMAND % "add: 300, in: employment, unit: persons") == ""
    close(p.total("output").direct, 0.3 / 40 * 2000, 1e-9)


def test_the_rate_is_that_after_satellite_shocks(trading):
    fewer = "{target: satellite, account: employment, sector: Manufacturing, percent: -50}"
    trading.run(DEMAND % "add: 3, in: employment", fewer)
    close(trading.account("output").loc[PAIR, "change"], L[:, 1] * 300, 1e-9)


@pytest.mark.parametrize("target", ["final_demand", "output"])
@pytest.mark.parametrize("spread", ["each", "even", "proportional"])
def test_a_total_of_jobs_is_spread_as_jobs(trading, target, spread):
    trading.run(f"{{target: {target}, add: 9, in: employment, spread: {spread}}}")
    weights = JOBS if target == "output" else JOBS / X * [350, 1700]
    expected = {"each": [9, 9], "even": [4.5, 4.5], "proportional": 9 * weights / weights.sum()}
    close(trading.account("employment").loc[PAIR, "direct"], expected[spread], 1e-9)


def test_a_product_has_its_makers_rates(p):
    supply_use(p)
    p.run("{target: final_demand, sector: Goods, add: 7, in: Wages}")
    rate = ((S - U).sum(0) / S.sum(0)) @ (S[1] / S[1].sum())
    close(p.total("final_demand").change, 7 / rate, 1e-9)
    close(p.total("primary_input", "Wages").direct, 7, 1e-9)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("percent: 3, in: employment", "Use `add`"),
        ("add: 3, in: employment, local_share: 0.5", "local_share"),
        ("add: 3, in: employmnt", 'Did you mean "employment"'),
        ("add: 3, in: employment, unit: EUR", "cannot be converted"),
        ("add: 3, in: gases", "additive"),
        ("add: 3, in: water", "has no water"),
        ("add: 3, local_share: table", "`domestic`"),
    ],
)
def test_refusals(p, keys, said):
    more = "  gases: gases.csv\n  water: water.csv\n"
    gases = "sector,CO2,CH4\nAgriculture,1,2\nManufacturing,3,5\n"
    water = "sector,Water\nAgriculture,5\nManufacturing,0\n"
    p.table(FLOWS, MANIFEST + more, gases=gases, water=water, **FILES)
    assert said in p.run(DEMAND % keys, code=2)


def test_the_tables_own_local_share(p):
    p.table(TOTAL_FLOWS, name="total")
    step = "{domestic: {imports: Imports, exports: Exports}}"
    p.write("tables/t/table.yaml", f"from: total\nsteps: [{step}]\n")
    shock = "{target: final_demand, add: {A: 10, B: 23}, local_share: table%s}"
    assert p.run(shock % ", category: Homes") == ""
    close(p.account("output").direct, [10 * (1 - 80 / 160), 23 * (1 - 50 / 230)], 1e-12)
    assert p.run(shock % "") == ""
    close(p.account("output").direct, [10 * (1 - 80 / 160), 23 * (1 - 50 / 230)], 1e-12)
    assert "counts exports" in p.run(shock % ", category: '*'")
    close(p.account("output").direct["A"], 10 * (65 + 20) / 150, 1e-12)


def test_wages_of_several_rows_are_added(p):
    flows = FLOWS.replace("Wages,300,500,0,0,800", "Pay,200,400,0,0,600\nPensions,100,100,0,0,200")
    p.table(flows, "wages: [Pay, Pensions]\nvalue_added: [Pay, Pensions, Surplus]")
    p.run(DEMAND % "add: 12, in: wages")
    close(p.total("output").direct, 12 / np.divide(WAGES, X)[1], 1e-9)


def test_a_driver_takes_no_amount_in_another_account(trading):
    model = "{type: ghosh, driver: final_demand}"
    assert "`model: open`" in trading.run(DEMAND % "add: 3, in: employment", model=model, code=2)
