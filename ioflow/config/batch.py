"""The scenario files that a command was pointed at, and the names that they claim."""

import os
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

from ioflow.config.scenario_set import (
    ScenarioSet,
    default_name,
    read_scenario_set,
    scenarios_folder,
)
from ioflow.errors import InputError, Place, display_path
from ioflow.files.folder_walk import walk
from ioflow.notes import warn
from ioflow.words import listed, suggestion

_ENDINGS = (".yaml", ".yml")


@dataclass(frozen=True)
class NameFilter:
    select: Sequence[str] = ()
    exclude: Sequence[str] = ()

    def __contains__(self, name: str) -> bool:
        return (not self.select or matches(name, self.select)) and not matches(name, self.exclude)


def matches(name: str, patterns: Sequence[str]) -> bool:
    """Whether a pattern selects a name, or a folder above it."""
    return any(
        name == p or fnmatchcase(name, p) or fnmatchcase(name, f"{p.rstrip('/')}/*")
        for p in patterns
    )


@dataclass
class Batch:
    paths: list[Path]
    selection: NameFilter
    scenario_sets: list[ScenarioSet] = field(default_factory=list)
    refused: list[tuple[str, Path, InputError]] = field(default_factory=list)

    def chosen(self) -> Iterator[tuple[ScenarioSet, str]]:
        """The scenarios to run, those of one table together so that it is held in memory once."""
        for scenario_set in sorted(self.scenario_sets, key=lambda f: str(f.body.get("table"))):
            yield from (
                (scenario_set, name) for name in scenario_set.names if name in self.selection
            )

    def chosen_names(self) -> list[str]:
        return [*(name for name, _ in self.chosen_refusals()), *(name for _, name in self.chosen())]

    def chosen_refusals(self) -> list[tuple[str, InputError]]:
        """The files that cannot be read, and that may hold a scenario that was asked for."""
        starts = [pattern.partition("*")[0] for pattern in self.selection.select]
        return [
            (name, error)
            for name, _, error in self.refused
            if name in self.selection or any(start.startswith(f"{name}/") for start in starts)
        ]


def read_batch(paths: Sequence[Path], selection: NameFilter, may_be_empty: bool = False) -> Batch:
    batch = Batch([Path(os.path.abspath(path)) for path in paths], selection)
    for file in dict.fromkeys(file for path in batch.paths for file in _files(path)):
        try:
            batch.scenario_sets.append(read_scenario_set(file))
        except InputError as error:
            batch.refused.append((default_name(file), file, error))
    _refuse_collisions(batch)
    names = [name for scenario_set in batch.scenario_sets for name in scenario_set.names]
    if not any(batch.chosen()) and not batch.chosen_refusals() and not may_be_empty:
        where = listed(map(display_path, batch.paths))
        if not names:
            hint = "Write one as a .yaml file whose name starts with neither _ nor a dot."
            raise InputError(f"there is no scenario in {where}", hint)
        hint = suggestion(selection.select[0], names) if selection.select else "Exclude fewer."
        raise InputError(f"the selection leaves no scenario in {where}", hint)
    return batch


def project_of(file: Path) -> Path:
    """The folder that provenance gives paths from."""
    if folder := scenarios_folder(file):
        return folder.parent
    return next((f for f in file.parents[:3] if (f / "tables").is_dir()), file.parent)


def _files(path: Path) -> Iterator[Path]:
    if os.path.isfile(path):
        if not path.name.startswith(("_", ".")):  # a shell's * takes these in
            yield path
    elif os.path.isdir(path):
        for folder, names in walk(path, lambda name: name[0] not in "_."):
            for name in sorted(names):
                if name[0] not in "_." and name.lower().endswith(_ENDINGS) and name != "table.yaml":
                    yield Path(folder, name)
                elif name.lower().endswith((".yaml.txt", ".yml.txt")):
                    warn(
                        "file-not-run",
                        f"{display_path(Path(folder, name))} is not run: take .txt off its name",
                    )
                elif name[0] not in "_." and not os.path.exists(folder / name):
                    warn(
                        "broken-link",
                        f"{display_path(folder / name)} is a link to nothing: mend it, or remove "
                        "it",
                    )
    else:
        hint = "Run in a project's folder, or start one with `ioflow init`."
        if path.name != "scenarios":
            near = [
                display_path(f)
                for f in (*Path("scenarios").rglob("*.y*ml"), *Path().glob("*.y*ml"))
            ]
            hint = suggestion(display_path(path), near) if near else hint
        raise InputError("there is no such file or folder", hint, Place(path))


def _refuse_collisions(batch: Batch) -> None:
    """Refuse names that clash on any file system, or whose results would lie in another's."""

    def folded(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    owners: dict[str, ScenarioSet] = {}
    clashes: dict[ScenarioSet, str] = {}

    def clash(one: ScenarioSet, other: ScenarioSet, what: str) -> None:
        clashes.setdefault(one, f"{what}: see also {display_path(other.files[0])}")
        clashes.setdefault(other, f"{what}: see also {display_path(one.files[0])}")

    for scenario_set in batch.scenario_sets:
        if (
            first := owners.setdefault(folded(scenario_set.name), scenario_set)
        ) is not scenario_set:
            clash(scenario_set, first, f'two scenarios have the name "{scenario_set.name}"')
    for scenario_set in batch.scenario_sets:
        parts = folded(scenario_set.name).split("/")
        for end in range(1, len(parts)):
            outer = owners.get("/".join(parts[:end]))
            if outer and (not outer.sweep or parts[end] in map(folded, outer.sweep.points)):
                clash(
                    scenario_set,
                    outer,
                    f'the results of "{scenario_set.name}" would lie in "{outer.name}"',
                )
    for scenario_set, message in clashes.items():
        batch.scenario_sets.remove(scenario_set)
        error = InputError(
            message, "Give one of them another `name`.", Place(scenario_set.files[0])
        )
        batch.refused.append((scenario_set.name, scenario_set.files[0], error))
