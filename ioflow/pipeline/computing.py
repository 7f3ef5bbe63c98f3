"""Running the scenarios that need it, and writing each result as it comes."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path

from ioflow.config.batch import project_of
from ioflow.errors import ComputeError, IoflowError, Place, shown
from ioflow.files.hashing import digest
from ioflow.pipeline import executors
from ioflow.pipeline.cache import TableCache
from ioflow.pipeline.evaluator import Evaluator
from ioflow.pipeline.planning import Plan, Planner
from ioflow.pipeline.work import Computed
from ioflow.results import provenance
from ioflow.results.runs import Outcome
from ioflow.results.store import Store

MOST_IN_CHUNK, _MOST_ELSEWHERE, _MOST_ECONOMIES = 256, 32, 16


def chunked(plans: Iterable[Plan], most: int = MOST_IN_CHUNK) -> Iterator[list[Plan]]:
    """Runs of one table, few enough that their vectors and changed economies fit in memory."""
    chunk: list[Plan] = []
    economies: set[str] = set()
    for plan in plans:
        if chunk and plan.model.inputs[0].key != chunk[0].model.inputs[0].key:
            yield chunk
            chunk, economies = [], set()
        chunk.append(plan)
        economies.add(plan.economy.key)
        if len(chunk) >= most or len(economies) >= _MOST_ECONOMIES:
            yield chunk
            chunk, economies = [], set()
    if chunk:
        yield chunk


def compute(
    plans: Iterable[Plan],
    expected: int,
    planner: Planner,
    store: Store,
    jobs: int,
    scheduler: str | None,
    finished: Callable[[Outcome], bool],
    careful: bool,
) -> None:
    """`finished` hears of each scenario, and says whether to go on.

    If `careful`, it hears before the next one is written.
    """
    tables = TableCache(store.work / "cache")
    evaluator, commits = Evaluator(tables), cache(lambda f: provenance.git_commit(project_of(f)))
    writing: deque[Future[Outcome]] = deque()
    with ExitStack() as stack:
        stack.callback(tables.flush)
        if scheduler:
            client = stack.enter_context(executors.connect(scheduler))
            size = min(_MOST_ELSEWHERE, -(-expected // (2 * len(client.nthreads()) or 1)))
            done = executors.on_cluster(chunked(plans, size), evaluator, client)
        elif jobs > 1 and expected > 1:
            size = min(_MOST_ELSEWHERE, -(-expected // jobs))
            done = executors.in_processes(chunked(plans, size), evaluator, tables, jobs)
        else:
            done = executors.here(chunked(plans), evaluator)
        stack.enter_context(closing(done))  # type: ignore[type-var]
        writers = stack.enter_context(ThreadPoolExecutor(2))
        try:
            for plan, computed in done:
                commit = commits(plan.member.files[0])
                writing.append(writers.submit(_written, plan, computed, planner, store, commit))
                if len(writing) > (0 if careful else 3) and not finished(
                    writing.popleft().result()
                ):
                    break
        finally:
            for future in writing:
                finished(future.result())


def _written(
    plan: Plan, computed: Computed, planner: Planner, store: Store, commit: str | None
) -> Outcome:
    started, warnings = time.perf_counter(), tuple(computed.notes.warnings)
    folder = store.root / plan.name
    try:
        if computed.error:
            raise computed.error
        record = planner.described(plan, folder)
        _require_unedited(plan, planner)
        files = computed.encoded()
        record = {
            "format_version": provenance.FORMAT_VERSION,
            **record,
            "outputs": [{"path": name, "sha256": digest(data)} for name, data in files.items()],
            **computed.facts,
            "warnings": warnings,
            "versions": provenance.versions(),
            "git_commit": commit,
            "created": provenance.now(),
        }
        store.commit(plan.name, files, record)
    except IoflowError as error:
        return Outcome.of(plan.name, error, warnings)
    except (OSError, MemoryError) as error:
        return Outcome.of(plan.name, unwritable(error, folder), warnings)
    seconds = computed.seconds + time.perf_counter() - started
    return Outcome(plan.name, "computed", seconds=round(seconds, 4), warnings=warnings)


def _require_unedited(plan: Plan, planner: Planner) -> None:
    """Or the result would claim a hash that it was not made from."""
    for path in plan.files:
        if planner.hasher.edited(path):
            raise ComputeError(f"{shown(path)} was edited during the run", "Run again.")


def unwritable(error: BaseException, folder: Path) -> ComputeError:
    reason = getattr(error, "strerror", None) or "out of memory"
    hint = "Make room, or close any program that has the files open, and run again."
    return ComputeError(f"the results could not be written: {reason}", hint, Place(folder))
