"""The memory and cores that this process may use."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from pathlib import Path
from typing import TypeVar

from ioflow.errors import ComputeError

_NEGLIGIBLE = 100e6
_MOST_THREADS = 8  # more only wait for memory

Piece = TypeVar("Piece")
Done = TypeVar("Done")


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def on_every_core(work: Callable[[Piece], Done], pieces: Sequence[Piece]) -> list[Done]:
    """In order, and in the caller's context. It gains only where numpy does the work."""
    if len(pieces) < 2:
        return [work(piece) for piece in pieces]
    with ThreadPoolExecutor(min(cores(), _MOST_THREADS)) as pool:
        futures = [pool.submit(copy_context().run, work, piece) for piece in pieces]
        return [future.result() for future in futures]


def free_memory() -> float:
    """Bytes still to be had, within a container's limit if there is one."""
    import psutil

    free = float(psutil.virtual_memory().available)
    for limit in ("memory.max", "memory/memory.limit_in_bytes"):
        try:
            allowed = int(Path("/sys/fs/cgroup", limit).read_text())
        except (OSError, ValueError):
            continue
        free = min(free, allowed - psutil.Process().memory_info().rss)
    return min(free, _free_address_space())


def _free_address_space() -> float:
    """Schedulers limit a job as `ulimit -v` does."""
    import psutil

    if not hasattr(psutil, "RLIMIT_AS"):
        return math.inf
    process = psutil.Process()
    allowed = process.rlimit(psutil.RLIMIT_AS)[0]
    return math.inf if allowed < 0 else max(0, allowed - process.memory_info().vms)


def fits(size: float) -> bool:
    return size < _NEGLIGIBLE or size < free_memory()


def require_memory(size: float, purpose: str) -> None:
    if not fits(size):
        raise ComputeError(
            f"{purpose} needs about {size / 1e9:,.1f} GB of memory, "
            f"and {free_memory() / 1e9:,.1f} GB is free",
            "Close other programs, use a larger machine, or ask for less.",
        )
