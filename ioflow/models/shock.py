"""A shock bound to positions in a table, and the arithmetic that all targets share."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ioflow.arrays import ROUNDING, Array, Positions, ratio
from ioflow.errors import InputError, Place
from ioflow.models.spending import SpendingConversion
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.table import Table
from ioflow.words import figure

_MOST_OF_ECONOMY = 2  # times its output; a larger amount is surely in another unit
_MOST_OF_SECTOR = 1000  # times its output; past this its rates rest on almost nothing


@dataclass(frozen=True, eq=False)
class Selection:
    """One amount, and the sectors that it is for."""

    positions: Positions
    amount: float
    conversion: SpendingConversion | None = None
    rates: Array | None = None  # of the account that the amount is in, per unit of each sector

    def times(self, factor: float) -> "Selection":
        return replace(self, amount=self.amount * factor)


@dataclass(frozen=True)
class ConversionNotes:
    """How the amount that was written became the model's, in words, for provenance."""

    stated_unit: str
    unit: str
    steps: tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Shock:
    """A shock whose labels have become positions. A target adds its own fields in a subclass."""

    may_pass_zero: ClassVar[bool] = False  # whether an `add` may cut by more than there is
    is_contribution: ClassVar[bool] = False  # whether it measures what is, and changes nothing
    column_key: ClassVar[str] = "item"  # the key that selects among a sector's cells

    target: str
    operation: str  # add, percent or set
    selections: tuple[Selection, ...]
    spread: str
    number: int  # in its scenario
    place: Place | None
    conversion_notes: ConversionNotes
    scale: float = 1.0  # of its effect: what `additionality` leaves, times a draw's factor

    @property
    def name(self) -> str:
        return f"shock {self.number} ({self.target})"

    @property
    def moved(self) -> Positions:
        """The positions that it changes: an amount of 0 only names them."""
        selections = [p for p in self.selections if p.amount or self.operation == "set"]
        return np.concatenate([np.arange(0), *(selection.positions for selection in selections)])

    def warn_if_idle(self, table: Table, axis: Axis, hit: Positions) -> None:
        if len(idle := hit[((table.output_on(axis) == 0) & ~table.is_new(axis))[hit]]):
            warn(
                "sector-without-output",
                f"{self.name} hits {axis.named(idle)}, which has no output: shock another sector, "
                "or describe a new one with a `new_sector` shock",
            )

    def warn_if_above_output(
        self, table: Table, may_have_years: bool, axis: Axis, hit: Positions, amounts: Array
    ) -> None:
        """Warn of a year's change that is more than all that the sector produces."""
        if not table.has_base:
            return
        output = np.abs(table.output_on(axis)[hit])
        times = ratio(np.abs(amounts), output)
        if len(tiny := hit[times > _MOST_OF_SECTOR]):
            warn(
                "shock-above-output",
                f"{self.name} is over {_MOST_OF_SECTOR:,} times the output of {axis.named(tiny)}, "
                "whose rates then rest on almost nothing: check that the amount is in the "
                "table's unit, or shock a larger sector of the same kind",
            )
        elif self.operation != "percent" and (beyond := times > 1 + ROUNDING).any():
            first = int(beyond.argmax())
            unit = f" {table.unit}" if table.unit else ""
            may_last = self.operation == "add" and may_have_years
            warn(
                "shock-above-output",
                f"in one year, {self.name} is more than the whole output of "
                f"{axis.named(hit[beyond])} ({figure(abs(amounts[first]))} against "
                f"{figure(output[first])}{unit}): check the amount's `unit`"
                + (", and divide a total of several years with `spread_over`" if may_last else ""),
            )

    def warn_if_above_economy(self, table: Table, amounts: Array) -> None:
        if self.operation == "percent" or not table.has_base or not table.one_unit:
            return
        if np.abs(amounts).max() > _MOST_OF_ECONOMY * np.abs(table.product_output).sum():
            unit = f", {table.unit}" if table.unit else ""
            warn(
                "shock-above-output",
                f"{self.name} is more than twice the output of the whole economy: "
                f"is it in the table's unit{unit}? If not, give the shock its `unit`",
            )

    def holds_result(self, selection: Selection) -> bool:
        """Whether it keeps a result where it is, which matters as soon as anything else moves."""
        return self.operation == "set" or selection.amount == 0

    def fraction(self, selection: Selection) -> float:
        """A `percent`, as a share. No draw cuts more than all, unless the shock itself does."""
        stated = selection.amount / 100
        return max(self.scale * stated, min(stated, -1.0))

    def change(self, selection: Selection, current: Array) -> Array:
        """The change in each cell. `current` has a row for each sector of the selection."""
        if self.operation == "percent":
            return current * self.fraction(selection)
        if self.operation == "set" and selection.amount == 0:
            stated = -current
        else:
            stated = divided(self._row_changes(selection, current), current)
            self._warn_of_turned_signs(current, stated)
        return (
            self.scale * stated
            if self._is_unbounded
            else _scaled_up_to_zero(current, stated, self.scale)
        )

    def added(self, selection: Selection, current: Array) -> Array:
        """The change in each row. An amount to add is given back exactly, not as a sum of parts."""
        if self._is_unbounded:
            return self.scale * self._row_changes(selection, current)
        return np.asarray(self.change(selection, current).sum(axis=1))

    @property
    def _is_unbounded(self) -> bool:
        return self.operation == "add" and self.may_pass_zero

    def _row_changes(self, selection: Selection, current: Array) -> Array:
        """What each sector's total is to gain."""
        totals = current.sum(axis=1)
        if selection.rates is None:
            return self._spread_amount(selection, totals)
        return self._spread_amount(selection, totals * selection.rates) / selection.rates

    def _spread_amount(self, selection: Selection, totals: Array) -> Array:
        already = totals if self.operation == "set" else np.zeros(len(totals))
        if self.spread == "each" or len(totals) == 1:
            return np.asarray(selection.amount - already)
        if self.spread == "even":
            return np.asarray(selection.amount / len(totals) - already)
        if not totals.any():
            raise InputError(
                "`spread: proportional` has nothing to go by: the amounts are all zero",
                "Use `spread: even`.",
            )
        return np.asarray(
            (selection.amount - already.sum()) * (np.abs(totals) / np.abs(totals).sum())
        )

    def _warn_of_turned_signs(self, current: Array, change: Array) -> None:
        sharing = None if self.spread == "proportional" else 1
        some_positive = (current > 0).any(sharing, keepdims=True)
        mixed = some_positive & (current < 0).any(sharing, keepdims=True)
        turned = current * (current + change) < -ROUNDING * current**2
        if (mixed & turned).any():
            before, after = current[mixed & turned][0], (current + change)[mixed & turned][0]
            warn(
                "sign-turned",
                f"{self.name} is shared by cells of both signs, and turns {figure(before)} into "
                f"{figure(after)}: to keep it off that cell, name the `sector` and the "
                f"`{self.column_key}`",
            )


def _scaled_up_to_zero(current: Array, stated: Array, scale: float) -> Array:
    """A change at a draw's scale, which takes no cell past zero unless the stated one does."""
    drawn = scale * stated
    stated_stays = current * (current + stated) >= -ROUNDING * current**2
    passes = stated_stays & (current * (current + drawn) < 0)
    return drawn if scale <= 1 else np.where(passes, -current, drawn)


def divided(amounts: Array, cells: Array) -> Array:
    """Each amount over its row of cells in proportion to their size, or evenly if all are 0."""
    sizes = np.abs(cells)
    return amounts[:, None] * ratio(sizes, sizes.sum(axis=1, keepdims=True), 1 / cells.shape[1])


def require_something_to_scale(what: str, axis: Axis, hit: Positions, totals: Array) -> None:
    if len(zero := hit[totals == 0]):
        raise InputError(
            f"this driver scales {what}, and {axis.named(zero)} has none",
            "Shock other sectors, or leave out `driver`.",
        )
