"""What a step declares of itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ioflow.table.table import Table


@dataclass(frozen=True)
class Step:
    apply: Callable[..., Table]  # to a table, with the options by name and each file a SideFile
    words: str  # what was done to the table, for a report's method
    describe_options: Callable[[Any], list[str]] = lambda written: []
