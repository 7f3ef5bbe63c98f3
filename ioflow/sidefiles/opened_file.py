"""A side file, ready to answer whatever a step or a shock asks of it."""

from dataclasses import dataclass
from functools import cached_property

from ioflow.arrays import Array, Positions
from ioflow.config.fields import FileOptions
from ioflow.config.price_basis import DeflatorFile
from ioflow.grids import data_files
from ioflow.grids.grid import Grid
from ioflow.sidefiles.by_sector import read_sector_figures
from ioflow.sidefiles.groups import read_groups
from ioflow.sidefiles.price_indexes import read_price_indexes
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex
from ioflow.table.sector_figures import SectorFigures


@dataclass(frozen=True, eq=False)
class OpenedFile:
    entry: FileOptions

    @classmethod
    def read_now(cls, entry: FileOptions) -> "OpenedFile":
        """Open it and read its cells, so that it can go to a machine that lacks the file."""
        opened = cls(entry)
        _ = opened._grid
        return opened

    @cached_property
    def _grid(self) -> Grid:
        return data_files.read_side_file(self.entry)

    def amounts(self, axis: Axis) -> SectorFigures:
        return read_sector_figures(self._grid, axis)

    def shares(self, axis: Axis) -> SectorFigures:
        return read_sector_figures(self._grid, axis, rates=True, sides=1)

    def groups(self, known: LabelIndex) -> dict[str, str]:
        return read_groups(self._grid, known)

    def price_indexes(
        self, products: Axis, wanted: Positions, years: tuple[int, int], inflation: float | None
    ) -> Array:
        assert isinstance(self.entry, DeflatorFile)
        return read_price_indexes(self._grid, products, wanted, years, self.entry.column, inflation)
