"""The downloads of one import: kept if it writes a manifest, and else taken away again."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from ioflow.config.manifest_text import comment, entries
from ioflow.config.table_files import MANIFEST
from ioflow.downloading.download import Draft
from ioflow.importing.folder import check_destination


@dataclass
class NewFolder:
    path: Path
    pins: dict[str, dict[str, str]] = field(default_factory=dict)  # the manifest's `downloads`
    added: list[Path] = field(default_factory=list)

    def keep(self, draft: Draft) -> Path:
        check_destination(self.path, {draft.path: Path(draft.name)})
        if not (file := self.path / draft.name).exists():
            self.added.append(draft.path.replace(file))
        self.pins[draft.name] = {"url": draft.url, "sha256": draft.sha256}
        return file

    def discard(self, name: str) -> None:
        del self.pins[name]
        if (file := self.path / name) in self.added:
            file.unlink()

    @property
    def manifest_text(self) -> str:
        manifest = self.path / MANIFEST
        return manifest.read_text("utf-8") if manifest.is_file() else ""

    @property
    def pins_text(self) -> str:
        heading = comment("`ioflow fetch` downloads these again, and refuses a revised file.")
        return "\n".join(["", *heading, *entries({"downloads": self.pins}), ""])


@contextmanager
def new_folder(path: Path) -> Iterator[NewFolder]:
    check_destination(path, {})
    folder, was_there = NewFolder(path), path.exists()
    before = folder.manifest_text
    try:
        yield folder
    except BaseException:
        if folder.manifest_text == before:
            for file in folder.added:
                file.unlink(missing_ok=True)
            if not was_there:
                with suppress(OSError):
                    path.rmdir()
        raise
