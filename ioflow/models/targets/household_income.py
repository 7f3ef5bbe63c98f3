"""Income from outside production, such as transfers."""

from ioflow.models.shock import Portion, Shock
from ioflow.models.targets.draft import Draft
from ioflow.models.targets.stated import StatedShock
from ioflow.models.targets.target import Target, a_change_in


def bind(stated: StatedShock) -> Shock:
    table, closure = stated.table, stated.economy.closure
    assert closure
    factor = stated.factor_to([table.unit] if table.one_unit else table.primary.units)
    portions = stated.portions(closure.groups, key="group", noun="household group")
    return stated.shock([portion.times(factor) for portion in portions])


def push(draft: Draft, shock: Shock, portion: Portion) -> bool:
    assert draft.economy.closure
    current = (draft.economy.closure.exogenous + draft.income)[portion.positions, None]
    change = shock.change(portion, current)[:, 0]
    draft.income[portion.positions] += change
    if not draft.table.physical:
        shock.warn_if_past_the_economy(draft.table, change)
    return bool(change.any())


HOUSEHOLD_INCOME = Target(
    bind=bind, push=push, words=a_change_in("Outside income of", everyone="households")
)
