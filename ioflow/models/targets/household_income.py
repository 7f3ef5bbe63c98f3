"""The target `household_income`: income from outside production, such as transfers."""

from ioflow.config.shocks import HouseholdIncomeEntry
from ioflow.models.model import Model
from ioflow.models.shock import Selection, Shock
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.targets.binder import Binder
from ioflow.models.targets.target import Target, change_in


class HouseholdIncomeShock(Shock):
    may_pass_zero = True


def bind(binder: Binder[HouseholdIncomeEntry]) -> Shock:
    table, (groups, _) = binder.table, binder.economy.outside_income
    factor = binder.money_factor([table.unit] if table.one_unit else table.primary.units)
    selections = binder.selections(groups, key="group", noun="household group")
    return binder.shock(HouseholdIncomeShock, [selection.times(factor) for selection in selections])


def apply(shocked: ShockedEconomy, model: Model, shock: Shock, selection: Selection) -> bool:
    _, outside_income = shocked.economy.outside_income
    current = (outside_income + shocked.income)[selection.positions, None]
    change = shock.change(selection, current)[:, 0]
    shocked.income[selection.positions] += change
    if not shocked.table.physical:
        shock.warn_if_above_economy(shocked.table, change)
    return bool(change.any())


def describe(entry: HouseholdIncomeEntry, unit: str) -> str:
    return change_in("Outside income of", ", ".join(entry.group or ["households"]))(entry, unit)


HOUSEHOLD_INCOME = Target(
    bind, describe, described_keys=("group", "region"), apply=apply, in_table_unit=True
)
