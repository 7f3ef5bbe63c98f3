"""Each named format: how to know it, and how to read it."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ioflow.config.manifest import Manifest
from ioflow.errors import InputError
from ioflow.notes import taking_notes
from ioflow.readers.blocks import Blocks
from ioflow.readers.formats import eora, eurostat, oecd, pymrio, wiod
from ioflow.solver.matrices import Allocate


class Format(NamedTuple):
    matches: Callable[[Path], bool]
    read: Callable[[Manifest, Allocate], Blocks]


FORMATS = {
    "pymrio": Format(pymrio.matches, pymrio.read),
    "eora26": Format(eora.matches, eora.read),
    "eurostat": Format(eurostat.matches, eurostat.read),
    "oecd-icio": Format(oecd.matches, oecd.read),
    "wiod": Format(wiod.matches, wiod.read),
}


def recognise(path: Path) -> str | None:
    for name, known in FORMATS.items():
        try:
            with taking_notes():
                if known.matches(path):
                    return name
        except InputError:  # whichever reader gets the file will say what is wrong with it
            continue
    return None
