"""A result from Python as a folder, written as a run writes its own."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ioflow.api.folders import PathLike
from ioflow.api.solved_scenario import SolvedScenario
from ioflow.errors import InputError, Place
from ioflow.files.safe_output import scratch_beside
from ioflow.pipeline.write import write_error
from ioflow.results import provenance
from ioflow.results.folders import WORK
from ioflow.results.store import Store

_WAIT_FOR_A_RUN = 10  # seconds; long enough for another save, and not for a batch


def _tree_of(folder: Path) -> Path | None:
    """The output folder that it lies in, if any."""
    trees = (p for p in folder.parents if p.name == "outputs" or (p / WORK / "lock").exists())
    return next(trees, None)


def default_name(folder: PathLike) -> str:
    path = Path(os.path.abspath(folder))
    return path.relative_to(_tree_of(path) or path.parent).as_posix()


def save(solved: SolvedScenario, folder: Path) -> None:
    folder = Path(os.path.abspath(folder))
    if folder.name == "outputs" or (folder / WORK).exists() or Path.cwd().is_relative_to(folder):
        hint = "Give the result a folder of its own, such as outputs/mine."
        raise InputError("this folder cannot be a result's", hint, Place(folder))
    try:
        files = solved.computed.encoded()
        record = solved.record(folder, files, provenance.git_commit(solved.project))
        with _store_for(folder) as store:
            name = folder.relative_to(store.root).as_posix()
            store.require_ours(name)
            store.require_no_link(name)
            store.commit(name, files, record)
    except (OSError, MemoryError) as error:
        raise write_error(error, folder) from None


def save_report(solved: SolvedScenario, path: Path) -> None:
    from ioflow.report import report_files  # slow to import

    with TemporaryDirectory() as scratch:
        save(solved, folder := Path(scratch, "result"))
        report_files.save_report([folder], path)


@contextmanager
def _store_for(folder: Path) -> Iterator[Store]:
    """A store to write with: locked where runs write too, and elsewhere leaving nothing behind."""
    tree = _tree_of(folder)
    if tree and (tree / WORK).exists():
        store = Store(tree)
        with store.held(_WAIT_FOR_A_RUN):
            yield store
    else:
        with scratch_beside(folder) as work:
            yield Store(folder.parent, work)
