"""Wide matrices, reports, validate, and warnings in a loop."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from harness import PAIR, close
from notebooks import MORE, table
from open_economy import A, L, X

import ioflow

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_a_matrix_written_without_its_zeros_is_whole_again(monkeypatch):
    monkeypatch.setattr("ioflow.analyses.model_matrices.ALL_CELLS_UP_TO", 0)
    none = {"target": "coefficient", "input": "Agriculture", "percent": -100}
    result = ioflow.solve(table(), none, analyses=["coefficients", "flows"])
    close(result.wide("coefficients").loc[PAIR, PAIR], A * [[0], [1]], 1e-12)
    close(result.wide("flows", values="base"), A * X, 1e-9)
    for arguments in (["inverse"], ["totals"], ["coefficients", "base"]):
        with pytest.raises(ioflow.IoflowError, match=arguments[-1]):
            result.wide(*arguments)


def test_a_closed_models_matrices_have_its_households():
    result = ioflow.solve(table(), model="household-closed", analyses=["coefficients", "inverse"])
    close(result.wide("inverse") @ (np.eye(3) - result.wide("coefficients")), np.eye(3), 1e-9)
    assert list(result.wide("inverse"))[:2] == PAIR


def test_a_report_leaves_only_its_file(tmp_path):
    shocks = pd.DataFrame([MORE])
    result = ioflow.solve(table(), shocks, price_year=2024, deflator={2020: 100, 2024: 125})
    page = result.report(tmp_path / "mine.html")
    assert list(tmp_path.iterdir()) == [page]
    assert "Most affected sectors" in page.read_text()


def test_a_result_that_went_to_another_process_still_has_its_table():
    result = pickle.loads(pickle.dumps(ioflow.solve(table(), MORE)))
    close(result.table.output, X + 100 * L[:, 0], 1e-9)


def test_validate_gives_each_problem_once_with_its_place(trading):
    assert ioflow.validate(trading.scenario(str(MORE))) == []
    typo = trading.scenario(str(MORE | {"sector": "Agricultre", "add": "$n"}), sweep="{n: [1, 2]}")
    (problem,) = ioflow.validate([typo])
    assert problem.file == typo
    assert "Agricultre" in problem.message
    assert "Agricultre" in typo.read_text().splitlines()[problem.line - 1]
    assert ioflow.validate(typo.with_name("gone.yaml"))[0].line is None


def test_only_the_first_solve_raises_a_tables_warnings():
    gaps = table(output=pd.Series([1100, 2000], PAIR))
    ioflow.solve(gaps, MORE)
    gaps.satellites["carbon"] *= 2
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        results = [ioflow.solve(gaps, [MORE, MORE | {"add": 0}]) for _ in range(2)]
    assert ["changes nothing" in str(each.message) for each in raised] == [True, True]
    assert any("Unallocated" in text for text in results[1].warnings)


def test_items_of_several_levels_come_back_after_an_edit_and_a_shock():
    pytest.importorskip("pymrio")
    items = pd.MultiIndex.from_tuples([("N / P", "water"), ("N", "air")], names=["what", "where"])
    first = table(satellites={"waste": pd.DataFrame([[1.0, 2], [3, 4]], items, PAIR)})
    back = ioflow.from_pymrio(first.to_pymrio())
    back.satellites["waste"].loc["N / air"] *= 2
    system = ioflow.solve(back.derive(), MORE).table.to_pymrio().calc_all()
    for frame in (system.waste.F, system.waste.unit, system.waste.D_cba):
        pd.testing.assert_index_equal(frame.index, items, exact=False)


def test_a_plot_has_the_changes_of_the_account_or_item_that_is_named(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    air = pd.DataFrame([[80, 300], [2, 1]], ["CO2", "CH4"], PAIR)
    result = ioflow.solve(table(satellites={"air": air}), MORE)
    for account, rates in [("output", 1), ("air / CH4", air.loc["CH4"] / X)]:
        drawn = sum(np.array(bars.datavalues) for bars in result.plot(account).containers)
        close(drawn, rates * 100 * L[:, 0], 1e-9)
    for account, said in [("air", "air / CO2"), ("ouput", "output")]:
        with pytest.raises(ioflow.IoflowError, match=said):
            result.plot(account)


@pytest.mark.parametrize("kind", ["txt", "parquet"])
def test_levels_come_back_from_a_folder_that_pymrio_saved(tmp_path, kind):
    system = pytest.importorskip("pymrio").load_test()
    system.save_all(tmp_path, table_format=kind)
    found = ioflow.load_table(tmp_path).to_pymrio().emissions.F.index
    pd.testing.assert_index_equal(found, system.emissions.F.index, exact=False)
