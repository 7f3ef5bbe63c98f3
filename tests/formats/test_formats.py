"""A project from each released format still opens, verifies, runs and compares.

The samples are frozen: add a new one for a new format, and never edit or rerun an old one.
"""

import shutil
from pathlib import Path

import pytest
from harness import Project

import ioflow
from ioflow.results.provenance import FORMAT_VERSION


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_frozen_project(tmp_path, version):
    p = Project(shutil.copytree(Path(__file__).parent / str(version), tmp_path / "project"))
    assert ioflow.read_results(p.root / "outputs").scenario.nunique() == 3
    assert "Induced" in p.ioflow("show", "outputs/closed").stdout
    p.ioflow("report", "outputs", "--to", "report.html")
    p.ioflow("verify", "outputs")
    p.ioflow("run", "--out", "again")
    p.ioflow("compare", "outputs", "again", "--check")
    assert set(p.statuses().values()) <= {"unchanged", "computed"}
