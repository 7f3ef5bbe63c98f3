"""The part of provenance that is known before anything is computed."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from ioflow.config.batch import project_of
from ioflow.config.scenario_set import NamedScenario
from ioflow.config.table_files import TableFiles
from ioflow.files.hashes import Hasher
from ioflow.results.provenance import Description, FileHash, TableRecord, relative


class Describer:
    """Describes scenarios, and remembers the paths and manifests that those of a batch share."""

    def __init__(self, hasher: Hasher) -> None:
        self.hasher = hasher
        self._relative, self._project = cache(relative), cache(project_of)
        self._tables = cache(_table_from_files)

    def from_files(
        self,
        member: NamedScenario,
        key: str,
        table: TableFiles,
        inputs: Iterable[Path],
        folder: Path,
    ) -> Description:
        """Describe a scenario that has a file, for a result in `folder`."""
        project = self._project(member.files[0])
        record = self._tables(member.scenario.table.name, table, project)
        return self.describe(member, key, record, inputs, folder, project, member.files[0])

    def describe(
        self,
        member: NamedScenario,
        key: str,
        table: TableRecord,
        inputs: Iterable[Path],
        folder: Path,
        project: Path,
        file: Path | None = None,
    ) -> Description:
        scenario = member.scenario
        resolved = {"name": member.name} | scenario.plain(lambda f: self._relative(f, project))
        resolved["model"] = {"type": scenario.model.type} | resolved.get("model", {})
        resolved.setdefault("analyses", {})
        description = Description(
            name=member.name,
            key=key,
            project=relative(project, folder),
            scenario_file=self._relative(file, project) if file else "",
            scenario=resolved,
            parameters=member.parameters,
            table=table,
            inputs=[
                FileHash(path=self._relative(path, project), sha256=self.hasher.input(path))
                for path in inputs
            ],
        )
        cases = {"cases": list(member.cases)} if member.cases else {}
        return description.model_copy(update=cases)


def _table_from_files(name: str, files: TableFiles, project: Path) -> TableRecord:
    return table_record(name, files.plain(lambda path: relative(path, project)))


def table_record(name: str, manifests: list[Any], **identity: str) -> TableRecord:
    """Describe a table by its manifests. One from Python has a `path` or a `sha256` too."""
    title, source = (
        next((manifest[key] for manifest in manifests if key in manifest), None)
        for key in ("title", "source")
    )
    year = _price_year(manifests)
    return TableRecord(
        name=name, title=title, source=source, year=year, manifests=manifests, **identity
    )


def _price_year(manifests: list[Any]) -> Any:
    """The table's year, from its own manifest back. Balancing gives it that of the totals."""
    for manifest in manifests:
        balances = [step["balance"] for step in manifest.get("steps", ()) if "balance" in step]
        if "year" in manifest and ("from" in manifest or not balances):
            return manifest["year"]
        if balances:
            return balances[-1].get("year")
    return None
