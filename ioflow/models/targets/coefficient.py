"""The target `coefficient`: purchases of an input per unit of a sector's output."""

from dataclasses import dataclass, replace

import numpy as np

from ioflow.arrays import ROUNDING, Array, Positions, dense, sparse
from ioflow.config.shocks import CoefficientEntry
from ioflow.errors import InputError, Problems
from ioflow.machine import require_memory
from ioflow.models.economy import TECHNOLOGY_CHANGE, Economy, Offset
from ioflow.models.model import Model
from ioflow.models.shock import Selection, Shock
from ioflow.models.targets.binder import Binder
from ioflow.models.targets.target import Target, change_in
from ioflow.notes import warn
from ioflow.solver.coefficients import Coefficients
from ioflow.table.table import Table
from ioflow.words import figure

_MADE_UP_FOR = 0.01  # of the changes' sizes: percentages that are meant to cancel are rounded


@dataclass(frozen=True, eq=False)
class CoefficientShock(Shock):
    inputs: Positions
    offset: str  # the primary input that takes up the saving, if any
    names_origin: bool  # whether it has an `input_region`


def bind(binder: Binder[CoefficientEntry]) -> CoefficientShock:
    problems = Problems()
    with problems.catch():
        selections = binder.selections(binder.table.sectors)
    with problems.catch():
        inputs = _inputs(binder)
    with problems.catch(binder.entry.place("offset")):
        offset = _offset(binder)
    problems.raise_any()
    names_origin = bool(binder.entry.input_region)
    return binder.shock(
        CoefficientShock, selections, inputs=inputs, offset=offset, names_origin=names_origin
    )


def _inputs(binder: Binder[CoefficientEntry]) -> Positions:
    products, labels = binder.table.products, binder.entry.input
    with binder.at("input"):
        rows = binder.select(products, labels, binder.entry.input_region)
    if labels is None and binder.entry.operation != "percent":
        hint = "Name it, or write `input: '*'` for every one."
        raise InputError(f"`{binder.entry.operation}` on a coefficient needs its `input`", hint)
    return rows if labels is None else binder.without_new_sectors(products, rows)


def _offset(binder: Binder[CoefficientEntry]) -> str:
    if not binder.entry.offset:
        return ""
    if binder.table.physical:
        hint = "Leave it out, or derive a table in money with the step `monetary`."
        raise InputError("`offset` balances costs in money, and the table is physical", hint)
    return binder.one_of(binder.table.primary.items, binder.entry.offset, "offset", "primary input")


def change_structure(economy: Economy, model: Model, shock: CoefficientShock) -> Economy:
    table, inputs = economy.table, economy.technique.inputs
    if not model.gives_prices:
        table.require_base("a coefficient shock")
    demand, cost = np.zeros(len(table.products)), np.zeros(len(table.sectors))
    for selection in shock.selections:
        inputs, bought, paid = _change_coefficients(inputs, shock, selection, table.output)
        demand, cost = demand + bought, cost + paid
    if not demand.any() and not cost.any():
        warn(
            "shock-changes-nothing",
            f"{shock.name} changes nothing: check its amount, and that the sector buys that "
            "input, or leave it out",
        )
    shock.warn_if_idle(table, table.sectors, np.flatnonzero(cost))

    offsets = economy.offsets
    is_passed_on = model.gives_prices or table.physical
    if shock.offset or not is_passed_on:
        offsets += (Offset(shock.number, shock.offset or TECHNOLOGY_CHANGE, -cost),)
    changed = replace(
        economy,
        technique=economy.technique.changed(inputs),
        extra_demand=economy.extra_demand + demand,
        extra_cost=economy.extra_cost + cost,
        offsets=offsets,
    )
    if not shock.offset and not table.physical and _is_from_some_regions(table, shock):
        purchases = {**economy.regional_purchases, shock.number: float(cost @ table.output)}
        changed = replace(changed, regional_purchases=purchases)
    if shock.offset:
        row = table.primary.items.index(shock.offset)
        before, after = economy.primary.rates[row], changed.primary.rates[row]
        if len(sunk := np.flatnonzero((after < -ROUNDING) & (before >= 0))):
            warn(
                "negative-offset",
                f"{shock.name} makes {shock.offset} negative in {table.sectors.named(sunk)}: make "
                "the shock smaller, or name a larger primary input as `offset`",
            )
    return changed


def _is_from_some_regions(table: Table, shock: CoefficientShock) -> bool:
    origins = table.products.take(shock.inputs).region_names
    return shock.names_origin and len(origins) < len(table.products.region_names)


def check_structure(economy: Economy, model: Model) -> None:
    """Warn where purchases from one region change, and those from no other make up for it."""
    changes = economy.regional_purchases
    net = sum(changes.values())
    if abs(net) <= _MADE_UP_FOR * sum(map(abs, changes.values())):
        return
    numbers = ", ".join(str(number) for number, change in changes.items() if change * net > 0)
    amount = f"{figure(abs(net))} {economy.table.unit}".strip()
    if model.gives_prices:
        outcome = "the saving lowers prices" if net < 0 else "the cost raises prices"
    else:
        outcome = "the saving is added to" if net < 0 else "the cost is taken from"
        outcome += " value added"
    warn(
        "no-offset",
        f"with no `offset`, shock {numbers} (coefficient) {'cuts' if net < 0 else 'raises'} "
        f"purchases from its `input_region` by {amount}, and {outcome}: if buyers only change "
        "supplier, add the opposite shock for the other region, and else name the primary input "
        "that takes up the difference with `offset`",
    )


def _change_coefficients(
    inputs: Coefficients, shock: CoefficientShock, selection: Selection, output: Array
) -> tuple[Coefficients, Array, Array]:
    """The new coefficients, with ΔB g₀ and 1' ΔB."""
    rows, columns = shock.inputs, selection.positions
    height, width = len(inputs.rows), len(inputs.columns)
    if shock.operation == "percent" and (len(rows) == height or len(columns) == width):
        # Whole rows or columns are only rescaled, which costs nothing in the largest table.
        rise = shock.fraction(selection)
        in_rows, in_columns = np.zeros(height), np.zeros(width)
        in_rows[rows] = in_columns[columns] = 1
        demand = rise * in_rows * inputs.times(in_columns * output)
        cost = rise * in_columns * inputs.times(in_rows, transposed=True)
        if rise < -1:
            warn(
                "negative-coefficients",
                f"{shock.name} makes coefficients negative: cut no more than the sector buys, "
                "which is `percent: -100`",
            )
        if len(rows) == height:
            return inputs.scaled(columns=1 + rise * in_columns), demand, cost
        return inputs.scaled(rows=1 + rise * in_rows), demand, cost

    require_memory(64 * len(rows) * len(columns), "a shock to so many coefficients")
    current = dense(inputs.block(rows, columns))
    change = shock.change(selection, current.reshape(-1, 1)).reshape(current.shape)
    if ((current + change < -ROUNDING) & (current >= 0)).any():
        warn(
            "negative-coefficients",
            f"{shock.name} makes coefficients negative: cut no more than the sector buys, which "
            "is `percent: -100`",
        )
    i, j = np.nonzero(change)
    cells = sparse((change[i, j], (rows[i], columns[j])), shape=(height, width))
    return inputs.plus(cells), cells @ output, np.ones(height) @ cells


def describe(entry: CoefficientEntry, unit: str) -> str:
    origins = f" from {', '.join(entry.input_region)}" if entry.input_region else ""
    bought = ", ".join(entry.input or ["inputs"]) + origins
    sentence = change_in(f"The use of {bought} per unit of output in")(entry, unit)
    return f"{sentence}, and {entry.offset} takes up the difference" if entry.offset else sentence


COEFFICIENT = Target(
    bind,
    describe,
    change_structure=change_structure,
    check_structure=check_structure,
    described_keys=("sector", "region", "input", "input_region", "offset"),
)
