"""Each named format: how to know it, and how to read it."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ioflow.arrays import Allocate
from ioflow.config.manifest import Manifest
from ioflow.errors import InputError, Place, located
from ioflow.notes import collect_notes
from ioflow.readers.blocks import Blocks
from ioflow.readers.formats import adb, eora, eurostat, figaro, gloria, oecd, pymrio, wiod
from ioflow.readers.formats.cell_list import CHOICES
from ioflow.table.table import Table
from ioflow.words import suggestion


class Format(NamedTuple):
    matches: Callable[[Path], bool]
    read: Callable[[Manifest, Allocate], Blocks]
    choices: Sequence[str] = ("year",)  # the keys of `select`
    takes_other_files: bool = False


# Those that are known by their files' names come first, which spares opening large files.
FORMATS = {
    "pymrio": Format(pymrio.matches, pymrio.read),
    "eora26": Format(eora.matches, eora.read, takes_other_files=True),
    "gloria": Format(gloria.matches, gloria.read, takes_other_files=True),
    "figaro": Format(figaro.matches, figaro.read, choices=("year", "unit")),
    "eurostat": Format(eurostat.matches, eurostat.read, choices=tuple(CHOICES)),
    "oecd-icio": Format(oecd.matches, oecd.read),
    "adb": Format(adb.matches, adb.read),
    "wiod": Format(wiod.matches, wiod.read),
}
# What these databases call households' own spending, by code or by name.
_HOUSEHOLDS = re.compile(
    r"HFCE|P3_S14|CONS_h|F1|(?i:final consumption expenditure by households"
    r"|household final consumption.*)"
)


def recognise(path: Path) -> str | None:
    return next((name for name in FORMATS if _matches(name, path)), None)


def _matches(name: str, path: Path) -> bool:
    try:
        with collect_notes():
            return FORMATS[name].matches(path)
    except InputError:  # whichever reader gets the file will say what is wrong with it
        return False


def read_format(name: str, manifest: Manifest, allocate: Allocate) -> Blocks:
    _check_keys(name, manifest)
    with located(Place(manifest.path)):
        return FORMATS[name].read(manifest, allocate)


def read_format_pair(manifest: Manifest) -> tuple[Blocks, Blocks] | None:
    """The supply and the use table, if they are in a named format. Only Eurostat's can be."""
    supply, use = manifest.supply, manifest.use
    is_addressed = any(part and part.flows for part in (supply, use))
    files = [part.path for part in (supply, use) if part and part.file]
    if len(files) == 2 and not is_addressed and (manifest.format or _matches("eurostat", files[1])):
        _check_keys("eurostat", manifest)
        return eurostat.read_supply_use(files[0], files[1], manifest)
    for key in manifest.given("format", "select"):
        message = f"`{key}` is for Eurostat's files, one as `supply` and one as `use`"
        raise InputError(message, "Leave it out.", manifest.place(key))
    return None


def _check_keys(name: str, manifest: Manifest) -> None:
    known = FORMATS[name]
    if unknown := [key for key in manifest.select if key not in known.choices]:
        hint = suggestion(unknown[0], known.choices)
        message = f'`select` has no "{unknown[0]}" in the format {name}'
        raise InputError(message, hint, manifest.place("select"))
    if manifest.other_files and not known.takes_other_files:
        message = f"the format {name} has no `other_files`"
        raise InputError(message, "Leave it out.", manifest.place("other_files"))


def download_keys(files: Sequence[Path]) -> dict[str, Any] | None:
    """The keys of a manifest for these files side by side, if they are one known download."""
    names = [recognise(file) for file in files]
    if names == ["eurostat", "eurostat"]:
        supply, use = sorted(files, key=lambda file: not eurostat.is_supply(file))
        return {"format": "eurostat", "supply": supply.name, "use": use.name}
    for file, name in zip(files, names, strict=True):
        others = [other.name for other in files if other != file]
        if name and (not others or FORMATS[name].takes_other_files):
            return {"format": name, "file": file.name, "other_files": others or None}
    return None


def household_spending(table: Table) -> list[str]:
    """The final use that is households' in a table of a named format."""
    uses = zip(table.categories.codes, table.categories.names, strict=True)
    found = (code for code, name in uses if any(map(_HOUSEHOLDS.fullmatch, (code, name))))
    return list(dict.fromkeys(found))
