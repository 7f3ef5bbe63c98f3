"""Writing a file for people: whole or not at all, and with their text kept as text."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ioflow.errors import InputError, Place

_FORMULA = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft beside the path, which takes its place only once it is complete."""
    if path.is_dir():
        raise InputError("this is a folder", "Name a file.", Place(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{os.getpid()}-{path.name}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def inert(text: str) -> str:
    """A CSV cell that no spreadsheet will run."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA) else text


def uninert(text: str) -> str:
    return text[1:] if text[:1] == "'" and text.lstrip("'").startswith(_FORMULA) else text
