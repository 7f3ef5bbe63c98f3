"""What the user asked `import` for: the files, and any hints."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ioflow.errors import InputError
from ioflow.files.addresses import LineRange, parse_lines
from ioflow.importing.marks import Mark

Options = Sequence[tuple[str, str]]  # each a flag and its value
_MARKS = ("--flows", "--supply", "--labels", "--final-demand", "--primary-inputs", "--output")
_REPEATED = ("--final-demand", "--primary-inputs")


@dataclass(frozen=True)
class Request:
    files: Sequence[Path]
    sheets: Sequence[str] = ()
    year: int | None = None
    flows: str | None = None
    output: str | None = None
    pick: int | None = None
    select: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    final_demand: Sequence[str] = ()
    primary_inputs: Sequence[str] = ()
    labels: str | None = None
    supply: str | None = None

    @property
    def reading(self) -> dict[str, str]:
        given = {"decimal": self.decimal, "encoding": self.encoding}
        return {key: value for key, value in given.items() if value}

    @property
    def sheets_by_file(self) -> list[Sequence[str]]:
        if len(self.sheets) == len(self.files) == 2:
            return [self.sheets[:1], self.sheets[1:]]
        return [self.sheets] * len(self.files)

    @cached_property
    def all_marks(self) -> list[Mark]:
        found = []
        for flag in _MARKS:
            given = getattr(self, _field(flag))
            texts = given if flag in _REPEATED else [] if given is None else [given]
            found += [Mark.of(flag, text) for text in texts]
        for mark in (mark for mark in found if mark.flag == "--output"):
            if not any(span and len(span) == 1 for span in (mark.rows, mark.columns)):
                hint = "Give a row number, such as 115, a column letter, or a range of one line."
                raise InputError(f'--output "{mark.text}" is not one row or column', hint)
        return found

    def marks(self, flag: str) -> list[Mark]:
        return [mark for mark in self.all_marks if mark.flag == flag]

    def mark(self, flag: str) -> Mark | None:
        return next(iter(self.marks(flag)), None)

    @property
    def block(self) -> tuple[range, range] | None:
        flows = self.mark("--flows")
        return (flows.rows, flows.columns) if flows and flows.rows and flows.columns else None

    @property
    def output_line(self) -> LineRange | None:
        """Output, if it is given as a row or column beside the flows."""
        return parse_lines(self.output) if self.output else None

    @property
    def marks_more_than_flows(self) -> bool:
        """Whether it marks more than the search can follow: the flows, and a line of output."""
        return len(self.all_marks) > bool(self.flows) + bool(self.output_line)

    @property
    def options(self) -> Options:
        """The options that were given, but for marks."""
        given = {"--year": self.year, "--decimal": self.decimal, "--encoding": self.encoding}
        sheets = [("--sheet", sheet) for sheet in self.sheets]
        return sheets + [(flag, str(value)) for flag, value in given.items() if value]

    def has(self, flag: str) -> bool:
        return flag in dict(self.options) or bool(self.marks(flag))

    def with_marks(self, marks: Options) -> "Request":
        changes: dict[str, Any] = {}
        for flag, text in marks:
            earlier = changes.get(_field(flag), ())
            changes[_field(flag)] = (*earlier, text) if flag in _REPEATED else text
        return replace(self, **changes)


def _field(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")
