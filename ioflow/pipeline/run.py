"""A run: plan every scenario, compute those that have changed, and write their results."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from ioflow import progress
from ioflow.config.batch import Batch, NameFilter, read_batch
from ioflow.errors import BusyError, InputError
from ioflow.files.hashes import Hasher
from ioflow.pipeline.changes import plan_changed, stale_folders
from ioflow.pipeline.graph import Node
from ioflow.pipeline.plan import Plan
from ioflow.results.description import Describer
from ioflow.results.folders import HASHES
from ioflow.results.run_log import Outcome, Run, RunLog
from ioflow.results.stage_tree import StageTree
from ioflow.results.store import Store

if TYPE_CHECKING:
    from ioflow.pipeline.evaluator import Evaluator
    from ioflow.pipeline.memory import Memory


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `ioflow run`."""

    out: Path = Path("outputs")
    selection: NameFilter = field(default_factory=NameFilter)
    force: bool = False
    dry_run: bool = False
    prune: bool = False
    fail_fast: bool = False
    wait: float = 0.0
    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.jobs < 1 or not self.wait >= 0:
            raise InputError("--jobs is at least 1, and --wait at least 0", "Correct it.")
        if self.jobs > 1 and self.scheduler:
            raise InputError("--jobs is for this machine, and --scheduler for others", "Give one.")


def run_scenarios(paths: Sequence[Path], settings: Settings, memory: "Memory | None" = None) -> Run:
    """Run scenario files or folders, with the output folder locked and a log kept in it."""
    store, run = Store(settings.out), Run()
    if settings.dry_run:
        _run_batch(paths, store, settings, run, memory)
        return run
    log = RunLog(store.work)
    try:
        for path in paths:
            if not os.path.exists(path):  # refused before a stray output folder is made
                read_batch([path], settings.selection)
        with store.held(settings.wait):
            log.write(run, "running")
            _run_batch(paths, store, settings, run, memory)
            log.write(run, "finished")
    except BaseException as error:
        states = {BusyError: "busy", KeyboardInterrupt: "interrupted"}
        if store.root.is_dir():
            log.write(run, states.get(type(error), "stopped"), error)
        raise
    return run


def _run_batch(
    paths: Sequence[Path], store: Store, settings: Settings, run: Run, memory: "Memory | None"
) -> None:
    batch = read_batch(paths, settings.selection, settings.prune)
    describer = Describer(Hasher(store.work / HASHES, meanwhile=_import_numerics))
    tally = _Tally(run, batch.chosen_names(), settings.fail_fast)
    _plan_compute_write(batch, store, describer, settings, tally, memory)
    if memory:
        memory.inputs |= describer.hasher.inputs
    tally.close()
    _clear_stale(batch, store, settings, run)
    if not settings.dry_run:
        describer.hasher.save()


def _plan_compute_write(
    batch: Batch,
    store: Store,
    describer: Describer,
    settings: Settings,
    tally: "_Tally",
    memory: "Memory | None",
) -> None:
    """Stream the scenarios through, so that a long batch needs no more memory than a short one."""
    changed = plan_changed(batch, store, describer, settings.force, settings.dry_run)
    plans = tally.only_plans(changed)
    if settings.dry_run:
        tally.add_dry_run(plans)
    elif first := next(plans, None):  # numpy is imported only if there is work for it
        from ioflow.pipeline.cache import TableCache
        from ioflow.pipeline.evaluator import Evaluator
        from ioflow.pipeline.executors import compute
        from ioflow.pipeline.write import ResultWriter

        plans, tables = chain([first], plans), dict[str, Node]()
        if memory:
            plans = map(memory.expect, plans)
        evaluator = memory or Evaluator(TableCache(store.cache))
        results = compute(plans, tally.left, evaluator, settings.jobs, settings.scheduler)
        with closing(results), closing(ResultWriter(store, describer, tally.add)) as writer:
            for plan, computed in results:
                tables |= {node.key: node for node in plan.nodes if node.stage == "table"}
                writer.write(plan, computed)
                if settings.fail_fast:
                    writer.wait()
                    if writer.has_failed:
                        break
        _forget_edited(tables.values(), describer.hasher, evaluator)


def _forget_edited(tables: Iterable[Node], hasher: Hasher, evaluator: "Evaluator") -> None:
    """Forget a table that was edited during the run: its key may not be that of what was read."""
    for table in tables:
        if evaluator.cache and any(map(hasher.edited, hasher.inputs & set(table.spec.files))):
            evaluator.cache.discard(table.key)
            evaluator.values.clear()


def _import_numerics() -> None:
    """Import numpy and the models while large files are being hashed."""
    import_module("ioflow.pipeline.executors")


def _clear_stale(batch: Batch, store: Store, settings: Settings, run: Run) -> None:
    for folder in stale_folders(batch, store.root):
        name = folder.relative_to(store.root).as_posix()
        if settings.prune and not settings.dry_run:
            store.remove(folder)
            run.pruned.append(name)
        else:
            run.stale.append(name)


class _Tally:
    """Keeps a run's record as outcomes come in, so that it is true whenever the run stops."""

    def __init__(self, run: Run, names: Sequence[str], fail_fast: bool) -> None:
        self._run, self._names, self._fail_fast = run, names, fail_fast
        progress.report("Running", 0, len(names))

    @property
    def left(self) -> int:
        return len(self._names) - len(self._run.scenarios)

    def add(self, outcome: Outcome) -> None:
        self._run.scenarios.append(outcome)
        progress.report("Running", len(self._run.scenarios), len(self._names))

    def add_dry_run(self, plans: Iterable[Plan]) -> None:
        tree = StageTree()
        for plan in plans:
            tree.add(plan.path_in_graph())
            self._run.scenarios.append(Outcome(plan.name, "would_run", plan.reason))
        self._run.drawing = list(tree.lines())

    def only_plans(self, scenarios: Iterable[Plan | Outcome]) -> Iterator[Plan]:
        """Pass on the plans, and record the outcomes of scenarios that need no computing."""
        for scenario in scenarios:
            if isinstance(scenario, Plan):
                yield scenario
            else:
                self.add(scenario)
                if scenario.problems and self._fail_fast:  # those before it still run
                    return

    def close(self) -> None:
        order = {name: position for position, name in enumerate(self._names)}
        self._run.scenarios.sort(key=lambda outcome: order[outcome.name])
        recorded = {outcome.name for outcome in self._run.scenarios}
        self._run.skipped = [name for name in self._names if name not in recorded]
