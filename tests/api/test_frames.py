"""make_table: frames matched by label, with the checks that files get."""

import inspect
import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from economies import SEEDS, Economy
from harness import INDUSTRIES, PAIR, PRODUCTS, S, U, close
from hypothesis import given
from notebooks import KEYS, MORE, change, frames, table
from open_economy import EMITTED, JOBS, A, L, X

import ioflow

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@given(SEEDS)
def test_the_order_of_no_frame_matters_but_that_of_the_rows_of_flows(seed):
    economy, rng = Economy.random(seed), np.random.default_rng(seed)
    whole, labels = economy.frame(), economy.labels

    def shuffled():
        return list(rng.permutation(labels))

    made = ioflow.make_table(
        whole.loc[labels, shuffled()],
        whole.loc[shuffled(), ["Exports", "Households"]],
        whole.loc[["Wages", "Profit"], shuffled()],
        output=pd.Series(economy.x, labels)[shuffled()],
        satellites={"jobs": pd.Series(economy.jobs, labels)[shuffled()]},
    )
    result = ioflow.solve(made, {"target": "final_demand", "sector": "S1", "add": 1})
    close(change(result), economy.inverse[:, 1], 1e-12)
    close(change(result, "jobs"), economy.jobs / economy.x * economy.inverse[:, 1], 1e-12)


def test_own_amounts_beside_the_sectors_or_apart():
    beside = table()
    assert beside.own_amounts["primary_input"].loc["Imports", "Households"] == 150
    apart = ioflow.make_table(
        beside.flows,
        beside.final_demand,
        beside.primary_inputs,
        satellites=beside.satellites,
        own_amounts=beside.own_amounts,
        **KEYS,
    )
    shock = {"target": "final_demand", "category": "Households", "percent": 10}
    for made in (beside, apart):
        close(
            change(ioflow.solve(made, shock), "carbon"), [*EMITTED / X * (L @ [10, 40]), 7], 1e-12
        )


@pytest.mark.parametrize(
    ("key", "spoil", "words"),
    [
        ("flows", lambda f: f.replace(100, np.nan), 'NaN at "Manufacturing", "Manufacturing"'),
        ("flows", lambda f: f.replace(200, np.inf), 'infinity at "Manufacturing", "Agriculture"'),
        ("flows", lambda f: f.astype("Float64").mask(f == 500), 'NaN at "Agriculture"'),
        ("flows", lambda f: f.astype(object).replace(500, "n/a"), "'n/a' at \"Agriculture\""),
        ("flows", lambda f: f.reset_index(), "not a number"),
        ("flows", lambda f: f > 0, "not a number"),
        ("flows", lambda f: f.to_numpy(), "cannot be a ndarray"),
        ("flows", lambda f: f.iloc[:0, :0], "empty"),
        ("flows", lambda f: f.iloc[:, :1], '"Manufacturing" missing'),
        ("flows", lambda f: f.set_axis(["A", "A "]), '"A" is repeated'),
        ("flows", lambda f: f.set_axis(["A", None]), "no label at position 1"),
        ("final_demand", lambda f: f.rename({"Agriculture": "Farming"}), '"Farming" unknown'),
        ("final_demand", lambda f: f.assign(Total=f.sum(axis=1)), '"Total" adds up'),
        ("final_demand", lambda f: f.assign(**{"Total output": X}), '"Total output" adds up'),
        ("primary_inputs", lambda f: f.rename(columns={"Households": "Home"}), '"Home" unknown'),
        ("primary_inputs", lambda f: f.iloc[[0, 0, 1]], '"Imports" is repeated'),
        ("output", lambda _: pd.Series({"Agriculture": 1000}), '"Manufacturing" missing'),
        ("satellites", lambda _: {"jobs": pd.Series({"Agriculture": 5})}, 'jobs.*"Manufacturing"'),
        ("satellites", lambda _: {"output": pd.Series(X, PAIR)}, "built-in"),
        ("own_amounts", lambda _: {"carbn": pd.Series({"Households": 1})}, 'mean "carbon"'),
        ("own_amounts", lambda _: {"carbon": pd.Series({"Home": 1})}, '"Home"'),
        ("own_amounts", lambda _: {"carbon": pd.Series({"Households": 1})}, "given twice"),
        ("value_added", lambda _: ["Wage"], 'mean "Wages"'),
        ("units_", lambda _: 1, 'mean "units"'),
        ("kind", lambda _: "supply-use", "`supply`"),
    ],
)
def test_bad_input_is_named(key, spoil, words):
    given = frames() | KEYS
    with pytest.raises(ioflow.IoflowError, match=words):
        ioflow.make_table(**given | {key: spoil(given.get(key))})


def test_gaps_are_warned_of_here_and_kept_on_each_result():
    with pytest.warns(UserWarning, match="sales do not add up") as caught:
        made = table(output=pd.Series([1100, 2000], PAIR))
    assert caught[0].filename.endswith("notebooks.py")
    close(made.final_demand["Unallocated"], [100, 0], 0)
    with pytest.warns(UserWarning, match="sales do not add up"):
        ioflow.solve(made)
    assert any("sales do not add up" in text for text in ioflow.solve(made).warnings)


def test_a_satellites_options_are_a_manifests():
    satellites = {
        "jobs": {"amounts": pd.Series(JOBS, PAIR), "unit": "FTE"},
        "trades": {"amounts": pd.DataFrame({"A": [1, 3], "B": [1, 1]}, PAIR), "splits": "jobs"},
        "air": {
            "amounts": pd.Series({"Agriculture": 2}, name="CH4"),
            "per_unit": True,
            "unit": "kg/EUR",
            "missing": "zero",
        },
        "warming": {"of": "air", "factors": {"CH4": 27}, "unit": "t CO2e"},
    }
    made = table(satellites=satellites)
    close(made.satellites["trades"], [[25, 30], [25, 10]], 1e-12)
    close(made.satellites["warming"], [[27 * 2 * 1000 * 1e6 / 1000, 0]], 1e-6)
    assert set(ioflow.solve(made).totals.query("account == 'trades'").unit) == {"FTE"}


def test_numbers_for_labels_and_names_beside_them():
    flows = pd.DataFrame(A * X, [1, 2], [1, 2])
    made = ioflow.make_table(flows, pd.Series([350, 1700], [1, 2]), names={1: "Farms", 2: "Mills"})
    for sector in (1, np.int64(1), "1", "Farms"):
        shock = MORE | {"sector": sector, "add": np.float32(100)}
        close(change(ioflow.solve(made, [shock])), 100 * L[:, 0], 1e-12)


def test_supply_and_use():
    use, supply = (pd.DataFrame(m, PRODUCTS, INDUSTRIES) for m in (U, S))
    made = ioflow.make_table(use, (supply - use).sum(axis=1), supply=supply.iloc[::-1, ::-1])
    shares = S.T / S.sum(axis=1)
    expected = np.linalg.solve(np.eye(3) - shares @ (U / S.sum(axis=0)), shares[:, 0] * 100)
    close(change(ioflow.solve(made, MORE | {"sector": "Crops"})), expected, 1e-10)


def test_coefficients_and_steps():
    made = ioflow.make_table(pd.DataFrame(A, PAIR, PAIR), values="coefficients")
    assert made.output.isna().all()
    close(change(ioflow.solve(made, MORE)), 100 * L[:, 0], 1e-10)
    split = {"sector": "Manufacturing", "into": {"A": 0.25, "B": 0.75}}
    close(table(steps=[{"split": split}]).output, [1000, 500, 1500], 1e-12)


@pytest.mark.parametrize(("order", "kind"), [(1, float), (-1, float), (1, int)])
def test_a_large_table_is_copied_once(order, kind):
    size = 1500
    labels = [f"S{k}" for k in range(size)]
    flows = pd.DataFrame(np.random.default_rng(0).random((size, size)), labels, labels[::order])
    flows, shock = (3 * flows).astype(kind), MORE | {"sector": "S0"}
    ioflow.solve(table(), MORE)  # so that what it imports is not counted
    tracemalloc.start()
    made = ioflow.make_table(flows, pd.Series(float(size), labels))
    first, again = ioflow.solve(made, shock), ioflow.solve(made, shock)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.8 * 8 * size * size  # the copy, and factors in single precision
    assert not np.shares_memory(made.flows.to_numpy(), flows.to_numpy())
    assert again.provenance["solver"]["method"] == "lu-single-refined"
    close(change(again), change(first), 1e-9)


def test_importing_ioflow_imports_no_library():
    code = "import ioflow, sys; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "ioflow" in modules.split()
    assert not {"numpy", "pandas", "pydantic", "pymrio", "yaml"} & set(modules.split())


@pytest.mark.parametrize("function", [ioflow.make_table, ioflow.solve])
def test_every_argument_is_in_the_docstring(function):
    names = inspect.signature(function).parameters
    assert [name for name in names if f"{name}:" not in function.__doc__] == []
