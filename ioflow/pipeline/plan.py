"""From a scenario to its nodes in the graph. Nothing is read but to be hashed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from pathlib import Path

from ioflow.config.additionality import DEDUCTIONS
from ioflow.config.analyses import AnalysisOptions
from ioflow.config.fields import DataFile
from ioflow.config.models import ModelEntry
from ioflow.config.periods import Period, periods_of
from ioflow.config.price_basis import PriceBasis
from ioflow.config.scenario import Scenario
from ioflow.config.scenario_set import NamedScenario
from ioflow.config.shocks import ShockEntry
from ioflow.config.table_files import TableFiles, read_table_files
from ioflow.config.table_location import TableLocation
from ioflow.errors import InputError, Problems
from ioflow.files.hashes import Hasher, files_at
from ioflow.pipeline.graph import Node, node, ordered
from ioflow.results.description import Describer
from ioflow.results.provenance import Description


@dataclass(frozen=True, eq=False)
class ShocksSpec:
    """Some of a scenario's shocks, with their numbers in it."""

    entries: tuple[tuple[int, ShockEntry], ...]
    model: ModelEntry
    table: str
    prices: PriceBasis

    @property
    def files(self) -> list[DataFile]:
        """Each of them once, though every row of a sheet may name it."""
        files = [file for _, shock in self.entries for file in shock.files]
        return list(dict.fromkeys(filter(None, [*files, self.prices.deflator])))


@dataclass(frozen=True, eq=False)
class SolveSpec:
    model: ModelEntry
    no_change: bool  # there are no shocks, and nothing asked for needs an inverse


@dataclass(frozen=True, eq=False)
class Study:
    """A scenario and its periods. A stage with this spec has each period's solutions as inputs."""

    named: NamedScenario
    periods: Sequence[Period]

    @property
    def scenario(self) -> Scenario:
        return self.named.scenario


@dataclass(frozen=True, eq=False)
class AnalysisSpec:
    name: str
    options: AnalysisOptions
    study: Study


@dataclass(frozen=True, eq=False)
class Plan:
    """One scenario's nodes in the graph."""

    named: NamedScenario
    table: Node
    model: Node
    economy: Node  # after the shocks that restructure it, in the last year
    solves: tuple[Node, ...]  # for each period, part and deduction; each one's input is its shocks
    analyses: tuple[Node, ...]
    results: Node
    nodes: tuple[Node, ...]  # all of them, in order
    part_keys: frozenset[
        str
    ]  # of nodes for only some parts or deductions, whose warnings are left out
    reason: str = ""  # why it has to be computed

    @property
    def name(self) -> str:
        return self.named.name

    @property
    def scenario(self) -> Scenario:
        return self.named.scenario

    @property
    def files(self) -> tuple[Path, ...]:
        tables = [self.table, *(node for node in self.nodes if node.stage == "table")]
        data = [file for table in tables if table.spec for file in table.spec.files]
        return tuple(dict.fromkeys([*self.named.files, *data]))

    @property
    def accepted(self) -> frozenset[str]:
        """The codes of warnings that the scenario or its table accepts."""
        of_table = self.table.spec.accepted if self.table.spec else ()
        return frozenset(self.scenario.accept).union(of_table)

    def description(self, describer: Describer, folder: Path) -> Description:
        """What provenance will say of its inputs, in a result at `folder`."""
        return describer.from_files(
            self.named, self.results.key, self.table.spec, self.files, folder
        )

    def path_in_graph(self) -> list[tuple[str, str]]:
        """The key and text of each stage that it may share, and then one line for the rest."""
        shared = [self.economy]
        while shared[0].inputs:
            shared.insert(0, shared[0].inputs[0])
        outputs = ", ".join(["satellites", *(node.label for node in self.analyses)])
        return [
            *((node.key, f"{node.stage} {node.label}".strip()) for node in shared),
            (self.results.key, f"shocks -> solve -> effects -> {outputs} -> results {self.name}"),
        ]


def node_of_table_in_memory(table: TableLocation) -> Node:
    """A node that cannot be computed: the evaluator has to be given its value."""
    return node("table", label=table.name, key_data=table.sha256)


class Planner:
    """Plans scenarios, and reads each table's manifest once for all of them."""

    def __init__(self, hasher: Hasher) -> None:
        self.hasher = hasher
        self._tables: dict[Path, Node | InputError] = {}

    def plan(self, named: NamedScenario) -> Plan:
        self._require_tables(named)
        scenario, study = named.scenario, Study(named, periods_of(named.scenario))
        model = self._model(scenario.table, scenario)
        net = scenario.after_deductions()
        solves = [
            [self._solve(net, numbers, period.years[0], model) for numbers in period.shocks]
            for period in study.periods
        ]
        effects = [node("effects", solve) for of_period in solves for solve in of_period]
        economy = solves[-1][-1].inputs[0].inputs[0]
        timing = [(period.years, period.parts, period.demand_parts) for period in study.periods]
        satellites = node(
            "satellites",
            *effects,
            spec=study,
            key_data=[scenario.satellites, scenario.detail, timing],
        )
        analyses = tuple(
            self._analysis(name, study, economy, effects) for name in scenario.analyses.chosen()
        )
        before_net = self._solves_before_net(study, model)
        wholes = [of_period[-1] for of_period in solves]
        gross_to_net = [_additionality(study, [*before_net, *wholes])] if before_net else []
        discount = scenario.discount and scenario.discount.plain(str)
        spread = [(shock.spread_over, shock.times, shock.profile) for shock in scenario.shocks]
        taxes = {name: rate.plain(str) for name, rate in scenario.tax_rates.items()}
        results = node(
            "results",
            *(satellites, *analyses, *effects, *gross_to_net),
            label=named.name,
            spec=study,
            key_data=[
                named.name,
                named.parameters,
                scenario.parts,
                list(taxes.items()),
                discount,
                spread,
            ],
        )
        every_solve = {solve.key: solve for solve in chain(*solves, before_net)}
        return Plan(
            named=named,
            table=self._table(scenario.table),
            model=model,
            economy=economy,
            solves=tuple(every_solve.values()),
            analyses=analyses,
            results=results,
            nodes=tuple(ordered([results])),
            part_keys=_only_for_some_parts(every_solve.values(), wholes),
        )

    def _require_tables(self, named: NamedScenario) -> None:
        """Refuse a table that cannot be described, with all else that is wrong in the scenario."""
        problems = Problems()
        with problems.catch():
            self._table(named.scenario.table)
            for options in named.scenario.analyses.chosen().values():
                for table in options.tables.values():
                    self._table(table)
        if problems.found:
            raise InputError.of([*named.problems, *problems.found])

    def _content(self, path: Path) -> str:
        """What stands for a file or a folder in a key."""
        named = [(f.relative_to(path).as_posix(), self.hasher.input(f)) for f in files_at(path)]
        return str(named if path.is_dir() else (path.name, named[0][1]))

    def _table(self, table: TableLocation) -> Node:
        if table.path is None:
            return node_of_table_in_memory(table)
        if table.path not in self._tables:
            try:
                self._tables[table.path] = self._table_node(read_table_files(table))
            except InputError as error:
                self._tables[table.path] = error
        if isinstance(found := self._tables[table.path], InputError):
            raise InputError.of(found.problems)
        return found

    def _table_node(self, files: TableFiles) -> Node:
        parents = [self._table_node(files.parent)] if files.parent else []
        key_data = files.manifest.plain(self._content, {"title", "source", "parent", "accept"})
        return node("table", *parents, label=files.name, spec=files, key_data=key_data)

    def _model(self, location: TableLocation, scenario: Scenario) -> Node:
        table, model = self._table(location), scenario.model
        if additions := [shock for shock in scenario.shocks if shock.adds_sector]:
            places = [(shock.sector, shock.region) for shock in additions]
            table = node("new sectors", table, spec=additions, key_data=places)
        technology = "industry" if model.unusual_driver else model.technology or "industry"
        coefficients = node("coefficients", table, spec=technology, key_data=technology)
        return node("model", coefficients, label=model.type, spec=model, key_data=model.plain(str))

    def _solve(
        self, scenario: Scenario, numbers: Sequence[int], year: int | None, economy: Node
    ) -> Node:
        entries = [(number, scenario.shocks[number - 1].for_one_year(year)) for number in numbers]
        if structural := [entry for entry in entries if entry[1].structural]:
            economy = self._shocks("technology", scenario, structural, economy)
        others = [
            (k, entry) for k, entry in entries if not entry.structural or entry.moves_demand_too
        ]
        shocks = self._shocks("shocks", scenario, others, economy)
        # A completely closed economy has coefficients and proportions, though it has no inverse.
        asked = scenario.analyses.chosen().values()
        inverts = not asked or any(options.needs_inverse for options in asked)
        no_change = not scenario.shocks and not inverts
        return node("solve", shocks, spec=SolveSpec(scenario.model, no_change), key_data=no_change)

    def _solves_before_net(self, study: Study, model: Node) -> list[Node]:
        """Each period with none of the deductions, then with the first, and so on."""
        if not study.scenario.is_net:
            return []
        scenarios = map(study.scenario.after_deductions, range(len(DEDUCTIONS)))
        return [
            self._solve(scenario, period.shocks[-1], period.years[0], model)
            for scenario in scenarios
            for period in study.periods
        ]

    def _shocks(
        self, stage: str, scenario: Scenario, entries: list[tuple[int, ShockEntry]], economy: Node
    ) -> Node:
        prices = scenario.price_basis
        spec = ShocksSpec(tuple(entries), scenario.model, scenario.table.name, prices)
        files = [
            node("file", label=file.file.name, spec=file, key_data=file.plain(self._content))
            for file in spec.files
        ]
        content = cache(self._content)
        key_data = [(number, shock.plain(content)) for number, shock in entries]
        money = [prices.price_year, prices.inflation, prices.has_dated_shocks]
        return node(stage, economy, *files, spec=spec, key_data=[key_data, money])

    def _analysis(self, name: str, study: Study, economy: Node, effects: list[Node]) -> Node:
        scenario = study.scenario
        options = getattr(scenario.analyses, name)
        inputs = [self._model(table, scenario) for table in options.tables.values()]
        key_data = [
            name,
            options.plain(str, set(options.tables)),
            scenario.satellites,
            scenario.fixes,
        ]
        if options.reads_solution:
            inputs += effects
            key_data.append([(period.years, period.parts) for period in study.periods])
        spec = AnalysisSpec(name, options, study)
        return node("analysis", economy, *inputs, label=name, spec=spec, key_data=key_data)


def _additionality(study: Study, solves: Sequence[Node]) -> Node:
    effects = [node("effects", solve) for solve in solves]
    taxes = {name: rate.plain(str) for name, rate in study.scenario.tax_rates.items()}
    key_data = [study.scenario.satellites, taxes, [period.years for period in study.periods]]
    return node("additionality", *effects, spec=study, key_data=key_data)


def _only_for_some_parts(solves: Iterable[Node], wholes: Sequence[Node]) -> frozenset[str]:
    partial = [node("effects", solve) for solve in solves if solve not in wholes]
    if not partial:
        return frozenset()
    whole = ordered(node("effects", solve) for solve in wholes)
    return frozenset({n.key for n in ordered(partial)} - {n.key for n in whole})
