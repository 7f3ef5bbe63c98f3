"""Folders, links included, each visited once."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any


def walk(
    root: Path,
    enters: Callable[[str], bool],
    order: Callable[[str], Any] = str,
    follow_links: bool = True,
) -> Iterator[tuple[Path, list[str]]]:
    """Each folder with its files' names. Links come last, so a folder goes by its real name."""
    starts, seen = [root], set()
    while starts:
        for folder, folders, names in os.walk(starts.pop(0)):
            if (real := os.path.realpath(folder)) in seen:
                folders.clear()
                continue
            seen.add(real)
            folders[:] = sorted(filter(enters, folders), key=order)
            for name in folders if follow_links else ():
                link = Path(folder, name)
                if link.is_symlink() and not Path(real).is_relative_to(os.path.realpath(link)):
                    starts.append(link)
            yield Path(folder), names
