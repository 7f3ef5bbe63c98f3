"""A chunk of scenarios, from their plans to their results. This is what every executor runs."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from ioflow.errors import InputError, IoflowError, Problem, Problems, condensed, located
from ioflow.files.hashes import digest
from ioflow.models.economy import Economy
from ioflow.notes import Notes
from ioflow.pipeline import stages
from ioflow.pipeline.evaluator import Evaluator, with_notes
from ioflow.pipeline.plan import Plan
from ioflow.results import chosen_items
from ioflow.results.parquet_writer import parquet_bytes
from ioflow.results.provenance import (
    FORMAT_VERSION,
    Description,
    Facts,
    FileHash,
    Provenance,
    SolverRecord,
    now,
    versions,
)
from ioflow.table.result_columns import Columns

MOST_IN_CHUNK = 256  # enough right-hand sides to keep the solver busy
_MOST_ECONOMIES = 16  # each changed economy may hold a factorisation


@dataclass(frozen=True, eq=False)
class Computed:
    """A scenario's result before it is written, or its error."""

    key: str
    notes: Notes
    error: IoflowError | None = None
    files: Mapping[str, Columns | bytes] = field(default_factory=dict)
    facts: Facts | None = None
    stages: list[dict[str, str]] = field(default_factory=list)
    analysis_warnings: dict[str, list[str]] = field(default_factory=dict)
    seconds: float = 0.0

    def provenance(
        self, description: Description, files: Mapping[str, bytes], commit: str | None
    ) -> Provenance:
        assert self.facts
        residuals = self.notes.residuals
        return Provenance(
            format_version=FORMAT_VERSION,
            **description.given(),
            **self.facts.given(),
            outputs=[FileHash(path=name, sha256=digest(data)) for name, data in files.items()],
            stages=self.stages,
            solver=SolverRecord(
                method=" and ".join(residuals) or "none",
                residual=max(residuals.values(), default=0.0),
            ),
            analysis_warnings=self.analysis_warnings,
            warnings=self.notes.texts,
            warning_codes=self.notes.codes,
            table_warnings=[warning.text for warning in self.notes.warnings if warning.table],
            versions=versions(),
            git_commit=commit,
            created=now(),
        )

    def encoded(self) -> dict[str, bytes]:
        return {
            name: data if isinstance(data, bytes) else parquet_bytes(data, self.key)
            for name, data in self.files.items()
        }


def chunked(plans: Iterable[Plan], most: int = MOST_IN_CHUNK) -> Iterator[list[Plan]]:
    """Group plans on one table, few enough that their vectors and economies fit in memory."""
    chunk: list[Plan] = []
    solves, economies = 0, set[str]()
    for plan in plans:
        is_full = solves >= most or len(economies) >= _MOST_ECONOMIES
        if chunk and (is_full or plan.model.inputs[0].key != chunk[0].model.inputs[0].key):
            yield chunk
            chunk, solves, economies = [], 0, set()
        chunk.append(plan)
        solves += len(plan.solves)
        economies.update(node.key for node in plan.nodes if node.stage in ("model", "technology"))
    if chunk:
        yield chunk


def compute_chunk(evaluator: Evaluator, plans: Sequence[Plan]) -> Iterator[Computed]:
    """Prepare each scenario, solve them together, and give their results one at a time.

    Each one's arrays are released before the next one's are computed, which keeps memory flat.
    """
    started = time.perf_counter()
    uses = Counter(node.key for plan in plans for node in plan.nodes)
    evaluator.keep_only(set(uses))
    errors: dict[Plan, IoflowError] = {}
    for plan in plans:
        try:
            prepare(evaluator, plan)
        except IoflowError as error:
            errors[plan] = error
    evaluator.compute_together([n for plan in plans if plan not in errors for n in plan.solves])
    shared = (time.perf_counter() - started) / len(plans)
    for plan in plans:
        if plan in errors:
            computed = Computed(plan.results.key, notes_of(evaluator, plan), errors[plan])
        else:
            computed = _results_of(evaluator, plan, time.perf_counter() - shared)
        for node in plan.nodes:
            uses[node.key] -= 1
            if node.per_scenario and not uses[node.key]:
                evaluator.values.pop(node.key, None)
        yield computed


def prepare(evaluator: Evaluator, plan: Plan) -> Notes:
    """Compute all that comes before the solve, and check what is asked of the solution.

    All problems are raised together. It gives the notes of the analyses' checks.
    """
    problems, notes = Problems(), Notes()
    problems.found += plan.named.problems
    with problems.catch(plan.scenario.file_place):
        economy = _bind_shocks(evaluator, plan, problems)
        notes = _check_outputs(evaluator, plan, economy, problems)
    if problems.found:
        raise InputError.of(condensed(sorted(problems.found, key=_file_and_line)))
    return notes


def _bind_shocks(evaluator: Evaluator, plan: Plan, problems: Problems) -> Economy:
    """Compute the shocks of each solve, and give the economy that the last ones fall on."""
    base: Economy = evaluator.get(plan.model)
    for solve in plan.solves:
        (shocks,) = solve.inputs
        economy, *files = shocks.inputs
        with problems.catch():
            evaluator.get(economy)
        with problems.catch():
            if economy.key in evaluator.values:
                evaluator.get(shocks)
            else:  # the structural shocks are wrong, but the others' labels can still be checked
                with_notes(partial(stages.shocks, shocks.spec, base, *map(evaluator.get, files)))
    return evaluator.get(plan.economy) if plan.economy.key in evaluator.values else base


def _check_outputs(evaluator: Evaluator, plan: Plan, economy: Economy, problems: Problems) -> Notes:
    notes = Notes()
    with problems.catch():
        chosen_items.detailed_items(plan.scenario, economy.table)
    with problems.catch():
        stages.with_scenario_taxes(plan.scenario, economy.table)
    for node in plan.analyses:
        with problems.catch():
            others = [evaluator.get(n) for n in node.inputs[1:] if not n.per_scenario]
            check = partial(stages.check_analysis, node.spec, economy, *others)
            notes.absorb(with_notes(check).notes)
    return notes


def _file_and_line(problem: Problem) -> tuple[str, int]:
    return (str(problem.place.file), problem.place.line) if problem.place else ("", 0)


def notes_of(evaluator: Evaluator, plan: Plan) -> Notes:
    """The warnings and residuals of all that has been computed for a scenario."""
    notes = Notes(list(plan.named.notes.warnings))
    for node in plan.nodes:
        if value := evaluator.values.get(node.key):
            is_ours = node.key not in plan.part_keys
            notes.absorb(value.notes if is_ours else Notes(residuals=value.notes.residuals))
    table, accepted = evaluator.values.get(plan.table.key), plan.accepted
    owners = dict.fromkeys(table.notes.warnings if table else (), plan.scenario.table.name)
    return Notes([w.under(accepted, owners.get(w, "")) for w in notes.warnings], notes.residuals)


def _analysis_warnings(evaluator: Evaluator, plan: Plan) -> dict[str, list[str]]:
    """The warnings that only an analysis gave, so that a report can set them beside it."""
    if not plan.analyses:
        return {}
    others = replace(plan, nodes=tuple(node for node in plan.nodes if node.stage != "analysis"))
    general, found = notes_of(evaluator, others).texts, {}
    for node in plan.analyses:
        if texts := [w for w in evaluator.values[node.key].notes.texts if w not in general]:
            found[node.label] = texts
    return found


def _results_of(evaluator: Evaluator, plan: Plan, started: float) -> Computed:
    try:
        with located(plan.scenario.file_place):
            results: stages.Results = evaluator.get(plan.results)
    except IoflowError as error:
        return Computed(plan.results.key, notes_of(evaluator, plan), error)
    notes, ran = notes_of(evaluator, plan), []
    for node in plan.nodes:
        if value := evaluator.values.get(node.key):
            is_named = node.stage in ("table", "analysis")
            stage = f"{node.stage} {node.label}" if is_named else node.stage
            ran.append({"stage": stage, "key": node.key[:16], "status": value.status})
            value.status = "reused"
    files = {f"{name}.parquet": columns for name, columns in results.files.items()}
    warnings, seconds = _analysis_warnings(evaluator, plan), time.perf_counter() - started
    return Computed(plan.results.key, notes, None, files, results.facts, ran, warnings, seconds)
