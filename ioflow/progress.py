"""How far a long piece of work has come, for whoever is watching."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class ProgressUpdate(NamedTuple):
    what: str
    done: int
    total: int | None
    in_bytes: bool


_watcher: ContextVar[Callable[[ProgressUpdate], None] | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Callable[[ProgressUpdate], None]) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report(what: str, done: int = 0, total: int | None = None, in_bytes: bool = False) -> None:
    if watcher := _watcher.get():
        watcher(ProgressUpdate(what, done, total, in_bytes))
