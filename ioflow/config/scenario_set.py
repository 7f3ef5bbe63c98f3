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
from ioflow.config.fields import DataFile, as_list, keyword, paths_in
from ioflow.config.inheritance import load_with_parents
from ioflow.config.parameters import substituted
from ioflow.config.scenario import Scenario
from ioflow.config.sheet_records import read_records
from ioflow.config.shocks import SHOCK_KEYS
from ioflow.config.sweep import Sweep, pop_sweep
from ioflow.config.yaml_document import YamlList, YamlMap, YamlText, place_in, placed
from ioflow.config.yearly_columns import heads_years, with_yearly_amounts
from ioflow.errors import InputError, Place, Problem, located
from ioflow.notes import Notes, collect_notes, warn
from ioflow.vocabulary.headings import heads_remarks

_FORBIDDEN = re.compile(r'[<>:"\\|?*\x00-\x1f\x7f\ud800-\udfff]|^[. ]|[. ]$|^$')
_SECTORLESS = ("household_income", "tax")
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
    _sheets: dict[str, tuple[DataFile, list[YamlMap], Notes]] = field(default_factory=dict)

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
                if isinstance(entry, YamlMap) and "file" in entry and "target" not in entry:
                    sheet, rows, sheet_notes = self._sheet(entry)
                    shocks += [substituted(row, point) for row in rows] if point else rows
                    sheets += paths_in(sheet)
                    notes.absorb(sheet_notes)
                else:
                    shocks.append(entry)
            body["shocks"] = placed(YamlList(shocks), body.place)
            scenario, problems = _validated(body)
        notes.absorb(self.notes)
        files = tuple(
            dict.fromkeys([*self.files, *sheets, *paths_in((scenario.deflator, scenario.shocks))])
        )
        parameters = self.sweep.values(point) if self.sweep else {}
        cases = self.sweep.cases if self.sweep else ()
        return NamedScenario(name, scenario, parameters, files, notes, problems, cases)

    def _sheet(self, entry: YamlMap) -> tuple[DataFile, list[YamlMap], Notes]:
        if (key := f"{entry}{entry.place.file}") not in self._sheets:
            with collect_notes() as notes:
                _require_no_shock_keys(entry)
                sheet = DataFile.read(entry)
                self._sheets[key] = sheet, _shock_rows(sheet), notes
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
        name = _checked_name(body.pop("name", default_name(path)), place)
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


def _checked_name(name: Any, place: Place | None) -> str:
    parts = name.split("/") if isinstance(name, str) else [""]
    if not all(map(_is_folder_name, parts)):
        raise InputError(
            f'"{name}" cannot be the name of a folder below the outputs',
            "Give a `name` of letters, digits, - and _, with / between folders.",
            place,
        )
    return str(name)


def _require_no_shock_keys(entry: YamlMap) -> None:
    if keys := [key for key in entry if key in SHOCK_KEYS]:
        raise InputError(
            f"`{keys[0]}` is a key of each shock, and not of their sheet",
            f"Give the sheet a column `{keys[0]}`.",
            place_in(entry, keys[0]),
        )


def _shock_rows(sheet: DataFile) -> list[YamlMap]:
    rows = [_shock_keys(row) for row in read_records(sheet, "target")]
    general = [r for r in rows if "sector" not in r and keyword(r.get("target")) not in _SECTORLESS]
    if general and any("sector" in row for row in rows):
        warn(
            "shock-without-sector",
            f"{sheet.file.name}, {general[0].place.cell} has no sector, so it shocks every one: "
            "write * there if that is meant",
        )
    percents = [row["percent"] for row in rows if "percent" in row]
    formats_unknown = sheet.file.name.lower().endswith(".xlsb")
    if formats_unknown and percents and all(re.match(r"-?0\.", text) for text in percents):
        warn(
            "small-percent",
            f"every `percent` in {sheet.file.name} is below 1: "
            "a cell that shows 5% holds 0.05, and five percent is written 5",
        )
    return rows


def _shock_keys(row: YamlMap) -> YamlMap:
    """A heading such as `buys: Metals` or `uses: air: CO2` is one entry of a mapping."""
    shock = placed(YamlMap(), row.place)
    for heading, value in row.items():
        key, colon, label = (text.strip() for text in heading.partition(":"))
        if colon and keyword(key) in ("buys", "pays", "uses", "additionality", "times", "profile"):
            amounts = shock.setdefault(keyword(key), placed(YamlMap(), row.place))
            account, colon, item = (text.strip() for text in label.partition(":"))
            if colon and keyword(key) == "uses":
                amounts, label = amounts.setdefault(account, placed(YamlMap(), row.place)), item
            if not isinstance(amounts, YamlMap) or label in amounts:
                raise InputError(f'"{heading}" is given two amounts', "Keep one.", value.place)
            amounts[keyword(label) if keyword(key) == "additionality" else label] = value
        elif keyword(heading) in shock:
            raise InputError(f'"{heading}" is given two amounts', "Keep one.", value.place)
        elif not heads_remarks(heading) and not heads_years(heading):
            shock[keyword(heading)] = value
    return with_yearly_amounts(shock, row)


def _validated(body: YamlMap) -> tuple[Scenario, tuple[Problem, ...]]:
    """The scenario, or as much of it as can go on to have its labels checked."""
    try:
        if isinstance(body.get("analyses"), YamlList | YamlText):
            body["analyses"] = by_name(body["analyses"])
        return Scenario.model_validate(body), ()
    except Invalid as error:
        raise InputError(str(error), error.hint, place_in(body, "analyses")) from None
    except ValidationError as error:
        problems = tuple(problems_in(error, body))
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
