"""The engine by itself: a table and a scenario in, columns out, with no folder, lock or cache."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from threading import Lock
from typing import Any

from ioflow.config.inheritance import merge_with_parent
from ioflow.config.scenario_set import NamedScenario, ScenarioSet
from ioflow.config.table_files import TableFiles
from ioflow.config.table_location import TableLocation
from ioflow.config.yaml_document import YamlMap
from ioflow.errors import InputError, IoflowError
from ioflow.files.hashes import Hasher, digest
from ioflow.notes import Notes, collect_notes
from ioflow.pipeline.compute import Computed, compute_chunk
from ioflow.pipeline.evaluator import Evaluator, Value
from ioflow.pipeline.graph import Node
from ioflow.pipeline.plan import Plan, Planner, node_of_table_in_memory
from ioflow.solver.method_choice import solves_worth_factorising
from ioflow.table.content_hash import content_hash
from ioflow.table.table import Table

_MOST_KEPT = 12  # enough for a loop that goes through every model


@dataclass(frozen=True, eq=False)
class HeldTable:
    """A table in memory, and what provenance can say of it."""

    table: Table
    name: str
    notes: Notes = field(default_factory=Notes)
    files: TableFiles | None = None  # if it is just what these hold
    inputs: Mapping[Path, str] = field(default_factory=dict)  # their hashes when it was read
    manifests: Sequence[Any] = ()  # how it was described, if it has no files

    @cached_property
    def sha256(self) -> str:
        if self.files:
            return digest(" ".join(self.inputs.values()).encode())
        return content_hash(self.table)

    @cached_property
    def located(self) -> TableLocation:
        return TableLocation(self.name, None, self.sha256)

    @cached_property
    def node(self) -> Node:
        return node_of_table_in_memory(self.located)


def family_of(body: YamlMap, name: str) -> NamedScenario:
    """A scenario that has no file of its own, though it may extend one."""
    with collect_notes() as notes:
        body, parents = merge_with_parent(body)
    if body.pop("sweep", "") != "":
        hint = "Call `solve` in a loop: the table keeps its factorisation. Or use `ioflow.run`."
        raise InputError("`solve` gives one result, and takes no `sweep`", hint)
    return ScenarioSet(name, body, parents, None, notes).member(name)


def _without_commands(error: IoflowError) -> IoflowError:
    """The command that searches a table's labels cannot open one that has no files."""
    problems = (replace(p, search="") for p in error.problems)
    return type(error).of(problems)


class Engine:
    """Solves scenarios on one table, and keeps its factorisation from each to the next."""

    def __init__(self, held: HeldTable, for_a_loop: bool = False) -> None:
        """One that is `for_a_loop` factorises a large table at once, where a run would iterate."""
        self.held, self._for_a_loop = held, for_a_loop
        self._evaluator, self._lock = Evaluator(), Lock()
        self._kept: dict[str, Value] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy, or a pickle, starts with nothing solved."""
        return Engine, (self.held, self._for_a_loop)

    def solve(
        self, body: YamlMap, name: str, hasher: Hasher, others: Sequence[HeldTable] = ()
    ) -> tuple[Plan, Computed]:
        """`body` is a scenario without its `table`, and `others` are tables that analyses name."""
        tables = [*others, self.held]
        body["table"] = self.held.located
        plan = Planner(hasher).plan(family_of(body, name))
        with self._lock:
            values = self._evaluator.values
            values |= self._kept
            values |= {held.node.key: Value(held.table, held.notes, "given") for held in tables}
            if self._for_a_loop:
                self._expect_many(plan)
            (computed,) = compute_chunk(self._evaluator, [plan])
            self._keep(plan)
        if computed.error:
            raise computed.error if self.held.files else _without_commands(computed.error)
        return plan, computed

    def _expect_many(self, plan: Plan) -> None:
        (coefficients,) = plan.model.inputs
        if coefficients.inputs[0].key == self.held.node.key and self.held.table.supply is None:
            system = self._evaluator.get(coefficients).by_industry
            system.expect(solves_worth_factorising(system.size))

    def _keep(self, plan: Plan) -> None:
        """A run lets go of what its next scenario does not need. A notebook comes back to it."""
        (coefficients,) = plan.model.inputs
        if coefficients.inputs[0].key != self.held.node.key:
            return  # one with new sectors is as large again, and seldom asked for twice
        for own in (coefficients, plan.model):
            if value := self._evaluator.values.get(own.key):
                self._kept.pop(own.key, None)
                self._kept[own.key] = value
        self._kept = dict(list(self._kept.items())[-_MOST_KEPT:])
