"""From computed results to their folders, each written while the next is computed."""

import time
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path

from ioflow.config.batch import project_of
from ioflow.errors import ComputeError, IoflowError, Place, shown
from ioflow.files.hashes import Hasher
from ioflow.pipeline.planning import Plan
from ioflow.pipeline.work import Computed
from ioflow.results import provenance
from ioflow.results.description import Describer
from ioflow.results.run_log import Outcome
from ioflow.results.store import Store

_WRITERS = 2
_MOST_WAITING = 3  # results that are held in memory for a writer


def write(
    results: Iterable[tuple[Plan, Computed]], store: Store, describer: Describer, fail_fast: bool
) -> Iterator[Outcome]:
    git_commit = cache(provenance.git_commit)
    waiting: deque[Future[Outcome]] = deque()
    with ThreadPoolExecutor(_WRITERS) as writers:
        try:
            for plan, computed in results:
                commit = git_commit(project_of(plan.member.files[0]))
                waiting.append(writers.submit(_written, plan, computed, describer, store, commit))
                if len(waiting) > (0 if fail_fast else _MOST_WAITING):
                    yield (outcome := waiting.popleft().result())
                    if fail_fast and outcome.problems:
                        return
        except (Exception, KeyboardInterrupt):  # what was written before it is still told
            yield from (future.result() for future in waiting)
            raise
        yield from (future.result() for future in waiting)


def _written(
    plan: Plan, computed: Computed, describer: Describer, store: Store, commit: str | None
) -> Outcome:
    started, warnings = time.perf_counter(), tuple(computed.notes.warnings)
    folder = store.root / plan.name
    try:
        if computed.error:
            raise computed.error
        described = plan.description(describer, folder)
        _require_unedited(plan, describer.hasher)
        files = computed.encoded()
        store.commit(plan.name, files, computed.provenance(described, files, commit))
    except IoflowError as error:
        return replace(Outcome.of(plan.name, error, warnings), reason=plan.reason)
    except (OSError, MemoryError) as error:
        failure = Outcome.of(plan.name, unwritable(error, folder), warnings)
        return replace(failure, reason=plan.reason)
    seconds = round(computed.seconds + time.perf_counter() - started, 4)
    return Outcome(plan.name, "computed", plan.reason, seconds, warnings)


def _require_unedited(plan: Plan, hasher: Hasher) -> None:
    """Or the result would claim a hash that it was not made from."""
    for path in plan.files:
        if hasher.edited(path):
            raise ComputeError(f"{shown(path)} was edited during the run", "Run again.")


def unwritable(error: BaseException, folder: Path) -> ComputeError:
    reason = getattr(error, "strerror", None) or "out of memory"
    hint = "Make room, or close any program that has the files open, and run again."
    return ComputeError(f"the results could not be written: {reason}", hint, Place(folder))
