"""The output folder: its lock, and the result folders that ioflow may write and remove."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from ioflow.errors import BusyError, InputError, Place
from ioflow.results import provenance
from ioflow.results.folders import WORK
from ioflow.results.provenance import MARKER, PROVENANCE, Provenance, json_bytes
from ioflow.results.swap import recover, swap

_IN_EVERY_RESULT = {PROVENANCE, "results.parquet", "totals.parquet"}


class Store:
    """An output folder, in which only what ioflow wrote is ever replaced or removed."""

    def __init__(self, root: Path, work: Path | None = None) -> None:
        self.root = Path(os.path.abspath(root))
        self.work = work or self.root / WORK
        self.cache = self.work / "cache"
        self._staging, self._numbers = self.work / "staging", count()

    @contextmanager
    def held(self, wait: float) -> Iterator[None]:
        """Hold the folder's lock. The operating system releases it, however the run ends."""
        from filelock import FileLock, Timeout

        if self.root.exists() and not self.root.is_dir():
            raise InputError("this is not a folder", "Give another `--out`.", Place(self.root))
        self.work.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.work / "lock")
        try:
            lock.acquire(timeout=wait)
        except Timeout:
            hint = "Let it finish, or queue behind it with --wait SECONDS."
            raise BusyError("another run holds this folder", hint, Place(self.root)) from None
        try:
            recover(self.root)
            shutil.rmtree(self._staging, ignore_errors=True)
            yield
        finally:
            shutil.rmtree(self._staging, ignore_errors=True)
            lock.release()

    def require_ours(self, name: str) -> None:
        """Refuse a scenario's folder unless it is new, or holds only ioflow's results."""
        folder = self.root / name
        way = [
            path for path in (folder, *folder.parents[: name.count("/")]) if os.path.isfile(path)
        ]
        if theirs := (way[0] if way else _foreign_file(folder)):
            raise InputError(
                f'ioflow did not write this, and it stands where the results of "{name}" would go',
                "Move it away, or give the scenario another `name`.",
                Place(theirs),
            )

    def require_no_link(self, name: str) -> None:
        """Refuse a link: a swap would replace it, and leave the old results where it led."""
        if os.path.islink(folder := self.root / name):
            raise InputError(
                f'this is a link, and the results of "{name}" would replace it',
                "Remove the link, or link the whole output folder instead.",
                Place(folder),
            )

    def commit(self, name: str, files: Mapping[str, bytes], record: Provenance) -> None:
        folder, staged = self.root / name, self._draft()
        ours = _files_ioflow_wrote(folder)
        if theirs := [f for f in files if f not in ours and os.path.lexists(folder / f)]:
            message = "ioflow did not write this file, and will not overwrite it"
            raise InputError(message, "Rename it.", Place(folder / theirs[0]))
        try:
            staged.mkdir(parents=True)
            for file, data in {**files, PROVENANCE: json_bytes(record.as_json())}.items():
                (staged / file).write_bytes(data)
            swap(staged, folder, ours)
        except BaseException:
            shutil.rmtree(staged, ignore_errors=True)
            raise

    def refresh(self, name: str, record: Provenance) -> None:
        draft = self._draft()
        draft.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(json_bytes(record.as_json()))
        draft.replace(self.root / name / PROVENANCE)

    def remove(self, folder: Path) -> None:
        """Remove a result's files, and then any folder that this leaves empty."""
        ours = _files_ioflow_wrote(folder)
        if set(os.listdir(folder)) <= ours and folder != self.root:
            self._staging.mkdir(parents=True, exist_ok=True)
            os.rename(folder, self._draft())
        else:
            for name in sorted(ours, key=lambda name: name == PROVENANCE):
                (folder / name).unlink(missing_ok=True)
        with suppress(OSError):
            for parent in folder.parents[: len(folder.relative_to(self.root).parts) - 1]:
                parent.rmdir()

    def _draft(self) -> Path:
        return self._staging / str(next(self._numbers))


def _files_ioflow_wrote(folder: Path) -> set[str]:
    if not os.path.isdir(folder):
        return set()
    if record := provenance.read(folder):
        return {PROVENANCE, *(entry.path for entry in record.outputs)}
    files = [*folder.glob("*.parquet"), folder / PROVENANCE]
    marked = {path.name for path in files if _is_marked(path)}
    lost = {path.name for path in files if _is_truncated(path)}
    if marked & _IN_EVERY_RESULT:
        return marked | lost | _IN_EVERY_RESULT
    return marked | lost if lost & _IN_EVERY_RESULT else set()


def _is_marked(path: Path) -> bool:
    """Whether a file says, near its end, that ioflow wrote it."""
    try:
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - 4096))
            return MARKER.encode() in file.read()
    except OSError:
        return False


def _is_truncated(path: Path) -> bool:
    """Whether a file is as a power cut leaves one: empty, zeroed, or without its end."""
    try:
        with path.open("rb") as file:
            start = file.read(4096)
            file.seek(max(0, path.stat().st_size - 4))
            end = file.read()
    except OSError:
        return False
    if path.name == PROVENANCE:
        return not start.strip(b"\0") or start.startswith(b'{\n  "format_version"')
    return (not start.strip(b"\0") or start.startswith(b"PAR1")) and end != b"PAR1"


def _foreign_file(folder: Path) -> Path | None:
    """A file here that is in no result folder, if there is one."""
    if not os.path.isdir(folder) or _files_ioflow_wrote(folder):
        return None
    entries = [entry for entry in sorted(folder.iterdir()) if not entry.name.startswith(".")]
    found = (_foreign_file(e) if e.is_dir() and not e.is_symlink() else e for e in entries)
    return next(filter(None, found), None)
