"""Running scenarios again whenever a file is saved."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import watchfiles

from ioflow.config.batch import project_of, read_batch
from ioflow.errors import IoflowError
from ioflow.files.folder_walk import walk
from ioflow.pipeline.cache import TableCache
from ioflow.pipeline.memory import Memory
from ioflow.pipeline.run import Settings, run_scenarios
from ioflow.results.run_log import Run
from ioflow.results.store import Store

_QUIET_MS = 15  # an editor's save is several events: it is over once there are none for so long
_START_MS = 200  # watchfiles tells that it has started only by timing out
_SCRATCH_STARTS, _SCRATCH_ENDS = (".", "~$", "#"), ("~", ".tmp", ".swp")


class Watcher:
    """Runs the same scenarios time after time, and says when a file that they read is saved."""

    def __init__(
        self, paths: Sequence[Path], settings: Settings, before_computing: Callable[[str], None]
    ) -> None:
        if missing := [path for path in paths if not os.path.exists(path)]:
            read_batch(missing, settings.selection)  # refuses them
        self._paths, self._settings = [Path(os.path.abspath(path)) for path in paths], settings
        self._store = Store(settings.out)
        self._memory = Memory(TableCache(self._store.cache), before_computing)

    def run(self, wait: float = 0) -> Run:
        """Run what has changed. The output folder is held only meanwhile."""
        try:
            run = run_scenarios(self._paths, replace(self._settings, wait=wait), self._memory)
        except IoflowError:
            raise
        except Exception:
            self._memory.values.clear()  # nothing that was half made may be used again
            raise
        finally:
            self._memory.tidy()
        self._settings = replace(self._settings, force=False)
        places = [problem.place for outcome in run.scenarios for problem in outcome.problems]
        self._memory.inputs |= {p.file for p in places if p and isinstance(p.file, Path)}
        return run

    def prepare(self) -> None:
        """Do what will make later runs quicker, while the last answer is being read."""
        self._memory.factorise_reused()

    def saves(self) -> Iterator[list[Path]]:
        """Yield whenever a run is due, with the saved files that are known to be inputs.

        There may be none: a new file may be what a scenario lacked, and one run follows each
        start of watching, so that no save is missed while the folders to watch are changed.
        """
        while True:
            folders = self._folders()
            with suppress(FileNotFoundError), closing(self._changes(folders)) as changes:
                for count, changed in enumerate(changes):
                    if changed or not count:
                        yield sorted(filter(self._is_input, changed))
                        if changed & folders or self._folders() != folders:
                            break

    def _changes(self, folders: set[Path]) -> Generator[set[Path], None, None]:
        for changes in watchfiles.watch(
            *folders,
            watch_filter=lambda _, path: self._may_matter(Path(path)),
            recursive=False,  # a project may hold any number of results, and an environment
            step=_QUIET_MS,
            rust_timeout=_START_MS,
            yield_on_timeout=True,
            ignore_permission_denied=True,
        ):
            yield {Path(path) for _, path in changes}

    def _is_input(self, path: Path) -> bool:
        is_yaml = path.suffix.lower() in (".yaml", ".yml") and not _is_scratch(path.name)
        return is_yaml or path in self._memory.inputs

    def _may_matter(self, path: Path) -> bool:
        is_ours = path.is_relative_to(self._store.root)
        return self._is_input(path) or not (is_ours or _is_scratch(path.name))

    def _folders(self) -> set[Path]:
        """Those of the inputs, and those where a new one is likely to appear.

        Folders are watched, and not files, because many editors save by replacing the file.
        """
        projects = {
            project_of(path / "new.yaml" if path.is_dir() else path) for path in self._paths
        }
        found = projects | {path.parent for path in self._paths}
        found |= {folder for project in projects for folder in project.glob("[!.]*/")}
        for tree in (*self._paths, *(project / "tables" for project in projects)):
            found |= {folder for folder, _ in walk(tree, lambda name: name[0] != ".")}
        found = {folder for folder in found if not folder.is_relative_to(self._store.root)}
        found |= {path if path.is_dir() else path.parent for path in self._paths}
        for file in self._memory.inputs:
            found |= {file.parent, Path(os.path.realpath(file)).parent}
        return set(filter(os.path.isdir, found))


def _is_scratch(name: str) -> bool:
    """Whether a file is an editor's lock, backup or draft."""
    return name.startswith(_SCRATCH_STARTS) or name.endswith(_SCRATCH_ENDS)
