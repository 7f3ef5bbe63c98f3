"""One column of a deflator's file, judged whole: levels or rates, and which way up."""

import re
from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Array
from ioflow.grids.grid import Grid

_RATE = re.compile(
    r"%|per ?cent|\brates?\b|change|growth|(previous|preceding|prior|last) year|y-?o-?y|vorjahr",
    re.IGNORECASE,
)
_INDEX = re.compile(r"ind(ex|ices?|eks)|índice|= ?1(00)?\b|指数", re.IGNORECASE)
_INFLATION = re.compile(r"infla[tcz]", re.IGNORECASE)
_LEAST_LEVEL = 30  # an index on a base of 100 is above this, and inflation in percent below
_AROUND_ONE = 0.4, 1.6  # where an index on a base of 1 lies
_SMOOTH = 1.18  # a year's step, up or down, in an index that shows no base year
_STEEP = 1.3  # and in one that does
_ERRATIC = 1.5  # rates go both up and down by more than this, and prices hardly ever
_STEADY_YEARS = 4  # a series that has only risen for so long may be of high inflation
_FALLING, _FALLING_YEARS = 0.99, 5


@dataclass(frozen=True, eq=False)
class PriceSeries:
    heading: str
    years: Array  # in order
    values: Array
    is_shown_as_percent: bool

    @classmethod
    def read(cls, grid: Grid, years: dict[int, int], column: int, heading: str) -> "PriceSeries":
        """Read the series from a column. `years` has the row of each year."""
        dated = {year: row for year, row in sorted(years.items()) if grid.numeric[row, column]}
        rows, formats = list(dated.values()), grid.sheet.looks.formats
        spots = [(column, row) if grid.flipped else (row, column) for row in rows]
        as_percent = any(formats[spot].percent for spot in spots if spot in formats)
        return cls(heading, np.array(list(dated), float), grid.numbers[rows, column], as_percent)

    def holds_levels(self, title: str) -> bool:
        """Whether it holds index levels, by its format, heading and title, and its figures."""
        words, highest = f"{self.heading} {title}", self.values.max(initial=0)
        if self.is_shown_as_percent and highest < _AROUND_ONE[0]:
            return False
        if _RATE.search(self.heading) or (_RATE.search(title) and not _INDEX.search(words)):
            return False
        if highest >= _LEAST_LEVEL:
            is_rate = _INFLATION.search(self.heading) and self.values.min() <= 0
            return bool(_INDEX.search(self.heading)) or not is_rate
        if self.values.min(initial=0) < 0 or self.is_erratic:
            return False
        if _INDEX.search(self.heading):
            return True
        if _INFLATION.search(words) or not len(self.values):
            return False
        return self._has_base_of_one or bool(_INDEX.search(title))

    @property
    def is_erratic(self) -> bool:
        return bool((self._steps > _ERRATIC).any() and (self._steps < 1 / _ERRATIC).any())

    @property
    def may_be_rates(self) -> bool:
        """Whether it was taken for an index, though it moves as few prices do."""
        if self.values.max(initial=0) >= _LEAST_LEVEL:
            return self.is_erratic
        is_rising_index = _INDEX.search(self.heading) and (self._steps >= 1).all()
        return not is_rising_index and not self._stays_within(_STEEP)

    def falls(self, between: tuple[int, int]) -> bool:
        """Whether prices fall by over 1% a year for five years or more, anywhere in it."""
        level = dict(zip(self.years.tolist(), self.values.tolist(), strict=True))
        known = [year for year, value in level.items() if value > 0]
        spans = [(min(known), max(known)), (min(between), max(between))] if known else []
        return any(
            level[last] < level[first] * _FALLING ** (last - first)
            for first, last in spans
            if last - first >= _FALLING_YEARS and first in known and last in known
        )

    @property
    def _steps(self) -> Array:
        """Each level over that of the year before, averaged across any gap."""
        known = self.values > 0
        return np.asarray(np.exp(np.diff(np.log(self.values[known])) / np.diff(self.years[known])))

    def _stays_within(self, step: float) -> bool:
        return bool(((1 / step <= self._steps) & (self._steps <= step)).all())

    @property
    def _has_base_of_one(self) -> bool:
        if 1 not in self.values or 0 in self.values:
            is_near = _AROUND_ONE[0] < self.values.min() and self.values.max() < _AROUND_ONE[1]
            return bool(is_near) and self._stays_within(_SMOOTH)
        only_rises = len(self.values) >= _STEADY_YEARS and bool((self._steps >= 1).all())
        return self._stays_within(2 if only_rises else _STEEP)
