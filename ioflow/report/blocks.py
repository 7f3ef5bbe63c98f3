"""A titled table of figures, which the terminal, a page and a workbook each set in their way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ioflow.words import figure

Cell: TypeAlias = str | float | int | None
_OWN_SCALE = ("Base", "Base output", "Draws")


@dataclass(frozen=True)
class Block:
    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[Cell]] = ()
    notes: Sequence[str] = ()
    alike: str = "column"  # which figures are read together: those of a column, a row, or no two

    def is_numeric(self, column: int) -> bool:
        return not any(isinstance(row[column], str) and row[column] for row in self.rows)

    def scales(self) -> list[list[float]]:
        """For each cell, the largest figure among those that it is read with."""
        alone = [name in _OWN_SCALE or "%" in name for name in self.header]
        sizes = [[_size(cell) for cell in row] for row in self.rows]
        columns = [max(column) for column in zip(*sizes, strict=True)]
        found = []
        for row in sizes:
            across = max((size for size, own in zip(row, alone, strict=True) if not own), default=0)
            line = [size if own else across for size, own in zip(row, alone, strict=True)]
            found.append({"row": line, "column": columns}.get(self.alike, row))
        return found

    def texts(self) -> list[list[str]]:
        return [
            [_text(*cell) for cell in zip(row, scales, self.header, strict=True)]
            for row, scales in zip(self.rows, self.scales(), strict=True)
        ]


def _size(cell: Cell) -> float:
    return abs(cell) if isinstance(cell, float) and math.isfinite(cell) else 0.0


def _text(cell: Cell, scale: float, heading: str) -> str:
    if isinstance(cell, float):
        return figure(cell, 10 * scale if "%" in heading and scale < 100 else scale)
    return "" if cell is None else f"{cell:,}" if isinstance(cell, int) else cell
