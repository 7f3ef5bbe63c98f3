"""What each final demand category buys at new prices, and what its basket then costs."""

from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Array, Mask, sparse
from ioflow.config.models import Elasticities
from ioflow.models.reactions.nests import OriginNests, nest_prices, origin_nests
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.solver.coefficients import Surcharge


@dataclass(frozen=True, eq=False)
class FinalUsers:
    """Each category's basket, before it is scaled to a budget."""

    shocked: ShockedEconomy
    nests: list[OriginNests]
    elasticities: Elasticities
    respond: Mask

    @classmethod
    def of(cls, shocked: ShockedEconomy, elasticities: Elasticities, respond: Mask) -> "FinalUsers":
        table = shocked.table
        taxes = [Surcharge(duty.products, duty.by_category) for duty in shocked.taxes.duties]
        everyone = np.arange(len(table.categories))
        nests = origin_nests(
            table.final_demand, table.products, everyone, taxes, elasticities.origins
        )
        return cls(shocked, nests, elasticities, respond)

    @property
    def exports(self) -> Mask:
        return self.shocked.table.categories_with("exports") & ~self.respond

    def cost_change(self, price_change: Array) -> Array:
        """C - B: what each whole basket costs more, with its own amounts and its taxes."""
        shocked, count = self.shocked, len(self.respond)
        change = sum((levy.by_category for levy in shocked.taxes.levies), np.zeros(count))
        if shocked.own_costs is not None:
            change = change + shocked.own_costs.sum(axis=0)
        for some in self.nests:
            _, log_prices = self._log_prices(some, price_change)
            change = change + np.bincount(some.buyers, some.sizes * np.expm1(log_prices), count)
        return change

    def basket_change(self, price_change: Array) -> Array:
        """The change in each basket at base prices, by product and category."""
        change = np.zeros(self.shocked.table.final_demand.shape)
        for some in self.nests:
            own, of_basket = self._log_prices(some, price_change)
            is_exported = self.exports[some.buyers] & (some.sizes > 0)
            log_growth = self.elasticities.products * (of_basket - own)
            log_growth -= self.elasticities.exports * own * is_exported
            cells = some.changes(np.log1p(price_change), log_growth)
            change[cells.sellers, cells.buyers] = cells.amounts
        return change

    def _log_prices(self, some: OriginNests, price_change: Array) -> tuple[Array, Array]:
        """Each nest's own log P, and that of the nest of products that holds it, if one does."""
        own = some.log_prices(np.log1p(price_change))
        is_nested = self.respond[some.buyers] & (some.sizes > 0)
        nested = np.flatnonzero(is_nested)
        places = (some.buyers[nested], np.arange(len(nested)))
        baskets = sparse((some.sizes[nested], places), shape=(len(self.respond), len(nested)))
        sizes = baskets @ np.ones(len(nested))
        by_category = nest_prices(baskets, sizes, own[nested], self.elasticities.products)
        return own, np.where(is_nested, by_category[some.buyers], own)
