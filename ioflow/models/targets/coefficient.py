"""Purchases of an input per unit of a sector's output."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ioflow.arrays import ROUNDING, Array, Positions, dense, sparse
from ioflow.errors import InputError, Problems
from ioflow.machine import require_memory
from ioflow.models.economy import TECHNOLOGY_CHANGE, Economy, Offset
from ioflow.models.model import Model
from ioflow.models.shock import Portion, Shock
from ioflow.models.targets.stated import StatedShock
from ioflow.models.targets.target import Target, a_change_in
from ioflow.notes import warn
from ioflow.solver.coefficients import Coefficients
from ioflow.table.table import Table
from ioflow.words import figure

_MADE_UP_FOR = 0.01  # of the changes' sizes: percentages that are meant to cancel are rounded


@dataclass(frozen=True, eq=False)
class CoefficientShock(Shock):
    """`within` are the inputs."""

    names_origin: bool = False  # whether it has an `input_region`


def bind(stated: StatedShock) -> Shock:
    problems = Problems()
    with problems.catch():
        portions = stated.portions(stated.table.sectors)
    with problems.catch():
        inputs = _inputs(stated)
    with problems.catch(stated.place("offset")):
        offset = _offset(stated)
    problems.raise_any()
    names_origin = bool(stated.given("input_region"))
    return stated.shock(
        portions, kind=CoefficientShock, within=inputs, offset=offset, names_origin=names_origin
    )


def _inputs(stated: StatedShock) -> Positions:
    products, labels = stated.table.products, stated.labels("input")
    with stated.at("input"):
        rows = stated.select(products, labels, stated.labels("input_region"), stated.noun(products))
    if labels is None and stated.operation != "percent":
        hint = "Name it, or write `input: '*'` for every one."
        raise InputError(f"`{stated.operation}` on a coefficient needs its `input`", hint)
    return rows if labels is None else stated.established(products, rows)


def _offset(stated: StatedShock) -> str:
    if not stated.given("offset"):
        return ""
    if stated.table.physical:
        hint = "Leave it out, or derive a table in money with the step `monetary`."
        raise InputError("`offset` balances costs in money, and the table is physical", hint)
    return stated.one_of(stated.table.primary.items, "offset", "primary input")


def restructure(economy: Economy, model: Model, shock: Shock) -> Economy:
    table, inputs = economy.table, economy.technique.inputs
    if not model.gives_prices:
        table.require_base("a coefficient shock")
    demand, cost = np.zeros(len(table.products)), np.zeros(len(table.sectors))
    for portion in shock.portions:
        inputs, bought, paid = _edited(inputs, shock, portion, table.output)
        demand, cost = demand + bought, cost + paid
    if not demand.any() and not cost.any():
        warn("shock-changes-nothing", f"{shock.name} changes nothing")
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
                f"{shock.name} makes {shock.offset} negative in {table.sectors.named(sunk)}",
            )
    return changed


def _is_from_some_regions(table: Table, shock: Shock) -> bool:
    assert isinstance(shock, CoefficientShock)
    origins = table.products.take(shock.within).region_names
    return shock.names_origin and len(origins) < len(table.products.region_names)


def review_structure(economy: Economy, model: Model) -> None:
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


def _edited(
    inputs: Coefficients, shock: Shock, portion: Portion, output: Array
) -> tuple[Coefficients, Array, Array]:
    """The new coefficients, with ΔB g₀ and 1' ΔB."""
    rows, columns = shock.within, portion.positions
    height, width = len(inputs.rows), len(inputs.columns)
    if shock.operation == "percent" and (len(rows) == height or len(columns) == width):
        # Whole rows or columns are only rescaled, which costs nothing in the largest table.
        rise = shock.fraction(portion)
        in_rows, in_columns = np.zeros(height), np.zeros(width)
        in_rows[rows] = in_columns[columns] = 1
        demand = rise * in_rows * inputs.times(in_columns * output)
        cost = rise * in_columns * inputs.times(in_rows, transposed=True)
        if rise < -1:
            warn("negative-coefficients", f"{shock.name} makes coefficients negative")
        if len(rows) == height:
            return inputs.scaled(columns=1 + rise * in_columns), demand, cost
        return inputs.scaled(rows=1 + rise * in_rows), demand, cost

    require_memory(64 * len(rows) * len(columns), "a shock to so many coefficients")
    current = dense(inputs.block(rows, columns))
    change = shock.change(portion, current.reshape(-1, 1)).reshape(current.shape)
    if ((current + change < -ROUNDING) & (current >= 0)).any():
        warn("negative-coefficients", f"{shock.name} makes coefficients negative")
    i, j = np.nonzero(change)
    cells = sparse((change[i, j], (rows[i], columns[j])), shape=(height, width))
    return inputs.plus(cells), cells @ output, np.ones(height) @ cells


def words(keys: dict[str, Any], unit: str) -> str:
    inputs, origins = keys.pop("input", ["inputs"]), keys.pop("input_region", None)
    bought = ", ".join(inputs) + (f" from {', '.join(origins)}" if origins else "")
    sentence = a_change_in(f"The use of {bought} per unit of output in")(keys, unit)
    offset = keys.pop("offset", None)
    return f"{sentence}, and {offset} takes up the difference" if offset else sentence


COEFFICIENT = Target(
    bind=bind, restructure=restructure, review_structure=review_structure, words=words
)
