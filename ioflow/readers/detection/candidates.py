"""A table that `import` might take, and how sure it can be."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ioflow.readers.detection.areas import Area
from ioflow.readers.detection.margins import Sorted
from ioflow.readers.detection.sorting import Found
from ioflow.readers.layout import Layout


@dataclass(frozen=True, eq=False)
class Candidate:
    """A symmetric table, or a use table with its supply."""

    area: Area
    layout: Layout
    rows: Sorted
    columns: Sorted
    labelled: bool  # whether its rows and columns have the same labels
    values: str = "flows"  # or "coefficients", or something that is no use
    aggregates: Sequence[str] = ()
    supply: tuple[Area, Layout, bool] | None = None  # and whether that is a make table

    @property
    def corner(self) -> tuple[object, int, int]:
        return self.area.grid, min(self.layout.rows.lines), min(self.layout.columns.lines)

    @property
    def checks(self) -> list[float]:
        return [side.balanced for side in (self.rows, self.columns) if not side.empty]

    @property
    def sure(self) -> bool:
        if self.values != "flows":
            return (
                self.values == "coefficients"
                and self.labelled
                and min(self.checks, default=1) > 0.8
            )
        stated = self.supply or self.rows.output is not None or self.columns.output is not None
        good = sum(share >= 0.8 for share in self.checks)
        if not self.labelled:  # any table with a total balances one way
            size, sides = len(self.layout.rows.lines), (self.rows, self.columns)
            # With many lines to add or subtract, a few sectors balance by chance.
            return good == 2 and all(len(side.signs) <= 2 * size + 8 for side in sides)
        return good > (len(self.checks) == 2 and not stated) or bool(stated and not self.checks)

    @property
    def rank(self) -> tuple[object, ...]:
        grade = sum(share >= 0.85 for share in self.checks)
        imports = bool(self.rows.imports) or bool(self.supply)
        return self.values == "flows", self.sure, grade, not imports, len(self.layout.rows.lines)


def distinct(side: Sorted, area: Area, regional: bool = False) -> Sorted:
    """With a name of its own for each line, and without those that are hardly filled in."""
    margin = side.margin
    given = area.grid.numeric[margin.positions][:, area.turned.lines]
    side = replace(
        side, signs=side.signs * (margin.values.any(axis=1) | (given.mean(axis=1) > 0.5) | regional)
    )
    kept = Counter(name for name, sign in zip(margin.names, side.signs, strict=True) if sign)
    names = [
        name if name and (kept[name] < 2 or regional) else f"{name} ({area.grid.line(k)})".lstrip()
        for name, k in zip(margin.names, margin.positions, strict=True)
    ]
    return replace(side, margin=replace(margin, names=names))


def values_of(area: Area, found: Found) -> str:
    """What a block holds. One that balances both ways holds flows."""
    block = np.abs(area.grid.peek(*zip(*found.pairs, strict=True)))
    rows = found.rows
    if block.sum(axis=0).max() < 1.2 and (
        rows.output is None or rows.margin.values[rows.output].max() < 1.01
    ):
        return "flows" if found.balance > 1.7 else "coefficients"
    diagonal = np.median(np.diag(block) / np.maximum(block.sum(axis=0), 1e-300)) > 0.4
    stated = rows.output is not None or found.columns.output is not None
    implied = stated and rows.empty and found.columns.empty and not rows.balanced
    return (
        "an inverse or a supply table"
        if diagonal and found.balance < 1.7 and not implied
        else "flows"
    )
