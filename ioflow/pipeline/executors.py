"""Where chunks of scenarios run: here, in several processes, or on a Dask cluster."""

import math
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from multiprocessing import get_context, parent_process
from pathlib import Path
from typing import Any, TypeAlias

from ioflow import version
from ioflow.errors import ComputeError, InputError, IoflowError
from ioflow.machine import cores
from ioflow.notes import Notes
from ioflow.pipeline.cache import TableCache
from ioflow.pipeline.compute import Computed, chunked, compute_chunk
from ioflow.pipeline.evaluator import Evaluator, Value
from ioflow.pipeline.graph import READS_FILES, Node
from ioflow.pipeline.plan import Plan

_MOST_JOBS_ON_WINDOWS = 61  # past this, Python refuses to make a pool there
_MOST_ELSEWHERE = 32  # a worker's results come back all at once
_CHUNKS_FOR_A_WORKER = 2  # so that a slow worker does not hold up the end
Chunks: TypeAlias = Iterable[list[Plan]]
Finished: TypeAlias = Iterator[tuple[Plan, Computed]]

_worker = Evaluator()  # in a worker process, it keeps the factorisation from chunk to chunk
_one_at_a_time = threading.Lock()


def compute(
    plans: Iterable[Plan], expected: int, evaluator: Evaluator, jobs: int, scheduler: str | None
) -> Generator[tuple[Plan, Computed], None, None]:
    """Compute plans, of which there are about `expected`, wherever the run was told to."""
    cache = evaluator.cache
    assert cache

    def split(ways: int) -> Iterator[list[Plan]]:
        return chunked(plans, min(_MOST_ELSEWHERE, math.ceil(expected / max(ways, 1))))

    try:
        if scheduler:
            with connect(scheduler) as client:
                chunks = split(_CHUNKS_FOR_A_WORKER * len(client.nthreads()))
                yield from on_cluster(chunks, evaluator, client)
        elif jobs > 1 and expected > 1:
            chunks = split(jobs)
            yield from in_processes(chunks, evaluator, cache, jobs)
        else:
            yield from in_this_process(chunked(plans), evaluator)
    finally:
        cache.flush()


def in_this_process(chunks: Chunks, evaluator: Evaluator) -> Finished:
    for plans in chunks:
        yield from zip(plans, compute_chunk(evaluator, plans), strict=True)


def _compute_in_worker(plans: list[Plan], client: str, given: dict[str, Value]) -> list[Computed]:
    if client != version.__version__:
        message = f"a worker has ioflow {version.__version__}, and this is {client}"
        return _failed(plans, ComputeError(message, "Install the same version everywhere."))
    with _one_at_a_time:
        _worker.values = given | _worker.values
        return [
            replace(computed, files=computed.encoded())
            for computed in compute_chunk(_worker, plans)
        ]


def _failed(plans: list[Plan], error: IoflowError) -> list[Computed]:
    return [Computed(plan.results.key, Notes(), error) for plan in plans]


def _read_files(plans: list[Plan], evaluator: Evaluator) -> list[Node] | None:
    """Read the chunk's files here, and give their nodes; None if one of them is bad."""
    users = [node for plan in plans for node in plan.nodes if node.stage not in READS_FILES]
    nodes = {n.key: n for user in users for n in user.inputs if n.stage in READS_FILES}
    evaluator.keep_only(set(nodes))
    try:
        for node in nodes.values():
            evaluator.get(node)
    except IoflowError:
        return None
    return list(nodes.values())


def _in_workers(
    chunks: Chunks,
    evaluator: Evaluator,
    workers: int,
    submit: Callable[[list[Plan], list[Node]], Callable[[], list[Computed]]],
) -> Finished:
    """Submit chunks and yield their results. Few are out at once, so that none pile up."""
    out: deque[tuple[list[Plan], Callable[[], list[Computed]]]] = deque()

    def collect(down_to: int) -> Finished:
        while len(out) > down_to:
            plans, result = out.popleft()
            yield from zip(plans, result(), strict=True)

    for plans in chunks:
        if (nodes := _read_files(plans, evaluator)) is None:
            yield from in_this_process([plans], evaluator)
        else:
            out.append((plans, submit(plans, nodes)))
            yield from collect(workers + 1)
    yield from collect(0)


def _start_process(cache: Path, threads: int) -> None:
    global _worker
    import scipy.linalg  # noqa: F401  (it brings a BLAS of its own, which must be limited too)
    from threadpoolctl import threadpool_limits

    def leave_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()
    threadpool_limits(threads)
    _worker = Evaluator(TableCache(cache, writable=False))


def in_processes(chunks: Chunks, evaluator: Evaluator, cache: TableCache, jobs: int) -> Finished:
    """Compute in a pool of processes, which all map one cached copy of each table."""
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_JOBS_ON_WINDOWS)
    start = (cache.root, max(1, cores() // jobs))
    pool = ProcessPoolExecutor(jobs, get_context("spawn"), _start_process, start)
    lost = ComputeError("a worker process died, perhaps for lack of memory", "Use fewer --jobs.")

    def submit(plans: list[Plan], _: list[Node]) -> Callable[[], list[Computed]]:
        cache.flush()
        future = None
        with suppress(BrokenExecutor):
            future = pool.submit(_compute_in_worker, plans, version.__version__, {})

        def result() -> list[Computed]:
            with suppress(BrokenExecutor):
                if future:
                    return future.result()
            return _failed(plans, lost)

        return result

    try:
        yield from _in_workers(chunks, evaluator, jobs, submit)
    finally:
        pool.shutdown(cancel_futures=True)


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        hint = 'Install ioflow with its extra, as in: pip install ".[cluster]"'
        raise InputError("--scheduler needs Dask", hint) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
        client.wait_for_workers(1, timeout=600)
    except (OSError, TimeoutError) as error:
        hint = "Check the address, and that the cluster has workers."
        raise ComputeError(f"the scheduler at {address} is not ready: {error}", hint) from None
    except ValueError:
        raise InputError(f'"{address}" is not an address', "Write it as tcp://host:8786.") from None
    return client


def on_cluster(chunks: Chunks, evaluator: Evaluator, client: Any) -> Finished:
    """Compute on Dask. Each table is sent once and results come back, so no disk is shared."""
    sent: dict[str, Any] = {}

    def send(plans: list[Plan], values: dict[str, Value]) -> Any:
        for key in set(sent) - set(values):
            del sent[key]
        for key, value in values.items():
            if key not in sent or sent[key].status != "finished":
                (sent[key],) = client.scatter([value], broadcast=True, hash=False)
        given = {key: sent[key] for key in values}
        return client.submit(
            _compute_in_worker, _PlanList(plans), version.__version__, given, pure=False
        )

    def submit(plans: list[Plan], nodes: list[Node]) -> Callable[[], list[Computed]]:
        values = {node.key: evaluator.values[node.key] for node in nodes}
        future = None
        with suppress(Exception):
            future = send(plans, values)

        def result() -> list[Computed]:
            # Dask reruns a lost task itself, but cannot bring back a table that was sent.
            for retry in (future, None):
                try:
                    return list((retry or send(plans, values)).result())
                except Exception as error:
                    failure = error
            return _failed(plans, _cluster_error(client, failure))

        return result

    yield from _in_workers(chunks, evaluator, len(client.nthreads()), submit)


def _cluster_error(client: Any, error: Exception) -> ComputeError:
    if client.status != "running" or client.scheduler is None:
        hint = "Start it again, and run again: the finished scenarios are kept."
        return ComputeError("the cluster closed before the run had finished", hint)
    message = f"the cluster could not finish: {type(error).__name__}: {error}"
    return ComputeError(message, "Check the workers' logs and memory.")


class _PlanList(list[Plan]):
    """A list that Dask passes on whole. It would look for tasks inside a plain one."""
