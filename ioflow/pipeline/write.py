"""From computed results to their folders, each written while the next is computed."""

import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path

from ioflow.config.batch import project_of
from ioflow.errors import ComputeError, IoflowError, Place, display_path
from ioflow.files.hashes import Hasher
from ioflow.pipeline.compute import Computed
from ioflow.pipeline.plan import Plan
from ioflow.results import provenance
from ioflow.results.description import Describer
from ioflow.results.run_log import Outcome
from ioflow.results.store import Store

_WRITERS = 2
_MOST_WAITING = 3  # results that are held in memory for a writer


class ResultWriter:
    """Writes results in the background, and passes each outcome to `on_outcome` in their order."""

    def __init__(
        self, store: Store, describer: Describer, on_outcome: Callable[[Outcome], None]
    ) -> None:
        self._store, self._describer, self._on_outcome = store, describer, on_outcome
        self._git_commit = cache(provenance.git_commit)
        self._threads = ThreadPoolExecutor(_WRITERS)
        self._waiting: deque[Future[Outcome]] = deque()
        self.has_failed = False

    def write(self, plan: Plan, computed: Computed) -> None:
        commit = self._git_commit(project_of(plan.named.files[0]))
        arguments = plan, computed, self._describer, self._store, commit
        self._waiting.append(self._threads.submit(_write_result, *arguments))
        self.wait(_MOST_WAITING)

    def wait(self, most_left: int = 0) -> None:
        while len(self._waiting) > most_left:
            outcome = self._waiting.popleft().result()
            self.has_failed |= bool(outcome.problems)
            self._on_outcome(outcome)

    def close(self) -> None:
        """Finish what was begun, so that even a run that stops records what it wrote."""
        with self._threads:
            self.wait()


def _write_result(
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
        failure = Outcome.of(plan.name, write_error(error, folder), warnings)
        return replace(failure, reason=plan.reason)
    seconds = round(computed.seconds + time.perf_counter() - started, 4)
    return Outcome(plan.name, "computed", plan.reason, seconds, warnings)


def _require_unedited(plan: Plan, hasher: Hasher) -> None:
    """Refuse inputs that changed during the run, so that provenance stays true."""
    for path in plan.files:
        if hasher.edited(path):
            raise ComputeError(f"{display_path(path)} was edited during the run", "Run again.")


def write_error(error: BaseException, folder: Path) -> ComputeError:
    reason = getattr(error, "strerror", None) or "out of memory"
    hint = "Make room, or close any program that has the files open, and run again."
    return ComputeError(f"the results could not be written: {reason}", hint, Place(folder))
