"""A computed scenario, with all that its frames and its provenance are made from."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ioflow.api.to_frames import arrays_of
from ioflow.files.hashes import Hasher
from ioflow.pipeline.compute import Computed
from ioflow.pipeline.in_memory import LoadedTable
from ioflow.pipeline.plan import Plan
from ioflow.results import provenance
from ioflow.results.description import Describer, table_record
from ioflow.results.parquet_writer import arrow_table
from ioflow.results.provenance import Description, FileHash, Provenance, relative
from ioflow.table.result_columns import Columns, LabelColumn


@dataclass(frozen=True, eq=False)
class SolvedScenario:
    computed: Computed
    described: Description  # with paths from the project
    project: Path

    @classmethod
    def of(
        cls,
        plan: Plan,
        computed: Computed,
        tables: Sequence[LoadedTable],
        hasher: Hasher,
        folder: Path,
        data_in_memory: list[str],
    ) -> "SolvedScenario":
        """Detach a result from its table, which may be edited. `folder` is the working one."""
        described = _description(plan, tables, hasher, folder)
        if data_in_memory:
            described = described.model_copy(update={"data_in_memory": data_in_memory})
        shared = arrays_of(tables[0].table)
        files = {
            name: _with_shared_arrays_copied(columns, shared)
            for name, columns in computed.files.items()
        }
        return cls(replace(computed, files=files), described, folder)

    @property
    def files(self) -> list[str]:
        return [name.removesuffix(".parquet") for name in self.computed.files]

    @property
    def analyses(self) -> list[str]:
        return [name for name in self.files if name in self.described.scenario["analyses"]]

    def columns(self, file: str) -> Columns:
        columns = self.computed.files[f"{file}.parquet"]
        assert isinstance(columns, Mapping)
        return columns

    def arrow(self, file: str) -> Any:
        return arrow_table(self.columns(file))

    def renamed(self, name: str) -> "SolvedScenario":
        files = {}
        for file, columns in self.computed.files.items():
            assert isinstance(columns, Mapping)
            files[file] = {**columns, "scenario": LabelColumn.of([name], len(columns["scenario"]))}
        scenario = self.described.scenario | {"name": name}
        described = self.described.model_copy(update={"name": name, "scenario": scenario})
        return SolvedScenario(replace(self.computed, files=files), described, self.project)

    def record(
        self, folder: Path, files: Mapping[str, bytes], commit: str | None = None
    ) -> Provenance:
        """Its provenance, for a result in that folder."""
        described = self.described.model_copy(update={"project": relative(self.project, folder)})
        return self.computed.provenance(described, files, commit)

    def provenance_json(self) -> dict[str, Any]:
        """As it would be read back from provenance.json."""
        return dict(json.loads(provenance.json_bytes(self.record(self.project, {}).as_json())))


def _description(
    plan: Plan, tables: Sequence[LoadedTable], hasher: Hasher, project: Path
) -> Description:
    """Describe a scenario given in Python. Its table is the first; analyses name the others."""
    loaded, name = tables[0], plan.scenario.table.name
    if loaded.files:
        manifests = loaded.files.plain(lambda path: relative(path, project))
        record = table_record(name, manifests, path=relative(loaded.files.path, project))
    else:
        record = table_record(name, list(loaded.manifests), sha256=loaded.sha256)
    described = Describer(hasher).describe(
        plan.named, plan.results.key, record, plan.files, project, project
    )
    hashes = {path: sha256 for table in tables for path, sha256 in table.inputs.items()}
    read = [FileHash(path=relative(path, project), sha256=hashes[path]) for path in hashes]
    more: dict[str, Any] = {"inputs": [*described.inputs, *read]}
    if in_memory := {table.name: table.sha256 for table in tables[1:] if not table.files}:
        more["other_tables"] = in_memory
    return described.model_copy(update=more)


def _with_shared_arrays_copied(columns: Any, shared: Sequence[Any]) -> dict[str, Any]:
    def is_shared(column: Any) -> bool:
        is_figures = isinstance(column, np.ndarray)
        return is_figures and any(np.may_share_memory(column, array) for array in shared)

    return {name: data.copy() if is_shared(data) else data for name, data in columns.items()}
