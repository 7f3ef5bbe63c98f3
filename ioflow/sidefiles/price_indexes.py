"""A file of price indexes by year: one for all, or one for each sector or region."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ioflow.arrays import Array, Positions, ratio
from ioflow.errors import InputError
from ioflow.grids.grid import BlockReader, Grid
from ioflow.notes import warn
from ioflow.sidefiles.by_sector import read_sector_figures
from ioflow.sidefiles.price_series import PriceSeries
from ioflow.sidefiles.price_years import YearColumn, find_years
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex
from ioflow.vocabulary.headings import (
    heading_mentions,
    heads_remarks,
    is_heading_of,
    words_besides,
)
from ioflow.words import listed

_BASE = re.compile(r"(\d{4})\s*=\s*100")


def read_price_indexes(
    grid: Grid,
    products: Axis,
    bought: Positions,
    wanted: tuple[int, int],
    column: str | None,
    inflation: float | None,
) -> Array:
    """The price of each product bought: a row for the table's year, and one for the other."""
    years, named = find_years(grid, wanted, column)
    deflator = _Deflator(years, named, wanted, products, bought).up_to(max(years.rows))
    last = deflator.last_year
    if max(wanted) > last and inflation is None:
        raise InputError(
            f"the deflator's index ends in {last}, and one is needed for {max(wanted)}",
            "Add the later years, or carry it on with the scenario's `inflation`, in percent a "
            "year.",
            grid.sheet.place(),
        )
    growth = [[(1 + (inflation or 0) / 100) ** max(year - last, 0)] for year in wanted]
    return np.asarray(deflator.up_to(last).indexes() * growth)


@dataclass(frozen=True, eq=False)
class _Deflator:
    lines: YearColumn
    named_column: int | None
    wanted: tuple[int, int]
    products: Axis
    bought: Positions

    @property
    def grid(self) -> Grid:
        return self.lines.grid

    @property
    def year_column(self) -> int:
        return self.lines.column

    @cached_property
    def years(self) -> dict[int, int]:
        """The first row of each."""
        return {year: rows[0] for year, rows in self.lines.rows.items()}

    def up_to(self, last: int) -> "_Deflator":
        return replace(self, wanted=(min(self.wanted[0], last), min(self.wanted[1], last)))

    @property
    def last_year(self) -> int:
        """The last that has an index. Forecasts may follow, with a dash in its place."""
        levels = self._levels()
        known = [y for y, rows in self.lines.rows.items() if self.grid.peek(rows, levels).any()]
        return max(known or self.years)

    def indexes(self) -> Array:
        levels = self._levels()
        if self._is_by_sector:
            indexes = self._by_sector()
            columns = [column for column in self._series if self._is_of_a_purchase(column)]
        else:
            columns = self._column_of_each_product(levels)
            indexes = np.array([self._mean_of(year, columns) for year in self.wanted])
        if (indexes <= 0).any():
            hint = "Give a positive index for both years."
            raise InputError("a price index is missing or zero", hint, self.grid.sheet.place())
        self._require_one_base()
        if used := sorted(set(columns)):
            self._check_whose_it_is(used)
            self._warn_of_doubtful_series([self._series[column] for column in used])
        return indexes

    def _mean_of(self, year: int, columns: list[int]) -> Array:
        """The index of a year, over those of its dates that have a figure."""
        distinct, of_product = np.unique(columns, return_inverse=True)
        cells = BlockReader(self.grid)
        figures = cells.take(self.lines.rows[year], distinct)
        counts = (figures != 0).sum(axis=0)
        cells.finish()
        usual = max(map(len, self.lines.rows.values()))
        if (
            0 < counts.min() < usual <= 12
            and not self.grid.numeric[self.years[year], self.year_column]
        ):
            warn(
                "deflator-part-of-year",
                f"{self.grid.sheet.source.name} has only {counts.min()} of {usual} figures for "
                f"{year}, and their mean was taken for the whole year: if that is too rough, "
                "complete the year, or use a yearly index",
            )
        return np.asarray(ratio(figures.sum(axis=0), counts)[of_product])

    @property
    def _rows(self) -> list[int]:
        return [self.years[year] for year in self.wanted]

    def _above(self, columns: Iterable[int]) -> list[str]:
        top = range(min(self.years.values()))
        return [text for column in columns for text in self.grid.texts(top, column) if text]

    @cached_property
    def _title(self) -> list[str]:
        before = (k for k in self._label_columns if k < self.year_column)
        is_alone = self.named_column is None  # or else other series may stand to its left
        return self._above([*(range(self.year_column) if is_alone else before), self.year_column])

    @cached_property
    def _figure_columns(self) -> list[int]:
        if self.named_column is not None:
            return [self.named_column]
        return [
            column
            for column in range(self.year_column + 1, self.grid.shape[1])
            if self.grid.figures[self._rows, column].any() and column not in self._label_columns
            if not any(map(heads_remarks, self._above([column])))
        ]

    @cached_property
    def _label_columns(self) -> list[int]:
        """The columns that say, on each year's line, what the index is of."""
        return [
            column
            for column in range(self.grid.shape[1])
            if column != self.year_column
            if not self.grid.figures[self._rows, column].any() or self._holds_one_code(column)
        ]

    def _holds_one_code(self, column: int) -> bool:
        texts = self.grid.texts(list(self.years.values()), column)
        return self._is_headed_as_codes(column) and len(set(texts)) == 1

    def _is_headed_as_codes(self, column: int) -> bool:
        headings = self._above([column])
        return any(
            is_heading_of("sector", text) or heading_mentions("code", text) for text in headings
        )

    def _labels_beside(self) -> list[str]:
        """The labels in a column. One letter is a flag, unless the heading says it is a code."""
        labels = []
        for column in self._label_columns:
            shortest = 1 if self._is_headed_as_codes(column) else 2
            texts = self.grid.texts(list(self.years.values()), column)
            labels += [text for text in texts if len(text) >= shortest]
        return list(dict.fromkeys(labels))

    @cached_property
    def _is_by_sector(self) -> bool:
        headings = self._above(self._figure_columns) if self.named_column is None else ()
        return any(map(self.products.lookup.find, headings))

    def _is_of_a_purchase(self, column: int) -> bool:
        found = [k for text in self._above([column]) for k in self.products.lookup.find(text)]
        return bool(np.isin(found, self.bought).any())

    @cached_property
    def _series(self) -> dict[int, PriceSeries]:
        def read(column: int) -> PriceSeries:
            heading = "" if self._is_by_sector else " ".join(self._above([column]))
            return PriceSeries.read(self.grid, self.years, column, heading)

        return {column: read(column) for column in self._figure_columns}

    def _levels(self) -> list[int]:
        """The columns that hold an index. Rates may stand beside them."""
        columns, title = self._figure_columns, " ".join(self._title)
        levels = [column for column in columns if self._series[column].holds_levels(title)]
        if not columns:
            hint = "Put the index after the years, with a figure for both of these."
            message = f"there is no index for {self.wanted[0]} and {self.wanted[1]}"
            raise InputError(message, hint, self.grid.place(self._rows[1], self.year_column))
        if not levels or (self._is_by_sector and 2 * len(levels) <= len(columns)):
            raise InputError(
                "these may be yearly rates of inflation, where the levels of a price index belong",
                "Chain the rates into an index, such as 100, 102.1, 105.6, and head it `index`. "
                "If they are an index already, head them so, and put them on a base of 100.",
                self.grid.place(self._rows[1], columns[0]),
            )
        return levels

    def _by_sector(self) -> Array:
        if len(self._figure_columns) == 1:
            return self._of_one_sector()
        keyed = read_sector_figures(self.grid, self.products, rates=True)
        keyed.require_for(self.products, self.bought, "deflator")
        labels = [self.grid.texts(self.lines.rows[year], self.year_column) for year in self.wanted]
        if not all(set(of_year) <= set(keyed.items) for of_year in labels):
            raise InputError("the years are not beside the sectors", "Use one header.", keyed.place)
        by_year = [keyed.values[[*map(keyed.items.index, each)]][:, self.bought] for each in labels]
        return np.array([ratio(each.sum(axis=0), (each != 0).sum(axis=0)) for each in by_year])

    def _of_one_sector(self) -> Array:
        columns, lookup = self._figure_columns, self.products.lookup
        owner = next(filter(lookup.find, self._above(columns)))
        if len(others := np.setdiff1d(self.bought, lookup.find(owner))):
            raise InputError(
                f'the only index is headed "{owner}", and there is no deflator for '
                f"{self.products.named(others)}",
                "Head a column with each sector. To use this one for all, name it with `column`.",
                self.grid.sheet.place(),
            )
        return np.array([self._mean_of(year, columns * len(self.bought)) for year in self.wanted])

    def _column_of_each_product(self, columns: list[int]) -> list[int]:
        """The only index, or that of the product's region."""
        if len(columns) == 1:
            return columns * len(self.bought)
        by_region = {
            region: column for column in columns for region in self._regions(self._above([column]))
        }
        if len(set(by_region.values())) < len(columns):
            headings = ((self._above([c]) or [self.grid.turned.line(c)])[-1] for c in columns)
            raise InputError(
                f"the index may be any of {listed(headings)}",
                "Name one with `column`, or head each with one of the table's sectors or regions.",
                self.grid.place(self._rows[1], columns[1]),
            )
        regions = [self.products.regions[k] for k in self.bought]
        if lacking := [region for region in regions if region not in by_region]:
            message = f"there is no deflator for region {listed(lacking)}"
            raise InputError(message, "Add it.", self.grid.sheet.place())
        return [by_region[region] for region in regions]

    def _regions(self, texts: list[str]) -> list[str]:
        names = self.products.region_names
        return [names[k] for k in _named_in(texts, LabelIndex(names))]

    def _require_one_base(self) -> None:
        for column in self._label_columns:
            bases = [_BASE.search(text) for text in self.grid.texts(self._rows, column)]
            if len({base[1] for base in bases if base}) > 1:
                raise InputError(
                    "the indexes of the two years have different base years",
                    "Link them into one series, on one base.",
                    self.grid.place(self._rows[1], column),
                )

    def _check_whose_it_is(self, columns: list[int]) -> None:
        """Refuse or question an index that its lines, heading or title give to someone else."""
        grid, products, name = self.grid, self.products, self.grid.sheet.source.name
        labels = self._labels_beside()
        owners = [label for label in labels if products.lookup.find(label)]
        for owner in () if self._is_by_sector else owners:
            if len(others := np.setdiff1d(self.bought, products.lookup.find(owner))):
                raise InputError(
                    f'this index is for "{owner}", and there is none for {products.named(others)}',
                    "Head a column with each sector. For one index for all, delete the sector.",
                    grid.sheet.place(),
                )
        said = [*self._title, *self._above(columns), *labels]
        sectors = [] if self._is_by_sector else _named_in(said, products.lookup)
        if sectors and len(others := np.setdiff1d(self.bought, sectors)):
            warn(
                "deflator-of-other-sector",
                f"{name} seems to be the index of {products.named(sectors)}, and was used for "
                f"{products.named(others)}: if that is meant, take the sector's name out of it",
            )
        regions = self._regions(said)
        used_for = [products.regions[k] for k in self.bought]
        if regions and (foreign := [region for region in used_for if region not in regions]):
            warn(
                "deflator-of-other-region",
                f"{name} is the index of region {listed(regions)}, and was used for products of "
                f"{listed(foreign)}: head a column with each region, or if one index is meant for "
                "all, take the region's name out of it",
            )

    def _warn_of_doubtful_series(self, used: list[PriceSeries]) -> None:
        """Warn if half of the series used fall or leap. A few sectors' prices really do."""
        name = self.grid.sheet.source.name
        headings = [*self._title, *(series.heading for series in used)]
        turn_over = "An index rises with prices: if this is a factor to one year's prices, give 100"
        if factors := [heading for heading in headings if heading_mentions("factor", heading)]:
            warn(
                "deflator-upside-down",
                f'{name} says "{factors[0]}", and may be upside down. {turn_over} divided by it. '
                "Either way, call it `index` and no factor",
            )
        elif 2 * sum(series.falls(self.wanted) for series in used) >= len(used):
            warn(
                "deflator-upside-down",
                f"prices in {name} fall by over 1% a year for five years or more, so it may be "
                f"upside down. {turn_over} divided by it",
            )
        if 2 * sum(series.may_be_rates for series in used) >= len(used):
            warn(
                "deflator-looks-like-rates",
                f"{name} was read as an index, though it leaps from year to year as rates of "
                "inflation do: if they are rates, chain them into an index on a base of 100",
            )


def _named_in(texts: list[str], labels: LabelIndex) -> list[int]:
    """The labels that these texts name, alone or as in "Mining prices (2020 = 100)"."""
    by_words = {words_besides("index", label): label for label in labels.choices}
    by_words.pop("", None)
    spelled = (by_words.get(words_besides("index", text), text) for text in texts)
    return [position for label in spelled for position in labels.find(label)]
