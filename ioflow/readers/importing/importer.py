"""Copy an agency's file into a table folder, and describe it there."""

import filecmp
import os
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ioflow.config.fields import Reading
from ioflow.config.tables import MANIFEST, find_table
from ioflow.errors import InputError, IoflowError, Place, Problem, shown
from ioflow.files.archives import Source
from ioflow.files.numerals import Kind, ambiguity
from ioflow.files.writing import replacing
from ioflow.notes import taking_notes, warn
from ioflow.readers.formats.registry import recognise
from ioflow.readers.grid import Grid
from ioflow.readers.importing import drafting
from ioflow.readers.importing.search import grids, search
from ioflow.readers.manifest_text import comment, entries
from ioflow.readers.matrices import conventional
from ioflow.readers.tables import load
from ioflow.table.table import Table

_MOST_LISTED = 30


@dataclass(frozen=True)
class Request:
    files: Sequence[Path]
    sheets: Sequence[str]
    pick: int
    select: dict[str, str]
    decimal: str | None
    encoding: str | None

    @property
    def reading(self) -> dict[str, Any]:
        given = {"decimal": self.decimal, "encoding": self.encoding}
        return {key: value for key, value in given.items() if value}


@dataclass(frozen=True, eq=False)
class Imported:
    table: Table
    notes: list[str]


def import_table(request: Request, folder: Path) -> Imported:
    _check(request, folder)
    path = Path(os.path.abspath(request.files[0]))
    named = recognise(path) if len(request.files) == 1 else None
    if request.select and named != "eurostat":
        raise InputError("--select is for Eurostat's database files", "Try --sheet or --pick.")
    if not named and not conventional(path):
        return _detected(request, folder)
    keys: dict[str, Any] = {
        "format": named,
        "file": path.name,
        "sheet": next(iter(request.sheets), None),
    }
    if not named:
        keys = {"matrices": {k: f"{path.name}/{f.name}" for k, f in conventional(path).items()}}
    lines = entries(keys | request.reading | {"select": request.select})
    made = _write(request, folder, lines)
    try:
        return Imported(
            _completed(folder), [f"The format {named}." if named else "Labelled matrices."]
        )
    except IoflowError as error:  # there is nothing to finish by hand
        error.problems = tuple(
            replace(p, place=Place(path, cell=p.place.cell if p.place else ""))
            for p in error.problems
        )
        for made_path in made:
            shutil.rmtree(made_path) if made_path.is_dir() else made_path.unlink(missing_ok=True)
        raise


def _check(request: Request, folder: Path) -> None:
    if len(request.files) > 2 or len({file.name for file in request.files}) < len(request.files):
        raise InputError("give one file, or a supply and a use file", "They need unlike names.")
    if folder.exists() and not folder.is_dir():
        raise InputError("this is not a folder", "Give --to tables/NAME.", Place(folder))
    if folder.name == "tables":
        raise InputError("each table needs a folder of its own", "Give --to tables/NAME.")
    if os.path.lexists(folder / MANIFEST):
        hint = "Import to another folder, or remove it first."
        raise InputError(
            "it is there already, and is never overwritten", hint, Place(folder / MANIFEST)
        )
    for file in request.files:
        copy = folder / Path(os.path.abspath(file)).name
        if not file.exists():
            raise InputError("there is no such file", "Check the path.", Place(file))
        if file.is_dir() and folder.resolve().is_relative_to(file.resolve()):
            raise InputError(
                "a folder cannot be copied into itself", "Give another --to.", Place(file)
            )
        if copy.exists() and not copy.samefile(file) and not filecmp.cmp(file, copy, shallow=False):
            raise InputError("another file has this name", "Import to another folder.", Place(copy))


def _detected(request: Request, folder: Path) -> Imported:
    reading, apart = Reading.read(request.reading), len(request.sheets) == len(request.files) == 2
    with taking_notes():
        sheets = [
            list(grids(file, request.sheets[k : k + 1] if apart else request.sheets, reading))
            for k, file in enumerate(request.files)
        ]
        _require_figures([grid for file in sheets for grid in file], request.files[0])
        found = search(sheets)
    usable = [candidate for candidate in found if candidate.sure] or found[:1]
    if request.pick > max(1, len(usable)):
        raise InputError(
            f"there is no table {request.pick}", f"Give --pick 1 to {len(usable) or 1}."
        )
    if not usable or not usable[request.pick - 1].sure:
        lines = [
            *entries({"file": request.files[0].name, "sheet": next(iter(request.sheets), None)}),
            drafting.TEMPLATE,
        ]
        why = "no block of figures has rows and columns that go together"
        if usable:
            lines = list(drafting.layout_lines(usable[0], request.reading))
            why = f"the best guess, {drafting.describe(usable[0])}, does not balance"
        _write(request, folder, [*comment(f"Unfinished: {why}."), "unfinished: true", *lines])
        raise InputError(
            f"ioflow cannot be sure where the table is: {why}",
            f"Finish {shown(folder / MANIFEST)} by hand. Or import to a new folder with another "
            "--sheet or, if this is a supply or a use table, with both files.",
            Place(request.files[0]),
        )
    chosen = usable[request.pick - 1]
    _write(request, folder, drafting.layout_lines(chosen, request.reading))
    if min(chosen.checks, default=1) < 0.9:
        warn("the table balances only in part, so ioflow cannot be sure of it: check the addresses")
    elif len(chosen.checks) < 2 and chosen.rows.output is None and chosen.columns.output is None:
        for doubt in drafting.doubts(chosen):
            warn(f"nothing in the table confirms this guess. {doubt}")
    notes = [f"Took {drafting.describe(chosen)}.", *drafting.doubts(chosen)]
    others = [(k, c) for k, c in enumerate(usable, 1) if c is not chosen]
    notes += ["To take another, import to a new folder with --sheet NAME, or with:"] * bool(others)
    notes += [f"  --pick {k}: {drafting.describe(c)}" for k, c in others[:_MOST_LISTED]]
    try:
        return Imported(_completed(folder), notes)
    except IoflowError as error:
        error.problems += (Problem(f"{shown(folder / MANIFEST)} was written, to finish by hand"),)
        raise


def _require_figures(sheets: list[Grid], file: Path) -> None:
    for grid in sheets:
        doubtful = (grid.kinds == Kind.AMBIGUOUS).nonzero()
        if len(doubtful[0]) > 0.02 * grid.figures.sum() and not grid.sheet.name:
            cell = int(doubtful[0][-1]), int(doubtful[1][-1])
            hint = 'Give --decimal "," or --decimal ".", which sets the key `decimal`.'
            raise InputError(ambiguity(grid.text(*cell))[0], hint, grid.place(*cell))
    if not sheets:
        raise InputError("there are no cells here", "Check the file.", Source.of(file).place())
    hidden = [(grid.kinds == Kind.SUPPRESSED).sum() for grid in sheets]
    if all(
        count > 20 * (grid.numbers != 0).sum() for grid, count in zip(sheets, hidden, strict=True)
    ):
        rows, columns = (sheets[0].kinds == Kind.SUPPRESSED).nonzero()
        span = (
            f"{sheets[0].address(rows[0], columns[0])}:{sheets[0].address(rows[-1], columns[-1])}"
        )
        hint = "Choose a sheet that has figures."
        raise InputError('these cells are all "not available"', hint, sheets[0].sheet.place(span))


def _write(request: Request, folder: Path, lines: Iterable[str]) -> list[Path]:
    """Gives what it made."""
    text = "\n".join(lines).rstrip() + "\n"
    made = [folder / MANIFEST] if folder.exists() else [folder]
    folder.mkdir(parents=True, exist_ok=True)
    for file in request.files:
        if not (copy := folder / Path(os.path.abspath(file)).name).exists():
            made.append(copy)
            for part in [file, *file.rglob("*")]:  # not its permissions, which may be read-only
                target = copy / part.relative_to(file)
                if not part.is_dir():
                    with replacing(target) as draft:
                        shutil.copyfile(part, draft)
    with replacing(folder / MANIFEST) as draft:
        draft.write_text(text, encoding="utf-8")
    return made


def _completed(folder: Path) -> Table:
    table = load(find_table(folder.absolute()))
    table = replace(table, households=drafting.households(table))
    text = (folder / MANIFEST).read_text(encoding="utf-8")
    (folder / MANIFEST).unlink()  # half a manifest would stop the import from being repeated
    with replacing(folder / MANIFEST) as draft:
        draft.write_text(text + "".join(f"{x}\n" for x in drafting.model_lines(table)), "utf-8")
    return table
