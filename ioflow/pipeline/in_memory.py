"""Solving in memory: a table and a scenario in, columns out, with no folder, lock or cache."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from threading import Lock
from typing import Any

from ioflow.config.inheritance import merge_with_parent
from ioflow.config.scenario_set import NamedScenario, ScenarioSet
from ioflow.config.table_files import TableFiles, find_table
from ioflow.config.table_location import TableLocation
from ioflow.config.yaml_document import YamlMap
from ioflow.errors import ComputeError, InputError, display_path
from ioflow.files.hashes import Hasher, digest
from ioflow.models.solution import Solution
from ioflow.notes import Notes, collect_notes
from ioflow.pipeline.compute import Computed, compute_chunk
from ioflow.pipeline.evaluator import Evaluator, Value
from ioflow.pipeline.graph import Node
from ioflow.pipeline.plan import Plan, Planner, node_of_table_in_memory
from ioflow.readers.build import build_with_parents
from ioflow.solver.method_choice import solves_worth_factorising
from ioflow.table.content_hash import content_hash
from ioflow.table.table import Table

_MOST_KEPT = 12  # enough for a loop that goes through every model


@dataclass(frozen=True, eq=False)
class LoadedTable:
    """A table in memory, and what provenance can say of it."""

    table: Table
    name: str
    notes: Notes = field(default_factory=Notes)
    files: TableFiles | None = None  # if it is just what these hold
    inputs: Mapping[Path, str] = field(default_factory=dict)  # their hashes when it was read
    manifests: Sequence[Any] = ()  # how it was described, if it has no files
    # By pymrio's extension: its items, indexed by the labels of several levels that they join.
    item_levels: Mapping[str, Any] = field(default_factory=dict)

    @property
    def descriptions(self) -> Sequence[Any]:
        """Its manifests, from its own back to that of the first table."""
        return self.files.plain(lambda path: path.name) if self.files else self.manifests

    def derived(self, table: Table, how: str, notes: Notes, keys: Any) -> "LoadedTable":
        """A table that was made of this one, as `keys` describe. It inherits the warnings."""
        inherited = Notes(list(self.notes.warnings))
        inherited.absorb(notes)
        return LoadedTable(
            table,
            f"{self.name} ({how})",
            inherited,
            manifests=[keys, *self.descriptions],
            item_levels=self.item_levels,
        )

    @cached_property
    def sha256(self) -> str:
        if self.files:
            return digest(" ".join(self.inputs.values()).encode())
        return content_hash(self.table)

    @property
    def accepted(self) -> frozenset[str]:
        """The codes of warnings that its description accepts."""
        if self.files:
            return self.files.accepted
        return frozenset(code for keys in self.manifests for code in keys.get("accept", ()))

    @cached_property
    def location(self) -> TableLocation:
        return TableLocation(self.name, None, self.sha256)

    @cached_property
    def node(self) -> Node:
        return node_of_table_in_memory(self.location)


def table_from_files(name: str) -> LoadedTable:
    """Read a table by its name or path, and remember the hashes of its files."""
    files, hasher = find_table(name), Hasher()
    inputs = {path: hasher.input(path) for path in files.files}
    with collect_notes() as notes:
        table = build_with_parents(files)
    if edited := [path for path in inputs if hasher.edited(path)]:
        raise ComputeError(f"{display_path(edited[0])} was edited as it was read", "Load it again.")
    is_absolute = Path(name).is_absolute()  # and provenance holds no absolute path
    return LoadedTable(table, Path(name).name if is_absolute else files.name, notes, files, inputs)


def scenario_without_file(body: YamlMap, name: str) -> NamedScenario:
    """A scenario that has no file of its own, though it may extend one."""
    with collect_notes() as notes:
        body, parents = merge_with_parent(body)
    for key in ("sweep", "cases"):
        if body.pop(key, "") != "":
            hint = "Call `solve` in a loop: the table keeps its factorisation. Or use `ioflow.run`."
            raise InputError(f"`solve` gives one result, and takes no `{key}`", hint)
    return ScenarioSet(name, body, parents, None, notes).scenario(name)


class ScenarioSolver:
    """Solves scenarios on one table, and keeps its factorisation from each to the next."""

    def __init__(self, loaded: LoadedTable, for_a_loop: bool = False) -> None:
        """With `for_a_loop`, a large table is factorised at once, where a run would iterate."""
        self.loaded, self._for_a_loop = loaded, for_a_loop
        self._evaluator, self._lock = Evaluator(), Lock()
        self._kept: dict[str, Value] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy, or a pickle, starts with nothing solved."""
        return ScenarioSolver, (self.loaded, self._for_a_loop)

    def solve(
        self, body: YamlMap, name: str, hasher: Hasher, others: Sequence[LoadedTable] = ()
    ) -> tuple[Plan, Computed]:
        """Solve `body`, a scenario without its `table`. `others` are tables that analyses name."""
        body["table"] = self.loaded.location
        plan = Planner(hasher).plan(scenario_without_file(body, name))
        with self._lock:
            values = self._evaluator.values
            values |= self._kept
            values |= {t.node.key: Value(t.table, t.notes, "given") for t in (*others, self.loaded)}
            if self._for_a_loop:
                self._prefer_factorising(plan)
            (computed,) = compute_chunk(self._evaluator, [plan])
            self._keep_model(plan)
        if (error := computed.error) and not self.loaded.files:  # which `inspect` cannot search
            raise type(error).of(replace(problem, search="") for problem in error.problems)
        if error:
            raise error
        return plan, computed

    def solution(self, plan: Plan) -> Solution:
        """Solve a plan again, for the solution of all its shocks together."""
        whole = [node for node in plan.results.inputs if node.stage == "effects"][-1]
        with self._lock:
            values = self._evaluator.values
            values |= self._kept | {plan.table.key: Value(self.loaded.table, self.loaded.notes)}
            solution: Solution = self._evaluator.get(whole)
            self._evaluator.keep_only(set(self._kept))
        return solution

    def warnings_of_table(self, plan: Plan) -> set[str]:
        """Those of a plan just solved that come before any shock."""
        nodes = (plan.model, *plan.model.inputs)
        values = filter(None, (self._evaluator.values.get(node.key) for node in nodes))
        return {*self.loaded.notes.texts, *(text for each in values for text in each.notes.texts)}

    @cached_property
    def detached(self) -> LoadedTable:
        """A copy of the table, which no edit of the user's frames can reach."""
        return replace(self.loaded, table=deepcopy(self.loaded.table))

    def _prefer_factorising(self, plan: Plan) -> None:
        (coefficients,) = plan.model.inputs
        if coefficients.inputs[0].key == self.loaded.node.key and self.loaded.table.supply is None:
            system = self._evaluator.get(coefficients).by_industry
            system.expect(solves_worth_factorising(system.size))

    def _keep_model(self, plan: Plan) -> None:
        """Keep the coefficients and the model, which a notebook is likely to come back to."""
        (coefficients,) = plan.model.inputs
        if coefficients.inputs[0].key != self.loaded.node.key:
            return  # one with new sectors is as large again, and seldom asked for twice
        for node in (coefficients, plan.model):
            if value := self._evaluator.values.get(node.key):
                self._kept.pop(node.key, None)
                self._kept[node.key] = value
        self._kept = dict(list(self._kept.items())[-_MOST_KEPT:])
