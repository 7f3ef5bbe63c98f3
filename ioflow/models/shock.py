"""A shock once its labels have become positions, and the arithmetic that all targets share."""

from dataclasses import dataclass, field, replace

import numpy as np

from ioflow.arrays import ROUNDING, Array, Positions, ratio
from ioflow.errors import InputError, Place
from ioflow.models.spending import Conversion
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.table import Table
from ioflow.words import figure

_MOST_OF_ECONOMY = 2  # times its output; a larger amount is surely in another unit


@dataclass(frozen=True, eq=False)
class Portion:
    """One amount, and the sectors that it is for."""

    positions: Positions
    amount: float
    conversion: Conversion | None = None
    rates: Array | None = None  # of the account that the amount is in, per unit of each sector

    def times(self, factor: float) -> "Portion":
        return replace(self, amount=self.amount * factor)


@dataclass(frozen=True)
class Working:
    """How a stated amount becomes the model's."""

    stated_unit: str
    unit: str
    steps: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Shock:
    target: str
    operation: str  # add, percent or set
    portions: tuple[Portion, ...]
    within: Positions = field(default_factory=lambda: np.arange(0))  # categories, items or inputs
    spread: str = "each"
    account: str = ""
    offset: str = ""
    number: int = 0  # in its scenario
    place: Place | None = None
    final_users: Positions | None = None  # the categories whose own amounts it scales too
    working: Working | None = None
    scale: float = 1.0  # of its effect, in a Monte Carlo draw

    @property
    def name(self) -> str:
        return f"shock {self.number} ({self.target})"

    @property
    def moved(self) -> Positions:
        """The positions that it does more than name."""
        portions = [p for p in self.portions if p.amount or self.operation == "set"]
        return np.concatenate([np.arange(0), *(portion.positions for portion in portions)])

    def warn_if_idle(self, table: Table, axis: Axis, hit: Positions) -> None:
        if len(idle := hit[((table.output_on(axis) == 0) & ~table.is_new(axis))[hit]]):
            warn(
                "sector-without-output", f"{self.name} hits {axis.named(idle)}, which has no output"
            )

    def warn_if_past_the_economy(self, table: Table, amounts: Array) -> None:
        if self.operation == "percent" or not table.has_base or not table.one_unit:
            return
        if np.abs(amounts).max() > _MOST_OF_ECONOMY * np.abs(table.product_output).sum():
            unit = f", {table.unit}" if table.unit else ""
            warn(
                "shock-above-output",
                f"{self.name} is more than twice the output of the whole economy: "
                f"is it in the table's unit{unit}?",
            )

    def holds(self, portion: Portion) -> bool:
        """Whether it keeps a result where it is, which matters as soon as anything else moves."""
        return self.operation == "set" or portion.amount == 0

    def fraction(self, portion: Portion) -> float:
        """A `percent`, as a share. No draw cuts more than all, unless the shock itself does."""
        stated = portion.amount / 100
        return max(self.scale * stated, min(stated, -1.0))

    def change(self, portion: Portion, current: Array) -> Array:
        """The change in each cell. `current` has a row for each sector of the portion."""
        if self.operation == "percent":
            return current * self.fraction(portion)
        if self.operation == "set" and portion.amount == 0:
            stated = -current
        else:
            stated = divided(self._gaps(portion, current), current)
            self._warn_of_turned_signs(current, stated)
        return self.scale * stated if self._is_unbounded else _drawn(current, stated, self.scale)

    def added(self, portion: Portion, current: Array) -> Array:
        """The change in each row. An amount to add is given back exactly, not as a sum of parts."""
        if self._is_unbounded:
            return self.scale * self._gaps(portion, current)
        return np.asarray(self.change(portion, current).sum(axis=1))

    @property
    def _is_unbounded(self) -> bool:
        """Spending and incomes may be cut by any amount: zero is no floor for them."""
        return self.operation == "add" and self.target in ("final_demand", "household_income")

    def _gaps(self, portion: Portion, current: Array) -> Array:
        """What each sector's total is to gain."""
        totals = current.sum(axis=1)
        if portion.rates is None:
            return self._shared_out(portion, totals)
        return self._shared_out(portion, totals * portion.rates) / portion.rates

    def _shared_out(self, portion: Portion, totals: Array) -> Array:
        already = totals if self.operation == "set" else np.zeros(len(totals))
        if self.spread == "each" or len(totals) == 1:
            return np.asarray(portion.amount - already)
        if self.spread == "even":
            return np.asarray(portion.amount / len(totals) - already)
        if not totals.any():
            raise InputError(
                "`spread: proportional` has nothing to go by: the amounts are all zero",
                "Use `spread: even`.",
            )
        return np.asarray(
            (portion.amount - already.sum()) * (np.abs(totals) / np.abs(totals).sum())
        )

    def _warn_of_turned_signs(self, current: Array, change: Array) -> None:
        sharing = None if self.spread == "proportional" else 1
        some_positive = (current > 0).any(sharing, keepdims=True)
        mixed = some_positive & (current < 0).any(sharing, keepdims=True)
        turned = current * (current + change) < -ROUNDING * current**2
        if (mixed & turned).any():
            before, after = current[mixed & turned][0], (current + change)[mixed & turned][0]
            narrower = "`category`" if self.target == "final_demand" else "`item`"
            warn(
                "sign-turned",
                f"{self.name} is shared by cells of both signs, and turns {figure(before)} into "
                f"{figure(after)}: to keep it off that cell, name the `sector` and the {narrower}",
            )


def _drawn(current: Array, stated: Array, scale: float) -> Array:
    """A change at a draw's scale, which takes no cell past zero unless the stated one does."""
    drawn = scale * stated
    stated_stays = current * (current + stated) >= -ROUNDING * current**2
    passes = stated_stays & (current * (current + drawn) < 0)
    return drawn if scale <= 1 else np.where(passes, -current, drawn)


def divided(amounts: Array, cells: Array) -> Array:
    """Each amount over its row of cells in proportion to their size, or evenly if all are 0."""
    sizes = np.abs(cells)
    return amounts[:, None] * ratio(sizes, sizes.sum(axis=1, keepdims=True), 1 / cells.shape[1])
