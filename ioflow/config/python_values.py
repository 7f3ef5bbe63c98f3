"""Python's values as if they had been written in YAML, so that both are read by the same rules."""

import os
import reprlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ioflow.config.python_cells import is_frame, is_list, rows_of, stands_for_a_file
from ioflow.config.table_location import TableLocation
from ioflow.config.yaml_document import MOST_LEVELS, YamlList, YamlMap, YamlText, placed
from ioflow.errors import Argument, InputError, Place
from ioflow.files.given_cells import GivenCells

_SPANS_OF_YEARS = ("each_year", "spread_over")
_BRIEF = reprlib.Repr()
_BRIEF.maxdict, _BRIEF.maxstring = 10, 60


def document_of(keys: Mapping[str, Any], folder: Path, function: str) -> YamlMap:
    """Keyword arguments. Paths start from `folder`, and an error names the argument."""
    body = placed(YamlMap(), Place(Argument(function, folder)))
    for key, value in keys.items():
        if value is None:
            continue
        place = Place(Argument(key, folder))
        if key == "shocks":
            body[placed(YamlText(key), place)] = _shocks(value, place)
        else:
            body[placed(YamlText(key), place)] = _node(value, place, (key,))
    return body


def given_cells_in(node: Any) -> Iterator[GivenCells]:
    """All the data in a document that stands for files."""
    if isinstance(node, GivenCells):
        yield node
    elif isinstance(node, dict | list):
        for part in node.values() if isinstance(node, dict) else node:
            yield from given_cells_in(part)


def text_of(value: Any) -> str:
    """One value as it would be typed. A float keeps every digit."""
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, bool) or getattr(value, "dtype", None) == "bool":
        return "true" if value else "false"
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        return repr(float(value)).removesuffix(".0")
    return "" if value is None else str(value)


def _shocks(shocks: Any, place: Place) -> YamlList:
    """Each has its number in the list for a line, and an error quotes it."""
    nodes = placed(YamlList(), place)
    for number, shock in enumerate(shocks if is_list(shocks) else [shocks], 1):
        if is_frame(shock):
            nodes.append(_node({"file": shock}, place, ("shocks",)))
            continue
        shock_place = replace(place, line=number, source=" ".join(_BRIEF.repr(shock).split()))
        entries = _by_region(dict(shock.items())) if hasattr(shock, "items") else [shock]
        nodes.extend(_node(entry, shock_place, ("shocks",)) for entry in entries)
    return nodes


def _by_region(shock: dict[Any, Any]) -> list[dict[Any, Any]]:
    """Amounts by region and sector, as a table's frames label them, are a shock for each region."""
    shock = {key: _span(key, value) for key, value in shock.items() if _is_given(key, value)}
    for operation in ("add", "percent", "set"):
        if "region" in shock or not hasattr(amounts := shock.get(operation), "items"):
            continue
        pairs = list(amounts.items())  # type: ignore[union-attr]
        if pairs and all(isinstance(key, tuple) and len(key) == 2 for key, _ in pairs):
            regions: dict[Any, _Pairs] = {}
            for (region, sector), amount in pairs:
                regions.setdefault(region, _Pairs()).append((sector, amount))
            return [
                shock | {"region": region, operation: amounts_there}
                for region, amounts_there in regions.items()
            ]
    return [shock]


def _is_given(key: Any, value: Any) -> bool:
    """A frame's empty cell is no part. As any other key it is refused: no `sector` is all."""
    is_empty_cell = not isinstance(value, str) and key == "part" and str(value) in ("nan", "<NA>")
    return value is not None and not is_empty_cell


class _Pairs(list[tuple[Any, Any]]):
    """A mapping that keeps a repeated key, so that it is refused and not lost."""

    def items(self) -> "_Pairs":
        return self


def _span(key: Any, value: Any) -> Any:
    if key in _SPANS_OF_YEARS and isinstance(value, range) and value.step == 1 and value:
        return f"{value[0]}-{value[-1]}"
    return value


def _given_cells(value: Any, place: Place, keys: tuple[str, ...]) -> GivenCells:
    """Data goes by the key that it is given for, which also stands for it in messages."""
    key = keys[-2] if keys[-1] == "file" and len(keys) > 1 else keys[-1]
    rows = [list(map(_cell, row)) for row in rows_of(value, key, place)]
    return GivenCells.of(Argument(key, place.folder), rows)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return text_of(value)
    text = text_of(value).removesuffix(" 00:00:00")
    return "" if text in ("nan", "<NA>", "NaT") else text


def _node(value: Any, place: Place, keys: tuple[str, ...], level: int = 0) -> Any:
    if level > MOST_LEVELS:
        raise InputError("this is nested too deeply", "Does it contain itself?", place)
    if isinstance(value, TableLocation):
        return value
    if hasattr(value, "items") and stands_for_a_file(value, keys):
        cells = _given_cells(value, place, keys)
        return cells if keys[-1] == "file" else placed(YamlMap(file=cells), place)
    if hasattr(value, "items"):
        mapping = placed(YamlMap(), place)
        for key, part in value.items():
            label = " / ".join(map(text_of, key)) if isinstance(key, tuple) else text_of(key)
            if label in mapping:
                raise InputError(f'"{label}" is repeated', "Keep one of them.", place)
            mapping[placed(YamlText(label), place)] = _node(part, place, (*keys, label), level + 1)
        return mapping
    if is_list(value):
        # A set has no order of its own, and a result's key must not change from run to run.
        parts = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        return placed(YamlList(_node(part, place, keys, level + 1) for part in parts), place)
    return placed(YamlText(text_of(value)), place)
