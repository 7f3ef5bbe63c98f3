"""Finding and reading result folders."""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ioflow.config.sweep import CASE
from ioflow.errors import InputError, Place, display_path
from ioflow.files.folder_walk import walk
from ioflow.files.hashes import Hasher
from ioflow.notes import CodedWarning, warn
from ioflow.results import provenance
from ioflow.results.provenance import PROVENANCE, Provenance
from ioflow.words import listed, suggestion

if TYPE_CHECKING:
    import pandas as pd

    from ioflow.results.parquet_reader import StoredFile

WORK, HASHES = ".ioflow", "hashes.json"  # in a tree of results
Row = dict[str, Any]
Lines = Collection[tuple[str, str]] | None  # accounts with their items
_REQUIRED_COLUMNS = ("scenario", "account", "item", "unit", "base", "change")


@dataclass(frozen=True, eq=False)
class ResultFolder:
    """One scenario's result on disk: its provenance, and its files, read when asked for."""

    path: Path
    provenance: Provenance

    @property
    def name(self) -> str:
        return self.provenance.name

    @property
    def family(self) -> str:
        """The name of the folder above it: for a case or a sweep's point, that of its scenario."""
        return self.name.rpartition("/")[0]

    @property
    def case(self) -> str:
        """Its name among its scenario's `cases`. Empty if it is not one."""
        return self.provenance.parameters[CASE] if self.provenance.cases else ""

    @property
    def ungrouped(self) -> "ResultFolder":
        """The result by the table's own sectors and regions."""
        return self

    @property
    def files(self) -> list[str]:
        """The names of its files: results, totals and each analysis."""
        return [entry.path.removesuffix(".parquet") for entry in self.provenance.outputs]

    def with_role(self, *roles: str) -> list[str]:
        """The labels of the table's lines that have one of these roles."""
        return [label for role in roles for label in self._roles.get(role, ())]

    @cached_property
    def _roles(self) -> dict[str, list[str]]:
        if self.provenance.roles is not None:
            return self.provenance.roles
        from ioflow.results.older_roles import roles_by_words  # the vocabulary is slow to load

        return roles_by_words(self.provenance.accounts, self.rows("totals"))

    @property
    def project(self) -> Path:
        """Where its inputs are. Results that were moved alone look for them here."""
        linked = Path(os.path.abspath(self.path / self.provenance.project))
        file = self.provenance.scenario_file
        return Path.cwd() if not (linked / file).exists() and Path(file).exists() else linked

    @property
    def scenario_file(self) -> Path:
        return Path(os.path.abspath(self.project / self.provenance.scenario_file))

    @cached_property
    def hashes(self) -> dict[str, str | None]:
        """The hashes of its files as they are now, with None for one that cannot be read."""
        return self._hashes(Hasher())

    def _hashes(self, hasher: Hasher) -> dict[str, str | None]:
        hashes: dict[str, str | None] = {}
        for entry in self.provenance.outputs:
            try:
                hashes[entry.path] = hasher.hash(self.path / entry.path)
            except OSError:
                hashes[entry.path] = None
        return hashes

    def damaged(self, hasher: Hasher | None = None) -> list[str]:
        """The files that are no longer as they were written."""
        now = self._hashes(hasher) if hasher else self.hashes
        return [e.path for e in self.provenance.outputs if now[e.path] != e.sha256]

    def warn_if_damaged(self) -> None:
        for name in self.damaged():
            warn(
                "result-altered",
                f"{display_path(self.path / name)} is not as ioflow wrote it: run the scenario "
                "again",
            )

    @cached_property
    def _stored(self) -> "dict[str, StoredFile]":
        return {}

    def stored(self, file: str) -> "StoredFile":
        """What a file holds, such as its accounts and items, with its figures left on disk."""
        from ioflow.results.parquet_reader import StoredFile  # pyarrow is slow to load

        required = _REQUIRED_COLUMNS if file in ("results", "totals") else ("scenario",)
        return self._stored.setdefault(file, StoredFile(self.path / f"{file}.parquet", required))

    def table(self, file: str, lines: Lines = None, columns: Sequence[str] | None = None) -> Any:
        """The rows of these accounts and items, in these columns. None is all."""
        return self.stored(file).read(lines, columns)

    def lines(self, file: str) -> list[tuple[str, str]]:
        """The accounts and items that a file has."""
        return list(self.stored(file).lines)

    def rows(self, file: str) -> list[Row]:
        return list(self.table(file).to_pylist())

    def frame(
        self, file: str = "results", lines: Lines = None, columns: Sequence[str] | None = None
    ) -> "pd.DataFrame":
        return self.table(file, lines, columns).to_pandas(use_threads=False)


def _natural_order(name: str) -> list[str | float]:
    """A sort key that puts size-2 before size-10."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", name)
    return [float(part) if k % 2 else part for k, part in enumerate(parts)]


def result_folders(root: Path, follow_links: bool = True) -> Iterator[Path]:
    for folder, names in walk(root, lambda name: name[0] != ".", _natural_order, follow_links):
        if PROVENANCE in names or {"results.parquet", "totals.parquet"} <= set(names):
            yield folder


def locate_results(path: Path) -> tuple[Path, list[Path]]:
    """The result folders at or below a path. A scenario's name will do for one in `outputs`."""
    if path.suffix in (".parquet", ".json") and path.is_file():
        path = path.parent
    elif not os.path.exists(path) and os.path.isdir(Path("outputs", path)):
        path = Path("outputs", path)
    if folders := list(result_folders(path)):
        return path, folders
    near = [display_path(folder) for folder in result_folders(Path("outputs"))]
    hint = suggestion(display_path(path), near) if near else "Make some with `ioflow run`."
    raise InputError("there are no results here", hint, Place(path))


def open_result(folder: Path) -> ResultFolder:
    if (record := provenance.read(folder)) is None:
        place = Place(folder / PROVENANCE)
        raise InputError("the file is missing or damaged", "Run the scenario again.", place)
    return ResultFolder(folder, record)


def find_results(paths: Sequence[Path]) -> list[ResultFolder]:
    found: dict[Path, ResultFolder] = {}
    for root, folders in map(locate_results, paths):
        for result in _without_copies(root, [open_result(folder) for folder in folders]):
            found.setdefault(result.path.resolve(), result)
    return _cases_in_order(list(found.values()))


def _cases_in_order(results: list[ResultFolder]) -> list[ResultFolder]:
    """Put each scenario's cases in the order in which its file has them."""
    ordered: list[ResultFolder] = []
    for family, group in groupby(results, lambda result: result.case and result.family):
        members = list(group)
        ordered += sorted(members, key=_rank_of_case) if family else members
    return ordered


def _rank_of_case(result: ResultFolder) -> int:
    return result.provenance.cases.index(result.case)


def _without_copies(root: Path, results: list[ResultFolder]) -> list[ResultFolder]:
    """Leave out copies of result folders, which would count twice under one scenario's name."""
    by_name: dict[str, list[ResultFolder]] = {}
    for result in results:
        by_name.setdefault(result.name, []).append(result)
    copies: list[ResultFolder] = []
    for name, alike in by_name.items():
        if len(alike) == 1:
            continue
        originals = [r for r in alike if r.path == root / name]
        originals = originals or [r for r in alike if f"/{r.path.as_posix()}".endswith(f"/{name}")]
        copies += [r for r in alike if originals and r not in originals]
        if len(originals) != 1:
            folders = listed(display_path(r.path) for r in originals or alike)
            warn(
                "repeated-scenario",
                f'{folders} all hold the scenario "{name}": name one tree of results at a time',
            )
    if copies:
        warn(
            "copied-result",
            f"{listed(display_path(copy.path) for copy in copies)} is a copy of another result, "
            "and was left out: remove it, or name it by itself",
        )
    return [result for result in results if result not in copies]


def outdated_warnings(results: Sequence[ResultFolder]) -> list[CodedWarning]:
    """Warnings about results whose inputs are still here, but are no longer the same."""
    above = results[0].path.absolute().parents if results else ()
    saved_hashes = (folder / WORK / HASHES for folder in above)
    hasher = Hasher(next(filter(os.path.isfile, saved_hashes), None))  # as the last run left it
    changed: dict[str, list[str]] = {}
    for result in results:
        project, entries = result.project, result.provenance.inputs
        paths = [Path(os.path.abspath(project / entry.path)) for entry in entries]
        here = list(map(os.path.isfile, paths))
        for entry, path, exists in zip(entries, paths, here, strict=True) if any(here) else ():
            if not exists or hasher.input(path) != entry.sha256:
                state = f"{entry.path} {'has changed' if exists else 'has gone'}"
                changed.setdefault(state, []).append(result.name)
    advice = "bring them up to date with `ioflow run --prune`"
    return [
        CodedWarning(
            "result-outdated",
            f"{state} since the results of {listed(names)} were computed: {advice}",
        )
        for state, names in changed.items()
    ]


def refuse_overwriting(path: Path, results: Sequence[ResultFolder]) -> None:
    if path.exists():
        inputs = {r.project / entry.path for r in results for entry in r.provenance.inputs}
        outputs = {r.path / entry.path for r in results for entry in r.provenance.outputs}
        if (
            path.resolve() in map(Path.resolve, inputs | outputs)
            or (path.parent / "table.yaml").exists()
        ):
            raise InputError(
                "this file is a table's or a result's", "Give another name.", Place(path)
            )
