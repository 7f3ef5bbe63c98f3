"""`extends`: a scenario file laid over the one that it inherits from."""

import os
from pathlib import Path
from typing import Any

from ioflow.config import yaml_document
from ioflow.config.fields import as_list, resolve_path
from ioflow.config.yaml_document import YamlList, YamlMap, YamlText, place_in, placed
from ioflow.errors import InputError, display_path
from ioflow.notes import warn

_MOST_PARENTS = 50
_REPLACED_WHOLE = ("cases", "additionality", "deflator")


def load_with_parents(path: Path, below: tuple[Path, ...] = ()) -> tuple[YamlMap, tuple[Path, ...]]:
    """The merged keys, and the files that they came from."""
    merged, parents = merge_with_parent(yaml_document.load(path), (*below, path))
    return merged, (path, *parents)


def merge_with_parent(
    child: YamlMap, chain: tuple[Path, ...] = ()
) -> tuple[YamlMap, tuple[Path, ...]]:
    """The merged keys, and the parents' files. `chain` is the files that led here."""
    if isinstance(model := child.get("model"), YamlText):
        child["model"] = placed(YamlMap(type=model), model.place)
    if "extends" not in child:
        return child, ()
    place, name = place_in(child, "extends"), child.pop("extends")
    if not isinstance(name, YamlText) or not os.path.isfile(parent := resolve_path(name)):
        hint = "Give one path, from this file's folder and with its ending."
        raise InputError(f'`extends` names no file: "{name}"', hint, place)
    if parent.resolve() in map(Path.resolve, chain) or len(chain) > _MOST_PARENTS:
        route = " -> ".join(display_path(file) for file in (*chain[-5:], parent))
        raise InputError(f"`extends` never ends: {route}", "Remove one of them.", place)
    base, files = load_with_parents(parent, chain)
    base.pop("name", None)
    for key in child.keys() & _REPLACED_WHOLE:
        base.pop(key, None)
    if isinstance(discount := base.get("discount"), YamlMap) and "rate" in child.get(
        "discount", ()
    ):
        discount.pop("rate", None)  # or the parent's later rates would follow the child's
    merged = _merged(base, child)
    if "shocks" in base and "shocks" in child:
        _warn_of_doubles(as_list(base["shocks"]), as_list(child["shocks"]), parent.name)
        merged["shocks"] = placed(
            YamlList([*as_list(base["shocks"]), *as_list(child["shocks"])]), child.place
        )
    return merged, files


def _warn_of_doubles(inherited: list[Any], child: list[Any], parent: str) -> None:
    """Warn of a shock that repeats its parent's: it adds to it, and does not replace it."""

    def aim(shock: Any) -> Any:
        return (
            {k: v for k, v in shock.items() if k != "add"} if isinstance(shock, YamlMap) else None
        )

    for shock in child[:100]:
        swept = isinstance(shock, YamlMap) and "$" in str(shock.get("add")) and "sector" in shock
        if swept and aim(shock) in map(aim, inherited[:100]):
            warn(
                "inherited-shock",
                f"the shock on {shock['sector']} comes on top of the one in {parent}: if it is "
                "meant to replace it, take that one out",
            )


def _merged(base: Any, child: Any) -> Any:
    if not isinstance(base, YamlMap) or not isinstance(child, YamlMap):
        return child
    changed = {key: _merged(base.get(key), value) for key, value in child.items()}
    return placed(YamlMap({k: v for k, v in base.items() if k not in child} | changed), child.place)
