"""`$name` in a scenario file, and the value that a point of a sweep puts there."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from ioflow.config.yaml_document import YamlList, YamlMap, YamlText, placed
from ioflow.errors import InputError, Place, Problems
from ioflow.files.numerals import CellKind, read_cell
from ioflow.words import suggestion

_REFERENCE = re.compile(r"\$\$|\$\{([^{}]+)\}|\$([^\W\d]\w*)")
_AMOUNTS = {"add", "percent", "set", "local_share", "year", "total_income"}
_AMOUNTS |= {"buys", "pays", "uses", "each_year", "spread_over", "discount"}
_AMOUNTS |= {"times", "profile", "price_year", "inflation"}
_AMOUNTS |= {"additionality"}
_AMOUNTS |= {"count", "depth", "draws", "seed", "level", "shocks", "coefficients"}

Point = Mapping[str, Any]


def number_in(value: Any) -> float | None:
    if not isinstance(value, YamlText):
        return None
    kind, amount = read_cell(value.replace("_", ""), value.decimal)
    return amount if kind in (CellKind.NUMBER, CellKind.GUESSED) else None


def spelled(value: Any) -> str:
    if isinstance(value, dict):
        return "+".join(f"{key}={spelled(part)}" for key, part in value.items())
    return "+".join(map(spelled, value)) if isinstance(value, list) else str(value)


def as_text(value: Any) -> str:
    """A parameter as text, which is the same for 1,5 in a German sheet as for 1.5."""
    if isinstance(value, YamlText) and value.place.cell and not re.fullmatch(r"-?[\d.]+", value):
        number = number_in(value)
    else:
        number = number_in(value) if getattr(value, "decimal", ".") == "," else None
    return spelled(value) if number is None else f"{number:.15g}"


def references(node: Any, amount: bool = False) -> Iterator[tuple[str, Place, bool]]:
    """Each parameter that is used, where, and whether as a label."""
    if isinstance(node, YamlText):
        for found in _REFERENCE.finditer(node):
            if name := found[1] or found[2]:
                yield name, node.place, not amount
    elif isinstance(node, YamlMap):
        for key, value in node.items():
            yield from references(key)
            if key == "description":
                yield from ((name, place, False) for name, place, _ in references(value))
            else:
                counts = key in _AMOUNTS and (key == "times" or not isinstance(value, YamlList))
                yield from references(value, amount or counts)
    elif isinstance(node, YamlList):
        for value in node:
            yield from references(value, amount)


def check_references(body: YamlMap, names: list[str]) -> None:
    """Refuse a `$name` that is no parameter. Inside other text, $ may be a currency."""
    problems = Problems()

    def visit(node: Any) -> None:
        if isinstance(node, YamlText):
            found = _REFERENCE.fullmatch(node)
            if found and (name := found[1] or found[2]) and name not in names:
                hint = (
                    suggestion(name, names)
                    if names
                    else "Give its values under `sweep` or `cases`."
                )
                problems.add(f'no sweep parameter "{name}"', hint, node.place)
        elif isinstance(node, YamlMap | YamlList):
            for part in (*node, *node.values()) if isinstance(node, YamlMap) else node:
                visit(part)

    visit(body)
    problems.raise_any()


def substituted(node: Any, point: Point) -> Any:
    if isinstance(node, YamlMap):
        keys = [substituted(key, point) for key in node]
        if not all(isinstance(key, str) for key in keys) or len(set(keys)) < len(keys):
            message = "at this point of the sweep, a key is repeated or is not one label"
            raise InputError(message, "Write a shock for each sector.", node.place)
        values = (substituted(value, point) for value in node.values())
        return placed(YamlMap(zip(keys, values, strict=True)), node.place)
    if isinstance(node, YamlList):
        return placed(YamlList(substituted(value, point) for value in node), node.place)
    if not isinstance(node, YamlText) or "$" not in node:
        return node
    if (whole := _REFERENCE.fullmatch(node)) and (whole[1] or whole[2]) in point:
        return point[whole[1] or whole[2]]

    def value(found: re.Match[str]) -> str:
        name = found[1] or found[2]
        return as_text(point[name]) if name in point else "$" if found[0] == "$$" else found[0]

    return placed(YamlText(_REFERENCE.sub(value, node)), node.place)
