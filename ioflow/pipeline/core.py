"""The engine by itself: a table and a scenario in, columns out, with no folder, lock or cache."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ioflow.config.family import Member
from ioflow.config.locating import Located
from ioflow.config.scenario import Scenario
from ioflow.files.hashing import Hasher
from ioflow.notes import Notes, taking_notes
from ioflow.pipeline.evaluator import Evaluator, Value
from ioflow.pipeline.graph import node
from ioflow.pipeline.planning import Plan, Planner
from ioflow.pipeline.work import Computed, work
from ioflow.table.table import Table


class Engine:
    """Solves scenarios on one table, and keeps its factorisation from each to the next."""

    def __init__(
        self, table: Table, name: str, content_key: str, notes: Notes | None = None
    ) -> None:
        """`content_key` stands for the table in results' keys, and `notes` are its warnings."""
        self._located = Located(name, Path())
        self._node = node("table", label=name, stated=content_key)
        self._evaluator = Evaluator()
        self._evaluator.values[self._node.key] = Value(table, notes or Notes(), "given")

    def plan(self, keys: Mapping[str, Any], name: str = "scenario") -> Plan:
        """`keys` are those of a scenario file, without `table`."""
        with taking_notes() as notes:
            scenario = Scenario.read({**keys, "table": self._located})
        files = tuple(file.path for shock in scenario.shocks for file in shock.files)
        member = Member(name, scenario, parameters={}, files=files, notes=notes, problems=())
        return Planner(Hasher(), {self._located: self._node}).plan(member)

    def compute(self, plan: Plan) -> Computed:
        (computed,) = work(self._evaluator, [plan])
        if computed.error:
            raise computed.error
        return computed
