"""A side file, ready to answer whatever a step or a shock asks of it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ioflow.arrays import Array, Positions
from ioflow.config.fields import FileOptions
from ioflow.config.price_basis import DeflatorFile
from ioflow.config.side_files import AmountsFile, ListEntry
from ioflow.grids.grid import Grid
from ioflow.sidefiles.by_sector import read_sector_figures
from ioflow.sidefiles.figures_file import as_satellite, read_by_label, read_figures, with_item_keys
from ioflow.sidefiles.groups import read_groups
from ioflow.sidefiles.price_indexes import read_price_indexes
from ioflow.sidefiles.satellites import in_declared_unit
from ioflow.sidefiles.selection import read_cells, selected_cells
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex
from ioflow.table.sector_figures import SectorFigures
from ioflow.table.table import Table


@dataclass(frozen=True, eq=False)
class OpenedFile:
    entry: FileOptions
    table: Table | None = None  # a step's, whose sectors a concordance leads to

    @classmethod
    def read_now(cls, entry: FileOptions) -> "OpenedFile":
        """Open it and read its cells, so that it can go to a machine that lacks the file."""
        opened = cls(entry)
        _ = opened.grid
        return opened

    @cached_property
    def grid(self) -> Grid:
        return read_cells(self.entry)

    def amounts(self, axis: Axis) -> SectorFigures:
        if not isinstance(self.entry, AmountsFile):
            return read_sector_figures(selected_cells(self.grid, self.entry), axis)
        entry = as_satellite(self.grid, self.entry)
        if self.table and axis == self.table.sectors:
            keyed = read_figures(self.grid, self.table, entry)
        else:
            keyed = read_by_label(self.grid, axis, entry)
        keyed.require(axis, self.entry.missing == "error", "Or set `missing: zero`.")
        stated = [in_declared_unit(entry, self.entry.unit, item) for item in keyed.stated]
        keyed = replace(keyed, present=np.ones(len(axis), bool), stated=stated)
        return with_item_keys(keyed, self.entry)

    def shares(self, axis: Axis) -> SectorFigures:
        if isinstance(self.entry, ListEntry) and self.entry.sector:
            entry = as_satellite(self.grid, self.entry, per_unit=True, missing="zero")
            return with_item_keys(read_by_label(self.grid, axis, entry), self.entry)
        cells = selected_cells(self.grid, self.entry)
        return read_sector_figures(cells, axis, rates=True, sides=1)

    def groups(self, known: LabelIndex) -> dict[str, str]:
        return read_groups(self.grid, known, self.entry)

    def price_indexes(
        self, products: Axis, wanted: Positions, years: tuple[int, int], inflation: float | None
    ) -> Array:
        assert isinstance(self.entry, DeflatorFile)
        cells = selected_cells(self.grid, self.entry)
        return read_price_indexes(cells, products, wanted, years, self.entry.column, inflation)
