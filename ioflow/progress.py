"""How far a long piece of work has come, for whoever is watching."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Progress(NamedTuple):
    what: str
    done: int
    total: int | None
    in_bytes: bool


_watcher: ContextVar[Callable[[Progress], None] | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Callable[[Progress], None]) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report(what: str, done: int = 0, total: int | None = None, in_bytes: bool = False) -> None:
    if watcher := _watcher.get():
        watcher(Progress(what, done, total, in_bytes))
