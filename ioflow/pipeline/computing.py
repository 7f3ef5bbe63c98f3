"""From plans to their results, in chunks, wherever the run was told to compute."""

import math
from collections.abc import Generator, Iterable, Iterator
from pathlib import Path

from ioflow.pipeline import executors
from ioflow.pipeline.cache import TableCache
from ioflow.pipeline.evaluator import Evaluator
from ioflow.pipeline.planning import Plan
from ioflow.pipeline.settings import Settings
from ioflow.pipeline.work import Computed

MOST_IN_CHUNK = 256  # enough right-hand sides to keep the solver busy
_MOST_ELSEWHERE = 32  # a worker's results come back all at once
_MOST_ECONOMIES = 16  # each changed economy may hold a factorisation
_CHUNKS_FOR_A_WORKER = 2  # so that a slow worker does not hold up the end


def chunked(plans: Iterable[Plan], most: int = MOST_IN_CHUNK) -> Iterator[list[Plan]]:
    """Runs of one table, few enough that their vectors and changed economies fit in memory."""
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


def compute(
    plans: Iterable[Plan], expected: int, cache_folder: Path, settings: Settings
) -> Generator[tuple[Plan, Computed], None, None]:
    """`expected` is about how many plans there are."""
    cache = TableCache(cache_folder)
    evaluator = Evaluator(cache)

    def shared_out(shares: int) -> Iterator[list[Plan]]:
        return chunked(plans, min(_MOST_ELSEWHERE, math.ceil(expected / max(shares, 1))))

    try:
        if settings.scheduler:
            with executors.connect(settings.scheduler) as client:
                chunks = shared_out(_CHUNKS_FOR_A_WORKER * len(client.nthreads()))
                yield from executors.on_cluster(chunks, evaluator, client)
        elif settings.jobs > 1 and expected > 1:
            chunks = shared_out(settings.jobs)
            yield from executors.in_processes(chunks, evaluator, cache, settings.jobs)
        else:
            yield from executors.here(chunked(plans), evaluator)
    finally:
        cache.flush()
