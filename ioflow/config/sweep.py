"""`sweep`: one file that stands for a scenario at each of many points."""

import hashlib
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from ioflow.config.document import Map, Seq, Text, placed
from ioflow.config.fields import DataFile
from ioflow.config.records import read_records
from ioflow.errors import InputError, Place, Problems
from ioflow.files.numerals import Kind, read_cell
from ioflow.words import fold, listed, suggestion

MOST_POINTS = 100_000
_REFERENCE = re.compile(r"\$\$|\$\{([^{}]+)\}|\$([^\W\d]\w*)")
_AMOUNTS = {"add", "percent", "set", "local_share", "year", "total_income"}
_AMOUNTS |= {"count", "depth", "draws", "seed", "level", "shocks", "coefficients"}

Point = Mapping[str, Any]


@dataclass(frozen=True)
class Sweep:
    points: dict[str, Point]  # by the name of each one's folder
    numeric: frozenset[str]  # parameters whose result column holds numbers
    files: tuple[Path, ...]

    def values(self, point: Point) -> dict[str, float | str]:
        return {
            str(name): _number(value) or 0.0 if name in self.numeric else _spelled(value)
            for name, value in point.items()
        }


def read_sweep(written: Any, body: Map) -> Sweep:
    place = written.place
    files: tuple[Path, ...] = ()
    if isinstance(written, Text) or (
        isinstance(written, Map) and isinstance(written.get("file"), Text)
    ):
        sheet = DataFile.read(written)
        points, files = _respelled(read_records(sheet), body), (sheet.file,)
    elif isinstance(written, Map):
        lists = [value if isinstance(value, Seq) else [value] for value in written.values()]
        _refuse_thousands(lists)
        _require_few(math.prod(map(len, lists)), place)
        points = [dict(zip(written, values, strict=True)) for values in product(*lists)]
    else:
        points = list(written)
    _require_few(len(points), place)
    if not points or not all(isinstance(point, dict) and point for point in points):
        hint = "Write {size: [1, 2]}, or a list of points such as {size: 1}, or name a CSV file."
        raise InputError("the sweep has no points, or one that is not a mapping", hint, place)
    names = list(dict.fromkeys(name for point in points for name in point))
    for point in points:
        if missing := [name for name in names if name not in point]:
            where = getattr(point, "place", place)
            raise InputError(f"this point has no {listed(missing)}", "Give it a value.", where)
    uses = list(_references(body))
    check_references(body, names)
    shocks = [shock for shock in body.get("shocks", ()) if isinstance(shock, Map)]
    if not files and not any("file" in shock for shock in shocks):
        for name in set(names) - {use[0] for use in uses}:
            hint = f"Write ${name} where its value belongs."
            raise InputError(f'nothing uses the sweep parameter "{name}"', hint, place)
    if not uses and not any("file" in shock for shock in shocks):
        hint = f"Write ${names[0]} where its value belongs."
        raise InputError("nothing uses the sweep's parameters", hint, place)
    labels = {name for name, _, is_label in uses if is_label}
    numeric = {
        n for n in names if n not in labels and all(_number(p[n]) is not None for p in points)
    }
    return Sweep(_named(points, names, place), frozenset(numeric), files)


def _respelled(records: list[Map], body: Map) -> list[Any]:
    """With each heading in the case that the scenario uses."""
    used = {fold(name): name for name, _, _ in _references(body)}
    return [placed(Map({used.get(fold(k), k): v for k, v in r.items()}), r.place) for r in records]


def _refuse_thousands(lists: list[Any]) -> None:
    """[500, 1,500] is three values to YAML. The spacing shows that two were meant."""
    for values in filter(lambda values: isinstance(values, Seq), lists):
        for a, b in pairwise(values):
            figures = (
                isinstance(a, Text)
                and isinstance(b, Text)
                and re.fullmatch(r"-?\d{1,3},\d{3}", f"{a},{b}")
            )
            line = b.place.source
            if figures and f"{a},{b}" in line and (b == "000" or re.search(r"\d, ", line)):
                hint = f"Write {a}{b} for one value, or put a space after the comma for two."
                raise InputError(f"in a list, {a},{b} is two values", hint, b.place)


def _require_few(count: int, place: Place) -> None:
    if count > MOST_POINTS:
        raise InputError(
            f"the sweep has {count:,} points, past the limit of {MOST_POINTS:,}",
            "Use fewer values, or list the points that matter.",
            place,
        )


def _number(value: Any) -> float | None:
    if not isinstance(value, Text):
        return None
    kind, amount = read_cell(value.replace("_", ""), value.decimal)
    return amount if kind in (Kind.NUMBER, Kind.GUESSED) else None


def _spelled(value: Any) -> str:
    if isinstance(value, dict):
        return "+".join(f"{key}={_spelled(part)}" for key, part in value.items())
    return "+".join(map(_spelled, value)) if isinstance(value, list) else str(value)


def _in_name(value: Any) -> str:
    """The same for 1,5 in a German sheet as for 1.5."""
    if isinstance(value, Text) and value.place.cell and not re.fullmatch(r"-?[\d.]+", value):
        number = _number(value)
    else:
        number = _number(value) if getattr(value, "decimal", ".") == "," else None
    return _spelled(value) if number is None else f"{number:.15g}"


def _named(points: list[Any], names: list[str], place: Place) -> dict[str, Point]:
    """Folder names that every file system takes, and that differ by more than case."""
    named: dict[str, Point] = {}
    seen: set[str] = set()
    taken: set[str] = set()
    for point in points:
        exact = "_".join(f"{name}-{_in_name(point[name])}" for name in names)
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


def _references(node: Any, amount: bool = False) -> Iterator[tuple[str, Place, bool]]:
    """Each parameter that is used, where, and whether as a label."""
    if isinstance(node, Text):
        for found in _REFERENCE.finditer(node):
            if name := found[1] or found[2]:
                yield name, node.place, not amount
    elif isinstance(node, Map):
        for key, value in node.items():
            yield from _references(key)
            if key == "description":
                yield from ((name, place, False) for name, place, _ in _references(value))
            else:
                counts = key in _AMOUNTS and not isinstance(value, Seq)
                yield from _references(value, amount or counts)
    elif isinstance(node, Seq):
        for value in node:
            yield from _references(value, amount)


def check_references(body: Map, names: list[str]) -> None:
    """A value that is all reference must name a parameter. Elsewhere, $ may be a currency."""
    problems = Problems()

    def visit(node: Any) -> None:
        if isinstance(node, Text):
            found = _REFERENCE.fullmatch(node)
            if found and (name := found[1] or found[2]) and name not in names:
                hint = suggestion(name, names) if names else "Give its values under `sweep`."
                problems.add(f'no sweep parameter "{name}"', hint, node.place)
        elif isinstance(node, Map | Seq):
            for part in (*node, *node.values()) if isinstance(node, Map) else node:
                visit(part)

    visit(body)
    problems.raise_any()


def substituted(node: Any, point: Point) -> Any:
    if isinstance(node, Map):
        keys = [substituted(key, point) for key in node]
        if not all(isinstance(key, str) for key in keys) or len(set(keys)) < len(keys):
            message = "at this point of the sweep, a key is repeated or is not one label"
            raise InputError(message, "Write a shock for each sector.", node.place)
        values = (substituted(value, point) for value in node.values())
        return placed(Map(zip(keys, values, strict=True)), node.place)
    if isinstance(node, Seq):
        return placed(Seq(substituted(value, point) for value in node), node.place)
    if not isinstance(node, Text) or "$" not in node:
        return node
    if (whole := _REFERENCE.fullmatch(node)) and (whole[1] or whole[2]) in point:
        return point[whole[1] or whole[2]]

    def value(found: re.Match[str]) -> str:
        name = found[1] or found[2]
        return _in_name(point[name]) if name in point else "$" if found[0] == "$$" else found[0]

    return placed(Text(_REFERENCE.sub(value, node)), node.place)
