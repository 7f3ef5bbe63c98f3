"""What the user asked `import` for: the files, and any hints."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ioflow.errors import InputError
from ioflow.files.addresses import LineRange, parse_block, parse_lines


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
    def block(self) -> tuple[range, range] | None:
        block = None if self.flows is None else parse_block(self.flows)
        if self.flows is not None and not block:
            message = f'--flows "{self.flows}" is not a range of cells'
            raise InputError(message, "Write it as D8:CW105, and name the sheet with --sheet.")
        return block

    @cached_property
    def output_line(self) -> LineRange | None:
        if self.output is None:
            return None
        line = parse_lines(self.output)
        if not line or len(line.positions) > 1 or line.sign < 0:
            message = f'--output "{self.output}" is not one row or column'
            raise InputError(message, "Give a row number, such as 115, or a column letter.")
        return line
