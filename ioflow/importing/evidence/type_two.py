"""The total income of households that gives the Type II figures which a workbook prints.

Closing the model adds one term to the inverse: L2 = L + (L c)(h L) / (total income - r), where c is
households' spending, h the wages in a unit of output, and r the wages that c itself brings about.
So printed figures that differ from Type I by a multiple of that term give the total away.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Array, dense
from ioflow.grids.grid import last_digit
from ioflow.importing.evidence.published import MOST_SECTORS, SCALES, agree, runs
from ioflow.importing.panels.panel import Panel
from ioflow.importing.reading import Reading

_NEARLY = 0.99  # of the lesser of wages and spending: no total income is smaller
_MOST_INCOME = 3  # times value added
_ROUGHLY = 0.05  # how far a fit may be off, and still be compared in full


@dataclass(frozen=True)
class TotalIncome:
    value: float | str  # as `total_income` takes it
    source: str  # which printed figures it reproduces


def total_income(reading: Reading, panels: Sequence[Panel]) -> TotalIncome | None:
    """The income that closes this table to give the printed Type II figures, if any does."""
    table, accounts = reading.table, reading.accounts
    size = len(table.products)
    is_simple = table.supply is None and len(table.sectors.region_names) == 1
    if not table.households or not is_simple or size > MOST_SECTORS:
        return None
    earned = table.primary.among(accounts.wages)
    theirs = np.isin(table.categories.codes, accounts.households)
    wages = table.primary.amounts[earned].sum(axis=0)
    spending = table.final_demand[:, theirs].sum(axis=1)
    inverse = np.linalg.inv(np.eye(size) - dense(table.flows) * table.per_output)
    income_effects = (wages * table.per_output) @ inverse
    term = np.outer(inverse @ spending, income_effects)
    returned = income_effects @ spending + table.primary.final[earned][:, theirs].sum()
    wholes = {
        "spending": spending.sum() + table.primary.final[:, theirs].sum(),
        "income": wages.sum() + table.primary.final[earned].sum(),
    }
    added = table.primary.amounts[table.primary.among(table.value_added)].sum()
    least, most = _NEARLY * min(wholes.values()), _MOST_INCOME * max(added, *wholes.values())

    for what, type_one, induced in (
        ("inverse", inverse, term),
        ("multipliers", inverse.sum(axis=0)[None], term.sum(axis=0)[None]),
    ):
        for panel in panels:
            for printed, scale, multiple in _fits(panel, type_one, induced):
                total = returned + 1 / multiple
                if not least <= total <= most:
                    continue
                for value, amount in _plainest_first(total, wholes):
                    if agree(printed, type_one + induced / (amount - returned), scale):
                        where = f'on sheet "{panel.sheet}"' if panel.sheet else "in the file"
                        return TotalIncome(value, f"the Type II {what} {where}")
    return None


def _fits(panel: Panel, type_one: Array, induced: Array) -> Iterator[tuple[Array, float, float]]:
    """Printed figures near Type I plus a multiple of `induced`, their scale, and the multiple."""
    for printed in _of_shape(panel, *type_one.shape):
        for scale in SCALES:
            rest = np.where(printed == 0, 0, printed / scale - type_one)
            multiple = float((rest * induced).sum() / np.square(induced[printed != 0]).sum())
            fits = multiple > 0 and np.abs(rest - multiple * induced).max() < _ROUGHLY
            if fits and rest.max() > 10 * last_digit(printed) / scale:
                yield printed, scale, multiple


def _of_shape(panel: Panel, height: int, width: int) -> Iterator[Array]:
    """The matrices of a panel; or, for a height of 1, its rows and its columns."""
    if height > 1:
        for rows in runs(panel.rows, height):
            yield from (panel.grid.peek(rows, across) for across in runs(panel.columns, width))
        return
    for side, other in ((panel.rows, panel.columns), (panel.columns, panel.rows)):
        for run in runs(other, width):
            lines = side.values(side.lines, run)
            yield from lines[np.median(lines, axis=1) > 1][:, None]


def _plainest_first(total: float, wholes: dict[str, float]) -> Iterator[tuple[float | str, float]]:
    """Ways to write a total, each with its amount: by name, or else to six digits."""
    yield from wholes.items()
    rounded = float(f"{total:.6g}")
    yield int(rounded) if rounded.is_integer() else rounded, rounded
