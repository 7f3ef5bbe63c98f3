"""Python's values as if they had been written in YAML, so that both are read by the same rules."""

import os
import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ioflow.config.table_location import TableLocation
from ioflow.config.yaml_document import MOST_LEVELS, YamlList, YamlMap, YamlText, placed
from ioflow.errors import Argument, InputError, Place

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
            body[placed(YamlText(key), place)] = _node(value, place)
    return body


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
    if hasattr(shocks, "columns"):
        hint = "Give a list of mappings, with no key for an empty cell."
        raise InputError("a frame is not a list of shocks", hint, place)
    nodes = placed(YamlList(), place)
    for number, shock in enumerate(shocks if _is_list(shocks) else [shocks], 1):
        shock_place = replace(place, line=number, source=" ".join(_BRIEF.repr(shock).split()))
        entries = _by_region(dict(shock.items())) if hasattr(shock, "items") else [shock]
        nodes.extend(_node(entry, shock_place) for entry in entries)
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


def _is_list(value: Any) -> bool:
    is_single = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_single and not hasattr(value, "items")


def _node(value: Any, place: Place, level: int = 0) -> Any:
    if level > MOST_LEVELS:
        raise InputError("this is nested too deeply", "Does it contain itself?", place)
    if isinstance(value, TableLocation):
        return value
    if hasattr(value, "items"):
        mapping = placed(YamlMap(), place)
        for key, part in value.items():
            label = " / ".join(map(text_of, key)) if isinstance(key, tuple) else text_of(key)
            if label in mapping:
                raise InputError(f'"{label}" is repeated', "Keep one of them.", place)
            mapping[placed(YamlText(label), place)] = _node(part, place, level + 1)
        return mapping
    if _is_list(value):
        # A set has no order of its own, and a result's key must not change from run to run.
        parts = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        return placed(YamlList(_node(part, place, level + 1) for part in parts), place)
    return placed(YamlText(text_of(value)), place)
