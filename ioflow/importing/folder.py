"""The new table folder. Its manifest comes last, so an import that fails can be repeated."""

import filecmp
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ioflow.config.table_files import MANIFEST
from ioflow.errors import InputError, Place
from ioflow.files.safe_output import replace_whole
from ioflow.importing.manifest_draft import is_untouched_draft

REVIEW = "review.html"
Copies = Mapping[Path, Path]  # each file or folder, and its name in the new folder


def copies_by_name(*files: Path) -> Copies:
    return {file: Path(Path(os.path.abspath(file)).name) for file in files}


def check_destination(folder: Path, copies: Copies) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError("this is not a folder", "Give --to tables/NAME.", Place(folder))
    if folder.name == "tables":
        raise InputError("each table needs a folder of its own", "Give --to tables/NAME.")
    manifest = folder / MANIFEST
    if os.path.lexists(manifest) and not _is_draft(manifest):
        hint = "Import to another folder, or remove it first."
        raise InputError("it is there already, and is never overwritten", hint, Place(manifest))
    for file, name in copies.items():
        copy = folder / name
        if not file.exists():
            raise InputError("there is no such file", "Check the path.", Place(file))
        if file.is_dir() and folder.resolve().is_relative_to(file.resolve()):
            hint = "Give another --to."
            raise InputError("a folder cannot be copied into itself", hint, Place(file))
        if copy.exists() and not copy.samefile(file) and not _is_copy(file, copy):
            raise InputError("another file has this name", "Import to another folder.", Place(copy))


def _is_draft(manifest: Path) -> bool:
    return manifest.is_file() and is_untouched_draft(manifest.read_text("utf-8", "replace"))


def _is_copy(original: Path, copy: Path) -> bool:
    """Whether this is a copy of the original, or of part of it if that is a folder."""
    if copy.is_dir():
        return original.is_dir() and all(_is_copy(original / p.name, p) for p in copy.iterdir())
    return original.is_file() and filecmp.cmp(original, copy, shallow=False)


@contextmanager
def with_copies(folder: Path, copies: Copies) -> Iterator[None]:
    """Make the folder with the files copied in, and take it away again if what follows fails."""
    made = [folder / name for name in copies.values() if not (folder / name).exists()]
    made = made if folder.exists() else [folder]
    folder.mkdir(parents=True, exist_ok=True)
    try:
        for file, name in copies.items():
            for part in (part for part in [file, *file.rglob("*")] if not part.is_dir()):
                if not (target := folder / name / part.relative_to(file)).exists():
                    with replace_whole(
                        target
                    ) as draft:  # not its permissions, which may be read-only
                        shutil.copyfile(part, draft)
        yield
    except InputError:
        for path in made:
            shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
        raise


def finish(folder: Path, manifest: str, review: str) -> None:
    page = folder / REVIEW
    if not page.exists() or 'content="ioflow import"' in page.read_text("utf-8", "replace"):
        with replace_whole(page) as draft:
            draft.write_text(review, encoding="utf-8")
    with replace_whole(folder / MANIFEST) as draft:
        draft.write_text(manifest, encoding="utf-8")
