"""The tables in a sheet that lists cells: a row's label, a column's label and a figure."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ioflow.errors import InputError
from ioflow.files.addresses import cell_name, column_name
from ioflow.files.numerals import CellKind
from ioflow.grids.assembled import ListColumns, coded_column, laid_out
from ioflow.grids.grid import HEADER_ROWS, Grid
from ioflow.importing.panels.panel import Panel
from ioflow.importing.panels.segments import are_years
from ioflow.readers.detection.line import OUTPUT_OR_SUPPLY
from ioflow.readers.detection.side import Side
from ioflow.vocabulary.meanings import BROAD, FINAL_USERS, PARTS_OF_VALUE_ADDED, meaning, says

_WIDEST = 40  # columns
_FEWEST_LABELS = 3  # on each side
_REPEATS = 2.5  # how often a label comes in a list, at least
_MOST_TABLES = 120
_SAMPLE = 5000  # lines


def panels_listed_on(grid: Grid) -> Iterator[Panel]:
    """A panel for each column of figures, and for each year or the like that the list holds."""
    if not 3 <= grid.shape[1] <= min(_WIDEST, grid.shape[0] / 3):
        return
    listing = _List(grid)
    if not (sides := listing.sides()):
        return
    start = listing.first_line(*sides)
    choosing = listing.choosing_columns(*sides)
    rest = [k for k in range(grid.shape[1]) if k not in (*sides[0], *sides[1], *choosing)]
    figures = [k for k in rest if listing.holds_amounts(k)]
    if len(figures) > 1 and not listing.has_sectors_both_ways(*sides):
        return  # a narrow table, whose rows have two labels
    notes = [grid.text(r, c) for r in range(start - 1) for c in range(grid.shape[1])]
    notes += [grid.text(start, k) for k in rest if listing.count(k) == 1]
    tables = [(k, texts) for k in figures for texts in listing.combinations(choosing)]
    for values, texts in tables if len(tables) <= _MOST_TABLES else ():
        keys = ListColumns(*sides, values, start, tuple(zip(choosing, texts, strict=True)))
        with suppress(InputError):  # it lists cells twice, so it is some other list
            titles = [*notes, *texts, listing.heading(values, start)]
            panel = _panel(grid, keys, titles)
            strays = _accounts_among_sectors(panel)
            yield _panel(grid, keys._replace(last=strays), titles) if strays else panel


def _accounts_among_sectors(panel: Panel) -> tuple[str, ...]:
    """The accounts, and then the totals, if sorting the list has put any among the sectors."""
    found, is_mixed = dict[str, bool](), False
    for side in (panel.rows, panel.columns):
        named = [line for line in side.lines if side.meaning(line).is_account_or_total]
        others = sorted(set(side.lines) - set(named))
        plain = [line for line in named if side.meaning(line).plainly]
        is_mixed |= bool(others) and any(others[0] < line < others[-1] for line in plain)
        for line in named:
            said = side.meaning(line)
            found[side.label(line)] = said.total or said.kind in (*BROAD, *OUTPUT_OR_SUPPLY)
    return tuple(sorted(found, key=found.__getitem__)) if is_mixed else ()


class _List:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        full = (np.count_nonzero(grid.kinds, axis=1) > 2) & grid.figures.any(axis=1)
        self._lines = np.flatnonzero(full)[1:]  # the first may be a header of years

    def count(self, *columns: int) -> int:
        """How many different things these columns say together."""
        together = np.zeros(len(self._lines), int)
        for column in columns:
            texts, codes = coded_column(self._grid, column)
            together = np.unique(together * len(texts) + codes[self._lines], return_inverse=True)[1]
        return int(together.max(initial=-1)) + 1

    def combinations(self, columns: Sequence[int]) -> list[tuple[str, ...]]:
        texts = (self._grid.texts(self._lines, column) for column in columns)
        return list(dict.fromkeys(zip(*texts, strict=True))) or [()]

    def heading(self, column: int, start: int) -> str:
        return self._grid.text(start - 1, column) if start else ""

    def _holds_words(self, column: int) -> bool:
        return bool(np.mean(self._grid.kinds[self._lines, column] == CellKind.TEXT) > 0.3)

    def _holds_labels(self, column: int) -> bool:
        """Words, or numbers that repeat as codes do. Figures that repeat are mostly zeros."""
        numbers = self._grid.numbers[self._lines, column][self._grid.numeric[self._lines, column]]
        is_codes = np.mean(numbers > 0) > 0.8 if len(numbers) else True
        if not is_codes and not self._holds_words(column):
            return False
        return _REPEATS * len(np.unique(numbers)) < len(self._lines) > _REPEATS * self.count(column)

    def holds_amounts(self, column: int) -> bool:
        distinct = len(np.unique(self._grid.numbers[self._lines, column]))
        return distinct > _FEWEST_LABELS and not self._holds_words(column)

    def sides(self) -> tuple[tuple[int, ...], tuple[int, ...]] | None:
        """The columns that name a cell's row, as a code and a name do, and those for its column."""
        left = [k for k in range(self._grid.shape[1]) if self._holds_labels(k)]
        left = [k for k in left if not are_years(self._grid.numbers[self._lines, k])]
        found: list[tuple[int, ...]] = []
        while left and len(found) < 2:
            main = max(left, key=self.count)
            size = self.count(main)
            alike = [k for k in left if self.count(main, k) < 1.1 * size < 3 * self.count(k)]
            found += [tuple(alike)] if size >= _FEWEST_LABELS else []
            left = [k for k in left if k not in (main, *alike)]
        if len(found) < 2:
            return None
        rows, columns = sorted(found)
        regions = self._regions([k for k in left if self.count(k) > 1])
        if regions:
            rows, columns = (regions[0], *rows), (regions[1], *columns)
        return (columns, rows) if self._names_buyers(rows, columns) else (rows, columns)

    def _regions(self, columns: Sequence[int]) -> tuple[int, int] | None:
        """Two columns that list the same places, of the seller and of the buyer."""
        texts = {k: set(self._grid.texts(self._lines, k)) - {""} for k in columns}
        pairs = ((a, b) for a in columns for b in columns if a < b)
        return next(((a, b) for a, b in pairs if len(texts[a] & texts[b]) > 1), None)

    def _names_buyers(self, first: Sequence[int], second: Sequence[int]) -> bool:
        """Whether the first labels are the columns', as their words or their heading show."""

        def lead_of_users(side: Sequence[int]) -> int:
            texts = (text for k in side for text in coded_column(self._grid, k)[0])
            kinds = {found.kind for found in map(meaning, texts) if found.plainly}
            return len(kinds & FINAL_USERS) - len(kinds & PARTS_OF_VALUE_ADDED)

        if lead := lead_of_users(first) - lead_of_users(second):
            return lead > 0
        return says(self.heading(first[0], self.first_line(first, second)), "buyer")

    def has_sectors_both_ways(self, rows: Sequence[int], columns: Sequence[int]) -> bool:
        """Whether both sides are long, and share labels or name accounts, as regions would not."""
        down, across = (
            {text for k in side for text in self._grid.texts(self._lines[:_SAMPLE], k)} - {""}
            for side in (rows, columns)
        )
        is_long = min(self.count(*rows), self.count(*columns)) > 2 * _FEWEST_LABELS
        named = any(meaning(text).plainly and meaning(text).known for text in down | across)
        return is_long and (bool(down & across) or named)

    def first_line(self, rows: Sequence[int], columns: Sequence[int]) -> int:
        """The first line with both labels, one of which comes again as a heading would not."""
        codes = [coded_column(self._grid, k)[1] for k in (*rows, *columns)]
        again = np.any([(np.bincount(k)[k] > 2) & (k > 0) for k in codes], axis=0)
        both = self._grid.kinds[:, rows].any(axis=1) & self._grid.kinds[:, columns].any(axis=1)
        return int(np.argmax((again & both)[:HEADER_ROWS]))

    def choosing_columns(self, rows: Sequence[int], columns: Sequence[int]) -> list[int]:
        """The columns that tell apart the tables of one list, such as its years."""
        found = [*rows, *columns]
        for k in range(self._grid.shape[1]):
            if self._holds_labels(k) and self.count(*found, k) > self.count(*found):
                found.append(k)
        return found[len(rows) + len(columns) :]


def _panel(listing: Grid, keys: ListColumns, titles: Sequence[str]) -> Panel:
    written: dict[str, Any] = {
        "rows": list(map(column_name, keys.rows)),
        "columns": list(map(column_name, keys.columns)),
        "values": cell_name(keys.start, keys.values),
        "where": {column_name(column): text for column, text in keys.where},
        "last": list(keys.last) or None,
    }
    grid = replace(laid_out(listing, keys), keys={"cells": written})
    top, left = len(keys.columns), len(keys.rows)
    rows, columns = list(range(top, grid.shape[0])), list(range(left, grid.shape[1]))
    return Panel(
        Side(grid, rows, columns, list(range(left))),
        Side(grid.turned, columns, rows, list(range(top))),
        list(filter(None, titles)),
    )
