"""What a model reports: for each account, a base and the three parts of its change."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ioflow.arrays import Array, Mask, ratio
from ioflow.models.economy import AccountCoefficients, Economy
from ioflow.models.own_amounts import OwnAmounts, own_amounts
from ioflow.table.axis import Axis
from ioflow.table.result_columns import Column, LabelColumn
from ioflow.table.table import Table

Line: TypeAlias = tuple[str, str, str]  # account, item, unit
_ALL_SECTORS = Axis.of([""])
_FEW_ITEMS = 16  # copying so few rows is quicker than going through all of a large account


def stack_effects(
    direct: Array, indirect: Array | float = 0.0, induced: Array | float = 0.0
) -> Array:
    """The direct, indirect and induced parts of a change, as one array."""
    by_effect = np.empty((3, *direct.shape))
    by_effect[0], by_effect[1], by_effect[2] = direct, indirect, induced
    return by_effect


@dataclass(frozen=True, eq=False)
class AccountChange:
    name: str
    items: tuple[str, ...]
    units: tuple[str, ...]  # of each item, or of each position if `by_position`
    axis: Axis
    base: Array  # items by positions; NaN if the table has no base
    effects: Array  # direct, indirect and induced, each like `base`
    by_position: bool = False
    summary: "tuple[AccountChange, ...] | None" = None  # its totals, where they are not its sums
    own: OwnAmounts | None = None

    def totals(self) -> Iterator[tuple[str, str, float, Array]]:
        """The item, unit, base and effects of each total. Unlike units are kept apart."""
        if self.summary is not None:
            for account in self.summary:
                yield from account.totals()
        elif self.by_position:
            for unit in dict.fromkeys(self.units):
                alike = np.equal(self.units, unit)
                yield "", unit, self.base[0, alike].sum(), self.effects[:, 0, alike].sum(axis=1)
        else:
            base, by_effect = self.base.sum(axis=1), self.effects.sum(axis=2)
            if self.own:
                base, by_effect = (
                    base + self.own.base.sum(axis=1),
                    by_effect + self.own.effects.sum(axis=2),
                )
            yield from zip(self.items, self.units, base, by_effect.T, strict=True)

    def summed(self, name: str, items: Mask) -> "AccountChange":
        """A new account that is the sum of these items."""
        base = self.base[items].sum(axis=0, keepdims=True)
        by_effect = self.effects[:, items].sum(axis=1, keepdims=True)
        units = (self.units[items.argmax()],)
        return AccountChange(name, ("",), units, self.axis, base, by_effect, summary=self.summary)


def line_columns(lines: Sequence[Line], repeat: int = 1) -> dict[str, Column]:
    names = ("account", "item", "unit")
    return {
        name: LabelColumn.of([line[k] for line in lines], repeat) for k, name in enumerate(names)
    }


def figure_columns(base: Array, by_effect: Array) -> dict[str, Column]:
    """The figures that result files give for each row."""
    change = by_effect.sum(axis=0)
    return {
        "base": base,
        "value": base + change,
        "change": change,
        "percent_change": ratio(100 * change, np.abs(base), np.nan),
        "direct": by_effect[0],
        "indirect": by_effect[1],
        "induced": by_effect[2],
    }


def base_or_nan(table: Table, base: Array) -> Array:
    return base if table.has_base else np.full_like(base, np.nan)


def account_without_items(
    account: str, table: Table, axis: Axis, base: Array, by_effect: Array
) -> AccountChange:
    """An account with no items, in the units of the table's rows."""
    units = (table.unit,) if table.one_unit else table.units
    base = base_or_nan(table, base)[None]
    return AccountChange(
        account, ("",), units, axis, base, by_effect[:, None], by_position=not table.one_unit
    )


def output_accounts(table: Table, output: Array, product_output: Array) -> list[AccountChange]:
    """Output by sector, and in a supply-use table by product too."""
    by_sector = account_without_items("output", table, table.sectors, table.output, output)
    if table.supply is None:
        return [by_sector]
    base, products = table.product_output, table.products
    return [
        by_sector,
        account_without_items("product_output", table, products, base, product_output),
    ]


def quantity_accounts(
    economy: Economy, demand: Array, output: Array, growth: Array | None = None
) -> list[AccountChange]:
    """The change in final demand, and the primary inputs and value added that follow output."""
    table, base = economy.table, economy.base.exogenous_demand
    paid = filter(None, (economy.primary, economy.value_added))
    return [
        account_without_items("final_demand", table, table.products, base, stack_effects(demand)),
        *(account_effects(each, table, output, growth) for each in paid),
    ]


def account_effects(
    coefficients: AccountCoefficients, table: Table, output: Array, growth: Array | None = None
) -> AccountChange:
    """Δe = s₁ Δx + Δs x₀, with the second term counted as direct.

    `growth` is the relative change in each final demand category's own amounts.
    """
    by_effect = coefficients.rates * output[:, None]
    if coefficients.shift is not None:
        by_effect[0] += coefficients.shift * table.output
    account = coefficients.account
    base = base_or_nan(table, account.amounts)
    own = own_amounts(table, account, growth)
    return AccountChange(
        coefficients.name, account.items, account.units, table.sectors, base, by_effect, own=own
    )


def total_account_effects(
    economy: Economy, name: str, items: Sequence[str], output: Array, growth: Array | None
) -> AccountChange:
    """The totals of `account_effects`, own amounts included, without the figures by sector."""
    table, account = economy.table, economy.table.satellites[name]
    rows = account.positions(items)
    # The base, then the three effects.
    by_sector = np.vstack([np.ones(len(table.sectors)), output * table.per_output])
    by_category = np.zeros((4, len(table.categories)))
    by_category[0], by_category[1:] = 1, 0 if growth is None else growth
    if len(rows) <= _FEW_ITEMS:
        totals = account.amounts[rows] @ by_sector.T
    else:
        totals = (account.amounts @ by_sector.T)[rows]
    totals += account.final[rows] @ by_category.T
    if shift := economy.shift(name):
        outputs = output.copy()
        outputs[0] += table.output
        totals[:, 1:] += shift.times(rows, outputs)
    units = tuple(account.units[k] for k in rows)
    base, by_effect = base_or_nan(table, totals[:, :1]), totals.T[1:, :, None]
    return AccountChange(name, tuple(items), units, _ALL_SECTORS, base, by_effect)
