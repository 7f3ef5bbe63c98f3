"""Putting one folder in another's place, so that a kill at any moment loses neither."""

import os
import shutil
import sys
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_OLD = ".ioflow-old"


@cache
def _renameat2() -> Any:
    import ctypes

    return getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step, as Linux mostly can. Gives whether it worked."""
    here, exchange, call = -100, 2, _renameat2()
    return bool(call) and call(here, os.fsencode(one), here, os.fsencode(other), exchange) == 0


def _link(source: str | Path, target: str | Path) -> None:
    try:
        os.link(source, target, follow_symlinks=False)
    except (OSError, NotImplementedError):
        shutil.copy2(source, target, follow_symlinks=False)


def swap(staged: Path, target: Path, replaced: Collection[str]) -> None:
    """Put `staged` in the place of `target`, keeping all there but the `replaced` files."""
    if not os.path.lexists(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        os.rename(staged, target)
        return
    for entry in list(os.scandir(target)):
        if entry.name in replaced:
            continue
        if entry.is_dir(follow_symlinks=False):
            shutil.copytree(entry.path, staged / entry.name, symlinks=True, copy_function=_link)
        else:
            _link(entry.path, staged / entry.name)
    old = staged
    if not _exchange(staged, target):
        old = target.with_name(f".{target.name}{_OLD}")
        os.rename(target, old)
        try:
            os.rename(staged, target)
        except BaseException:
            with suppress(OSError):  # or else the next run puts it back
                os.rename(old, target)
            raise
    for name in set(os.listdir(old)) - set(replaced) - set(os.listdir(target)):
        os.rename(old / name, target / name)  # saved there in the meantime
    shutil.rmtree(old, ignore_errors=True)


def recover(root: Path) -> None:
    """Finish or undo every swap that was cut short."""
    for folder, folders, _ in os.walk(root):
        for name in folders:
            if name.startswith(".") and name.endswith(_OLD):
                old, target = Path(folder, name), Path(folder, name[1 : -len(_OLD)])
                if target.exists():
                    shutil.rmtree(old, ignore_errors=True)
                else:
                    os.rename(old, target)
        folders[:] = [name for name in folders if name[0] != "."]
