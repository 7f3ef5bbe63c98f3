"""A whole table in the money of another year, as `price_year` brings results to it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ioflow.arrays import Array, rescaled
from ioflow.models.price_year import is_money, year_of_money
from ioflow.table.table import Account, HouseholdGroup, ImportMatrix, Table
from ioflow.units import price_year


def revalued_table(table: Table, year: int, factor: float) -> Table:
    """Multiply all its money by `factor`. Jobs and tonnes stay, so their rates fall."""
    old_year, by_product = year_of_money(table), np.full(len(table.products), factor)

    def renamed(units: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(
            unit.replace(str(old_year), str(year)) if price_year(unit) == old_year else unit
            for unit in units
        )

    def factors(name: str, account: Account) -> Array:
        return np.array([factor if is_money(table, name, unit) else 1.0 for unit in account.units])

    def revalued(name: str, account: Account) -> Account:
        by_item, weights = factors(name, account)[:, None], dict(account.factors)
        if account.of:  # an indicator must still be its source times its factors
            source = table.satellites[account.of]
            of_source = dict(zip(source.items, factors(account.of, source), strict=True))
            weights = {
                k: _times(w, float(by_item[0, 0] / of_source[k])) for k, w in weights.items()
            }
        amounts, final = account.amounts * by_item, account.final * by_item
        units = renamed(account.units)
        return replace(account, amounts=amounts, final=final, units=units, factors=weights)

    sourcing = table.sourcing and replace(
        table.sourcing,
        matrices={
            item: ImportMatrix(rescaled(matrix.flows, by_product), matrix.final * factor)
            for item, matrix in table.sourcing.matrices.items()
        },
    )
    return replace(
        table,
        flows=rescaled(table.flows, by_product),
        output=table.output * factor,
        final_demand=table.final_demand * factor,
        supply=None if table.supply is None else table.supply * factor,
        primary=revalued("primary_input", table.primary),
        satellites={name: revalued(name, account) for name, account in table.satellites.items()},
        households=tuple(_with_income_times(group, factor) for group in table.households),
        sourcing=sourcing,
        taxes_in_imports=table.taxes_in_imports * factor,
        rounding=table.rounding * factor,
        units=renamed(table.units),
        year=year,
    )


def _with_income_times(group: HouseholdGroup, factor: float) -> HouseholdGroup:
    total = group.total_income
    return group if isinstance(total, str) else replace(group, total_income=_times(total, factor))


def _times(figure: float | Mapping[str, float], factor: float) -> float | dict[str, float]:
    """One figure, or one for each region."""
    if isinstance(figure, Mapping):
        return {region: factor * each for region, each in figure.items()}
    return factor * figure
