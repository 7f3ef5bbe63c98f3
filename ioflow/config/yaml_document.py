"""YAML as text, lists and mappings that know where they were written.

Scalars stay text, because YAML's own rules turn the code NO into false and 010 into 8.
"""

from collections import ChainMap
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import yaml

from ioflow.errors import InputError, Place, Problems
from ioflow.files.archives import Source
from ioflow.files.cell_formatting import NumberFormat
from ioflow.files.encodings import encoding_of, undecodable

MOST_BYTES, MOST_LEVELS = 10_000_000, 50
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class YamlText(str):
    place: Place
    decimal = "."  # the mark of the file that it came from
    shown = NumberFormat()  # what its cell's format, or its sheet's title, says of it
    merged = False  # whether its cell spans other rows


class YamlList(list[Any]):
    place: Place


class YamlMap(dict[str, Any]):
    place: Place
    allowed: tuple[str, ...] = ()  # set in validation, to suggest the nearest key


Node: TypeAlias = YamlText | YamlList | YamlMap
N = TypeVar("N", YamlText, YamlList, YamlMap)


def placed(node: N, place: Place) -> N:
    node.place = place
    return node


def place_in(node: object, *path: str | int) -> Place | None:
    """The place of what lies at this path, or of the nearest thing around it."""
    place: Place | None = getattr(node, "place", None)
    for step in path:
        if isinstance(node, dict) and step in node:
            key, node = next(k for k in node if k == step), node[step]
            innermost = node if isinstance(node, YamlText) else key
            place = getattr(innermost, "place", place)
        elif isinstance(node, list) and isinstance(step, int) and step < len(node):
            node = node[step]
            place = getattr(node, "place", place)
    return place


def load(path: Path) -> YamlMap:
    place = Place(path)
    with Source(path).open() as stream:
        data = stream.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise _too_large(place)
    encoding = encoding_of([data], place)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise undecodable(encoding, place) from None
    return parse(text, path)


def parse(text: str, path: Path) -> YamlMap:
    builder = _Builder(text.replace("\xa0", " "), path)  # pasted from a web page or a document
    try:
        root = builder.document()
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        if "flow" in (getattr(error, "context", None) or ""):  # where the bracket opened
            mark = getattr(error, "context_mark", mark)
        place = builder.place(mark.line) if mark else Place(path)
        reason = str(getattr(error, "problem", None) or getattr(error, "reason", ""))
        if "nesting" in reason:  # the parser reads ahead, and may meet its own limit first
            raise _too_deep(place) from None
        raise InputError(
            f"this is not valid YAML: {reason}", _advice(place.source), place
        ) from None
    builder.problems.raise_any()
    if not isinstance(root, YamlMap):
        raise InputError(
            "the file should hold keys and their values",
            "Write one on each line, as in `table: us-2012`.",
            root.place if root else Place(path),
        )
    return root


def _advice(line: str) -> str:
    if "\t" in line:
        return "Indent with spaces, not tabs."
    if "${" in line:
        return 'Inside braces, "${name}" needs its quotes.'
    return "Check the indentation and brackets, and put quotes around text with * : , or # in it."


def _too_large(place: Place) -> InputError:
    return InputError(
        f"the file is past the limit of {MOST_BYTES // 10**6} MB, counting aliases as expanded",
        "Put long lists of shocks or sweep points in a CSV file.",
        place,
    )


def _too_deep(place: Place) -> InputError:
    return InputError(f"this is past the limit of {MOST_LEVELS} levels", "Nest less.", place)


class _Builder:
    def __init__(self, text: str, path: Path) -> None:
        self._text, self._path, self._lines = text, path, text.splitlines()
        self._events: Iterator[Any] = iter(())
        self._anchors: dict[str, tuple[Node, int, int]] = {}  # with its size and its levels
        self._places: dict[int, Place] = {}
        self._size = self._deepest = 0
        self.problems = Problems()

    def place(self, line: int) -> Place:
        if line not in self._places:
            source = self._lines[line][:200].rstrip() if line < len(self._lines) else ""
            self._places[line] = Place(self._path, line + 1, source)
        return self._places[line]

    def document(self) -> Node | None:
        self._events = iter(yaml.parse(self._text, _LOADER))
        root = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                node = self._node(event, 1)
                if root is not None and node != "":
                    raise InputError("a second document starts here", "Give it a file.", node.place)
                root = node if root is None else root
        return root

    def _node(self, event: Any, level: int) -> Node:
        place, start, outer = self.place(event.start_mark.line), self._size, self._deepest
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError(f"*{event.anchor} names no anchor above it", _advice(""), place)
            node, size, levels = self._anchors[event.anchor]
            self._grow(size, level + levels, place)
            return node
        self._deepest = level
        self._grow(len(getattr(event, "value", "")) + 2, level, place)
        if event.tag and not event.tag.endswith(":str"):
            self.problems.add(f"the tag {event.tag} means nothing here", "Remove it.", place)
        if isinstance(event, yaml.ScalarEvent):
            node = placed(YamlText(event.value), place)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = placed(YamlList(self._children(level)), place)
        else:
            node = self._mapping(list(self._children(level)), place)
        if event.anchor:
            self._anchors[event.anchor] = node, self._size - start, self._deepest - level
        self._deepest = max(outer, self._deepest)
        return node

    def _grow(self, size: int, level: int, place: Place) -> None:
        self._size, self._deepest = self._size + size, max(self._deepest, level)
        if self._size > MOST_BYTES:
            raise _too_large(place)
        if level > MOST_LEVELS:
            raise _too_deep(place)

    def _children(self, level: int) -> Iterator[Node]:
        for event in self._events:
            if isinstance(event, yaml.CollectionEndEvent):
                return
            yield self._node(event, level + 1)

    def _mapping(self, children: list[Node], place: Place) -> YamlMap:
        written_here: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for key, value in zip(children[::2], children[1::2], strict=True):
            merged = value if isinstance(value, YamlList) else [value]
            if not isinstance(key, YamlText):
                self.problems.add("a key must be plain text", "Put quotes around it.", key.place)
            elif key == "<<" and all(isinstance(other, YamlMap) for other in merged):
                inherited = dict(
                    ChainMap(*(other for other in merged if isinstance(other, YamlMap)))
                )
            elif key in written_here:
                self.problems.add(f'the key "{key}" is repeated', "Keep one of them.", key.place)
            else:
                written_here[key] = value
        return placed(
            YamlMap(written_here | {k: v for k, v in inherited.items() if k not in written_here}),
            place,
        )
