"""A large text file in chunks of whole lines: one thread unpacks it while others parse."""

from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import IO, TypeVar

from ioflow import progress
from ioflow.files.archives import Source
from ioflow.machine import cores

CHUNK_BYTES = 1 << 22
_LONGEST_LINE = 50_000_000
_MOST_PARSERS = 4  # more would only wait for the thread that unpacks
T = TypeVar("T")


def parsed_chunks(source: Source, parse: Callable[[bytes], T]) -> Generator[T, None, None]:
    """What `parse` makes of each chunk, in the file's order. Only a few are held at a time."""
    parsers = min(cores(), _MOST_PARSERS)

    def parsed(reading: Future[bytes]) -> tuple[int, T] | None:
        chunk = reading.result()
        return (len(chunk), parse(chunk)) if chunk else None

    with (
        source.open() as stream,
        ThreadPoolExecutor(1) as unpacking,
        ThreadPoolExecutor(parsers) as parsing,
    ):

        def one_more() -> Future[tuple[int, T] | None]:
            return parsing.submit(parsed, unpacking.submit(_whole_lines, stream))

        done, total = 0, source.size()
        waiting = deque(one_more() for _ in range(parsers + 2))
        while found := waiting.popleft().result():
            waiting.append(one_more())
            done += found[0]
            progress.report(f"Reading {source.name}", done, total, in_bytes=True)
            yield found[1]


def _whole_lines(stream: IO[bytes]) -> bytes:
    return stream.read(CHUNK_BYTES) + stream.readline(_LONGEST_LINE)
