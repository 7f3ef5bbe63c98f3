"""Writing a file for people: whole or not at all, and with their text kept as text."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ioflow.errors import InputError, Place

_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_SCRATCH = ".ioflow-draft-"
_ABANDONED_AFTER = 6 * 3600  # seconds, far longer than any writing takes


@contextmanager
def replace_whole(path: Path) -> Iterator[Path]:
    """A draft beside the path, which takes its place only once it is complete."""
    if path.is_dir():
        raise InputError("this is a folder", "Name a file.", Place(path))
    with scratch_beside(path) as scratch:
        yield (draft := scratch / path.name)
        draft.replace(path)


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """A hidden folder for drafts. Any that a killed process left there long ago is removed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    for left in path.parent.glob(f"{_SCRATCH}*"):
        with suppress(OSError):
            if time.time() - left.stat().st_mtime > _ABANDONED_AFTER:
                shutil.rmtree(left)
    # Not mkdtemp: on Windows, a file made in its folders stays unreadable to colleagues.
    scratch = path.with_name(f"{_SCRATCH}{os.urandom(6).hex()}")
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def escape_formula(text: str) -> str:
    """A CSV cell that no spreadsheet will run."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text[:1] == "'" and text.lstrip("'").startswith(_FORMULA) else text
