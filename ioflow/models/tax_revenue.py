"""The taxes that follow quantities: the table's, those on stated spending, and stated rates."""

from collections.abc import Mapping, Sequence

import numpy as np

from ioflow.arrays import Array
from ioflow.errors import InputError
from ioflow.models.account_change import AccountChange
from ioflow.models.economy import PRICE_CHANGE, TECHNOLOGY_CHANGE
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.solution import Solution
from ioflow.table.axis import Axis
from ioflow.table.result_columns import Columns, LabelColumn
from ioflow.table.table import Table
from ioflow.table.tax_rates import VALUE_ADDED, tax_lines, taxed_inputs
from ioflow.words import STATED_SPENDING_TAXES, listed


def tax_account(solution: Solution, table: Table) -> list[AccountChange]:
    """An account with an item for each tax, or none. `table` has the scenario's rates too."""
    inputs = {
        item: (unit, effects)
        for account in solution.accounts
        if account.name == "primary_input"
        for item, unit, _, effects in account.totals()
    }
    taken = np.array([solution.shocked.spending["taxes"], 0.0, 0.0])
    taxes = taxes_on(inputs, taken, solution.shocked, table)
    taxes |= {name: (table.unit, effects) for name, effects in solution.taxes.items()}
    if not taxes:
        return []
    units, effects = zip(*taxes.values(), strict=True)
    base, by_effect = np.full((len(taxes), 1), np.nan), np.transpose(effects)[:, :, None]
    return [AccountChange("taxes", tuple(taxes), units, Axis.of([""]), base, by_effect)]


def taxes_on(
    inputs: Mapping[str, tuple[str, Array]], taken: Array, shocked: ShockedEconomy, table: Table
) -> dict[str, tuple[str, Array]]:
    """Each tax's unit and effects, from those of primary inputs and the tax `taken` on spending."""
    taxes = {line: inputs[line] for line in tax_lines(table) if line in inputs}
    if _takes_out_taxes(shocked):
        taxes[STATED_SPENDING_TAXES] = table.unit, taken
    for rate in table.tax_rates:
        if not (lines := dict.fromkeys(taxed_inputs(table, rate))):
            continue  # it gives only a level
        if absent := [line for line in lines if line not in inputs]:
            message = (
                f'"{rate.name}" is a percent of {listed(absent)}, which this model does not give'
            )
            raise InputError(message, "Leave that rate out, or use the open model.")
        if VALUE_ADDED in rate.of:  # shocks may add lines of their own to it
            lines |= dict.fromkeys(k for k in (TECHNOLOGY_CHANGE, PRICE_CHANGE) if k in inputs)
        units, effects = zip(*(inputs[line] for line in lines), strict=True)
        taxes[rate.name] = units[0], rate.percent / 100 * np.sum(effects, axis=0)
    return taxes


def _takes_out_taxes(shocked: ShockedEconomy) -> bool:
    conversions = (each.conversion for shock in shocked.shocks for each in shock.selections)
    return any(conversion.tax_shares.any() for conversion in conversions if conversion)


def tax_columns(accounts: Sequence[AccountChange], table: Table) -> Columns:
    """The columns of taxes.parquet."""
    (taxes,), levels = accounts, {rate.name: rate.level for rate in table.tax_rates}
    direct, indirect, induced = taxes.effects[:, :, 0]
    return {
        "tax": LabelColumn.of(taxes.items),
        "level": LabelColumn.of([levels.get(tax, "") for tax in taxes.items]),
        "unit": LabelColumn.of(taxes.units),
        "change": direct + indirect + induced,
        "direct": direct,
        "indirect": indirect,
        "induced": induced,
    }
