"""A frame, a series or a mapping as the cells of the file that it stands for."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, TypeAlias

from ioflow.errors import InputError, Place

Rows: TypeAlias = list[list[Any]]

# The keys that name a file, each with the headings of a series or a mapping that has none.
_HEADINGS = {
    "deflator": ("year", "value"),
    "aggregate": ("sector", "group"),
    "sectors": ("sector", "group"),
    "regions": ("region", "group"),
    "concordance": ("code", "sector"),
    "factors": ("item", "factor"),
    "final_demand": ("category", "value"),
}
_FIGURES_BY_SECTOR = ("sector", "value")
_FILE_KEYS = (*_HEADINGS, "file", "margins", "balance", "matrix")
_KEYED_BY_LABEL = ("uses", "inputs", "tax_rates")  # under these, "margins" is the user's own word
_LABEL_HEADINGS = {"year", "sector", "region", "code"}


def is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "index")


def is_list(value: Any) -> bool:
    is_single = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_single and not hasattr(value, "items")


def stands_for_a_file(value: Any, keys: Sequence[str]) -> bool:
    """Whether a frame, series or mapping is data. `keys` lead to it, from the outermost."""
    parent, key = ("", "", *keys)[-2:]
    if parent != "import_matrices" and (key not in _FILE_KEYS or parent in _KEYED_BY_LABEL):
        return False
    if is_frame(value):
        return True
    if key == "factors":  # a mapping of them has a meaning already
        return hasattr(value, "index") and "region" in value.index.names
    return hasattr(value, "index") or not {"file", "sectors", "regions"} & set(value)


def rows_of(value: Any, key: str, place: Place) -> Rows:
    """A header, and then a row for each label. `key` says what kind of file this is."""
    if not len(value) or getattr(value, "size", 1) == 0:
        raise InputError(f"the data for `{key}` is empty", "Give it a row, or leave it out.", place)
    if is_frame(value):
        return _rows_of_frame(value)
    label, heading = _HEADINGS.get(key, _FIGURES_BY_SECTOR)
    pairs = list(value.items())
    if all(hasattr(part, "items") for _, part in pairs):
        columns = list(dict.fromkeys(name for _, part in pairs for name, _ in part.items()))
        lines = [(row, [part.get(name) for name in columns]) for row, part in pairs]
    elif _holds_columns(pairs, heading):
        if len({len(part) for _, part in pairs}) > 1:
            raise InputError(f"the columns of `{key}` differ in length", "Give a frame.", place)
        return list(map(list, zip(*([name, *part] for name, part in pairs), strict=True)))
    else:
        name = getattr(value, "name", None)
        columns = [name if isinstance(name, str) else heading]
        lines = [(row, [cell]) for k, part in pairs for row, cell in _one_by_one(k, part, heading)]
    rows = [[*_levels(row), *cells] for row, cells in lines]
    depth = len(rows[0]) - len(columns)
    unnamed = ["region"] * (depth - 1) + [label]
    names = value.index.names if hasattr(value, "index") else unnamed
    return [[*(a or b for a, b in zip(names, unnamed, strict=False)), *columns], *rows]


def _holds_columns(pairs: list[tuple[Any, Any]], heading: str) -> bool:
    """Lists are columns, but for those of a group's members or of a code's sectors."""
    are_members = heading in ("group", "sector") and heading not in dict(pairs)
    return all(is_list(part) for _, part in pairs) and not are_members


def _one_by_one(label: Any, value: Any, heading: str) -> list[tuple[Any, Any]]:
    if not is_list(value):
        return [(label, value)]
    parts = sorted(value, key=str) if isinstance(value, set | frozenset) else value
    return [(part, label) if heading == "group" else (label, part) for part in parts]


def _levels(label: Any) -> tuple[Any, ...]:
    return label if isinstance(label, tuple) else (label,)


def _rows_of_frame(frame: Any) -> Rows:
    header = list(map(list, zip(*map(_levels, frame.columns), strict=True)))
    rows = frame.astype(object).to_numpy().tolist()
    if _only_counts_rows(frame):
        return [*header, *rows]
    corner = [[None] * frame.index.nlevels] * (len(header) - 1) + [frame.index.names]
    labels = [*corner, *map(_levels, frame.index)]
    return [[*left, *row] for left, row in zip(labels, [*header, *rows], strict=True)]


def _only_counts_rows(frame: Any) -> bool:
    """Whether the index is pandas' running number, which a filter leaves with gaps."""
    index = frame.index
    if index.name or not all(isinstance(label, Integral) for label in index):
        return False
    has_labels = any(
        str(name).lower() in _LABEL_HEADINGS or (column.dtype.kind == "O" and name != "target")
        for name, column in frame.items()
    )
    return 0 in index or (has_labels and frame.shape[1] > 1)
