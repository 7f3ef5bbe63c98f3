"""A titled table and its charts, as the terminal, a page, a workbook and Word all take them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ioflow.charts import Chart
from ioflow.words import about, figure

Cell: TypeAlias = str | float | int | None
_ROUNDED_APART = ("%", "Base", "Draws", "Type I")  # in a heading: not read with the rest of its row


@dataclass(frozen=True)
class Block:
    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[Cell]] = ()
    notes: Sequence[str] = ()
    alike: str = "column"  # which figures are read together: those of a column, a row, or no two
    estimates: bool = False  # whether its figures are rounded as a model's results deserve
    intro: Sequence[str] = ()  # what is said before the table
    warnings: Sequence[str] = ()
    workings: Sequence[str] = ()  # notes for the analyst, which a report keeps for its annex
    charts: Sequence[Chart] = ()
    charted: bool = False  # whether the charts say all that the table does
    chapter: bool = False  # whether it heads the blocks that follow

    def is_numeric(self, column: int) -> bool:
        return not any(isinstance(row[column], str) and row[column] for row in self.rows)

    def scales(self) -> list[list[float]]:
        """For each cell, the largest figure among those that it is read with."""
        sizes = [[_size(cell) for cell in row] for row in self.rows]
        if self.alike == "column":
            return [[max(column) for column in zip(*sizes, strict=True)]] * len(sizes)
        if self.alike != "row":
            return sizes
        together = [not any(mark in name for mark in _ROUNDED_APART) for name in self.header]
        scales = []
        for row in sizes:
            cells = list(zip(row, together, strict=True))
            largest = max((size for size, is_together in cells if is_together), default=0)
            scales.append([largest if is_together else size for size, is_together in cells])
        return scales

    def texts(self) -> list[list[str]]:
        return [
            [self._text(*cell) for cell in zip(row, scales, self.header, strict=True)]
            for row, scales in zip(self.rows, self.scales(), strict=True)
        ]

    def _text(self, cell: Cell, scale: float, heading: str) -> str:
        if not isinstance(cell, float):
            return "" if cell is None else f"{cell:,}" if isinstance(cell, int) else cell
        if self.estimates:
            return about(cell, scale)
        return figure(cell, 10 * scale if "%" in heading and scale < 100 else scale)


def _size(cell: Cell) -> float:
    return abs(cell) if isinstance(cell, float) and math.isfinite(cell) else 0.0


def and_more(shown: int, count: int, what: str) -> list[str]:
    """A note of how many were left out, if any were."""
    return [f"And {count - shown:,} more {what}."] if count > shown else []
