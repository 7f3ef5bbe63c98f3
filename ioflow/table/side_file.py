"""What a step or a shock may ask of a file that it names, without knowing how it is read."""

from dataclasses import dataclass
from typing import Protocol

from ioflow.arrays import Array, Matrix, Positions
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex
from ioflow.table.sector_figures import SectorFigures


@dataclass(frozen=True, eq=False)
class Uses:
    """A table of flows and final demand that goes with another, such as its imports."""

    products: Axis
    sectors: Axis
    flows: Matrix
    categories: Axis
    final_demand: Array


class SideFile(Protocol):
    def amounts(self, axis: Axis) -> SectorFigures:
        """Totals for the labels of an axis, along either side."""

    def shares(self, axis: Axis) -> SectorFigures:
        """A row of figures for each label, which holds in every region unless one is named."""

    def groups(self, known: LabelIndex) -> dict[str, str]:
        """Each label's group."""

    def price_indexes(
        self, products: Axis, wanted: Positions, years: tuple[int, int], inflation: float | None
    ) -> Array:
        """A row for each year, with a column for each of the wanted products.

        `inflation`, in percent a year, carries an index past its last year.
        """


class UsesFile(Protocol):
    def uses(self, products: Axis, sectors: Axis) -> Uses: ...
