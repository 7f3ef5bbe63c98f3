"""Footprints by the sector where an amount arises, and on tables of coefficients."""

import numpy as np
import pandas as pd
import pytest
from harness import INDUSTRIES, PAIR, PRODUCTS, S, U, close, supply_use
from open_economy import A
from trading_regions import coefficients, random_world

import ioflow

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
BOTH = ["product", "producer_sector"]


@pytest.mark.parametrize("by", [["producer_sector"], BOTH])
@pytest.mark.parametrize("seed", range(2))
def test_each_cell_is_a_rate_times_the_inverse_times_a_purchase(seed, by):
    z, y = random_world(seed)
    carbon = pd.Series(np.arange(1.0, len(z) + 1), z.index)
    table = ioflow.make_table(z, y, satellites={"carbon": carbon})
    region, sector = z.index[1]
    shocks = [
        {"target": "coefficient", "region": region, "sector": sector, "percent": -20},
        {"target": "final_demand", "buyer": "R1", "category": "Homes", "percent": 10},
    ]
    result = ioflow.solve(table, shocks, analyses=[{"footprints": {"account": "carbon", "by": by}}])
    found, a = result.analyses["footprints"], coefficients(z, y)
    a.iloc[:, 1] *= 0.8
    rates = (carbon / (z.sum(axis=1) + y.sum(axis=1))).replace(np.inf, 0).to_numpy()
    bought, rows = 1.1 * y["R1", "Homes"], found.query("consumer_region == 'R1'")
    if "product" in by:
        bought, rows = bought * (z.index.get_level_values(1) == "S1"), rows.query("product == 'S1'")
    cells = rows.set_index(["producer_region", "producer_sector"]).value
    close(cells[z.index], rates * np.linalg.solve(np.eye(len(z)) - a, bought), 1e-9)
    totals = result.totals.query("account == 'carbon'")[["base", "value"]]
    close(totals, [found[["base", "value"]].sum()], 1e-9)


def test_in_a_supply_use_table_industries_produce_and_products_are_bought(p):
    supply_use(p)
    p.run(analyses=[{"footprints": {"account": "output", "by": BOTH}}])
    found = p.read("footprints").pivot(index="producer_sector", columns="product", values="base")
    shares = (S / S.sum(axis=1, keepdims=True)).T
    required = np.linalg.solve(np.eye(3) - shares @ (U / S.sum(axis=0)), shares)
    close(found.loc[INDUSTRIES, PRODUCTS], required * (S - U).sum(axis=1), 1e-9)
    assert "most arises in Factories" in p.ioflow("show", "outputs/s").stdout


@pytest.mark.parametrize("by", [[], ["product"], ["producer_sector"], BOTH])
def test_a_table_of_coefficients_gives_the_change_alone(p, by):
    p.table(pd.DataFrame(A, PAIR, PAIR).to_csv(), "values: coefficients")
    shock = "{target: final_demand, add: {Agriculture: 100, Manufacturing: 30}}"
    p.run(shock, analyses=[{"footprints": {"account": "output", "by": by}}])
    found, cells = p.read("footprints"), np.linalg.inv(np.eye(2) - A) * [100, 30]
    assert found[["base", "value"]].isna().all(axis=None)
    close(found.change.sum(), cells.sum(), 1e-9)
    for key in by:
        close(found.groupby(key).change.sum()[PAIR], cells.sum(axis=BOTH.index(key)), 1e-9)
    assert "Change in footprints" in p.ioflow("show", "outputs/s").stdout
