"""Computing nodes: each once, in order, with the solves of many scenarios in one batch."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ioflow.errors import ComputeError, IoflowError
from ioflow.notes import Notes, collect_notes
from ioflow.pipeline.cache import TableCache
from ioflow.pipeline.graph import Node, ordered
from ioflow.pipeline.stages import STAGES, Batched


@dataclass
class Value:
    value: Any
    notes: Notes
    status: str = "ran"  # or "cached", and "reused" once a scenario has had it


def with_notes(function: Callable[[], Any]) -> Value:
    """Call a function, and keep the warnings that it gives beside its value."""
    try:
        with collect_notes() as notes, np.errstate(all="ignore"):  # results are checked instead
            return Value(function(), notes)
    except MemoryError:
        raise ComputeError(
            "there is not enough memory", "Close other programs, or ask for less."
        ) from None


class Evaluator:
    """The values of nodes by their keys. Tables come from the cache, if there is one."""

    def __init__(self, cache: TableCache | None = None) -> None:
        self.values: dict[str, Value] = {}
        self._failures: dict[str, IoflowError] = {}
        self.cache = cache

    def get(self, target: Node) -> Any:
        if target.key not in self.values:
            for node in ordered([target], self._is_available):
                if node.key not in self._failures and node.key not in self.values:
                    self._compute(node)
                if error := self._failures.get(node.key):
                    raise type(error).of(error.problems)
        return self.values[target.key].value

    def _is_available(self, node: Node) -> bool:
        """Whether its value is in memory, or could be brought there from the cache."""
        wanted = node.stage == "table" and node.key not in self.values
        if wanted and self.cache and (found := self.cache.load(node.key)):
            self.values[node.key] = Value(*found, "cached")
        return node.key in self.values

    def _compute(self, node: Node) -> None:
        stage = STAGES[node.stage]
        if isinstance(stage, Batched):
            self.compute_together([node])
        elif node.stage == "table":
            self._compute_table(stage, node)
        else:
            self.values[node.key] = self._call(stage, node)

    def _call(self, function: Callable[..., Any], node: Node) -> Value:
        return with_notes(partial(function, node.spec, *map(self.get, node.inputs)))

    def _compute_table(self, build: Callable[..., Any], node: Node) -> None:
        """A table is slow to read, so it is cached, and a failure is remembered too."""
        if self.cache:
            build = partial(build, allocate=self.cache.allocate)
        try:
            table = self.values[node.key] = self._call(build, node)
        except IoflowError as error:
            self._failures[node.key] = error
            return
        for parent in node.inputs:  # it may come from the cache without them
            inherited = self.values[parent.key].notes
            table.notes.warnings[:0] = [
                w for w in inherited.warnings if w not in table.notes.warnings
            ]
        if self.cache:
            self.cache.save(node.key, table.value, table.notes)

    def compute_together(self, nodes: Sequence[Node]) -> None:
        """Compute nodes of one batched stage. The failure of one is raised when it is asked for."""
        if not nodes:
            return
        stage = STAGES[nodes[0].stage]
        assert isinstance(stage, Batched)
        ready: dict[str, Value] = {}
        for node in nodes:
            if not any(node.key in known for known in (ready, self.values, self._failures)):
                try:
                    ready[node.key] = self._call(stage.set_up, node)
                except IoflowError as error:
                    self._failures[node.key] = error
        keys = list(ready)
        for batch in stage.batches([ready[key].value for key in keys]):
            self._finish(stage, {keys[k]: ready[keys[k]] for k in batch})

    def _finish(self, stage: Batched, batch: dict[str, Value]) -> None:
        try:
            finished = with_notes(partial(stage.finish, [ready.value for ready in batch.values()]))
        except IoflowError as error:
            if len(batch) == 1:
                self._failures |= dict.fromkeys(batch, error)
            else:  # one must not fail the others
                for key, ready in batch.items():
                    self._finish(stage, {key: ready})
            return
        for (key, ready), value in zip(batch.items(), finished.value, strict=True):
            ready.notes.absorb(Notes(residuals=finished.notes.residuals))
            self.values[key] = Value(value, ready.notes)

    def keep_only(self, keys: set[str]) -> None:
        self.values = {key: value for key, value in self.values.items() if key in keys}
        self._failures = {key: error for key, error in self._failures.items() if key in keys}
