"""Figures that came from a small file, matched by label to one side of a table."""

from dataclasses import dataclass, replace

import numpy as np

from ioflow.arrays import Array, Mask, Positions
from ioflow.errors import InputError, Place
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.units import contradicts, conversion_factor, read_unit
from ioflow.words import without_leading_zeros


@dataclass(frozen=True)
class StatedUnit:
    """What the file says of one item's figures."""

    unit: str = ""
    place: Place | None = None
    percent: bool = False

    def factor_to(self, unit: str) -> float:
        """What brings its figures to a unit."""
        if not self.unit or not unit:
            return 1.0
        if found := conversion_factor(self.unit, unit):
            return found
        in_file, wanted = read_unit(self.unit), read_unit(unit)
        if not contradicts(self.unit, unit):
            if in_file.unknown:
                warn(
                    "unit-assumed",
                    f'figures in "{self.unit}" were taken to be in "{unit}", though ioflow does '
                    f'not understand "{in_file.unknown}": if that is right, write the same in the '
                    "file",
                )
            return 1.0
        if (
            in_file.is_understood and not in_file.measure and not wanted.measure
        ):  # thousands, of persons
            return in_file.scale / wanted.scale
        message = f'these figures are in "{self.unit}", which cannot be converted to "{unit}"'
        raise InputError(message, "Give them in that unit.", self.place)


@dataclass(frozen=True, eq=False)
class SectorFigures:
    """A file's figures by item and sector, with the labels that it lacks or has besides."""

    items: list[str]
    values: Array  # items by the positions of the axis
    present: Mask
    blank: Mask  # present, but with nothing or only dots for its figures
    unknown: Axis  # labels in the file that the axis has not
    unknown_values: Array
    place: Place
    stated: list[StatedUnit]  # of each item
    order: tuple[int, ...] = ()  # the positions that are present, as the file lists them
    given: Mask | None = None  # for each value, whether a number was printed, and not withheld

    def require(self, axis: Axis, complete: bool, advice: str = "") -> None:
        """Refuse an unknown label, and if `complete` a missing one."""
        if len(self.unknown) or (complete and not self.present.all()):
            lacking = axis.take(np.flatnonzero(~self.present))
            message, hint = lacking.mismatch(self.unknown, {}, "the file's labels and the table's")
            if advice and not len(self.unknown):
                hint = f"{hint} {advice}"
            raise InputError(message, hint, self.place)

    def require_for(self, axis: Axis, needed: Positions, what: str) -> None:
        self.require(axis, complete=False)
        if len(missing := needed[~self.present[needed]]):
            raise InputError(f"there is no {what} for {axis.named(missing)}", "Add it.", self.place)

    def amounts_in(self, unit: str) -> "SectorFigures":
        """The figures in this unit, converted from any that the file states."""
        self.refuse_percentages()
        factors = np.array([item.factor_to(unit) for item in self.stated])[:, None]
        return replace(self, values=self.values * factors)

    def refuse_percentages(self, hint: str = "Give the amounts themselves.") -> None:
        for item in self.stated:
            if item.percent or item.unit.strip("() ") == "%":
                raise InputError("these are percentages, where amounts belong", hint, item.place)

    def item(self, name: str) -> Array | None:
        keys = [
            without_leading_zeros(item.partition("(")[0]).replace("_", "") for item in self.items
        ]
        wanted = name.replace("_", "")
        return self.values[keys.index(wanted)] if wanted in keys else None
