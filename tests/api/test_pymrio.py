"""Both conversions, against pymrio itself."""

import sys

import numpy as np
import pandas as pd
import pytest
from harness import close, supply_use
from notebooks import MORE, change, frames, table
from open_economy import CLOSED, EMITTED, L, X

import ioflow

pymrio = pytest.importorskip("pymrio")
pytestmark = pytest.mark.filterwarnings("ignore")


def agree(made, system, account):
    """calc_all's multipliers and footprints are ours."""
    analyses = ioflow.solve(made, analyses=["multipliers", "footprints"]).analyses
    extension = getattr(system.calc_all(), account)
    multipliers = analyses["multipliers"].query("account == @account")
    np.testing.assert_allclose(multipliers.type1_effect, extension.M.to_numpy().ravel(), 1e-9)
    rows = analyses["footprints"].query("account == @account")
    for side, theirs in (
        ("consumer_region", extension.D_cba_reg),
        ("producer_region", extension.D_pba_reg),
    ):
        ours = rows.groupby(["item", side], sort=False).base.sum().unstack(sort=False)
        ours = ours if ours.shape[1] == 1 else ours[theirs.columns]
        np.testing.assert_allclose(ours, theirs, 1e-9)


def test_pymrios_own_test_system():
    system = pymrio.load_test()
    made = ioflow.from_pymrio(system)
    assert system.x is None
    assert set(made.units) == {"Mill USD"}
    assert "Value Added" in made.primary_inputs.index
    close(made.own_amounts["emissions"], system.emissions.F_Y, 0)
    agree(made, made.to_pymrio(), "emissions")
    agree(made, system, "emissions")
    system.Z = system.emissions.F = None
    before = system.A.copy()
    from_rates = ioflow.from_pymrio(system)
    assert system.A.equals(before)
    np.testing.assert_allclose(from_rates.flows, made.flows, 1e-9)
    np.testing.assert_allclose(
        from_rates.satellites["emissions"], made.satellites["emissions"], 1e-9
    )


def test_a_national_table_there_and_back():
    made = table()
    system = made.to_pymrio()
    agree(made, system, "carbon")
    close(system.carbon.M, [EMITTED / X @ L], 1e-12)
    close(system.carbon.D_cba_reg, [[450]], 1e-9)
    back = ioflow.from_pymrio(system)
    system.Z.iloc[0, 0] = 0
    for own in (made, back):
        close(change(ioflow.solve(own, MORE, model="household-closed")), 100 * CLOSED[:2, 0], 1e-9)
    pd.testing.assert_frame_equal(*(ioflow.solve(own, MORE).results for own in (made, back)))


def test_demand_of_no_region_buys_where_the_product_is_made(examples):
    loaded = examples.load("two-regions")
    made = ioflow.make_table(loaded.flows, output=loaded.output, satellites=loaded.satellites)
    system = made.to_pymrio().calc_all()
    close(system.Y.sum(axis=1), loaded.final_demand.sum(axis=1), 1e-9)
    close(system.carbon.D_cba_reg.sum(axis=1), loaded.satellites["carbon"].sum(axis=1), 1e-9)


def test_an_indicator_edited_in_pymrio_keeps_its_own_figures():
    warming = {"of": "carbon", "factors": {"CO2": 1}, "unit": "kt"}
    system = table(satellites=frames()["satellites"] | {"warming": warming}).to_pymrio()
    halved = {"target": "satellite", "account": "carbon", "sector": "Agriculture", "percent": -50}
    close(change(ioflow.solve(ioflow.from_pymrio(system), halved), "warming"), [-40, 0, 0], 1e-9)
    system.warming.F *= 2
    result = ioflow.solve(ioflow.from_pymrio(system), MORE)
    close(change(result, "warming")[:2], 200 * EMITTED / X * L[:, 0], 1e-9)


def test_refusals(p, monkeypatch):
    supply_use(p)
    with pytest.raises(ioflow.IoflowError, match="symmetric"):
        p.load().to_pymrio()
    with pytest.raises(ioflow.IoflowError, match="IOSystem"):
        ioflow.from_pymrio("folder")
    monkeypatch.setitem(sys.modules, "pymrio", None)
    with pytest.raises(ioflow.IoflowError, match="pip install pymrio"):
        table().to_pymrio()
