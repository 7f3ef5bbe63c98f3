"""Files as they are downloaded: plain, gzipped, or inside a zip."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ioflow.errors import InputError, Place
from ioflow.files.folder_walk import walk
from ioflow.machine import require_memory
from ioflow.words import listed

MOST_BYTES = 20 * 10**9  # unpacked; 20,000 rows of full-precision text come to about 8 GB
MOST_CELLS = 10**9
_WORTH_INFLATING_QUICKLY = 10**6  # bytes
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
DATA_ENDINGS = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOKS)
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_BROKEN = (OSError, EOFError, zipfile.BadZipFile, zlib.error, NotImplementedError)


def require_unpackable(size: int, place: Place) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"the file unpacks to more than the limit of {MOST_BYTES // 10**9} GB",
            "Save the table as Parquet.",
            place,
        )


def require_cells(rows: int, columns: int, place: Place) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{rows:,} rows by {columns:,} columns is past the limit of {MOST_CELLS:,} cells",
            "Delete stray cells far from the table, or list a sparse table's flows in Parquet.",
            place,
        )


def _quickest(member: IO[bytes], archive: IO[bytes], entry: zipfile.ZipInfo) -> IO[bytes]:
    if entry.compress_type != zipfile.ZIP_DEFLATED or entry.file_size < _WORTH_INFLATING_QUICKLY:
        return member
    from ioflow.files.zip_member import Inflated

    return io.BufferedReader(Inflated(archive, entry), 1 << 16)


class _Capped(io.RawIOBase):
    """A gzip file does not state its true size, so it is measured as it is read."""

    def __init__(self, stream: io.BufferedIOBase, place: Place) -> None:
        self._stream, self._place, self._count = stream, place, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self._stream.readinto(buffer)
        self._count += count
        require_unpackable(self._count, self._place)
        return count


@dataclass(frozen=True)
class Source:
    """One file's bytes: those at `path`, or of a `member` of the zip there."""

    path: Path
    member: str = ""

    @classmethod
    def of(cls, path: Path) -> "Source":
        """The file itself, or the one data file in a zip."""
        if path.suffix.lower() != ".zip" and not path.is_dir():
            return cls(path)
        folder = Folder(path)
        names = [name for name in folder.names if folder.source(name).ending in DATA_ENDINGS]
        if len(names) != 1 or path.is_dir():
            raise InputError(
                f"this is no data file or known format: it holds {listed(names) or 'none'}",
                "Name one file as `file`, or several under `matrices`, in a table.yaml.",
                Place(path),
            )
        return folder.source(names[0])

    @property
    def name(self) -> str:
        return PurePosixPath(self.member).name or self.path.name

    @property
    def ending(self) -> str:
        ending = PurePosixPath(self.name.lower().removesuffix(".gz")).suffix
        return ".parquet" if ending in (".parq", ".par") else ending  # as pymrio may end it

    @property
    def packed(self) -> bool:
        return bool(self.member) or self.name.lower().endswith(".gz")

    def size(self) -> int | None:
        """The unpacked size, where that is known before reading."""
        if self.name.lower().endswith(".gz"):
            return None
        if not self.member:
            return self.path.stat().st_size
        with zipfile.ZipFile(self.path) as archive:
            return next(e.file_size for e in archive.infolist() if _name_of(e) == self.member)

    def place(self, *within: str) -> Place:
        return Place(self.path, cell=", ".join(filter(None, (self.member, *within))))

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with ExitStack() as stack:
                stream: IO[bytes] = stack.enter_context(self.path.open("rb"))
                if self.member:
                    archive = stack.enter_context(zipfile.ZipFile(stream))
                    entry = next(e for e in archive.infolist() if _name_of(e) == self.member)
                    require_unpackable(entry.file_size, self.place())
                    if entry.flag_bits & 1:
                        raise zipfile.BadZipFile("it needs a password")
                    if entry.compress_type not in _METHODS:
                        message = "the zip is packed by a method that ioflow cannot read"
                        raise InputError(message, "Unpack it first.", self.place())
                    member = stack.enter_context(archive.open(entry))  # which checks its header
                    stream = _quickest(member, stream, entry)
                if self.name.lower().endswith(".gz"):
                    capped = _Capped(gzip.GzipFile(fileobj=stream), self.place())
                    stream = stack.enter_context(io.BufferedReader(capped, 1 << 20))
                yield stream
        except _BROKEN as error:
            raise unreadable(error, self.place()) from None

    def read(self) -> bytes:
        chunks = []
        with self.open() as stream:
            while chunk := stream.read(1 << 27):
                chunks.append(chunk)
                require_memory(len(chunk) * len(chunks), f"unpacking {self.name}")
        return b"".join(chunks)


@dataclass(frozen=True)
class Folder:
    """A folder on disk, or a zip of one."""

    path: Path

    @cached_property
    def names(self) -> list[str]:
        """Its files, hidden ones aside, as sorted relative paths."""
        if self.path.is_dir():
            found = [
                Path(folder, name).relative_to(self.path).as_posix()
                for folder, names in walk(self.path, lambda name: name[0] != ".")
                for name in names
            ]
        else:
            try:
                with zipfile.ZipFile(self.path) as archive:
                    found = [n for n in map(_name_of, archive.infolist()) if not n.endswith("/")]
            except (*_BROKEN, ValueError) as error:
                raise unreadable(error, Place(self.path)) from None
        hidden = (".", "~$", "__MACOSX")
        return sorted(n for n in found if not any(p.startswith(hidden) for p in n.split("/")))

    def source(self, name: str) -> Source:
        if name not in self.names:
            raise InputError(f'"{name}" is missing', "Download it again.", Place(self.path))
        return Source(self.path / name) if self.path.is_dir() else Source(self.path, name)


def _name_of(entry: zipfile.ZipInfo) -> str:
    """A member's name with forward slashes, since PowerShell writes backslashes."""
    return entry.filename.replace("\\", "/")


def unreadable(error: BaseException, place: Place) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError("there is no such file", "Check the path.", place)
    reason = getattr(error, "strerror", None) or str(error).partition("\n")[0][:200]
    return InputError(
        f"the file cannot be read ({reason or 'it is damaged'})",
        "Check that it opens and is what its ending says, or download or save it again.",
        place,
    )
