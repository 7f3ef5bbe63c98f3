"""The target `price`: a product's price is fixed, and its makers' primary inputs give way."""

from ioflow.config.shocks import PriceEntry
from ioflow.models.model import Model
from ioflow.models.shock import Selection, Shock
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.targets.binder import Binder
from ioflow.models.targets.target import Target, change_in
from ioflow.notes import warn


def bind(binder: Binder[PriceEntry]) -> Shock:
    return binder.shock(Shock, binder.selections(binder.table.products))


def apply(shocked: ShockedEconomy, model: Model, shock: Shock, selection: Selection) -> bool:
    change = shocked.fix(shock, selection, shocked.economy.technique.base_prices)
    return bool(change.any()) or shock.holds_result(selection)


def warn_if_price_is_fixed(shocked: ShockedEconomy, cost: Shock) -> None:
    if shocked.fixed.any():
        held = cost.moved[shocked.fixed_shares(of_products=False)[cost.moved] > 0]
        if len(held):
            sectors = shocked.table.sectors.named(held)
            warn(
                "absorbed-by-fixed-price",
                f"a fixed price absorbs {cost.name} in {sectors}: to pass that cost on, leave the "
                "sector out of the `price` shock",
            )


PRICE = Target(
    bind,
    change_in("The price of"),
    apply=apply,
)
