"""A run: plan every scenario, compute those that have changed, write them, and report."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from importlib import import_module
from itertools import chain
from pathlib import Path

from ioflow import progress
from ioflow.config.batch import Batch, read_batch
from ioflow.errors import BusyError
from ioflow.files.hashes import Hasher
from ioflow.pipeline.drawing import Drawing
from ioflow.pipeline.planning import Plan
from ioflow.pipeline.settings import Settings
from ioflow.pipeline.triage import stale_folders, triage
from ioflow.results.description import Describer
from ioflow.results.folders import HASHES
from ioflow.results.run_log import Outcome, Run, RunLog
from ioflow.results.store import Store


def run_scenarios(paths: Sequence[Path], settings: Settings) -> Run:
    store, run = Store(settings.out), Run()
    if settings.dry_run:
        _carry_out(read_batch(paths, settings.selection, settings.prune), store, settings, run)
        return run
    log = RunLog(store.work)
    try:
        for path in paths:
            if not os.path.exists(path):  # refused before a stray output folder is made
                read_batch([path], settings.selection)
        with store.held(settings.wait):
            log.write(run, "running")
            _carry_out(read_batch(paths, settings.selection, settings.prune), store, settings, run)
            log.write(run, "finished")
    except BaseException as error:
        states = {BusyError: "busy", KeyboardInterrupt: "interrupted"}
        if store.root.is_dir():
            log.write(run, states.get(type(error), "stopped"), error)
        raise
    return run


def _carry_out(batch: Batch, store: Store, settings: Settings, run: Run) -> None:
    """Scenarios stream through, so that a long batch needs no more memory than a short one."""
    hasher = Hasher(store.work / HASHES, meanwhile=_load_numerics)
    describer, tally = Describer(hasher), _Tally(run, batch.chosen_names(), settings.fail_fast)
    due = tally.without_settled(triage(batch, store, describer, settings))
    if settings.dry_run:
        _rehearse(due, run)
    elif first := next(due, None):
        from ioflow.pipeline.computing import compute
        from ioflow.pipeline.writing import write

        computed = compute(chain([first], due), tally.unheard, store.work / "cache", settings)
        with closing(computed):
            for outcome in write(computed, store, describer, settings.fail_fast):
                tally.hear(outcome)
    tally.close()
    _clear_stale(batch, store, settings, run)
    if not settings.dry_run:
        hasher.save()


def _load_numerics() -> None:
    """They are imported only once there is work for them, or time to spare."""
    import_module("ioflow.pipeline.computing")


def _rehearse(due: Iterable[Plan], run: Run) -> None:
    drawing = Drawing()
    for plan in due:
        drawing.add(plan)
        run.scenarios.append(Outcome(plan.name, "would_run", plan.reason))
    run.drawing = list(drawing.lines())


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
    def unheard(self) -> int:
        return len(self._names) - len(self._run.scenarios)

    def hear(self, outcome: Outcome) -> None:
        self._run.scenarios.append(outcome)
        progress.report("Running", len(self._run.scenarios), len(self._names))

    def without_settled(self, scenarios: Iterable[Plan | Outcome]) -> Iterator[Plan]:
        for scenario in scenarios:
            if isinstance(scenario, Plan):
                yield scenario
            else:
                self.hear(scenario)
                if scenario.problems and self._fail_fast:  # those before it still run
                    return

    def close(self) -> None:
        order = {name: position for position, name in enumerate(self._names)}
        self._run.scenarios.sort(key=lambda outcome: order[outcome.name])
        heard = {outcome.name for outcome in self._run.scenarios}
        self._run.skipped = [name for name in self._names if name not in heard]
