"""The stage graph. A node's key stands for its value, so equal keys are computed once."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import Any

from ioflow import version
from ioflow.files.hashes import digest

READS_FILES = ("table", "file")  # these stages run where the files are


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    stage: str
    label: str
    spec: Any  # what the stage is given, besides its inputs' values
    inputs: tuple["Node", ...]
    key: str
    per_scenario: bool  # it rests on one scenario's shocks, and so is not worth keeping


def node(
    stage: str, *inputs: Node, label: str = "", spec: Any = None, key_data: Any = None
) -> Node:
    """Make a node. `key_data` is all that matters of `spec`, as JSON with no path, time or host."""
    text = json.dumps([stage, key_data, [n.key for n in inputs], version.__version__])
    per_scenario = stage == "shocks" or any(n.per_scenario for n in inputs)
    return Node(stage, label, spec, inputs, digest(text.encode()), per_scenario)


def ordered(targets: Iterable[Node], have: Callable[[Node], bool] = lambda _: False) -> list[Node]:
    """The nodes that the targets rest on, each after its inputs, without those we `have`."""
    found: dict[str, Node] = {}
    waiting = list(targets)
    while waiting:
        if (needed := waiting.pop()).key not in found and not have(needed):
            found[needed.key] = needed
            waiting.extend(needed.inputs)
    edges = {key: [n.key for n in found[key].inputs if n.key in found] for key in reversed(found)}
    return [found[key] for key in TopologicalSorter(edges).static_order()]
