"""The part of provenance that is known before anything is computed."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ioflow.config.batch import project_of
from ioflow.config.table_files import TableFiles
from ioflow.files.hashes import Hasher
from ioflow.pipeline.planning import Plan
from ioflow.results.provenance import Record, relative

if TYPE_CHECKING:  # a run with nothing to do needs no numpy
    from ioflow.pipeline.core import HeldTable


class Describer:
    """It remembers the paths and manifests that the scenarios of a batch share."""

    def __init__(self, hasher: Hasher) -> None:
        self.hasher = hasher
        self._relative, self._project = cache(relative), cache(project_of)
        self._manifests = cache(_manifests)

    def record(self, plan: Plan, folder: Path) -> Record:
        file = plan.member.files[0]
        project = self._project(file)
        manifests = self._manifests(plan.table.spec, project)
        record = self._described(plan, folder, project, manifests)
        record["scenario_file"] = self._relative(file, project)
        return record

    def record_without_file(
        self, plan: Plan, folder: Path, project: Path, tables: "Sequence[HeldTable]"
    ) -> Record:
        """Of a scenario given in Python. Its own table is the first; analyses name the others."""
        held = tables[0]
        manifests = _manifests(held.files, project) if held.files else list(held.manifests)
        record = self._described(plan, folder, project, manifests)
        hashes = {path: sha256 for table in tables for path, sha256 in table.inputs.items()}
        record["inputs"] += [
            {"path": relative(path, project), "sha256": sha256} for path, sha256 in hashes.items()
        ]
        if held.files:
            record["table"]["path"] = relative(held.files.place.file, project)
        else:
            record["table"]["sha256"] = held.sha256
        if in_memory := {table.name: table.sha256 for table in tables[1:] if not table.files}:
            record["other_tables"] = in_memory
        return record

    def _described(self, plan: Plan, folder: Path, project: Path, manifests: list[Any]) -> Record:
        scenario = plan.member.scenario
        resolved = {"name": plan.name} | scenario.plain(lambda f: self._relative(f, project))
        resolved["model"] = {"type": scenario.model.type} | resolved.get("model", {})
        resolved.setdefault("analyses", {})
        about = {
            key: next((manifest[key] for manifest in manifests if key in manifest), None)
            for key in ("title", "source")
        }
        about["year"] = _price_year(manifests)
        return {
            "name": plan.name,
            "key": plan.results.key,
            "project": relative(project, folder),
            "scenario_file": "",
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


def _price_year(manifests: list[Any]) -> Any:
    """The table's year, from its own manifest back. Balancing gives it that of the totals."""
    for manifest in manifests:
        balances = [step["balance"] for step in manifest.get("steps", ()) if "balance" in step]
        if "year" in manifest and ("from" in manifest or not balances):
            return manifest["year"]
        if balances:
            return balances[-1].get("year")
    return None
