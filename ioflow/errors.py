"""What can go wrong, written for the economist who has to fix it."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

_LONGEST_QUOTE = 160  # characters: two lines of a terminal
_FEW_CELLS = 5
_PARTICULARS = re.compile(r'".*"|-?\d[\d,.e+-]*')  # what differs between messages of one kind
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Blank out the characters in users' text that a terminal would obey."""
    return _CONTROLS.sub(" ", text)


def display_path(path: Path) -> str:
    """A path as the user would type it from here."""
    whole = Path(os.path.abspath(path))
    return (whole.relative_to(Path.cwd()) if whole.is_relative_to(Path.cwd()) else whole).as_posix()


@dataclass(frozen=True, slots=True)
class Argument:
    """An argument of a Python function, which stands in messages where a file would."""

    name: str
    folder: Path  # where the paths in it start


@dataclass(frozen=True, slots=True)
class Place:
    """A file or an argument, and a line of it (with its text) or a cell."""

    file: Path | Argument
    line: int = 0
    source: str = ""
    cell: str = ""

    @property
    def folder(self) -> Path:
        """Where the paths that are written here start."""
        return self.file.folder if isinstance(self.file, Argument) else self.file.parent

    def __str__(self) -> str:
        name = self.file.name if isinstance(self.file, Argument) else display_path(self.file)
        line = f":{self.line}" if self.line else ""
        return name + line + (f", {self.cell}" if self.cell else "")


@dataclass(frozen=True, slots=True)
class Problem:
    """One thing that is wrong, how to fix it, and where it is."""

    message: str
    hint: str = ""
    place: Place | None = None
    unknown_label: str = ""  # the label that was not found, if that is the problem
    search: str = ""  # a command that looks for it

    @property
    def file(self) -> Path | None:
        return self.place.file if self.place and isinstance(self.place.file, Path) else None

    @property
    def line(self) -> int | None:
        """None where it is in a sheet's cell, or in no one line."""
        return (self.place.line or None) if self.place else None

    def __str__(self) -> str:
        lines = [f"{self.place}: {self.message}" if self.place else self.message]
        if self.place and self.place.source:
            source = self.place.source
            if len(source) > _LONGEST_QUOTE:
                source = f"{source[:_LONGEST_QUOTE]}..."
            lines.append(f"{self.place.line:5} | {source}")
        hint = f"{self.hint} To search: {self.search}" if self.search else self.hint
        return printable("\n".join([*lines, hint]).strip())


def condensed(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """The problems, with one standing for all that say the same of many cells of a sheet."""
    alike: dict[object, list[Problem]] = {}
    for problem in dict.fromkeys(problems):
        place = problem.place
        kind = (place.file, _PARTICULARS.sub("", problem.message)) if place and place.cell else None
        alike.setdefault(kind or problem, []).append(problem)
    found = []
    for first, *others in alike.values():
        if len(others) < _FEW_CELLS:
            found += [first, *others]
            continue
        cells = [other.place.cell.rpartition(", ")[2] for other in others if other.place]
        more = f"{', '.join(cells[:_FEW_CELLS])}{', ...' * (len(cells) > _FEW_CELLS)}"
        message = f"{first.message}, and likewise in {len(others):,} more: {more}"
        found.append(replace(first, message=message))
    return tuple(found)


class IoflowError(Exception):
    """One or more problems that are not bugs in ioflow."""

    exit_code = 1

    def __init__(self, message: str = "", hint: str = "", place: Place | None = None) -> None:
        self.problems: tuple[Problem, ...] = (Problem(message, hint, place),)

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> Self:
        error = cls()
        error.problems = tuple(dict.fromkeys(problems))
        return error

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InputError(IoflowError):
    """A file or an option has to be corrected."""

    exit_code = 2


class ComputeError(IoflowError):
    """Valid input could not be completed: an unproductive economy, too little memory or disk."""


class BusyError(IoflowError):
    """Another run holds the output folder."""

    exit_code = 75


@contextmanager
def located(place: Place | None) -> Iterator[None]:
    """Give a place to the problems raised without one."""
    try:
        yield
    except IoflowError as error:
        error.problems = tuple(replace(p, place=p.place or place) for p in error.problems)
        raise


class Problems:
    """Gathers bad input, so that all of it is reported at once."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, message: str, hint: str = "", place: Place | None = None) -> None:
        self.found.append(Problem(message, hint, place))

    @contextmanager
    def catch(self, place: Place | None = None) -> Iterator[None]:
        try:
            with located(place):
                yield
        except InputError as error:
            self.found.extend(error.problems)

    def raise_any(self) -> None:
        if self.found:
            raise InputError.of(self.found)
