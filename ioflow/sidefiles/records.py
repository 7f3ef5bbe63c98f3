"""A sheet with a header, and under it a line for each record."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ioflow.errors import InputError
from ioflow.files.addresses import column_name
from ioflow.grids.grid import HEADER_ROWS, Grid
from ioflow.table.labels import LabelIndex
from ioflow.words import fold_label, suggestion

_WHOLE = re.compile(r"^(\d+)\.0$")  # pandas writes a year as 2020.0 once its column has a gap


@dataclass(frozen=True, eq=False)
class Records:
    grid: Grid
    header: int
    rows: list[int]

    @classmethod
    def headed(cls, grid: Grid, headings: Sequence[str]) -> "Records":
        """The records under the first row that has the most of these headings."""
        wanted, columns = set(map(fold_label, headings)), range(grid.shape[1])

        def likeness(row: int) -> tuple[int, int]:
            texts = set(map(fold_label, grid.turned.texts(columns, row)))
            return len(wanted & texts), 0 if wanted & texts else len(texts)

        header = max(range(min(grid.shape[0], HEADER_ROWS)), key=likeness)
        filled = np.flatnonzero(grid.kinds.any(axis=1))
        return cls(grid, header, filled[filled > header].tolist())

    @cached_property
    def headings(self) -> list[str]:
        return self.grid.turned.texts(range(self.grid.shape[1]), self.header)

    @cached_property
    def _merged(self) -> dict[tuple[int, int], tuple[int, int]]:
        return {} if self.grid.flipped else self.grid.sheet.looks.covered(*self.grid.shape)

    def name(self, column: int) -> str:
        """A column's heading, or else its letter."""
        return self.headings[column] or column_name(column)

    def column(self, heading: str) -> int:
        found, name = LabelIndex(self.headings).find(heading), self.grid.sheet.source.name
        if not found:
            raise InputError(
                f'{name} has no column "{heading}"', suggestion(heading, self.headings)
            )
        if len(found) > 1:
            place = self.grid.place(self.header, found[1])
            raise InputError(f'the heading "{heading}" is repeated', "Rename one of them.", place)
        return found[0]

    def text(self, row: int, column: int) -> str:
        """A cell's text. That of a merged cell holds for each of its rows."""
        return self.grid.text(*self._merged.get((row, column), (row, column)))

    def texts(self, column: int) -> list[str]:
        return [self.text(row, column) for row in self.rows]

    def keeping(self, rows: Sequence[int]) -> "Records":
        return replace(self, rows=list(rows))

    def where(self, heading: str, patterns: Sequence[str]) -> "Records":
        """The lines that have one of these labels or globs in a column."""
        texts = [_WHOLE.sub(r"\1", text) for text in self.texts(self.column(heading))]
        patterns = [_WHOLE.sub(r"\1", pattern) for pattern in patterns]
        spellings = {fold_label(text): text for text in reversed(texts)}
        choices = sorted(spellings.values())
        among = f"the lines read from {self.grid.sheet.source.name}"
        wanted = {
            fold_label(choices[k]) for k in LabelIndex(choices).select(patterns, heading, among)
        }
        lines = zip(self.rows, texts, strict=True)
        return self.keeping([row for row, text in lines if fold_label(text) in wanted])


def in_yaml(heading: str) -> str:
    """A text as it must be written in YAML, for advice that the user will copy."""
    is_plain = re.fullmatch(r"\w[\w ]*", heading)
    return heading if is_plain else json.dumps(heading, ensure_ascii=False)
