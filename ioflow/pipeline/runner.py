"""A run: what has changed is computed, the rest is left, and what is stale is reported."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from ioflow import progress, version
from ioflow.config.batch import Batch, Selection, read_batch
from ioflow.config.family import read_family
from ioflow.errors import BusyError, InputError, IoflowError, Place, shown
from ioflow.files.hashing import Hasher
from ioflow.pipeline.planning import Plan, Planner
from ioflow.results import provenance
from ioflow.results.causes import causes
from ioflow.results.folders import Result, result_folders
from ioflow.results.runs import Outcome, Run, RunLog
from ioflow.results.store import Store


@dataclass(frozen=True)
class Settings:
    out: Path = Path("outputs")
    selection: Selection = field(default_factory=Selection)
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


def _computing() -> Callable[..., None]:
    """numpy is imported only once there is work for it."""
    from ioflow.pipeline.computing import compute

    return compute


def _require_same_owner(plan: Plan, old: Result) -> None:
    """Two files may claim one name in separate runs, where no batch sees both."""
    theirs = old.scenario_file
    if not theirs.is_file() or theirs.samefile(plan.member.files[0]):
        return
    try:
        names = read_family(theirs).names
    except InputError:
        return
    if plan.name in names:
        raise InputError(
            f'the results of "{plan.name}" are those of another scenario, {shown(theirs)}',
            "Give one of them another `name`, or replace those results with --force.",
            Place(plan.member.files[0]),
        )


class Runner:
    def __init__(
        self,
        settings: Settings,
        on_plan: Callable[[Plan], None] = lambda plan: None,
    ) -> None:
        self._settings, self._on_plan = settings, on_plan
        self._store, self._run = Store(settings.out), Run()
        self._reasons: dict[str, str] = {}
        self._total, self._stopped = 0, False

    def run(self, paths: Sequence[Path]) -> Run:
        settings, store = self._settings, self._store
        if settings.dry_run:
            self._work(read_batch(paths, settings.selection, settings.prune))
            return self._run
        log = RunLog(store.work)
        try:
            for path in paths:
                if not os.path.exists(path):  # refused before a stray output folder is made
                    read_batch([path], settings.selection)
            with store.held(settings.wait):
                log.write(self._run, "running")
                self._work(read_batch(paths, settings.selection, settings.prune))
                log.write(self._run, "finished")
        except BaseException as error:
            states = {BusyError: "busy", KeyboardInterrupt: "interrupted"}
            if store.root.is_dir():
                log.write(self._run, states.get(type(error), "stopped"), error)
            raise
        return self._run

    def _work(self, batch: Batch) -> None:
        settings, run = self._settings, self._run
        planner = Planner(Hasher(self._store.work / "hashes.json", _computing))
        refusals = batch.chosen_refusals()
        names = [*(name for name, _ in refusals), *(name for _, name in batch.chosen())]
        self._total = len(names)
        progress.report("Running", 0, self._total)
        for name, error in refusals:
            self._finished(Outcome.of(name, error))
        pending = self._pending(batch, planner)
        if first := next(pending, None):
            _computing()(
                chain([first], pending),
                self._total - len(run.scenarios),
                planner,
                self._store,
                settings.jobs,
                settings.scheduler,
                self._finished,
                settings.fail_fast,
            )
        order = {name: k for k, name in enumerate(names)}
        run.scenarios.sort(key=lambda outcome: order[outcome.name])
        heard = {outcome.name for outcome in run.scenarios}
        run.skipped = [name for name in names if name not in heard]
        for folder in self._stale(batch):
            name = folder.relative_to(self._store.root).as_posix()
            if settings.prune and not settings.dry_run:
                self._store.remove(folder)
            (run.pruned if settings.prune and not settings.dry_run else run.stale).append(name)
        if not settings.dry_run:
            planner.hasher.save()

    def _finished(self, outcome: Outcome) -> bool:
        reason = self._reasons.pop(outcome.name, "")
        self._run.scenarios.append(replace(outcome, reason=reason) if reason else outcome)
        progress.report("Running", len(self._run.scenarios), self._total)
        if self._settings.fail_fast and outcome.errors:
            self._stopped = True
        return not self._stopped

    def _pending(self, batch: Batch, planner: Planner) -> Iterator[Plan]:
        """The plans that need computing. The others are settled on the way."""
        for family, name in batch.chosen():
            if self._stopped:
                return
            try:
                plan = planner.plan(family.member(name))
                settled = self._settled(plan, planner)
            except IoflowError as error:
                settled = Outcome.of(name, error)
            if settled is None:
                yield plan
            elif settled.errors and self._settings.fail_fast:
                self._run.scenarios.append(settled)  # not a stop: those before it still run
                return
            else:
                self._finished(settled)

    def _settled(self, plan: Plan, planner: Planner) -> Outcome | None:
        settings, store, name = self._settings, self._store, plan.name
        if plan.member.problems:  # its labels are checked too, so that all is said at once
            return (
                Outcome.of(name, InputError.of(plan.member.problems)) if settings.dry_run else None
            )
        folder = store.root / name
        for path in plan.files:
            planner.hasher.input(path)
        if (old := provenance.read(folder)) is None:
            store.require_ours(name)
            reason = "its provenance is damaged" if (folder / "totals.parquet").exists() else "new"
        elif old["key"] != (new := planner.described(plan, folder))["key"]:
            new["versions"] = {"ioflow": version.__version__}
            reason = "; ".join(causes(old, new)) or "an input changed"
        elif damaged := Result(folder, old).damaged(planner.hasher):
            reason = f"{', '.join(damaged)} is damaged"
        elif settings.force:
            reason = "forced"
        else:
            refreshed = old | new != old
            if refreshed and not settings.dry_run:
                store.refresh(name, old | new)
            reason = "provenance refreshed" * refreshed
            return Outcome(name, "unchanged", reason, warnings=tuple(old["warnings"]))
        store.require_no_link(name)
        if old and not settings.force:
            _require_same_owner(plan, Result(folder, old))
        if settings.dry_run:
            self._on_plan(plan)
            return Outcome(name, "would_run", reason)
        self._reasons[name] = reason
        return None

    def _stale(self, batch: Batch) -> list[Path]:
        """Results of files that this run was pointed at, which no longer make them."""
        root = self._store.root
        live = {name.casefold() for family in batch.families for name in family.names}
        unread = {file for _, file, _ in batch.refused}
        read = {family.files[0] for family in batch.families}
        found = []
        for folder in result_folders(root, follow_links=False):
            name = folder.relative_to(root).as_posix()
            if name.casefold() in live or name not in batch.selection:
                continue
            try:
                record = provenance.read(folder)
            except InputError:  # a later version's
                continue
            if record and record["name"] == name:  # or else it is a copy that someone keeps
                file = Result(folder, record).scenario_file
                gone = not file.exists() and any(map(file.is_relative_to, batch.paths))
                if file not in unread and (gone or file in read):
                    found.append(folder)
        return found
