"""The manual's recipe for a new analysis works as it stands, through to the report."""

import os
import re
import shutil
import subprocess

import numpy as np
from harness import COMMAND, ROOT, close

from ioflow.analyses.registry import ANALYSES
from ioflow.config.analyses import Analyses
from ioflow.config.models import MODEL_SCHEMAS
from ioflow.config.shocks import SHOCK_SCHEMAS
from ioflow.config.steps import StepEntry
from ioflow.models.registry import MODELS
from ioflow.models.targets.registry import TARGETS
from ioflow.table.steps.registry import STEPS


def insert(path, before, text):
    path.write_text(path.read_text().replace(before, text + before, 1))


def test_a_file_a_schema_and_a_line_add_an_analysis(p):
    page = (ROOT / "docs/architecture.md").read_text()
    blocks = dict(re.findall(r"```python (\S+)\n(.*?)```", page, re.DOTALL))
    file, schema, table = blocks
    shutil.copytree(ROOT / "ioflow", p.root / "ioflow")
    (p.root / file).write_text(blocks[file])
    insert(p.root / schema, "    multipliers:", blocks[schema])
    insert(p.root / table, '    "multipliers":', blocks[table])
    insert(p.root / table, "ANALYSES", "from ioflow.analyses import shares\n")

    p.table()
    p.scenario("{target: final_demand, sector: Agriculture, add: 10}", analyses="[shares]")
    copy = os.environ | {"PYTHONPATH": str(p.root)}
    for command in ("run", "report outputs/s --to s.html"):
        subprocess.run([*COMMAND, *command.split()], cwd=p.root, env=copy, check=True)
    column = np.linalg.inv(np.eye(2) - [[0.15, 0.25], [0.2, 0.05]])[:, 0]
    close(p.read("shares").share, column / column.sum(), 1e-12)
    assert "Shares of the change" in (p.root / "s.html").read_text()


def test_every_schema_has_its_line_and_every_line_its_schema():
    assert set(ANALYSES) == set(Analyses.model_fields)
    assert set(STEPS) == set(StepEntry.model_fields)
    assert set(TARGETS) == set(SHOCK_SCHEMAS) == {t for model in MODELS for t in model.takes}
    declared = {(m.name, m.driver or MODEL_SCHEMAS[m.name].drivers[0]) for m in MODELS}
    assert declared == {(name, d) for name, keys in MODEL_SCHEMAS.items() for d in keys.drivers}
    assert all(
        bool(TARGETS[t].change_structure) == keys.structural for t, keys in SHOCK_SCHEMAS.items()
    )
