"""A range that the user marked, such as `VA!B7:BQ7`, and the sheets that it may mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ioflow.errors import InputError
from ioflow.files.addresses import parse_block, parse_lines
from ioflow.grids.grid import Grid
from ioflow.words import fold_label, listed

_IN_A_FILE = re.compile(r"\[(.+)\](.*)")  # as spreadsheets write it: no sheet's name has brackets


@dataclass(frozen=True)
class Mark:
    flag: str
    text: str  # as it was typed
    file: str
    sheet: str  # or the name of a file that has no sheets
    rows: range | None  # None for whole columns
    columns: range | None

    @classmethod
    def of(cls, flag: str, text: str) -> "Mark":
        sheet, _, cells = text.rpartition("!")
        if sheet[:1] == sheet[-1:] == "'":
            sheet = sheet[1:-1].replace("''", "'")
        in_file = _IN_A_FILE.fullmatch(sheet)
        file, sheet = (in_file[1], in_file[2]) if in_file else ("", sheet)
        if block := parse_block(cells) or parse_block(f"{cells}:{cells}"):
            return cls(flag, text, file, sheet, *block)
        lines = parse_lines(cells)
        if not lines or lines.sign < 0 or flag in ("--flows", "--supply"):
            hint = "Write it as D8:CW105, or with its sheet as Sheet2!D8:CW105."
            raise InputError(f'{flag} "{text}" is not a range of cells', hint)
        if lines.side == "row":
            return cls(flag, text, file, sheet, lines.positions, None)
        return cls(flag, text, file, sheet, None, lines.positions)

    def __str__(self) -> str:
        return f"{self.flag} {self.text}"

    @property
    def is_bare(self) -> bool:
        return not self.file and not self.sheet

    def names(self, grid: Grid) -> bool:
        """Whether it may be on this sheet."""
        path = grid.sheet.source.path
        names = [grid.sheet.name] if grid.sheet.name else [path.name, path.stem]
        is_sheet = not self.sheet or fold_label(self.sheet) in map(fold_label, names)
        return is_sheet and self.file in ("", path.name)

    def on(self, grids: Sequence[Grid]) -> list[Grid]:
        """Those of these sheets that it names, and that are large enough to hold it."""
        named = list(filter(self.names, grids))
        if not named:
            hint = f"There are {listed([sheet_name(grid, grids) for grid in grids], 30)}."
            raise InputError(f"{self} names no sheet with cells", hint)
        ends = [span[-1] if span else 0 for span in (self.rows, self.columns)]
        holding = [grid for grid in named if ends[0] < grid.shape[0] and ends[1] < grid.shape[1]]
        if not holding:
            last = named[0].address(named[0].shape[0] - 1, named[0].shape[1] - 1)
            hint = "Check the range and its sheet."
            raise InputError(f"{self} reaches past the sheet's last cell, {last}", hint)
        return holding


def sheet_name(grid: Grid, grids: Sequence[Grid]) -> str:
    """What a mark calls this sheet, to tell it from the others."""
    name, file = grid.sheet.name, grid.sheet.source.path.name
    if not name:
        return f"[{file}]" if _IN_A_FILE.fullmatch(file) else file
    namesakes = sum(fold_label(other.sheet.name) == fold_label(name) for other in grids)
    return f"[{file}]{name}" if namesakes > 1 else name


def sheet_prefix(grid: Grid, grids: Sequence[Grid]) -> str:
    """What stands before the cells in a mark on this sheet."""
    return f"{sheet_name(grid, grids)}!" if grid.sheet.name or len(grids) > 1 else ""
