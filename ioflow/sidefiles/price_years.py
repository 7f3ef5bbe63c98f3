"""Where a deflator's file has its years, which may be financial years or dates."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ioflow.errors import InputError
from ioflow.files.addresses import column_name
from ioflow.grids.grid import HEADER_ROWS, Grid
from ioflow.words import fold_label, suggestion

_MOST_COLUMNS = 40  # in which years are looked for
_YEAR = r"((?:19|20)\d\d)"
_FOOTNOTES = re.compile(r"(,?\s*([(\[][\w ]{1,8}[)\]]|[*†]))+$")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_PERIOD = re.compile(
    rf"(?:FY ?)?{_YEAR}[-–/](?:\d\d|\d{{4}})"  # a financial year, or a month
    rf"|{_YEAR}[-/.]\d\d?[-/.]\d\d?(?:[ T][\d:.]+)?|\d\d?[-/.]\d\d?[-/.]{_YEAR}"
    rf"|{_YEAR}[- ]?(?:[QM]\d\d?|{_MONTH})|(?:Q\d|{_MONTH})[- ]{_YEAR}",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class YearColumn:
    grid: Grid  # turned, if need be, so that the years run down it
    column: int
    rows: dict[int, list[int]]  # of each year: one, or one for each of its dates

    @classmethod
    def read(cls, grid: Grid, column: int, wanted: tuple[int, int]) -> "YearColumn":
        """A year's own line is preferred to those of its months or quarters."""
        whole: dict[int, list[int]] = {}
        dated: dict[int, list[int]] = {}
        for row, text in enumerate(grid.texts(range(grid.shape[0]), column)):
            label = _FOOTNOTES.sub("", text[:80]).removesuffix(".0")
            if re.fullmatch(_YEAR, label) or label in map(str, wanted):
                whole.setdefault(int(label), []).append(row)
            elif found := _PERIOD.fullmatch(label):
                dated.setdefault(int(next(filter(None, found.groups()))), []).append(row)
        return cls(grid, column, dated | whole)

    def has_once(self, year: int) -> bool:
        labels = self.grid.texts(self.rows.get(year, []), self.column)
        labels = [_FOOTNOTES.sub("", label[:80]) for label in labels]
        return bool(labels) and len(set(labels)) == len(labels)


def find_years(
    grid: Grid, wanted: tuple[int, int], heading: str | None
) -> tuple[YearColumn, int | None]:
    """The years, which have those wanted or end before them, and the column that was named."""
    named = None
    if heading:
        side, named = _named_column(grid, heading)
        figures = int((side.numbers[:, named] > 0).sum())
        to_its_left = (YearColumn.read(side, k, wanted) for k in reversed(range(named)))
        found = [c for c in to_its_left if 2 * sum(map(len, c.rows.values())) >= figures][:1]
    else:
        found = list(_every_column(grid, wanted))
    for years in found:
        if all(map(years.has_once, wanted)):
            return years, named
    longest = max(found, key=lambda years: len(years.rows), default=None)
    if longest and all(longest.has_once(min(y, max(longest.rows, default=0))) for y in wanted):
        return longest, named
    raise InputError(
        f"the deflator needs one line each for {wanted[0]}, the table's year, and for {wanted[1]}",
        "Give the years along one side, and one index, or one for each sector, along the other.",
        grid.sheet.place(),
    )


def _every_column(grid: Grid, wanted: tuple[int, int]) -> Iterator[YearColumn]:
    for side in (grid, grid.turned):
        for column in range(min(side.shape[1], _MOST_COLUMNS)):
            yield YearColumn.read(side, column, wanted)


def _named_column(grid: Grid, heading: str) -> tuple[Grid, int]:
    """A heading comes before a letter, since GDP and CPI are both."""
    headings, letters = [], [column_name(k) for k in range(grid.shape[1])]
    for side in (grid, grid.turned):
        top = range(min(side.shape[0], HEADER_ROWS))
        texts = [(k, text) for k in range(side.shape[1]) for text in side.texts(top, k)]
        headings += [text for _, text in texts if any(map(str.isalpha, text))]
        found = sorted({k for k, text in texts if k and fold_label(text) == fold_label(heading)})
        if len(found) == 1:
            return side, found[0]
        if found:
            where = " and ".join(side.turned.line(k) for k in found)
            hint = "Give the letter of one as `column`."
            raise InputError(f'"{heading}" heads {where}', hint, grid.sheet.place())
    if heading.upper() in letters:
        return grid, letters.index(heading.upper())
    hint = f"{suggestion(heading, list(dict.fromkeys(headings)))} A letter will do too."
    raise InputError(f'the deflator has no column "{heading}"', hint.strip(), grid.sheet.place())
