"""Checking scenarios and their tables as far as each scenario's solve."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ioflow.config.batch import NameFilter, read_batch
from ioflow.errors import IoflowError
from ioflow.files.hashes import Hasher
from ioflow.pipeline.compute import chunked, notes_of, prepare
from ioflow.pipeline.evaluator import Evaluator
from ioflow.pipeline.plan import Plan, Planner
from ioflow.results.run_log import Outcome, Run


def validate_scenarios(paths: Sequence[Path]) -> Run:
    batch = read_batch(paths, NameFilter())
    run = Run([Outcome.of(name, error) for name, error in batch.chosen_refusals()])
    planner, evaluator = Planner(Hasher()), Evaluator()

    def plans() -> Iterator[Plan]:
        for scenario_set, name in batch.chosen():
            try:
                yield planner.plan(scenario_set.scenario(name))
            except IoflowError as error:
                run.scenarios.append(Outcome.of(name, error))

    for chunk in chunked(plans()):
        evaluator.keep_only({node.key for plan in chunk for node in plan.nodes})
        for plan in chunk:
            try:
                of_analyses = [w.under(plan.accepted) for w in prepare(evaluator, plan).warnings]
                warnings = (*notes_of(evaluator, plan).warnings, *of_analyses)
                run.scenarios.append(Outcome(plan.name, "valid", coded_warnings=warnings))
            except IoflowError as error:
                warnings = tuple(notes_of(evaluator, plan).warnings)
                run.scenarios.append(Outcome.of(plan.name, error, warnings))
    return run
