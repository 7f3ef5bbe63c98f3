"""solve: the command's engine, and a result that the commands open."""

import contextlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from harness import ROOT, close
from notebooks import MORE, change, table
from open_economy import A, L, X

import ioflow
from ioflow.errors import Argument

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
# `solve` answers one scenario, and a sweep or cases make several.
SHIPPED = [
    path
    for path in sorted(ROOT.glob("scenarios/**/*.yaml"))
    if not {"sweep", "cases"} & yaml.safe_load(path.read_text()).keys()
]


@pytest.fixture
def here(trading):
    with contextlib.chdir(trading.root):
        yield trading


@pytest.mark.parametrize("file", SHIPPED, ids=lambda file: file.stem)
def test_every_shipped_scenario_gives_the_frames_of_its_files(p, file):
    p.ioflow("run", file, "--out", "ran")
    (folder,) = (path.parent for path in p.root.glob("ran/[!.]*/**/provenance.json"))
    record = json.loads((folder / "provenance.json").read_bytes())
    with contextlib.chdir(file.parent):
        keys = yaml.safe_load(file.read_text()) | {"name": record["name"]}
        result = ioflow.solve(**keys)
    assert list(result.files) == [Path(entry["path"]).stem for entry in record["outputs"]]
    for name, frame in result.files.items():
        pd.testing.assert_frame_equal(frame, pd.read_parquet(folder / f"{name}.parquet"))
    assert result.warnings == record["warnings"]
    result.save(p.root / "saved")
    assert "1 verified" in p.ioflow("verify", "saved").stdout


def test_frames_give_what_files_give_and_nothing_is_written(here):
    here.run(str(MORE), model="household-closed", analyses="[multipliers, rounds]")
    before = sorted(here.root.rglob("*"))
    result = ioflow.solve(
        table(), [MORE], model="household-closed", analyses=("multipliers", "rounds"), name="s"
    )
    assert list(result.analyses) == ["multipliers", "rounds"]
    for name, frame in result.files.items():
        pd.testing.assert_frame_equal(frame, here.read(name))
    assert sorted(here.root.rglob("*")) == before


def test_pythons_values_stand_for_text(here):
    shocks = (
        MORE | {"part": 1, "each_year": range(2027, 2029), "category": None},
        {
            "target": "final_demand",
            "add": pd.Series({"Manufacturing": 1 / 3}),
            "spread_over": np.int16(2029),
        },
    )
    result = ioflow.solve(table(), shocks, discount={"rate": np.float64(5), "to": 2027}, detail=())
    close(change(result), L @ [200, 1 / 3], 1e-12)
    assert "carbon" not in set(result.results.account)
    output = result.breakdown.query("account == 'output' and part == '1' and year == 2028")
    close(output.present_value, [100 * L[:, 0].sum() / 1.05], 1e-10)
    assert result.price_indexes is None
    prices = ioflow.solve(
        Path("tables/t"), {"target": "primary_input", "percent": 10}, model="price"
    )
    close(prices.price_indexes.query("item == 'Exports'").change, [0.1], 1e-12)


def test_sheets_of_shocks_and_extends(here):
    here.write("more.csv", "target,sector,add\nfinal_demand,Manufacturing,10\n")
    result = ioflow.solve(table(), [{"file": Path("more.csv")}], extends=here.scenario(str(MORE)))
    close(change(result), L @ [100, 10], 1e-10)
    assert [entry["path"] for entry in result.provenance["inputs"]] == [
        "scenarios/s.yaml",
        "more.csv",
    ]


def test_a_series_by_region_and_sector(examples):
    loaded = examples.load("two-regions")
    amounts = loaded.output / 100
    result = ioflow.solve(loaded, {"target": "final_demand", "add": amounts})
    a = (loaded.flows / loaded.output).to_numpy()
    close(change(result), np.linalg.solve(np.eye(len(a)) - a, amounts), 1e-10)


def test_an_analysis_may_name_a_table_in_memory(here):
    later = table()
    later.final_demand["Exports"] += [100, 0]
    later.output = pd.Series(X + 100 * L[:, 0], later.output.index)
    later.flows = later.flows / X * later.output
    later.primary_inputs *= later.output / X
    result = ioflow.solve(later, analyses={"decomposition": {"since": table()}})
    rows = result.analyses["decomposition"].query("account == 'output'")
    close(rows.change, 100 * L[:, 0], 1e-9)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"shocks": [MORE, MORE | {"sector": "Agricultre"}]},
            r'(?s)shocks:2: .*mean "Agriculture"\?$',
        ),
        ({"shocks": [MORE | {"add": np.nan}]}, "not a number"),
        ({"shocks": [MORE | {"add": True}]}, "not a number"),
        ({"shocks": [{"target": "final_demand", "add": {"Agriculture": None}}]}, "no amount"),
        (
            {"shocks": [{"target": "final_demand", "add": pd.Series([1, 2], ["A", "A"])}]},
            "repeated",
        ),
        ({"shocks": pd.DataFrame([MORE]).drop(columns="target")}, "target"),
        ({"shocks": [MORE], "model": "price"}, "open"),
        ({"analysis": "multipliers"}, 'mean "analyses"'),
        ({"sweep": {"n": [1, 2]}}, "loop"),
    ],
)
def test_bad_scenarios_are_named(keys, words):
    with pytest.raises(ioflow.IoflowError, match=words):
        ioflow.solve(table(), **keys)


def test_a_saved_result_is_opened_by_the_commands(here):
    here.run(str(MORE))
    result = ioflow.solve(table(), MORE)
    result.results.loc[0, "change"] = 0
    result.save("outputs/mine/first")
    assert set(result.results.scenario) == {result.name} == {"mine/first"}
    assert set(ioflow.read_results().scenario) == {"s", "mine/first"}
    here.ioflow("compare", "outputs/s", "outputs/mine/first", "--check")
    here.ioflow("report", "outputs/mine/first", "--to", "r.html")
    assert here.provenance("mine/first")["table"]["sha256"] in (here.root / "r.html").read_text()
    here.ioflow("run", "--prune")
    assert "Agriculture" in here.ioflow("show", "outputs/mine/first").stdout
    assert "saved from Python" in here.run(name="mine/first", code=2)


def test_verify_says_what_it_cannot_check(here):
    ioflow.solve(table(), MORE).save("mine")
    assert [path.name for path in here.root.glob(".ioflow*")] == []
    said = here.ioflow("verify", "mine").stdout
    assert "cannot be computed again" in said
    assert "0 verified, 1 checked by hashes alone" in said
    here.write("mine/totals.parquet", b"PAR1")
    assert "totals.parquet is not as it was written" in here.ioflow("verify", "mine", code=3).stdout


def test_verify_computes_again_where_the_table_is_still_its_files(here):
    loaded = ioflow.load_table("t")
    ioflow.solve(loaded, MORE).save("outputs/mine")
    assert "1 verified" in here.ioflow("verify", "mine").stdout
    here.write("tables/t/jobs.csv", "sector,Jobs\nAgriculture,60\nManufacturing,40\n")
    ioflow.solve(loaded, MORE).save("outputs/mine")
    assert "input tables/t/jobs.csv changed" in here.ioflow("verify", "mine", code=3).stdout
    loaded.satellites["carbon"].iloc[0, 0] = 1
    ioflow.solve(loaded, MORE).save("outputs/mine")
    assert 'edited in Python ("t (edited)")' in here.ioflow("verify", "mine").stdout


def test_the_hash_is_of_the_contents(here):
    flows = table().flows
    tables = {
        "a": table(),
        "b": table(flows=flows.iloc[:, ::-1]),
        "c": table(flows=flows.replace(150, 151)),
    }
    for name, made in tables.items():
        ioflow.solve(made, MORE).save(f"outputs/{name}")
    a, b, c = (here.provenance(name)["table"]["sha256"] for name in tables)
    assert a == b != c
    assert "the table's contents changed" in here.ioflow("compare", "a", "c").stdout


def test_save_overwrites_nothing_but_a_result(here):
    result = ioflow.solve(table(), MORE, analyses="inverse")
    close(result.analyses["inverse"].value, np.linalg.inv(np.eye(2) - A).ravel(), 1e-12)
    for folder in ("tables/t", "tables/t/jobs.csv", "outputs", "."):
        with pytest.raises(ioflow.IoflowError):
            result.save(folder)
    result.save("mine")
    here.write("mine/notes.txt", "mine")
    ioflow.solve(table(), MORE).save("mine")
    kept = {path.name for path in (here.root / "mine").iterdir()}
    assert kept >= {"notes.txt", "provenance.json", "results.parquet", "totals.parquet"}
    assert "inverse.parquet" not in kept


def test_jupyter_shows_the_verdicts_and_the_headline_with_labels_escaped():
    odd = "<script>x</script>"
    made = table(title=odd, satellites={odd: pd.Series([50, 40], ["Agriculture", "Manufacturing"])})
    result = ioflow.solve(made, MORE, description=odd)
    total = f"{100 * L[:, 0].sum():.0f}"
    for page, words in [
        (made._repr_html_(), "Can this be an economy?"),
        (result._repr_html_(), total),
    ]:
        assert words in page
        assert "<script>" not in page
        assert "&lt;script&gt;" in page
    assert total in repr(result)


def test_a_problem_in_an_argument_names_the_argument_and_no_file(tmp_path):
    with contextlib.chdir(tmp_path), pytest.raises(ioflow.IoflowError) as caught:
        ioflow.solve(table(), [MORE, {"target": "final_demand", "sector": "Nowhere", "add": 1}])
    (problem,) = caught.value.problems
    assert problem.place.file == Argument("shocks", tmp_path)
    assert str(problem).startswith("shocks:2: ")
