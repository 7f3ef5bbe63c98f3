"""The part of provenance that is known before anything is computed."""

from functools import cache
from pathlib import Path
from typing import Any

from ioflow.config.batch import project_of
from ioflow.config.tables import TableFiles
from ioflow.files.hashing import Hasher
from ioflow.pipeline.planning import Plan
from ioflow.results.provenance import Record, relative


class Describer:
    """It remembers the paths and manifests that the scenarios of a batch share."""

    def __init__(self, hasher: Hasher) -> None:
        self.hasher = hasher
        self._relative, self._project = cache(relative), cache(project_of)
        self._manifests = cache(_manifests)

    def record(self, plan: Plan, folder: Path) -> Record:
        scenario, file = plan.member.scenario, plan.member.files[0]
        project = self._project(file)
        resolved = {"name": plan.name} | scenario.plain(lambda f: self._relative(f, project))
        resolved["model"] = {"type": scenario.model.type} | resolved.get("model", {})
        resolved.setdefault("analyses", {})
        manifests = self._manifests(plan.table.spec, project)
        about = {
            key: next((manifest[key] for manifest in manifests if key in manifest), None)
            for key in ("title", "source", "year")
        }
        return {
            "name": plan.name,
            "key": plan.results.key,
            "project": relative(project, folder),
            "scenario_file": self._relative(file, project),
            "scenario": resolved,
            "parameters": plan.member.parameters,
            "table": {"name": scenario.table.name, **about, "manifests": manifests},
            "inputs": [
                {"path": self._relative(path, project), "sha256": self.hasher.input(path)}
                for path in plan.files
            ],
        }


def _manifests(files: TableFiles, project: Path) -> list[Any]:
    return files.plain(lambda path: relative(path, project))
