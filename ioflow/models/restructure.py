"""Shocks to coefficients and satellites, which give a new economy to solve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ioflow.errors import Problems
from ioflow.machine import require_memory
from ioflow.models.choice import Model
from ioflow.models.economy import TECHNOLOGY_CHANGE, Economy
from ioflow.models.shock import Part, Shock
from ioflow.notes import warn
from ioflow.solver.coefficients import Coefficients
from ioflow.solver.matrices import Array, dense, sparse


def restructure(economy: Economy, model: Model, shocks: Sequence[Shock]) -> Economy:
    if not shocks:
        return economy
    changed = replace(economy, origin=economy, shocks=tuple(shocks))
    problems = Problems()
    for shock in shocks:
        with problems.catch(shock.place):
            if model.type != "price":
                economy.table.require_base(f"a {shock.target} shock")
            if shock.target == "coefficient":
                changed = _coefficients(changed, model, shock)
            else:
                changed = _intensities(changed, shock)
    problems.raise_any()
    return changed


def _coefficients(economy: Economy, model: Model, shock: Shock) -> Economy:
    table, inputs = economy.table, economy.technique.inputs
    demand, cost = np.zeros(len(table.products)), np.zeros(len(table.sectors))
    for part in shock.parts:
        inputs, bought, paid = _edited(inputs, shock, part, table.output)
        demand, cost = demand + bought, cost + paid
    if not demand.any() and not cost.any():
        warn(f"{shock.name} changes nothing")
    if len(idle := np.flatnonzero((cost != 0) & (table.output == 0))):
        warn(f"{shock.name} hits {table.sectors.named(idle)}, which has no output")

    item = shock.offset or ("" if model.type == "price" or table.physical else TECHNOLOGY_CHANGE)
    changed = replace(
        economy,
        technique=economy.technique.changed(inputs),
        extra_demand=economy.extra_demand + demand,
        extra_cost=economy.extra_cost + cost,
        offsets=economy.offsets + ((shock.number, item, -cost),) * bool(item),
    )
    if shock.offset:
        row = table.primary.items.index(item)
        sunk = (changed.primary.rates[row] < -1e-12) & (economy.primary.rates[row] >= 0)
        if sunk.any():
            warn(
                f"{shock.name} makes {item} negative in {table.sectors.named(np.flatnonzero(sunk))}"
            )
    return changed


def _edited(
    inputs: Coefficients, shock: Shock, part: Part, output: Array
) -> tuple[Coefficients, Array, Array]:
    """The new coefficients, with ΔB g₀ and 1' ΔB."""
    rows, columns = shock.within, part.positions
    height, width = len(inputs.rows), len(inputs.columns)
    if shock.how == "percent" and (len(rows) == height or len(columns) == width):
        # Whole rows or columns are only rescaled, which costs nothing in the largest table.
        rise = shock.fraction(part)
        in_rows, in_columns = np.zeros(height), np.zeros(width)
        in_rows[rows] = in_columns[columns] = 1
        demand = rise * in_rows * inputs.times(in_columns * output)
        cost = rise * in_columns * inputs.times(in_rows, transposed=True)
        if rise < -1:
            warn(f"{shock.name} makes coefficients negative")
        if len(rows) == height:
            return inputs.scaled(columns=1 + rise * in_columns), demand, cost
        return inputs.scaled(rows=1 + rise * in_rows), demand, cost

    require_memory(64 * len(rows) * len(columns), "a shock to so many coefficients")
    current = dense(inputs.block(rows, columns))
    change = shock.change(part, current.reshape(-1, 1)).reshape(current.shape)
    if ((current + change < -1e-12) & (current >= 0)).any():
        warn(f"{shock.name} makes coefficients negative")
    i, j = np.nonzero(change)
    cells = sparse((change[i, j], (rows[i], columns[j])), shape=(height, width))
    return inputs.plus(cells), cells @ output, np.ones(height) @ cells


def _intensities(economy: Economy, shock: Shock) -> Economy:
    table, rated = economy.table, economy.satellite(shock.account)
    change = np.zeros_like(rated.rates)
    for part in shock.parts:
        cells = np.ix_(shock.within, part.positions)
        change[cells] += shock.change(part, (rated.rates[cells] + change[cells]).T).T
    hit = change.any(axis=0)
    if not hit.any():
        warn(f"{shock.name} changes nothing")
    if len(idle := np.flatnonzero(hit & (table.output == 0))):
        warn(f"{shock.name} hits {table.sectors.named(idle)}, which has no output")
    if ((rated.rates + change < -1e-12 * np.abs(rated.rates)) & (rated.rates >= 0)).any():
        warn(f"{shock.name} makes {shock.account} negative")
    for name, split in table.satellites.items():
        undivided = np.flatnonzero(hit & ~split.amounts.any(axis=0))
        if split.splits == shock.account and len(undivided):
            warn(f"{name} has no shares for {table.sectors.named(undivided)}, so leaves it out")
    shift = change if rated.shift is None else rated.shift + change
    return replace(economy, intensities={**economy.intensities, shock.account: shift})
