"""Computing nodes: each once, in order, with the solves of many scenarios in one batch."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ioflow.errors import ComputeError, IoflowError
from ioflow.models import batch_solve
from ioflow.notes import Notes, collect_notes
from ioflow.pipeline import stages
from ioflow.pipeline.cache import TableCache
from ioflow.pipeline.graph import Node, ordered


@dataclass
class Value:
    value: Any
    notes: Notes
    status: str = "ran"  # or "cached", and "reused" once a scenario has had it


def attempt(work: Callable[[], Any]) -> Value:
    try:
        with collect_notes() as notes, np.errstate(all="ignore"):  # results are checked instead
            return Value(work(), notes)
    except MemoryError:
        raise ComputeError(
            "there is not enough memory", "Close other programs, or ask for less."
        ) from None


class Evaluator:
    def __init__(self, cache: TableCache | None = None) -> None:
        self.values: dict[str, Value] = {}
        self._failures: dict[str, IoflowError] = {}
        self._cache = cache

    def get(self, target: Node) -> Any:
        if target.key not in self.values:
            for node in ordered([target], self._have):
                if node.stage == "solve":
                    self.solve([node])
                if error := self._failures.get(node.key):
                    raise type(error).of(error.problems)
                if node.key not in self.values:
                    self._compute(node)
        return self.values[target.key].value

    def _have(self, node: Node) -> bool:
        wanted = node.stage == "table" and node.key not in self.values
        if wanted and self._cache and (found := self._cache.load(node.key)):
            self.values[node.key] = Value(*found, "cached")
        return node.key in self.values

    def _compute(self, node: Node) -> None:
        inputs = [self.values[n.key] for n in node.inputs]
        stage = partial(stages.STAGES[node.stage], node.spec, *(i.value for i in inputs))
        if node.stage == "table" and self._cache:
            stage = partial(stage, allocate=self._cache.allocate)
        try:
            outcome = attempt(stage)
        except IoflowError as error:
            if node.stage == "table":  # the others are quick, and each scenario has its own lines
                self._failures[node.key] = error
            raise
        self.values[node.key] = outcome
        if node.stage == "table":
            for parent in inputs:  # a cached table must speak for those that it came from
                outcome.notes.warnings[:0] = [
                    w for w in parent.notes.warnings if w not in outcome.notes.warnings
                ]
            if self._cache:
                self._cache.save(node.key, outcome.value, outcome.notes)

    def solve(self, nodes: Iterable[Node]) -> None:
        posed: dict[str, Value] = {}
        for node in nodes:
            if not any(node.key in known for known in (posed, self.values, self._failures)):
                try:
                    case = self.get(node.inputs[0])
                    posed[node.key] = attempt(partial(stages.set_up, node.spec, case))
                except IoflowError as error:
                    self._failures[node.key] = error
        keys = list(posed)
        for batch in batch_solve.batches([posed[key].value for key in keys]):
            self._answer([(keys[k], posed[keys[k]]) for k in batch])

    def _answer(self, batch: Sequence[tuple[str, Value]]) -> None:
        try:
            outcome = attempt(lambda: batch_solve.solve_batch([posed.value for _, posed in batch]))
        except IoflowError as error:
            if len(batch) == 1:
                self._failures[batch[0][0]] = error
            for alone in batch if len(batch) > 1 else ():  # one must not fail the others
                self._answer([alone])
            return
        for (key, posed), pending in zip(batch, outcome.value, strict=True):
            posed.notes.absorb(Notes(residuals=outcome.notes.residuals))
            self.values[key] = Value(pending, posed.notes)

    def keep_only(self, keys: set[str]) -> None:
        self.values = {key: value for key, value in self.values.items() if key in keys}
        self._failures = {key: error for key, error in self._failures.items() if key in keys}
