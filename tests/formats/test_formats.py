"""A project from each released format still opens, verifies, runs and compares.

The samples are frozen: add a new one for a new format, and never edit or rerun an old one.
"""

import shutil
from pathlib import Path

import pytest
from harness import Project

import ioflow
from ioflow.results.provenance import FORMAT_VERSION

SCENARIOS = {1: 3, 2: 7, 3: 7}


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_frozen_project(tmp_path, version):
    p = Project(shutil.copytree(Path(__file__).parent / str(version), tmp_path / "project"))
    assert ioflow.read_results(p.root / "outputs").scenario.nunique() == SCENARIOS[version]
    assert "Induced" in p.ioflow("show", "outputs/closed").stdout
    p.ioflow("report", "outputs", "--to", "report.html")
    verified = p.json("verify", "outputs", code=(0, 3))["results"]
    for differences in (result["differences"] for result in verified if not result["verified"]):
        assert "your files are unchanged" in differences[0]
        assert "correction in ioflow" in differences[0]
    p.ioflow("run", "--out", "again")
    rows = ioflow.compare(p.root / "outputs", p.root / "again")
    is_new = (rows.sector == "") & (rows.status == "only_b")  # format 1 has no own amounts
    assert set((rows[~is_new] if version == 1 else rows).status) == {"same"}
    assert set(p.statuses().values()) <= {"unchanged", "computed"}
