"""From a scenario file to the validated scenarios that it stands for."""

import os
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ioflow.config.analyses import by_name
from ioflow.config.base import Invalid, problems_in
from ioflow.config.fields import as_list, paths_in
from ioflow.config.inheritance import load_with_parents
from ioflow.config.parameters import substituted
from ioflow.config.scenario import Scenario
from ioflow.config.shock_sheets import ShockSheet, read_shock_sheet
from ioflow.config.sweep import Sweep, pop_sweep
from ioflow.config.yaml_document import YamlList, YamlMap, YamlText, place_in, placed
from ioflow.errors import InputError, Place, Problem, condensed, located
from ioflow.notes import Notes, collect_notes, few_of_each_kind

_FORBIDDEN = re.compile(r'[<>:"\\|?*\x00-\x1f\x7f\ud800-\udfff]|^[. ]|[. ]$|^$')
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class NamedScenario:
    """One scenario of a set. If it has `problems`, `scenario` is what was valid of it."""

    name: str
    scenario: Scenario
    parameters: dict[str, float | str]
    files: tuple[Path, ...]  # the scenario file first; the table's are not among them
    notes: Notes
    problems: tuple[Problem, ...]
    cases: tuple[str, ...] = ()  # all those of its file, if it is one


@dataclass(frozen=True, eq=False)
class ScenarioSet:
    name: str
    body: YamlMap
    files: tuple[Path, ...]
    sweep: Sweep | None
    notes: Notes
    _sheets: dict[str, tuple[ShockSheet, list[YamlMap], Notes]] = field(default_factory=dict)

    @cached_property
    def names(self) -> list[str]:
        return (
            [f"{self.name}/{point}" for point in self.sweep.points] if self.sweep else [self.name]
        )

    def scenario(self, name: str) -> NamedScenario:
        point = self.sweep.points[name.rpartition("/")[2]] if self.sweep else {}
        body = (
            substituted(self.body, point) if point else placed(YamlMap(self.body), self.body.place)
        )
        sheets: list[Path] = []
        with collect_notes() as notes:
            shocks: list[Any] = []
            for entry in as_list(body.get("shocks", "")):
                if isinstance(entry, YamlMap) and "file" in entry:
                    sheet, rows, sheet_notes = self._sheet(entry)
                    # A ledger was not written for ioflow, so a $ in it is no parameter.
                    is_swept = point and not sheet.is_ledger
                    shocks += [substituted(row, point) for row in rows] if is_swept else rows
                    sheets += paths_in(sheet)
                    notes.absorb(sheet_notes)
                else:
                    shocks.append(entry)
            body["shocks"] = placed(YamlList(shocks), body.place)
            with few_of_each_kind():
                scenario, problems = _validated(body)
        notes.absorb(self.notes)
        files = tuple(
            dict.fromkeys([*self.files, *sheets, *paths_in((scenario.deflator, scenario.shocks))])
        )
        parameters = self.sweep.values(point) if self.sweep else {}
        cases = self.sweep.cases if self.sweep else ()
        return NamedScenario(name, scenario, parameters, files, notes, problems, cases)

    def _sheet(self, entry: YamlMap) -> tuple[ShockSheet, list[YamlMap], Notes]:
        if (key := f"{entry}{entry.place.file}") not in self._sheets:
            with collect_notes() as notes:
                self._sheets[key] = *read_shock_sheet(entry), notes
        return self._sheets[key]


def read_scenario_set(path: Path) -> ScenarioSet:
    with collect_notes() as notes, located(Place(path)):
        if path.name == "table.yaml":
            hint = "To check it, use `ioflow inspect`. To run on it, name it in a scenario."
            raise InputError("this describes a table, not a scenario", hint)
        body, files = load_with_parents(path)
        if not _is_unicode(os.path.relpath(path, scenarios_folder(path) or path.parent)):
            raise InputError("this file's name is in an old code page", "Rename it.")
        place = place_in(body, "name") if "name" in body else Place(path)
        name = checked_name(body.pop("name", default_name(path)), place)
        sweep = pop_sweep(body)
        for folder in sweep.points if sweep and sweep.cases else ():
            if not _is_folder_name(folder):
                hint = "Name it with letters, digits and spaces."
                raise InputError(f'"{folder}" cannot be the name of a case\'s folder', hint)
    return ScenarioSet(name, body, (*files, *(sweep.files if sweep else ())), sweep, notes)


def scenarios_folder(path: Path) -> Path | None:
    return next((folder for folder in path.parents if folder.name == "scenarios"), None)


def default_name(path: Path) -> str:
    folder = scenarios_folder(path)
    name = path.relative_to(folder).with_suffix("").as_posix() if folder else path.stem
    return name.encode(errors="replace").decode()  # a name in an old code page is no Unicode


def _is_unicode(text: str) -> bool:
    return text.encode(errors="replace").decode() == text


def _is_folder_name(name: str) -> bool:
    return not (_FORBIDDEN.search(name) or _RESERVED.match(name) or len(name.encode()) > 200)


def checked_name(name: Any, place: Place | None) -> str:
    parts = name.split("/") if isinstance(name, str) else [""]
    if not all(map(_is_folder_name, parts)):
        raise InputError(
            f'"{name}" cannot be the name of a folder below the outputs',
            "Give a `name` of letters, digits, - and _, with / between folders.",
            place,
        )
    return str(name)


def _validated(body: YamlMap) -> tuple[Scenario, tuple[Problem, ...]]:
    """The scenario, or as much of it as can go on to have its labels checked."""
    try:
        if isinstance(body.get("analyses"), YamlList | YamlText):
            body["analyses"] = by_name(body["analyses"])
        return Scenario.model_validate(body), ()
    except Invalid as error:
        raise InputError(str(error), error.hint, place_in(body, "analyses")) from None
    except ValidationError as error:
        problems = condensed(problems_in(error, body))
        paths = [entry["loc"] for entry in error.errors()]
    bad = {path[1] for path in paths if path[:1] == ("shocks",) and len(path) > 1}
    dropped = {path[0] for path in paths if path} - {"shocks"}
    rest = placed(YamlMap({key: v for key, v in body.items() if key not in dropped}), body.place)
    rest["shocks"] = [shock for k, shock in enumerate(body["shocks"]) if k not in bad]
    try:
        if dropped <= {"analyses", "satellites", "detail", "description", "accept"}:
            return Scenario.model_validate(rest), problems
    except ValidationError:
        pass
    raise InputError.of(problems)
