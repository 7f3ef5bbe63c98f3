"""The effects of many parts that are only final demand, with no solve for each of them.

An account with the rates s changes by s L Δy. One transposed solve gives s L, which then serves
for every part's Δy.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ioflow.arrays import Array, Positions
from ioflow.models.account_change import AccountChange, Line, stack_effects
from ioflow.models.economy import AccountCoefficients, Economy
from ioflow.models.solution import Solution
from ioflow.models.tax_revenue import taxes_on
from ioflow.solver.border import Bordered
from ioflow.table.satellite_selection import SatelliteSelection
from ioflow.table.table import Table

EffectsByPart: TypeAlias = dict[Line, Array]  # each is three effects by parts


@dataclass(frozen=True, eq=False)
class DemandParts:
    """Some parts of a solution, in an economy that has no fixed output."""

    whole: Solution
    shocks: Sequence[Sequence[int]]  # the numbers of each part's

    def built_in(self) -> EffectsByPart:
        """The totals of the solution's own accounts."""
        found: EffectsByPart = {}
        for account in self.whole.accounts:
            lines = [(account.name, item, unit) for item, unit, _, _ in account.totals()]
            found |= _by_line(lines, self._effects_on(account))
        return found

    def satellites(self, reported: SatelliteSelection) -> EffectsByPart:
        found: EffectsByPart = {}
        for name, items in reported.items():
            rates = self._economy.satellite(name, items)
            lines = [(name, *each) for each in zip(items, rates.account.units, strict=True)]
            found |= _by_line(lines, self._proportional(rates))
        return found

    def taxes(self, table: Table) -> EffectsByPart:
        """`table` has the scenario's tax rates too."""
        inputs = {
            item: (unit, effects)
            for (account, item, unit), effects in self.built_in().items()
            if account == "primary_input"
        }
        taken = self.whole.shocked.taxes_taken
        of_parts = np.array([sum(taken[number] for number in part) for part in self.shocks], float)
        taxes = taxes_on(inputs, stack_effects(of_parts), self.whole.shocked, table)
        return {("taxes", tax, unit): effects for tax, (unit, effects) in taxes.items()}

    @property
    def _economy(self) -> Economy:
        return self.whole.shocked.economy

    def _effects_on(self, account: AccountChange) -> Array:
        """Three effects, by the account's totals, by parts."""
        economy = self._economy
        match account.name:
            case "output":
                return self._following_output(_summing(account))
            case "final_demand":
                return stack_effects(self._of_parts(_summing(account)))
            case "product_output":
                return self._product_output(_summing(account))
            case "household_income":
                return self._household_income(len(account.items))
        paid = {each.name: each for each in (economy.primary, economy.value_added) if each}
        return self._proportional(paid[account.name])

    def _proportional(self, coefficients: AccountCoefficients) -> Array:
        effects = self._following_output(coefficients.rates)
        if closure := self._economy.closure:
            effects[2] += coefficients.account.final @ closure.own_shares.T @ self._incomes
        return effects

    def _product_output(self, summing: Array) -> Array:
        """What is demanded of the products, and what industries and households then buy."""
        inputs = self._economy.technique.inputs.times(summing, True)
        direct, indirect, induced = self._following_output(inputs)
        if closure := self._economy.closure:
            induced += summing @ closure.columns.T @ self._incomes
        return stack_effects(self._of_parts(summing), direct + indirect, induced)

    def _household_income(self, groups: int) -> Array:
        """Each group's, over all its regions."""
        direct, whole = self._earned
        effects = stack_effects(direct, whole - direct, self._incomes - whole)
        return np.asarray(effects.reshape(3, groups, -1, len(self.shocks)).sum(axis=2))

    def _following_output(self, rates: Array) -> Array:
        direct, whole = self._in_open_model(rates)
        effects = stack_effects(direct, whole - direct)
        if isinstance(closed := self._economy.by_industry, Bordered):
            effects[2] = rates @ closed.spread.T @ self._incomes
        return effects

    def _in_open_model(self, rates: Array) -> tuple[Array, Array]:
        """s T Δy and s L T Δy, for each row of rates and each part."""
        technique = self._economy.technique
        multipliers = technique.by_industry.solve(rates, transposed=True)
        return (
            self._of_parts(technique.to_products(rates)),
            self._of_parts(technique.to_products(multipliers)),
        )

    @cached_property
    def _earned(self) -> tuple[Array, Array]:
        """What household groups earn before they spend: directly, and with the supply chain."""
        closed = self._economy.by_industry
        assert isinstance(closed, Bordered)
        return self._in_open_model(closed.rows)

    @cached_property
    def _incomes(self) -> Array:
        """The change in each household group's income, by parts, once all of it has gone round."""
        closed = self._economy.by_industry
        assert isinstance(closed, Bordered)
        _, multipliers = closed.close(np.zeros(closed.inner.size), np.eye(len(closed.rows)))
        return np.asarray(multipliers.T @ self._earned[1])

    def _of_parts(self, per_product: Array) -> Array:
        """Each row times each part's Δy."""
        return np.column_stack([per_product[:, rows] @ amounts for rows, amounts in self._demands])

    @cached_property
    def _demands(self) -> list[tuple[Positions, Array]]:
        """Each part's Δy, as the products that it buys and the amounts."""
        purchases, found = self.whole.shocked.purchases, []
        nothing = (np.arange(0), np.zeros(0))
        for numbers in self.shocks:
            rows, amounts = zip(nothing, *(p for n in numbers for p in purchases[n]), strict=True)
            found.append((np.concatenate(rows), np.concatenate(amounts)))
        return found


def _summing(account: AccountChange) -> Array:
    """For each total of an account without items, 1 for the positions that count in it."""
    if not account.by_position:
        return np.ones((1, len(account.axis)))
    return np.equal.outer(list(dict.fromkeys(account.units)), account.units).astype(float)


def _by_line(lines: Sequence[Line], effects: Array) -> EffectsByPart:
    return dict(zip(lines, effects.swapaxes(0, 1), strict=True))
