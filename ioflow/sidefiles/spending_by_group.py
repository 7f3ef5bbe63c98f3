"""A survey of what groups spend, read as a satellite's file is, with an item for each group."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ioflow.arrays import Array
from ioflow.config.steps import CategorySplit
from ioflow.errors import InputError, located
from ioflow.files.numerals import CellKind
from ioflow.grids.grid import Grid
from ioflow.notes import warn
from ioflow.sidefiles.figures_file import read_figures
from ioflow.sidefiles.overlapping_items import OverlappingItems
from ioflow.sidefiles.selection import read_cells
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex
from ioflow.table.sector_figures import SectorFigures
from ioflow.table.table import Table
from ioflow.vocabulary.meanings import says_total
from ioflow.words import suggestion

# A survey for each household prints everyone's average, which adds nothing up.
_EVERYONE = re.compile(
    r"(all|average|mean)(\s+(of\s+)?(all\s+)?(households?|consumer units|groups))?", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class SpendingByGroupFile:
    entry: CategorySplit

    def by_group(self, table: Table, lines: Axis) -> SectorFigures:
        """Each group's figure for those of these lines that the file has."""
        # The lines stand in for sectors, so that a concordance may lead to any of them.
        others = len(lines) - len(table.products)
        output = np.pad(table.product_output, (0, others), constant_values=1)
        units = table.units + table.units[:1] * others
        with_lines = replace(table, sectors=lines, output=output, units=units)
        grid = read_cells(self.entry)
        figures = read_figures(grid, with_lines, self.entry)
        if unknown := figures.unknown.codes:
            raise InputError(
                f"the table has no product {figures.unknown.named(range(len(unknown)))}",
                f"{suggestion(unknown[0], lines.lookup.choices)} Other labels need a "
                "`concordance`.",
                figures.place,
            )
        kept = self._groups(figures)
        self._warn_of_dots(grid, lines, figures.values[kept])
        self._warn_of_averages(figures, kept)
        stated = [figures.stated[k] for k in kept]
        factors = [[each.factor_to(stated[0].unit)] for each in stated]
        groups = [figures.items[k] for k in kept]
        return replace(figures, items=groups, values=figures.values[kept] * factors, stated=stated)

    def _groups(self, figures: SectorFigures) -> list[int]:
        entry, items = self.entry, figures.items
        if entry.items:
            with located(entry.place("items")):
                return list(LabelIndex(items).select(entry.items, "group", entry.label).tolist())
        parts = OverlappingItems(entry.label, items, figures.values).without_exact_totals()
        return [k for k in parts if not says_total(items[k]) and not _EVERYONE.fullmatch(items[k])]

    def _warn_of_dots(self, grid: Grid, lines: Axis, values: Array) -> None:
        """Dots are zero in a table, but a survey prints them where too few households replied."""
        gaps = np.flatnonzero(values.any(axis=0) & ~values.all(axis=0))
        noughts = np.argwhere(grid.kinds == CellKind.NOUGHT)
        if len(gaps) and any(grid.text(*cell).strip("- ") for cell in noughts):
            warn(
                "missing-figures",
                f"{self.entry.label} has dots for figures, and some groups then buy none of "
                f"{lines.named(gaps)}: write 0 if that is right, or else an estimate",
            )

    def _warn_of_averages(self, figures: SectorFigures, kept: list[int]) -> None:
        """Everyone's figures lie below some group's only if all are for one household."""
        count, sums = self.entry.count, figures.values.sum(axis=1)
        if self.entry.per_household or not isinstance(count, dict) or len(set(count.values())) < 2:
            return
        for k, item in enumerate(figures.items):
            if _EVERYONE.fullmatch(item) and 0 < sums[k] < sums[kept].max(initial=0):
                warn(
                    "averages-as-totals",
                    f'"{item}" in {self.entry.label} is less than one group, so its figures seem '
                    "to be for one household, and were taken as totals: set `per_household: true`",
                )
