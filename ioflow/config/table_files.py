"""A table's manifest, with those of the tables that it is derived from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ioflow.config import yaml_document
from ioflow.config.base import Invalid
from ioflow.config.downloads import FETCH_HINT
from ioflow.config.fields import paths_in
from ioflow.config.manifest import Manifest
from ioflow.config.table_location import TableLocation, locate_table
from ioflow.errors import InputError, Place
from ioflow.files.hashes import files_at
from ioflow.notes import Notes, collect_notes

MANIFEST = "table.yaml"
_MOST_ANCESTORS = 50


@dataclass(frozen=True, eq=False)
class TableFiles:
    name: str
    manifest: Manifest
    written: Path | None  # None for a data file that needs no manifest
    parent: "TableFiles | None"
    notes: Notes

    @property
    def path(self) -> Path:
        """The manifest, or the data file that needs none."""
        return self.written or self.manifest.path

    @property
    def place(self) -> Place:
        return Place(self.path)

    @cached_property
    def files(self) -> tuple[Path, ...]:
        """All that it is read from, back to the publisher's own files."""
        data = [file for path in paths_in(self.manifest) for file in files_at(path)]
        read_here = [self.written, *data] if self.written else data
        return tuple(dict.fromkeys([*read_here, *(self.parent.files if self.parent else ())]))

    @property
    def accepted(self) -> frozenset[str]:
        """The codes of warnings that its manifest accepts, or that of a table it comes from."""
        return frozenset(self.manifest.accept).union(self.parent.accepted if self.parent else ())

    def plain(self, file: Callable[[Path], str]) -> list[Any]:
        """The manifests, this one first."""
        return [self.manifest.plain(file), *(self.parent.plain(file) if self.parent else [])]


def find_table(name: str | Path) -> TableFiles:
    """Find a table by a path, or by its name in the project that we are in."""
    try:
        return read_table_files(locate_table(str(name)))
    except Invalid as error:
        raise InputError(str(error), error.hint) from None


def sidecar(path: Path) -> Path:
    """The manifest that stands beside an exported file."""
    return path.with_name(f"{path.name}.yaml")


def read_table_files(table: TableLocation, below: tuple[Path, ...] = ()) -> TableFiles:
    path = table.path
    assert path
    written = path / MANIFEST if path.is_dir() else sidecar(path)
    if path.suffix.lower() in (".yaml", ".yml"):
        written = path
    if not written.is_file():
        return TableFiles(table.name, Manifest.read({"file": path}), None, None, Notes())
    with collect_notes() as notes:
        data = yaml_document.load(written)
        if not {"file", "from", "use", "supply", "make", "matrices", "flows"} & set(data):
            data["file"] = written.parent  # the folder is itself in a named format
        manifest = Manifest.read(data)
    for name in manifest.downloads if manifest.file == written.parent else ():
        if not written.with_name(name).exists():
            raise InputError(f'there is no file "{name}"', FETCH_HINT, manifest.place("downloads"))
    if manifest.flows and not manifest.file:
        raise InputError("`file` is missing", "Name the data file.", manifest.place())
    parent = None
    if manifest.parent:
        if written.resolve() in below or len(below) > _MOST_ANCESTORS:
            raise InputError(
                f"table {table.name} is derived from itself, or from too long a chain",
                "Point `from` at the original table.",
                manifest.place("from"),
            )
        parent = read_table_files(manifest.parent, (*below, written.resolve()))
    return TableFiles(table.name, manifest, written, parent, notes)
