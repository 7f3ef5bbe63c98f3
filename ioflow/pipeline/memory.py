"""What `run --watch` keeps from one run to the next."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ioflow import progress
from ioflow.errors import IoflowError
from ioflow.pipeline.cache import TableCache
from ioflow.pipeline.evaluator import Evaluator, with_notes
from ioflow.pipeline.graph import ordered
from ioflow.pipeline.plan import Plan

_MOST_MODELS = 4  # each may hold a table and a factorisation
_MOST_ROWS_AHEAD = 12_000  # beyond this, factorising would keep the next save waiting too long


class Memory(Evaluator):
    """An evaluator that keeps the latest models, with their tables and factors, between runs."""

    def __init__(self, cache: TableCache, before_computing: Callable[[str], None]) -> None:
        """`before_computing` is given a scenario's name while its last result is still there."""
        super().__init__(cache)
        self.inputs: set[Path] = set()  # every file that a run has hashed
        self._before_computing = before_computing
        self._latest: dict[str, Plan] = {}  # by the key of the model, oldest first
        self._reused: set[str] = set()  # the models that have been asked for again

    def expect(self, plan: Plan) -> Plan:
        """Keep this plan's model, in place of any on an earlier state of its table."""
        self._before_computing(plan.name)
        self._reused |= {plan.model.key} & self._latest.keys()
        others = [
            (key, old)
            for key, old in self._latest.items()
            if key != plan.model.key
            and (old.table.key == plan.table.key or old.table.spec.path != plan.table.spec.path)
        ]
        self._latest = dict([*others, (plan.model.key, plan)][-_MOST_MODELS:])
        return plan

    def keep_only(self, keys: set[str]) -> None:
        kept = ordered(plan.model for plan in self._latest.values())
        super().keep_only(keys | {node.key for node in kept})

    def factorise_reused(self) -> None:
        """Factorise for the models that keep being asked for, which halves each later solve."""
        for key in self._reused & self.values.keys():
            technique = self.values[key].value.technique
            if technique.table.supply is None and len(technique.table.sectors) <= _MOST_ROWS_AHEAD:
                progress.report("Factorising, for quicker answers")
                with suppress(IoflowError):  # the run that needed a solve has said why
                    with_notes(technique.by_industry.factorise_ahead)
        self._reused.clear()

    def tidy(self) -> None:
        """Let go of all but the models. A failure goes too, since its cause may have passed."""
        self.keep_only(set())
        self._failures.clear()
