"""A survey of what groups spend, read as a satellite's file is, with an item for each group."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ioflow.config.steps import CategorySplit
from ioflow.errors import located
from ioflow.sidefiles.figures_file import read_figures
from ioflow.sidefiles.overlapping_items import OverlappingItems
from ioflow.sidefiles.selection import read_cells
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex
from ioflow.table.sector_figures import SectorFigures
from ioflow.table.table import Table
from ioflow.vocabulary.meanings import says_total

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
        figures = read_figures(read_cells(self.entry), with_lines, self.entry)
        figures.require(lines, complete=False)
        kept = self._groups(figures)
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
