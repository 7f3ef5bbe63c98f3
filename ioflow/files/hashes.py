"""Files by their content."""

import hashlib
import json
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import IO

from ioflow.errors import Place
from ioflow.files.archives import Folder, unreadable

_WORTH_REMEMBERING = 1_000_000  # bytes
_SETTLED_NS = 2 * 10**9  # within a coarse clock's tick, a second edit would leave no trace
_MOST_REMEMBERED = 20_000


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _digest_of(file: IO[bytes]) -> str:
    total = hashlib.sha256()
    while chunk := file.read(1 << 23):  # large, so that it seldom waits for the interpreter
        total.update(chunk)
    return total.hexdigest()


def files_at(path: Path) -> list[Path]:
    """A file, or the data files in a folder."""
    if not path.is_dir():
        return [path]
    return [path / name for name in Folder(path).names if not name.endswith((".yaml", ".yml"))]


def _signature(path: Path) -> list[int]:
    stat = path.stat()
    return [stat.st_size, stat.st_ino, stat.st_mtime_ns, stat.st_ctime_ns]


class Hasher:
    """Hashes each input once in a run, and a large file once until it is written to.

    A program can set a modification time back, but not a change time. Windows keeps none.
    """

    def __init__(self, memory: Path | None = None, meanwhile: Callable[[], object] = tuple) -> None:
        """`meanwhile` is something useful to do while a very large file is hashed."""
        self._meanwhile = meanwhile
        self._memory = None if os.name == "nt" else memory
        self._inputs: dict[Path, tuple[list[int], str]] = {}
        self._known: dict[str, str] = {}
        self._learned = False
        if self._memory:
            with suppress(OSError, ValueError, AttributeError):
                text = self._memory.read_bytes()
                if digest(text[64:]).encode() == text[:64]:
                    self._known = json.loads(text[64:])

    def hash(self, path: Path) -> str:
        signature = _signature(path)
        if known := self._known.get(str(signature)):
            return known
        with path.open("rb") as file:
            if signature[0] < _WORTH_REMEMBERING:
                return digest(file.read())
            settled = time.time_ns() - signature[3] > _SETTLED_NS
            with ThreadPoolExecutor(1) as pool:
                hashing = pool.submit(_digest_of, file)
                if signature[0] > 100 * _WORTH_REMEMBERING:
                    self._meanwhile()
            found = hashing.result()
        if settled and self._memory and signature == _signature(path):
            self._known[str(signature)], self._learned = found, True
        return found

    def input(self, path: Path) -> str:
        if path not in self._inputs:
            try:
                self._inputs[path] = _signature(path), self.hash(path)
            except OSError as error:
                raise unreadable(error, Place(path)) from None
        return self._inputs[path][1]

    @property
    def inputs(self) -> set[Path]:
        return set(self._inputs)

    def edited(self, path: Path) -> bool:
        """Whether an input is no longer what it was when it was hashed."""
        signature, first = self._inputs[path]
        try:
            return _signature(path) != signature and self.hash(path) != first
        except OSError:
            return True

    def save(self) -> None:
        if self._memory and self._learned:
            text = json.dumps(dict(list(self._known.items())[-_MOST_REMEMBERED:])).encode()
            with suppress(OSError):
                self._memory.write_bytes(digest(text).encode() + text)
