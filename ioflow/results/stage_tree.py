"""The stage graph as a tree of text, for a dry run."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

_MOST_BRANCHES = 6


@dataclass
class _Branch:
    text: str
    scenarios: int = 0
    children: dict[str, "_Branch"] = field(default_factory=dict)


class StageTree:
    """Shared stages are branches, and those of a single scenario are one line at a tip."""

    def __init__(self) -> None:
        self._root = _Branch("")

    def add(self, steps: Iterable[tuple[str, str]]) -> None:
        """Add a scenario, as the key and the text of each stage from its table on."""
        branch = self._root
        branch.scenarios += 1
        for key, text in steps:
            if (
                key not in branch.children
                and len(branch.children) >= _MOST_BRANCHES
                and branch.text
            ):
                return
            branch = branch.children.setdefault(key, _Branch(text))
            branch.scenarios += 1

    def lines(self) -> Iterator[str]:
        for branch in self._root.children.values():
            yield branch.text
            yield from _below(branch, "")


def _below(branch: _Branch, indent: str) -> Iterator[str]:
    children = list(branch.children.values())
    if children and (hidden := branch.scenarios - sum(child.scenarios for child in children)):
        children.append(_Branch(f"and {hidden:,} more"))
    for child in children:
        last = child is children[-1]
        yield f"{indent}{'`-- ' if last else '|-- '}{child.text}"
        yield from _below(child, indent + ("    " if last else "|   "))
