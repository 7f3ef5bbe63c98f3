"""A shock once its labels have become positions, and the arithmetic that all targets share."""

from dataclasses import dataclass, field

import numpy as np

from ioflow.errors import InputError, Place
from ioflow.models.spending import Conversion
from ioflow.notes import warn
from ioflow.solver.matrices import Array, Positions, ratio
from ioflow.words import figure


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
        """A `percent`, as a share. No draw cuts more than all, unless the shock itself does."""
        stated = part.amount / 100
        return max(self.scale * stated, min(stated, -1.0))

    def change(self, part: Part, current: Array) -> Array:
        """The change in each cell. `current` has a row for each sector of the part."""
        if self.how == "percent":
            return current * self.fraction(part)
        if self.how == "set" and part.amount == 0:
            stated = -current
        else:
            stated = divided(self._gaps(part, current), current)
            self._warn_of_turned_signs(current, stated)
        return self.scale * stated if self._is_unbounded else _drawn(current, stated, self.scale)

    def added(self, part: Part, current: Array) -> Array:
        """The change in each row. An amount to add is given back exactly, not as a sum of parts."""
        if self._is_unbounded:
            return self.scale * self._gaps(part, current)
        return np.asarray(self.change(part, current).sum(axis=1))

    @property
    def _is_unbounded(self) -> bool:
        """Spending and incomes may be cut by any amount: zero is no floor for them."""
        return self.how == "add" and self.target in ("final_demand", "household_income")

    def _gaps(self, part: Part, current: Array) -> Array:
        """What each sector's total is to gain."""
        totals = current.sum(axis=1)
        already = totals if self.how == "set" else np.zeros(len(totals))
        if self.spread == "each" or len(totals) == 1:
            return np.asarray(part.amount - already)
        if self.spread == "even":
            return np.asarray(part.amount / len(totals) - already)
        if not totals.any():
            raise InputError(
                "`spread: proportional` has nothing to go by: the amounts are all zero",
                "Use `spread: even`.",
            )
        return np.asarray((part.amount - already.sum()) * (np.abs(totals) / np.abs(totals).sum()))

    def _warn_of_turned_signs(self, current: Array, change: Array) -> None:
        sharing = None if self.spread == "proportional" else 1
        mixed = (current > 0).any(sharing, keepdims=True) & (current < 0).any(
            sharing, keepdims=True
        )
        turned = current * (current + change) < -1e-12 * current**2
        if (mixed & turned).any():
            before, after = current[mixed & turned][0], (current + change)[mixed & turned][0]
            narrower = "`category`" if self.target == "final_demand" else "`item`"
            warn(
                f"{self.name} is shared by cells of both signs, and turns {figure(before)} into "
                f"{figure(after)}: to keep it off that cell, name the `sector` and the {narrower}"
            )


def _drawn(current: Array, stated: Array, scale: float) -> Array:
    """A change at a draw's scale, which takes no cell past zero unless the stated one does."""
    drawn = scale * stated
    passes = (current * (current + drawn) < 0) & (
        current * (current + stated) >= -1e-12 * current**2
    )
    return drawn if scale <= 1 else np.where(passes, -current, drawn)


def divided(amounts: Array, cells: Array) -> Array:
    """Each amount over its row of cells in proportion to their size, or evenly if all are 0."""
    sizes = np.abs(cells)
    return amounts[:, None] * ratio(sizes, sizes.sum(axis=1, keepdims=True), 1 / cells.shape[1])
