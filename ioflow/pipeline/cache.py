"""Parsed tables, kept as arrays and JSON and mapped back into memory."""

import json
import os
import shutil
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, fields, is_dataclass
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np
from numpy.lib.format import open_memmap

from ioflow.arrays import Array, in_memory, sparse, strips
from ioflow.errors import InputError
from ioflow.files.hashes import digest
from ioflow.machine import on_every_core
from ioflow.notes import CodedWarning, Notes
from ioflow.table.axis import Axis
from ioflow.table.roles import Roles
from ioflow.table.sam import Sam
from ioflow.table.table import (
    Account,
    DividedCategory,
    HouseholdGroup,
    ImportMatrix,
    Regionalized,
    Sourcing,
    Table,
    TaxRate,
)

DEFAULT_GB = 8.0
_KINDS = {
    kind.__name__: kind
    for kind in (
        Table,
        Account,
        HouseholdGroup,
        Sam,
        Sourcing,
        Regionalized,
        ImportMatrix,
        Axis,
        Roles,
        TaxRate,
        DividedCategory,
    )
}
_INDEX, _MAPPED = "table.json", "mapped"
_WORTH_MAPPING = 100e6  # bytes


def size_limit() -> float:
    text = os.environ.get("IOFLOW_CACHE_GB") or str(DEFAULT_GB)
    try:
        return float(text) * 1e9
    except ValueError:
        raise InputError(f'IOFLOW_CACHE_GB cannot be "{text}"', "Give a number, or 0.") from None


class TableCache:
    """Tables on disk by key, the least recently used making room. No fault here fails a run."""

    def __init__(self, root: Path, writable: bool = True) -> None:
        self.root, self._limit = root, size_limit() if writable else 0
        self._writer = ThreadPoolExecutor(1)
        self._pending: list[Future[None]] = []

    def load(self, key: str) -> tuple[Table, Notes] | None:
        folder = self.root / key
        try:
            text = (folder / _INDEX).read_bytes()
            if digest(key.encode() + text[64:]).encode() != text[:64]:
                return None
            index = json.loads(text[64:])
            table = _restored(index["table"], folder)
            warnings = [CodedWarning(**warning) for warning in index["warnings"]]
            os.utime(folder)
        except Exception:  # numpy raises many things on a damaged header
            return None
        return table, Notes(warnings, index["residuals"])

    def allocate(self, rows: int, columns: int) -> Array:
        """An array to read a table into: in a cache file if it is large, to save a second copy."""
        mapped = self._map_new_file(rows, columns)
        return in_memory(rows, columns) if mapped is None else mapped

    def _map_new_file(self, rows: int, columns: int) -> Array | None:
        """Map a new file, if its space can be reserved: one that runs out kills the process."""
        size, reserve = 8 * rows * columns, getattr(os, "posix_fallocate", None)
        if not reserve or not _WORTH_MAPPING < size < self._limit:
            return None
        path = self.root / _MAPPED / f"{uuid4().hex}.npy"
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            if size < shutil.disk_usage(self.root).free / 2:
                mapped: Any = open_memmap(path, "w+", float, (rows, columns), fortran_order=True)
                with path.open("r+b") as file:
                    reserve(file.fileno(), 0, path.stat().st_size)
                return np.asarray(mapped)
        return None

    def save(self, key: str, table: Table, notes: Notes) -> None:
        """Write a table in the background, because that can take as long as the solve."""
        if self._limit > 0:
            self._pending.append(self._writer.submit(self._write, key, table, notes))

    def discard(self, key: str) -> None:
        shutil.rmtree(self.root / key, ignore_errors=True)

    def flush(self) -> None:
        while self._pending:
            self._pending.pop().result()
        shutil.rmtree(self.root / _MAPPED, ignore_errors=True)

    def _write(self, key: str, table: Table, notes: Notes) -> None:
        arrays: list[Any] = []
        index = {"table": _flattened(table, arrays), **asdict(notes)}
        text, folder = json.dumps(index).encode(), self.root / key
        size = sum(array.nbytes for array in arrays) + len(text)
        try:
            self.root.mkdir(parents=True, exist_ok=True)
            shutil.rmtree(folder, ignore_errors=True)
            self._make_room(self._limit - size if size <= self._limit else self._limit)
            if size > min(self._limit, shutil.disk_usage(self.root).free / 2):
                return
            folder.mkdir()
            for number, array in enumerate(arrays):
                _store(array, folder / f"{number}.npy")
            (folder / _INDEX).write_bytes(digest(key.encode() + text).encode() + text)
        except OSError:
            shutil.rmtree(folder, ignore_errors=True)

    def _make_room(self, allowed: float) -> None:
        used = 0
        for folder in sorted(self.root.iterdir(), key=lambda f: -f.stat().st_mtime):
            if folder.name == _MAPPED:
                continue
            with suppress(OSError):
                used += sum(file.stat().st_size for file in folder.iterdir())
            if used > allowed or not (folder / _INDEX).exists():
                shutil.rmtree(folder, ignore_errors=True)


def _store(array: Any, path: Path) -> None:
    """Save an array. One that is the whole of a mapped file is on disk already."""
    file = Path(getattr(array.base, "filename", None) or "")
    is_mapped = file.parent.name == _MAPPED and file.exists()
    if is_mapped and array.base.__array_interface__ == array.__array_interface__:
        os.rename(file, path)
    else:
        np.save(path, array, allow_pickle=False)


def _checksum(array: Any) -> str:
    """Sums of short runs of bytes: ten times quicker than a hash, and enough against damage."""
    data = array.ravel("K").view(np.uint8)
    whole = len(data) - len(data) % 4096
    runs = data[:whole].view(np.uint64).reshape(-1, 512)
    sums = on_every_core(lambda strip: runs[strip].sum(axis=1).tobytes(), strips(runs))
    layout = f"{array.shape}{array.dtype}{array.flags.f_contiguous}"
    return digest(b"".join([layout.encode(), *sums, data[whole:].tobytes()]))


def _flattened(value: Any, arrays: list[Any]) -> Any:
    if isinstance(value, np.ndarray):
        arrays.append(value if value.flags.forc else np.ascontiguousarray(value))
        return {"array": len(arrays) - 1, "checksum": _checksum(arrays[-1])}
    if hasattr(value, "tocsc"):
        matrix = value.tocsc()
        parts = [_flattened(part, arrays) for part in (matrix.data, matrix.indices, matrix.indptr)]
        return {"sparse": parts, "shape": matrix.shape}
    if is_dataclass(value):
        parts = [_flattened(getattr(value, field.name), arrays) for field in fields(value)]
        return {"kind": type(value).__name__, "fields": parts}
    if isinstance(value, Mapping):
        return {"mapping": {key: _flattened(part, arrays) for key, part in value.items()}}
    if isinstance(value, tuple) and value and not isinstance(value[0], str):
        return [_flattened(part, arrays) for part in value]
    return value.item() if isinstance(value, np.generic) else value


def _restored(value: Any, folder: Path) -> Any:
    if isinstance(value, list):
        plain = not value or isinstance(value[0], str)
        return tuple(value if plain else (_restored(part, folder) for part in value))
    if not isinstance(value, dict):
        return value
    if "array" in value:
        path = folder / f"{value['array']}.npy"
        array = np.asarray(np.load(path, "r" if path.stat().st_size > 1e6 else None, False))
        if _checksum(array) != value["checksum"]:
            raise ValueError("damaged")
        return array
    if "sparse" in value:
        return sparse(_restored(value["sparse"], folder), shape=value["shape"])
    if "kind" in value:
        return _KINDS[value["kind"]](*(_restored(part, folder) for part in value["fields"]))
    return {key: _restored(part, folder) for key, part in value["mapping"].items()}
