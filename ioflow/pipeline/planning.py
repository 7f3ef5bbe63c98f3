"""From a scenario to its nodes in the graph. Nothing is read but to be hashed."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ioflow.config.analyses import Options
from ioflow.config.batch import project_of
from ioflow.config.family import Member
from ioflow.config.fields import DataFile
from ioflow.config.locating import Located
from ioflow.config.models import ModelEntry
from ioflow.config.scenario import Scenario
from ioflow.config.shocks import ShockEntry
from ioflow.config.tables import TableFiles, describe
from ioflow.errors import InputError, Problems
from ioflow.files.hashing import Hasher, files_at
from ioflow.pipeline.graph import Node, node, ordered
from ioflow.results.provenance import Record, relative


@dataclass(frozen=True, eq=False)
class Shocks:
    """Some of a scenario's shocks, with their numbers in it."""

    entries: tuple[tuple[int, ShockEntry], ...]
    model: ModelEntry
    table: str

    @property
    def files(self) -> list[DataFile]:
        return [file for _, s in self.entries for file in (s.deflator, s.margins) if file]


@dataclass(frozen=True, eq=False)
class Solve:
    model: ModelEntry
    at_rest: bool  # nothing pushes it, and nothing asked for needs an inverse


@dataclass(frozen=True, eq=False)
class AnalysisSpec:
    name: str
    options: Options
    scenario: Scenario


@dataclass(frozen=True, eq=False)
class Plan:
    member: Member
    model: Node
    economy: Node  # after shocks to coefficients and satellites
    shocks: Node
    solve: Node
    analyses: tuple[Node, ...]
    results: Node
    nodes: tuple[Node, ...]  # all of them, in order
    files: tuple[Path, ...]

    @property
    def name(self) -> str:
        return self.member.name


class Planner:
    def __init__(self, hasher: Hasher) -> None:
        self.hasher = hasher
        self._tables: dict[Path, Node | InputError] = {}
        self._relative, self._project = cache(relative), cache(project_of)
        self._manifests = cache(self._manifests_of)

    def plan(self, member: Member) -> Plan:
        scenario, problems = member.scenario, Problems()
        chosen = scenario.analyses.chosen()
        with problems.catch():
            table = self._table(scenario.table)
            others = [
                self._table(t) for options in chosen.values() for t in options.tables.values()
            ]
        if problems.found:
            raise InputError.of([*member.problems, *problems.found])
        model = economy = self._model(table, scenario.model)
        if any(shock.allows.structural for shock in scenario.shocks):
            economy = self._shocks("technology", scenario, model)
        shocks = self._shocks("shocks", scenario, economy)
        # A completely closed economy has coefficients and proportions, though it has no inverse.
        inverts = not chosen or any(options.needs_inverse for options in chosen.values())
        at_rest = not scenario.shocks and not inverts
        solve = node("solve", "", Solve(scenario.model, at_rest), at_rest, shocks)
        effects = node("effects", "", None, None, solve)
        satellites = node("satellites", "", scenario, scenario.satellites, effects)
        analyses = []
        for name, options in chosen.items():
            inputs = [self._model(self._table(t), scenario.model) for t in options.tables.values()]
            if options.reads_solution:
                inputs.append(effects)
            stated = [
                name,
                options.plain(str, set(options.tables)),
                scenario.satellites,
                scenario.fixes,
            ]
            analyses.append(
                node(
                    "analysis",
                    name,
                    AnalysisSpec(name, options, scenario),
                    stated,
                    economy,
                    *inputs,
                )
            )
        stated = [member.name, member.parameters]
        results = node("results", member.name, member, stated, effects, satellites, *analyses)
        tables = [table, *others]
        files = tuple(dict.fromkeys([*member.files, *(f for t in tables for f in t.spec.files)]))
        nodes = tuple(ordered([results]))
        return Plan(member, model, economy, shocks, solve, tuple(analyses), results, nodes, files)

    def described(self, plan: Plan, folder: Path) -> Record:
        """The part of provenance that is known before anything is computed."""
        scenario, file = plan.member.scenario, plan.member.files[0]
        project, table = self._project(file), self._table(scenario.table)
        resolved = {"name": plan.name} | scenario.plain(lambda f: self._relative(f, project))
        resolved["model"] = {"type": scenario.model.type} | resolved.get("model", {})
        resolved.setdefault("analyses", {})
        manifests = self._manifests(table.spec, project)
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

    def _manifests_of(self, files: TableFiles, project: Path) -> list[Any]:
        return files.plain(lambda path: relative(path, project))

    def _content(self, path: Path) -> str:
        """What stands for a file or a folder in a key."""
        named = [(f.relative_to(path).as_posix(), self.hasher.input(f)) for f in files_at(path)]
        return str(named if path.is_dir() else (path.name, named[0][1]))

    def _table(self, table: Located) -> Node:
        if table.path not in self._tables:
            try:
                self._tables[table.path] = self._table_node(describe(table))
            except InputError as error:
                self._tables[table.path] = error
        if isinstance(found := self._tables[table.path], InputError):
            raise InputError.of(found.problems)
        return found

    def _table_node(self, files: TableFiles) -> Node:
        parents = [self._table_node(files.parent)] if files.parent else []
        stated = files.manifest.plain(self._content, {"title", "source", "parent"})
        return node("table", files.name, files, stated, *parents)

    def _model(self, table: Node, model: ModelEntry) -> Node:
        technology = "industry" if model.unusual_driver else model.technology or "industry"
        coefficients = node("coefficients", "", technology, technology, table)
        return node("model", model.type, model, model.plain(str), coefficients)

    def _shocks(self, stage: str, scenario: Scenario, economy: Node) -> Node:
        entries = [
            (number, shock)
            for number, shock in enumerate(scenario.shocks, 1)
            if shock.allows.structural == (stage == "technology")
        ]
        spec = Shocks(tuple(entries), scenario.model, scenario.table.name)
        files = [node("file", f.file.name, f, f.plain(self._content)) for f in spec.files]
        stated = [(number, shock.plain(self._content)) for number, shock in entries]
        return node(stage, "", spec, stated, economy, *files)
