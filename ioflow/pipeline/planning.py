"""From a scenario to its nodes in the graph. Nothing is read but to be hashed."""

from dataclasses import dataclass
from pathlib import Path

from ioflow.config.analyses import Options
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


@dataclass(frozen=True, eq=False)
class ShocksSpec:
    """Some of a scenario's shocks, with their numbers in it."""

    entries: tuple[tuple[int, ShockEntry], ...]
    model: ModelEntry
    table: str

    @property
    def files(self) -> list[DataFile]:
        return [file for _, shock in self.entries for file in shock.files]


@dataclass(frozen=True, eq=False)
class SolveSpec:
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
    table: Node
    model: Node
    economy: Node  # after shocks to coefficients and satellites
    shocks: Node
    solve: Node
    analyses: tuple[Node, ...]
    results: Node
    nodes: tuple[Node, ...]  # all of them, in order
    reason: str = ""  # why it has to be computed

    @property
    def name(self) -> str:
        return self.member.name

    @property
    def files(self) -> tuple[Path, ...]:
        tables = [self.table, *(node for node in self.nodes if node.stage == "table")]
        data = [file for table in tables if table.spec for file in table.spec.files]
        return tuple(dict.fromkeys([*self.member.files, *data]))


class Planner:
    def __init__(self, hasher: Hasher, given: dict[Located, Node] | None = None) -> None:
        """`given` are tables that are in memory already, and have no files."""
        self.hasher, self._given = hasher, given or {}
        self._tables: dict[Path, Node | InputError] = {}

    def plan(self, member: Member) -> Plan:
        scenario = member.scenario
        chosen = scenario.analyses.chosen()
        self._require_tables(member)
        table = self._table(scenario.table)
        model = economy = self._model(table, scenario.model)
        if any(shock.allows.structural for shock in scenario.shocks):
            economy = self._shocks("technology", scenario, model)
        shocks = self._shocks("shocks", scenario, economy)
        # A completely closed economy has coefficients and proportions, though it has no inverse.
        inverts = not chosen or any(options.needs_inverse for options in chosen.values())
        at_rest = not scenario.shocks and not inverts
        solve = node("solve", shocks, spec=SolveSpec(scenario.model, at_rest), stated=at_rest)
        effects = node("effects", solve)
        choices = [scenario.satellites, scenario.detail]
        satellites = node("satellites", effects, spec=scenario, stated=choices)
        analyses = tuple(self._analysis(name, scenario, economy, effects) for name in chosen)
        results = node(
            "results",
            *(effects, satellites, *analyses),
            label=member.name,
            spec=member,
            stated=[member.name, member.parameters],
        )
        return Plan(
            member=member,
            table=table,
            model=model,
            economy=economy,
            shocks=shocks,
            solve=solve,
            analyses=analyses,
            results=results,
            nodes=tuple(ordered([results])),
        )

    def _require_tables(self, member: Member) -> None:
        """If one cannot be described, all else that is wrong with the scenario is said too."""
        problems = Problems()
        with problems.catch():
            self._table(member.scenario.table)
            for options in member.scenario.analyses.chosen().values():
                for table in options.tables.values():
                    self._table(table)
        if problems.found:
            raise InputError.of([*member.problems, *problems.found])

    def _content(self, path: Path) -> str:
        """What stands for a file or a folder in a key."""
        named = [(f.relative_to(path).as_posix(), self.hasher.input(f)) for f in files_at(path)]
        return str(named if path.is_dir() else (path.name, named[0][1]))

    def _table(self, table: Located) -> Node:
        if table in self._given:
            return self._given[table]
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
        return node("table", *parents, label=files.name, spec=files, stated=stated)

    def _model(self, table: Node, model: ModelEntry) -> Node:
        technology = "industry" if model.unusual_driver else model.technology or "industry"
        coefficients = node("coefficients", table, spec=technology, stated=technology)
        return node("model", coefficients, label=model.type, spec=model, stated=model.plain(str))

    def _shocks(self, stage: str, scenario: Scenario, economy: Node) -> Node:
        entries = [
            (number, shock)
            for number, shock in enumerate(scenario.shocks, 1)
            if shock.allows.structural == (stage == "technology")
        ]
        spec = ShocksSpec(tuple(entries), scenario.model, scenario.table.name)
        files = [
            node("file", label=file.file.name, spec=file, stated=file.plain(self._content))
            for file in spec.files
        ]
        stated = [(number, shock.plain(self._content)) for number, shock in entries]
        return node(stage, economy, *files, spec=spec, stated=stated)

    def _analysis(self, name: str, scenario: Scenario, economy: Node, effects: Node) -> Node:
        options = getattr(scenario.analyses, name)
        inputs = [self._model(self._table(t), scenario.model) for t in options.tables.values()]
        if options.reads_solution:
            inputs.append(effects)
        spec = AnalysisSpec(name, options, scenario)
        stated = [
            name,
            options.plain(str, set(options.tables)),
            scenario.satellites,
            scenario.fixes,
        ]
        return node("analysis", economy, *inputs, label=name, spec=spec, stated=stated)
