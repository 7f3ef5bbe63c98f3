"""A table remembers its factorisation, and an edit never gives a stale answer."""

import copy
import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from harness import PAIR, close, supply_use
from notebooks import MORE, change, frames, table
from open_economy import CLOSED, JOBS, A, L, X
from worlds import KINDS, World

import ioflow
from ioflow.solver import lu

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WITHOUT_FIRST_CELL = 100 * np.linalg.inv(np.eye(2) - A * [[0, 1], [1, 1]])[:, 0]


def solved_once(**changed):
    made = table(**changed)
    ioflow.solve(made, MORE)
    return made


def test_a_loop_through_the_models_factorises_nothing_again(monkeypatch):
    made, calls, factorise = table(), [], lu.dense_lu
    monkeypatch.setattr(lu, "dense_lu", lambda *args: calls.append(1) or factorise(*args))
    for amount in (1, 2):
        calls.clear()
        close(change(ioflow.solve(made, MORE | {"add": amount})), amount * L[:, 0], 1e-12)
        closed = ioflow.solve(made, MORE, model="household-closed")
        close(change(closed), 100 * CLOSED[:2, 0], 1e-10)
        ioflow.solve(made, {"target": "primary_input", "percent": amount}, model="price")
        with pytest.raises(ioflow.IoflowError):
            ioflow.solve(made, MORE | {"sector": "Nothing"})
        assert bool(calls) == (amount == 1)


def through_numpy(made):
    values = made.flows.to_numpy()
    values.flags.writeable = True
    values[0, 0] = 0


def while_a_view_is_held(made):
    view = made.flows["Agriculture"]
    made.flows.iloc[0, 0] = 0
    return view


@pytest.mark.parametrize(
    "edit",
    [
        lambda t: t.flows.iloc.__setitem__((0, 0), 0),
        lambda t: t.flows.__setitem__("Agriculture", [0, 200]),
        lambda t: setattr(t, "flows", t.flows.replace(150, 0).iloc[:, ::-1]),
        through_numpy,
        while_a_view_is_held,
    ],
)
def test_an_edit_of_the_flows_is_used(edit):
    made = solved_once()
    edit(made)
    result = ioflow.solve(made, MORE)
    close(change(result), WITHOUT_FIRST_CELL, 1e-10)
    assert any("Unallocated" in text for text in result.warnings)
    made.flows.loc["Agriculture", "Agriculture"] = 150
    result = ioflow.solve(made, MORE, model="household-closed")
    close(change(result), 100 * CLOSED[:2, 0], 1e-10)
    assert not any("Unallocated" in text for text in result.warnings)


def test_frames_that_are_no_longer_the_tables_do_not_reach_it():
    given = frames()
    given["flows"] = given["flows"].astype(float)
    made = ioflow.make_table(**given)
    given["flows"].iloc[0, 0] = 0
    close(change(ioflow.solve(made, MORE)), 100 * L[:, 0], 1e-10)
    former, made.flows = made.flows, made.flows.copy()
    former.iloc[0, 0] = 0
    close(change(ioflow.solve(made, MORE | {"add": 1})), L[:, 0], 1e-10)


def test_copies_are_edited_apart():
    made = solved_once()
    for other in (copy.deepcopy(made), pickle.loads(pickle.dumps(made))):
        other.flows.iloc[0, 0] = 0
        close(change(ioflow.solve(other, MORE)), WITHOUT_FIRST_CELL, 1e-10)
    other = dataclasses.replace(made, flows=made.flows.replace(150, 0))
    close(change(ioflow.solve(other, MORE)), WITHOUT_FIRST_CELL, 1e-10)
    close(change(ioflow.solve(made, MORE)), 100 * L[:, 0], 1e-10)


def test_an_earlier_result_does_not_move():
    made = table()
    result = ioflow.solve(made, MORE, analyses=["flows"])
    made.flows.iloc[0, 0] = made.final_demand.iloc[0, 0] = made.satellites["carbon"].iloc[0, 0] = 0
    close(result.analyses["flows"].base, (A * X).ravel(), 1e-10)
    close(result.results.query("account == 'carbon'").base, [80, 300, 70], 0)


def test_satellites_and_those_that_follow_them():
    satellites = frames()["satellites"] | {
        "trades": {
            "amounts": pd.DataFrame({"A": [1, 3], "B": [1, 1]}, PAIR),
            "splits": "employment",
        },
        "warming": {"of": "carbon", "factors": {"CO2": 1}, "unit": "t"},
    }
    made = solved_once(satellites=satellites)
    made.satellites["employment"] *= 2
    made.own_amounts["carbon"].loc["CO2", "Households"] = 20
    made.satellites["land"] = pd.Series([3, 4], PAIR)
    totals = ioflow.solve(made, MORE).totals.groupby(["account", "unit"]).base.sum()
    close(totals[["trades", "warming", "land"]], [2 * JOBS.sum(), 400_000, 7], 1e-9)
    made.satellites["warming"].iloc[0, 0] = 1
    with pytest.raises(ioflow.IoflowError, match="edit carbon"):
        ioflow.solve(made, MORE)


def test_an_edit_that_spoils_the_table_is_refused_until_it_is_mended():
    made = solved_once()
    made.flows.iloc[0, 0] = np.nan
    with pytest.raises(ioflow.IoflowError, match="NaN"):
        ioflow.solve(made, MORE)
    assert "cannot be solved" in made._repr_html_()
    made.flows.iloc[0, 0] = 150
    made.flows.index = ["Agriculture", "Industry"]
    with pytest.raises(ioflow.IoflowError, match="Industry"):
        ioflow.solve(made, MORE)
    made.flows.index = PAIR
    close(change(ioflow.solve(made, MORE)), 100 * L[:, 0], 1e-10)
    made.units[:] = "USD"
    with pytest.raises(ioflow.IoflowError, match="`units` cannot be edited"):
        ioflow.solve(made, MORE)


@pytest.mark.parametrize("kind", KINDS)
def test_an_edited_table_keeps_all_else_that_was_known_of_it(p, kind):
    World(5, kind).write(p)
    loaded, shock = p.load(), {"target": "final_demand", "sector": "S1", "add": 10}
    if kind in ("domestic", "regionalize"):
        shock["local_share"] = "table"
    before = ioflow.solve(loaded, shock, model="household-closed").results
    loaded.satellites["carbon"] *= 3
    loaded.own_amounts["carbon"] *= 3
    after = ioflow.solve(loaded, shock, model="household-closed").results
    assert after.unit.equals(before.unit)
    close(after.change, before.change * np.where(before.account == "carbon", 3, 1), 1e-9)


def test_physical_tables_coefficients_and_supply(examples):
    for name, model in [
        ("two-sectors-physical", "price"),
        ("us-2003", "open"),
        ("two-regions", "open"),
    ]:
        loaded = examples.load(name)
        shock = (
            {"target": "coefficient", "percent": -5}
            if model == "price"
            else MORE | {"sector": "*", "spread": "each"}
        )
        before = ioflow.solve(loaded, shock, model=model).results
        loaded.names.iloc[0] = "Renamed"
        after = ioflow.solve(loaded, shock, model=model).results
        assert after.sector_name.iloc[0] == "Renamed"
        pd.testing.assert_frame_equal(
            *(rows.drop(columns="sector_name") for rows in (before, after))
        )
    supply_use(examples)
    loaded = examples.load()
    loaded.supply.loc["Crops", "Farms"] += 10
    close(ioflow.solve(loaded).results.base[:1], [120], 0)


def test_sparse_flows():
    size = 2000
    labels = [f"S{k}" for k in range(size)]
    flows, demand = pd.DataFrame(np.eye(size), labels, labels), pd.Series(1.0, labels)
    shock = {"target": "final_demand", "sector": "S0", "add": 1}
    for given in (flows, flows.astype(pd.SparseDtype(float, 0))):
        made = ioflow.make_table(given, demand)
        assert made.flows.dtypes.equals(given.dtypes.rename_axis("sector"))
        close(change(ioflow.solve(made, shock))[0], 2, 1e-12)
        made.flows["S0"] *= 1.5
        close(change(ioflow.solve(made, shock))[0], 4, 1e-12)
