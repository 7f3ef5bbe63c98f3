"""Which scenarios need computing, and which results no scenario makes any more."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ioflow import version
from ioflow.config.batch import Batch
from ioflow.config.scenario_set import read_scenario_set
from ioflow.errors import InputError, IoflowError, Place, display_path
from ioflow.pipeline.plan import Plan, Planner
from ioflow.results import provenance
from ioflow.results.causes import causes_of_difference
from ioflow.results.description import Describer
from ioflow.results.folders import ResultFolder, result_folders
from ioflow.results.run_log import Outcome
from ioflow.results.store import Store


def plan_changed(
    batch: Batch, store: Store, describer: Describer, force: bool, dry_run: bool
) -> Iterator[Plan | Outcome]:
    """For each scenario, its plan if it has to be computed, and else its outcome."""
    planner = Planner(describer.hasher)
    for name, refusal in batch.chosen_refusals():
        yield Outcome.of(name, refusal)
    for scenario_set, name in batch.chosen():
        try:
            yield _plan_or_outcome(
                planner.plan(scenario_set.scenario(name)), store, describer, force, dry_run
            )
        except IoflowError as error:
            yield Outcome.of(name, error)


def _plan_or_outcome(
    plan: Plan, store: Store, describer: Describer, force: bool, dry_run: bool
) -> Plan | Outcome:
    if plan.named.problems:
        if dry_run:
            raise InputError.of(plan.named.problems)
        return plan  # its labels are checked too, so that all is said at once
    folder = store.root / plan.name
    for path in plan.files:
        describer.hasher.input(path)
    if (old := provenance.read(folder)) is None:
        store.require_ours(plan.name)
        reason = "its provenance is damaged" if (folder / "totals.parquet").exists() else "new"
    elif old.key != (new := plan.description(describer, folder)).key:
        causes = causes_of_difference(old, new, {"ioflow": version.__version__})
        reason = "; ".join(causes) or "an input changed"
    elif damaged := ResultFolder(folder, old).damaged(describer.hasher):
        reason = f"{', '.join(damaged)} is damaged"
    elif force:
        reason = "forced"
    else:
        refreshed = old.with_description(new)
        is_reworded = refreshed != old
        if is_reworded and not dry_run:
            store.refresh(plan.name, refreshed)
        reason = "provenance refreshed" if is_reworded else ""
        return Outcome(plan.name, "unchanged", reason, coded_warnings=refreshed.coded_warnings)
    store.require_no_link(plan.name)
    if old and not force:
        _require_same_owner(plan, ResultFolder(folder, old))
    return replace(plan, reason=reason)


def _require_same_owner(plan: Plan, old: ResultFolder) -> None:
    """Refuse to replace another scenario's results: two files may take one name in two runs."""
    if not old.provenance.scenario_file:
        raise InputError(
            f'the results of "{plan.name}" were saved from Python',
            "Give the scenario another `name`, or replace those results with --force.",
            Place(plan.named.files[0]),
        )
    theirs = old.scenario_file
    if not theirs.is_file() or theirs.samefile(plan.named.files[0]):
        return
    try:
        names = read_scenario_set(theirs).names
    except InputError:
        return
    if plan.name in names:
        raise InputError(
            f'the results of "{plan.name}" are those of another scenario, {display_path(theirs)}',
            "Give one of them another `name`, or replace those results with --force.",
            Place(plan.named.files[0]),
        )


def stale_folders(batch: Batch, root: Path) -> list[Path]:
    """The results that this run's scenario files once gave, and no longer do."""
    live = {name.casefold() for scenario_set in batch.scenario_sets for name in scenario_set.names}
    unread = {file for _, file, _ in batch.refused}
    read = {scenario_set.files[0] for scenario_set in batch.scenario_sets}
    stale = []
    for folder in result_folders(root, follow_links=False):
        name = folder.relative_to(root).as_posix()
        if name.casefold() in live or name not in batch.selection:
            continue
        try:
            record = provenance.read(folder)
        except InputError:  # a later version's
            continue
        if record and record.name == name:  # or else it is a copy that someone keeps
            file = ResultFolder(folder, record).scenario_file
            gone = not file.exists() and any(map(file.is_relative_to, batch.paths))
            if file not in unread and (gone or file in read):
                stale.append(folder)
    return stale
