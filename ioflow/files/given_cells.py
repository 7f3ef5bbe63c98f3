"""Cells that were given in Python, where a scenario or a step would name a file."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from ioflow.errors import Argument, InputError, Place
from ioflow.files.hashes import digest


@dataclass(frozen=True)
class GivenCells:
    """Rows of text, as the lines of a CSV file would hold them."""

    argument: Argument
    sha256: str
    rows: list[list[str]] = field(repr=False, compare=False)

    @classmethod
    def of(cls, argument: Argument, rows: list[list[str]]) -> "GivenCells":
        return cls(argument, digest(json.dumps(rows).encode()), rows)

    @property
    def name(self) -> str:
        return self.argument.name

    @property
    def path(self) -> Path:
        """Only a file has one, and only what reads a whole table asks for it."""
        raise InputError("a file is needed here", "Save the data, and name it.", self.place())

    def place(self, *within: str) -> Place:
        return Place(self.argument, cell=", ".join(filter(None, within)))

    def __str__(self) -> str:
        """What stands for it in keys and in provenance, where a file has its path."""
        return f"{self.name} in Python (sha256 {self.sha256})"
