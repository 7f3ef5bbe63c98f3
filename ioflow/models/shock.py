"""A shock once its labels have become positions, and the arithmetic that all targets share."""

from dataclasses import dataclass, field

import numpy as np

from ioflow.errors import InputError, Place
from ioflow.models.spending import Conversion
from ioflow.solver.matrices import Array, Positions, ratio


@dataclass(frozen=True, eq=False)
class Part:
    """One amount, and the sectors that it is for."""

    positions: Positions
    amount: float
    conversion: Conversion | None = None


@dataclass(frozen=True, eq=False)
class Shock:
    target: str
    how: str  # add, percent or set
    parts: tuple[Part, ...]
    within: Positions = field(default_factory=lambda: np.arange(0))  # categories, items or inputs
    spread: str = "each"
    account: str = ""
    offset: str = ""
    number: int = 0  # in its scenario
    place: Place | None = None
    final_users: Positions | None = None  # the categories whose own amounts it scales too
    scale: float = 1.0  # of its effect, in a Monte Carlo draw

    @property
    def name(self) -> str:
        return f"shock {self.number} ({self.target})"

    def fraction(self, part: Part) -> float:
        """A `percent`, as a share."""
        return self.scale * part.amount / 100

    def change(self, part: Part, current: Array) -> Array:
        """The change in each cell. `current` has a row for each sector of the part."""
        if self.how == "percent":
            return current * self.fraction(part)
        totals = current.sum(axis=1)
        amounts = part.amount * self._shares(totals)
        if self.how == "add":
            return divided(self.scale * amounts, current)
        scalable = np.abs(totals) > 1e-9 * np.abs(current).sum(axis=1)
        scaled = current * (ratio(amounts, totals)[:, None] - 1)
        return self.scale * np.where(scalable[:, None], scaled, divided(amounts - totals, current))

    def added(self, part: Part, current: Array) -> Array:
        """The change in each row. An amount to add is given back exactly, not as a sum of parts."""
        if self.how == "add":
            return self.scale * part.amount * self._shares(current.sum(axis=1))
        return np.asarray(self.change(part, current).sum(axis=1))

    def _shares(self, totals: Array) -> Array:
        if self.spread == "each" or len(totals) == 1:
            return np.ones(len(totals))
        if self.spread == "even":
            return np.full(len(totals), 1 / len(totals))
        weights = np.abs(totals) if self.how == "add" else totals
        if not weights.sum():
            raise InputError(
                "`spread: proportional` has nothing to go by: the amounts now sum to zero",
                "Use `spread: even`.",
            )
        return np.asarray(weights / weights.sum())


def divided(amounts: Array, cells: Array) -> Array:
    """Each amount over its row of cells in proportion to their size, or evenly if all are 0."""
    sizes = np.abs(cells)
    return amounts[:, None] * ratio(sizes, sizes.sum(axis=1, keepdims=True), 1 / cells.shape[1])
