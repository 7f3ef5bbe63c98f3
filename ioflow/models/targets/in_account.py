"""An amount that is stated `in` another account: 300 jobs, or 12 million of wages."""

from dataclasses import replace

import numpy as np

from ioflow.arrays import Positions
from ioflow.config.shocks import ProductionEntry
from ioflow.errors import InputError
from ioflow.models.economy import AccountCoefficients
from ioflow.models.price_year import is_money
from ioflow.models.shock import Selection
from ioflow.models.targets.binder import Binder
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex
from ioflow.units import read_unit
from ioflow.words import figure, first_few, fold_label, listed, suggestion

_MOST_RATES_WORDED = 3


class InAccount:
    """The account that `in` names, with its amount for each unit of a sector's output."""

    def __init__(self, binder: Binder[ProductionEntry], axis: Axis) -> None:
        self._binder, self._axis = binder, axis
        with binder.at("in"):
            self._name, per_unit, items = _account(binder)
            if len(units := {per_unit.account.units[k] for k in items}) > 1:
                raise InputError(f"the items of {self._name} have unlike units", "Name one.")
            self._is_money = is_money(binder.table, per_unit.name, next(iter(units)))
            if binder.entry.given("deflator", "year") and not self._is_money:
                hint = "Leave out `deflator` and `year`."
                raise InputError(f"a deflator is for money, and this is {self._name}", hint)
        (self.unit,) = units
        known = read_unit(self.unit)
        is_scaled_count = known.scale != 1 and not known.measure
        if is_scaled_count and per_unit.name in binder.table.satellites and not binder.entry.unit:
            warn(
                "unit-assumed",
                f"shock {binder.number} was taken to be in {self.unit}, as {self._name} is: "
                "say what it is in with `unit`",
            )
        self._rates = per_unit.rates[items].sum(axis=0)
        if axis is not binder.table.sectors:
            self._rates = binder.economy.technique.to_products(self._rates)

    def convert(self, selection: Selection) -> Selection:
        binder, axis, positions = self._binder, self._axis, selection.positions
        rates = self._rates[positions]
        if len(none := positions[rates == 0]):
            raise InputError(
                f"{axis.named(none)} has no {self._name}, so no amount of it tells its output",
                "Give the amount in money, or shock other sectors.",
            )
        if len(negative := positions[rates < 0]):
            warn(
                "negative-rate",
                f"{self._name} is negative in {axis.named(negative)}, so shock {binder.number} "
                "moves its output the other way: if that is not meant, give the amount in money",
            )
        selection = selection.times(binder.unit_factor([self.unit]))
        if self._is_money:
            selection = selection.times(binder.price_factor(positions))
        each = [
            f"{figure(rate)} in {axis.labels[k]}" for k, rate in zip(positions, rates, strict=True)
        ]
        binder.steps.append(
            f"{self._name} for each {binder.table.unit or 'unit'} of output is "
            + first_few(each, _MOST_RATES_WORDED)
        )
        return replace(selection, rates=rates)


def _account(binder: Binder[ProductionEntry]) -> tuple[str, AccountCoefficients, Positions]:
    """Find the account that `in` names, and the items that add up to it."""
    economy, table, label = binder.economy, binder.table, binder.entry.in_account or ""
    paid = economy.primary
    names = [*table.satellites, *paid.account.items]
    if found := LabelIndex(names).find(label):
        name = names[found[0]]
        if found[0] >= len(table.satellites):
            return name, paid, np.array([paid.account.items.index(name)])
        per_unit = economy.satellite(name)
        if len(per_unit.account.items) > 1 and not per_unit.account.additive:
            raise InputError(
                f"the items of {name} are not known to add up: {listed(per_unit.account.items)}",
                "In table.yaml, say `additive: true` if they do, or keep one with `items`.",
            )
        return name, per_unit, np.arange(len(per_unit.account.items))
    if fold_label(label).replace("_", "") == "valueadded" and economy.value_added:
        return "value added", economy.value_added, np.arange(1)
    if fold_label(label) == "wages" and table.wages:
        return "wages", paid, np.flatnonzero(paid.account.among(table.wages))
    choices = [*names, "value_added"] if economy.value_added else names
    raise InputError(
        f'no account "{label}" in table {binder.table_name}', suggestion(label, choices)
    )
