"""Why two results differ, from their provenance alone."""

import json
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from typing import Any

from ioflow.results.provenance import Description, Provenance

_WORDS_ONLY = ("name", "description", "title", "source")
_MOST_CAUSES = 12


def causes_of_difference(
    old: Provenance, new: Description, new_versions: Mapping[str, str]
) -> list[str]:
    """The shocks, options, input files and versions that are not the same."""
    found = [
        *_changes("", old.scenario, new.scenario),
        *_changes("parameter ", old.parameters, new.parameters),
    ]
    if old.table.name == new.table.name:
        for a, b in zip(old.table.manifests, new.table.manifests, strict=False):
            found += _changes("table ", a, b)
    if old.table.sha256 and new.table.sha256 and old.table.sha256 != new.table.sha256:
        found.append("the table's contents changed")
    before, after = ({e.path: e.sha256 for e in r.inputs} for r in (old, new))
    for path in dict.fromkeys([*before, *after]):
        # A YAML file's changes were told above, and a file that only moved is no change.
        moved = before.get(path) in after.values() or after.get(path) in before.values()
        if (
            before.get(path) != after.get(path)
            and not path.endswith((".yaml", ".yml"))
            and not moved
        ):
            state = (
                "is new" if path not in before else "changed" if path in after else "is not used"
            )
            found.append(f"input {path} {state}")
    for name in sorted(old.versions.keys() & new_versions.keys()):
        found += _changes(f"version of {name} ", old.versions[name], new_versions[name])
    return (
        [*found[:_MOST_CAUSES], f"and {len(found) - _MOST_CAUSES:,} more"]
        if len(found) > _MOST_CAUSES
        else found
    )


def _changes(where: str, old: Any, new: Any) -> Iterator[str]:
    if old == new or [old] == new or old == [new]:  # a list of one means that one
        return
    if where == "shocks ":
        yield from _shock_changes(old or [], new or [])
    elif isinstance(old, dict) and isinstance(new, dict):
        for key in dict.fromkeys([*old, *new]):
            if key not in _WORDS_ONLY or where not in ("", "table "):
                yield from _changes(f"{where}{key} ", old.get(key), new.get(key))
    else:
        yield f"{where.strip()}: {yaml_text(old)} -> {yaml_text(new)}"


def _shock_changes(old: list[Any], new: list[Any]) -> Iterator[str]:
    before, after = ([json.dumps(shock) for shock in side] for side in (old, new))
    for tag, a, a_end, b, b_end in SequenceMatcher(None, before, after).get_opcodes():
        if tag == "replace" and a_end - a == b_end - b:
            for k in range(a_end - a):
                yield from _changes(f"shock {b + k + 1} ", old[a + k], new[b + k])
        elif tag != "equal":
            yield from (f"shock {k + 1} is gone: {yaml_text(old[k])}" for k in range(a, a_end))
            yield from (f"shock {k + 1} is new: {yaml_text(new[k])}" for k in range(b, b_end))


def yaml_text(value: Any) -> str:
    """Write a value about as YAML would."""
    if isinstance(value, dict):
        text = "{" + ", ".join(f"{key}: {yaml_text(part)}" for key, part in value.items()) + "}"
    elif isinstance(value, list):
        text = yaml_text(value[0]) if len(value) == 1 else f"[{', '.join(map(yaml_text, value))}]"
    elif isinstance(value, float):
        text = f"{value:.15g}"
    else:
        text = "not given" if value is None else str(value)
    return text if len(text) < 400 else f"{text[:400]}..."
