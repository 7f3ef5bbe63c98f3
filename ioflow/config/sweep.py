"""`sweep` and `cases`: one file that stands for a scenario at each of many points."""

import hashlib
import math
import re
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from ioflow.config.fields import DataFile
from ioflow.config.parameters import (
    Point,
    as_text,
    check_references,
    number_in,
    references,
    spelled,
)
from ioflow.config.sheet_records import read_records
from ioflow.config.sweep_ranges import SweepRange, is_range, read_range
from ioflow.config.yaml_document import YamlList, YamlMap, YamlText, placed
from ioflow.errors import InputError, Place
from ioflow.words import fold_label, listed

MOST_POINTS = 100_000
CASE = "case"  # the parameter that holds a case's name
_NOT_IN_A_FOLDER = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f]+')


@dataclass(frozen=True)
class Sweep:
    points: dict[str, Point]  # by the name of each one's folder
    numeric: frozenset[str]  # parameters whose result column holds numbers
    files: tuple[Path, ...]
    cases: tuple[str, ...] = ()  # the points' names as written, if they have any

    def values(self, point: Point) -> dict[str, float | str]:
        return {
            str(name): number_in(value) or 0.0 if name in self.numeric else spelled(value)
            for name, value in point.items()
        }


def pop_sweep(body: YamlMap) -> Sweep | None:
    """Take `sweep` or `cases` out of a scenario's keys, and read it."""
    sweep, cases = body.pop("sweep", ""), body.pop("cases", "")
    if sweep != "" and cases != "":
        hint = 'Give the swept parameters to each case. To drop an inherited one, write sweep: "".'
        raise InputError("`cases` does not go with `sweep`", hint, cases.place)
    if cases != "":
        return _read_cases(cases, body)
    if sweep != "":
        return _read_sweep(sweep, body)
    check_references(body, [])
    return None


def _read_sweep(written: Any, body: YamlMap) -> Sweep:
    place = written.place
    points, files = _points(written, body)
    if not points or not all(isinstance(point, dict) and point for point in points):
        hint = "Write {size: [1, 2]}, or a list of points such as {size: 1}, or name a CSV file."
        raise InputError("the sweep has no points, or one that is not a mapping", hint, place)
    names = _parameters_of([("this point", point) for point in points], place)
    check_references(body, names)
    # A sheet of points may have columns for people.
    if (unused := _unused(names, body)) and (not files or unused == names):
        hint = f"Write ${unused[0]} where its value belongs."
        raise InputError(f'nothing uses the sweep parameter "{unused[0]}"', hint, place)
    return Sweep(_named(points, names, place), _numeric(names, points, body), files)


def _read_cases(written: Any, body: YamlMap) -> Sweep:
    place, cases = written.place, written if isinstance(written, YamlMap) else {}
    if not cases or not all(isinstance(case, YamlMap) and case for case in cases.values()):
        hint = "Write them as {Low: {size: 20}, High: {size: 60}}."
        raise InputError("`cases` gives each case's name, and then its parameters", hint, place)
    names = _parameters_of([(f'the case "{name}"', case) for name, case in cases.items()], place)
    if CASE in names:
        hint = "Call the parameter something else."
        raise InputError(f"`{CASE}` is the case's own name, and no parameter", hint, place)
    check_references(body, [CASE, *names])
    if unused := _unused(names, body):
        hint = f"Write ${unused[0]} where its value belongs."
        raise InputError(f'nothing uses the cases\' parameter "{unused[0]}"', hint, place)
    points: dict[str, Point] = {}
    for case, given in cases.items():
        folder = _NOT_IN_A_FOLDER.sub("-", case).strip(". ")
        if folder.casefold() in map(str.casefold, points):
            raise InputError(f'two cases have the folder "{folder}"', "Rename one.", given.place)
        points[folder] = {CASE: case} | {name: given[name] for name in names}
    return Sweep(points, _numeric(names, list(cases.values()), body), (), tuple(map(str, cases)))


def _parameters_of(points: list[tuple[str, Any]], place: Place) -> list[str]:
    """The parameters, all of which each point must give. A point comes with what to call it."""
    names = list(dict.fromkeys(name for _, point in points for name in point))
    for called, point in points:
        if missing := [name for name in names if name not in point]:
            where = getattr(point, "place", place)
            raise InputError(f"{called} has no {listed(missing)}", "Give it a value.", where)
    return names


def _unused(names: list[str], body: YamlMap) -> list[str]:
    """The parameters that nothing refers to. A sheet of shocks may use any."""
    if any(isinstance(shock, YamlMap) and "file" in shock for shock in body.get("shocks", ())):
        return []
    used = {name for name, _, _ in references(body)}
    return [name for name in names if name not in used]


def _numeric(names: list[str], points: list[Any], body: YamlMap) -> frozenset[str]:
    amounts = set(names) - {name for name, _, is_label in references(body) if is_label}
    return frozenset(n for n in amounts if all(number_in(p[n]) is not None for p in points))


def _points(written: Any, body: YamlMap) -> tuple[list[Any], tuple[Path, ...]]:
    if isinstance(written, YamlList):
        _require_few(len(written), written.place)
        return list(written), ()
    if isinstance(written, YamlText) or isinstance(written.get("file"), YamlText):
        sheet = DataFile.read(written)
        return _respelled(read_records(sheet).records, body), (sheet.path,)
    choices = [_choices(name, value) for name, value in written.items()]
    counts = (values.count if isinstance(values, SweepRange) else len(values) for values in choices)
    count = math.prod(counts)
    _require_few(count, written.place)
    lists = [list(values) if count else [] for values in choices]
    for values in lists:
        _refuse_thousands(values)
    return [dict(zip(written, values, strict=True)) for values in product(*lists)], ()


def _choices(name: str, written: Any) -> list[Any] | SweepRange:
    if is_range(written):
        return read_range(name, written)
    return written if isinstance(written, YamlList) else [written]


def _respelled(records: list[YamlMap], body: YamlMap) -> list[Any]:
    """The points, with each heading in the case that the scenario uses."""
    used = {fold_label(name): name for name, _, _ in references(body)}
    headings = {heading for record in records for heading in record}
    # A column that nothing uses and that some rows leave empty is for people.
    remarks = {
        h for h in headings if fold_label(h) not in used and any(h not in r for r in records)
    }
    return [
        placed(
            YamlMap({used.get(fold_label(k), k): v for k, v in r.items() if k not in remarks}),
            r.place,
        )
        for r in records
    ]


def _refuse_thousands(values: list[Any]) -> None:
    """Refuse [500, 1,500], which is three values to YAML. Its spacing shows two were meant."""
    pairs = [
        (a, b) for a, b in pairwise(values) if isinstance(a, YamlText) and isinstance(b, YamlText)
    ]
    spaced = any(f"{a}, {b}" in b.place.source for a, b in pairs)
    for a, b in pairs:
        joined = re.fullmatch(r"-?\d{1,3},\d{3}", f"{a},{b}") and f"{a},{b}" in b.place.source
        if joined and (spaced or b == "000"):
            hint = f"Write {a}{b} for one value, or put a space after the comma for two."
            raise InputError(f"in a list, {a},{b} is two values", hint, b.place)


def _require_few(count: int, place: Place) -> None:
    if count > MOST_POINTS:
        raise InputError(
            f"the sweep has {count:,} points, past the limit of {MOST_POINTS:,}",
            "Use fewer values, or list the points that matter.",
            place,
        )


def _named(points: list[Any], names: list[str], place: Place) -> dict[str, Point]:
    """Folder names that every file system takes, and that differ by more than case."""
    named: dict[str, Point] = {}
    seen: set[str] = set()
    taken: set[str] = set()
    for point in points:
        exact = "_".join(f"{name}-{as_text(point[name])}" for name in names)
        if exact in seen:
            where = getattr(point, "place", place)
            raise InputError(f"the sweep has the point {exact} twice", "Keep one.", where)
        seen.add(exact)
        folder = re.sub(r"[^\w.+=-]+", "-", exact).strip(".")
        if len(folder.encode()) > 120 or folder.casefold() in taken:
            mark = hashlib.sha256(exact.encode()).hexdigest()[:8]
            folder = f"{folder.encode()[:110].decode(errors='ignore')}-{mark}"
        taken.add(folder.casefold())
        named[folder] = {name: point[name] for name in names}
    return named
