"""Is a result what its inputs give? Hashes first, then everything again, without the cache."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ioflow import version
from ioflow.config.downloads import is_download
from ioflow.config.python_values import document_of
from ioflow.config.scenario_set import NamedScenario, read_scenario_set
from ioflow.config.table_location import TableLocation
from ioflow.errors import InputError, IoflowError, display_path
from ioflow.files.hashes import Hasher
from ioflow.pipeline.compute import chunked
from ioflow.pipeline.evaluator import Evaluator
from ioflow.pipeline.executors import in_this_process
from ioflow.pipeline.in_memory import scenario_without_file
from ioflow.pipeline.plan import Plan, Planner
from ioflow.results.causes import causes_of_difference
from ioflow.results.description import Describer
from ioflow.results.differences import findings
from ioflow.results.folders import ResultFolder, locate_results, open_result
from ioflow.results.later_files import is_later_file
from ioflow.results.matched_rows import MatchedRows, Tolerance
from ioflow.results.provenance import Provenance
from ioflow.words import listed


@dataclass
class Verdict:
    differences: list[str] = field(default_factory=list)
    unchecked: str = ""  # what could not be checked, and why


def verify_results(paths: Sequence[Path]) -> dict[str, Verdict]:
    """What differs, for each result folder."""
    folders = dict.fromkeys(folder for path in paths for folder in locate_results(path)[1])
    found = {display_path(folder): Verdict() for folder in folders}
    hasher, scenario_sets = Hasher(), cache(read_scenario_set)
    planner, describer = Planner(hasher), Describer(hasher)
    owners: dict[Plan, ResultFolder] = {}

    def from_its_file(result: ResultFolder, faults: list[str]) -> Plan:
        file = result.scenario_file
        if result.name not in (scenario_set := scenario_sets(file)).names:
            raise InputError(f'{display_path(file)} no longer makes "{result.name}"')
        plan = planner.plan(scenario_set.scenario(result.name))
        now = plan.description(describer, result.path)
        faults += [
            cause
            for cause in causes_of_difference(result.provenance, now, {})
            if cause not in faults
        ]
        return plan

    def plans() -> Iterator[Plan]:
        for folder in folders:
            verdict = found[display_path(folder)]
            try:
                result = open_result(folder)
                verdict.differences += _hashes(result, hasher)
                if result.provenance.scenario_file:
                    plan = from_its_file(result, verdict.differences)
                elif in_memory := _tables_in_memory(result.provenance):
                    verdict.unchecked = (
                        "its figures cannot be computed again, because only a hash is kept of a "
                        f"table that was made or edited in Python ({listed(in_memory)})"
                    )
                    continue
                elif result.provenance.data_in_memory:
                    verdict.unchecked = (
                        "its figures cannot be computed again, because only a hash is kept of "
                        "data that was given in Python in place of a file"
                    )
                    continue
                else:
                    plan = planner.plan(_as_recorded(result))
            except IoflowError as error:
                verdict.differences.append(f"it cannot be computed again: {error}")
            else:
                owners[plan] = result
                yield plan

    for plan, computed in in_this_process(chunked(plans()), Evaluator()):
        result = owners.pop(plan)
        if computed.error:
            differences = [f"it cannot be computed again: {computed.error}"]
        else:
            differences = list(_figures(result, computed.encoded()))
        faults = found[display_path(result.path)].differences
        faults += _explained(result, differences, files_changed=bool(faults))
    return found


def _tables_in_memory(record: Provenance) -> list[str]:
    solved_on = [record.table.name] if record.table.path is None else []
    return [*solved_on, *record.other_tables]


def _as_recorded(result: ResultFolder) -> NamedScenario:
    """A scenario that was given in Python, on a table from files."""
    table, project = result.provenance.table, result.project
    keys = {key: value for key, value in result.provenance.scenario.items() if key != "name"}
    keys["table"] = TableLocation(table.name, Path(os.path.abspath(project / str(table.path))))
    return scenario_without_file(document_of(keys, project, "scenario"), result.name)


def _explained(result: ResultFolder, differences: list[str], files_changed: bool) -> list[str]:
    """The differences, after their reason where that is a change in ioflow itself."""
    then = result.provenance.versions["ioflow"]
    if not differences or then == version.__version__:
        return differences
    between = f"ioflow between {then} and {version.__version__} (see Upgrading, in the manual)"
    if files_changed:
        return [f"part of the difference may come from a correction in {between}", *differences]
    return [
        f"your files are unchanged: the difference comes from a correction in {between}",
        *differences,
    ]


def _hashes(result: ResultFolder, hasher: Hasher) -> list[str]:
    faults = [f"output {name} is not as it was written" for name in result.damaged()]
    for entry in result.provenance.inputs:
        path = Path(os.path.abspath(result.project / entry.path))
        if not os.path.isfile(path):
            advice = ": `ioflow fetch` downloads it" if is_download(path) else ""
            faults.append(f"input {entry.path} is missing{advice}")
        elif hasher.input(path) != entry.sha256:
            faults.append(f"input {entry.path} changed")
    return faults


def _figures(result: ResultFolder, fresh: dict[str, bytes]) -> Iterator[str]:
    then = result.provenance.versions["ioflow"]
    for name, data in fresh.items():
        path = result.path / name
        if path.stem not in result.files and is_later_file(path.stem, then, version.__version__):
            continue
        if path.is_file() and path.read_bytes() == data:
            continue
        try:
            stored = result.table(path.stem)
        except InputError:
            yield f"{name} is missing or cannot be read"
            continue
        parquet = pq.ParquetFile(pa.BufferReader(data), pre_buffer=False)
        again = parquet.read(use_threads=False)
        for text in findings(MatchedRows(stored, again, Tolerance()), ("the folder", "a new run")):
            yield f"{name}, stored -> recomputed: {text}"
