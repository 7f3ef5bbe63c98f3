"""A product's price, fixed. Its makers' primary inputs give way."""

from ioflow.models.shock import Portion, Shock
from ioflow.models.targets.draft import Draft
from ioflow.models.targets.stated import StatedShock
from ioflow.models.targets.target import Target, a_change_in


def bind(stated: StatedShock) -> Shock:
    return stated.shock(stated.portions(stated.table.products))


def push(draft: Draft, shock: Shock, portion: Portion) -> bool:
    change = draft.fix(shock, portion, draft.economy.technique.base_prices)
    return bool(change.any()) or shock.holds(portion)


PRICE = Target(bind=bind, push=push, words=a_change_in("The price of"))
