"""Changes in satellites per unit of output, kept only for the items and sectors that they touch."""

from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Array, Positions


@dataclass(frozen=True, eq=False)
class IntensityChange:
    """Δs, which is zero outside these items and sectors."""

    items: Positions
    sectors: Positions
    values: Array

    def block(self, items: Positions, sectors: Positions) -> Array:
        """The block of Δs at any positions."""
        _, rows, held_rows = np.intersect1d(items, self.items, return_indices=True)
        _, columns, held_columns = np.intersect1d(sectors, self.sectors, return_indices=True)
        block = np.zeros((len(items), len(sectors)))
        block[np.ix_(rows, columns)] = self.values[np.ix_(held_rows, held_columns)]
        return block

    def plus(self, other: "IntensityChange | None") -> "IntensityChange":
        if other is None:
            return self
        items = np.union1d(self.items, other.items)
        sectors = np.union1d(self.sectors, other.sectors)
        return IntensityChange(
            items, sectors, self.block(items, sectors) + other.block(items, sectors)
        )

    def times(self, items: Positions, outputs: Array) -> Array:
        """Δs x for these items, with a column for each row of `outputs`."""
        count = np.arange(len(outputs))
        product = IntensityChange(self.items, count, self.values @ outputs[:, self.sectors].T)
        return product.block(items, count)
