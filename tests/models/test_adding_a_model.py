"""A model that is not one linear solve is added by a file, a schema and a line."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from harness import COMMAND, ROOT, Project, close

from ioflow.models.quantity import OPEN
from ioflow.models.solution import Solution
from ioflow.models.study import SolvedPeriod, model_files

SCHEMA = """
class TrialModel(ModelEntry, name="trial"):
    elasticity: float = Field(ge=0)

"""
MODEL = "{type: trial, elasticity: 0.5}"
DEARER = "{target: primary_input, item: Labor, sector: Agriculture, add: 100"
REFUSED = ("paths", "rounds", "flows", "inverse", "multipliers", "footprints")

LEONTIEF = np.linalg.inv(np.eye(2) - [[0.15, 0.25], [0.2, 0.05]])
PRICES = LEONTIEF.T @ [0.1, 0]
DEMAND = -0.5 * PRICES * [350, 1700]


def insert(path, before, text):
    assert before in path.read_text()
    path.write_text(path.read_text().replace(before, text + before, 1))


def call(project, *command):
    with_the_trial = os.environ | {"PYTHONPATH": str(project.root)}
    done = subprocess.run(
        command, cwd=project.root, env=with_the_trial, capture_output=True, text=True
    )
    assert "Traceback" not in done.stderr, done.stderr
    return " ".join((done.stdout + done.stderr).split())


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("trial"))
    package = shutil.copytree(ROOT / "ioflow", project.root / "ioflow")
    shutil.copy(ROOT / "tests/models/trial_model.py", package / "models/trial.py")
    insert(package / "config/models.py", "class OpenModel", SCHEMA)
    insert(package / "models/registry.py", "MODELS = ", "from ioflow.models import trial\n")
    insert(package / "models/registry.py", "    price.PRICE,", "    trial.TRIAL,\n")

    project.table()
    project.scenario(DEARER + "}", model=MODEL, analyses="{uncertainty: {shocks: 0.1, draws: 9}}")
    project.scenario(DEARER + ", each_year: 2030-2032}", name="years", model=MODEL)
    project.scenario(DEARER + "}", name="refused", model=MODEL, analyses=list(REFUSED))
    project.scenario(name="misplaced", model="{type: open, elasticity: 0.5}")
    project.said = call(project, *COMMAND, "run")
    return project


def test_it_gives_prices_quantities_and_a_file(trial):
    results = trial.read("results").set_index("account").change
    close(results["price"], PRICES, 1e-12)
    close(results["output"], LEONTIEF @ DEMAND, 1e-9)
    close(trial.read("responses").change, DEMAND, 1e-9)
    output = trial.read("uncertainty").set_index("account").loc["output"]
    assert output.low < (LEONTIEF @ DEMAND).sum() < output.high


def test_analyses_that_it_cannot_serve_are_refused_by_name(trial):
    for name in REFUSED:
        assert f"the analysis `{name}`" in trial.said
    assert not (trial.root / "outputs/refused").exists()


def test_its_prices_are_not_summed_over_years(trial):
    assert "the trial model gives a level, which has no sum over years" in trial.said


def test_a_file_is_summed_over_the_years_only_if_its_model_says_so():
    def period(years, change):
        columns = {"row": np.arange(1), "change": np.array([change])}
        files = {"summed": columns, "yearly": columns}
        return SolvedPeriod(years, ("",), [Solution(None, (), files=lambda: files)])

    model = replace(OPEN, files={"summed": ("change",), "yearly": ()})
    files = model_files(model, [period((2030, 2031), 5), period((2032,), 1)])
    assert list(files["summed"]["change"]) == [11]
    assert list(files["yearly"]["year"]) == [2030, 2031, 2032]
    assert list(files["yearly"]["change"]) == [5, 5, 1]


def test_its_option_is_refused_for_another_model(trial):
    assert "`elasticity` needs the trial model" in trial.said


def test_show_and_report_tell_of_prices_and_quantities(trial):
    call(trial, *COMMAND, "report", "outputs/s", "--to", "s.html")
    page = (trial.root / "s.html").read_text()
    assert "Final users buy less of what costs more. Their elasticity is 0.5." in page
    for text in (page, call(trial, *COMMAND, "show", "outputs/s")):
        assert "Prices paid by Households rise by about 4.33%" in text
        assert "At base prices, value added falls by about 50" in text
        assert "Most affected prices" in text
        assert "Most affected sectors" in text


def test_it_is_solved_from_python(trial):
    script = """
import ioflow
shock = dict(target="primary_input", item="Labor", sector="Agriculture", add=100)
result = ioflow.solve("t", shock, model={"type": "trial", "elasticity": 1})
print(result.files["responses"].change.tolist())
"""
    close(json.loads(call(trial, sys.executable, "-c", script)), 2 * DEMAND, 1e-9)
