"""What each final demand category's whole basket costs, once prices have changed."""

import numpy as np

from ioflow.arrays import Array, ratio
from ioflow.models.account_change import AccountChange, figure_columns
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.table.axis import Axis
from ioflow.table.input_costs import input_costs
from ioflow.table.result_columns import Columns, LabelColumn

# Of the sum of its entries' sizes. Below this they mostly cancel, as inventories do.
_LEAST_NET_BASKET = 0.5


def price_indexes(shocked: ShockedEconomy, price_effects: Array) -> tuple[AccountChange, ...]:
    """An index for each category, over all regions and then in each. NaN where it means nothing."""
    table, prices = shocked.table, shocked.economy.technique.base_prices
    if not len(table.categories):
        return ()
    labels, members = baskets(table.categories)
    names = tuple(f"{region} / {code}" if region else code for region, code in labels)
    bought = members @ table.final_demand.T
    entries = np.hstack([bought * prices, members @ input_costs(table).final.T])
    cost = entries.sum(axis=1)
    meaningful = (cost > 0) & (cost >= _LEAST_NET_BASKET * np.abs(entries).sum(axis=1))

    added = price_effects @ bought.T
    if shocked.own_costs is not None:
        added[0] += members @ shocked.own_costs.sum(axis=0)
    if shocked.taxes:
        direct, indirect, _ = price_effects
        added[0] += members @ shocked.taxes.from_final_users(table, prices + direct)
        added[1] += members @ shocked.taxes.duties_of_final_users(table, indirect)
    base = np.where(meaningful, 1.0, np.nan)[:, None]
    change = ratio(added, cost)[:, :, None] * base
    return (AccountChange("price", names, ("index",) * len(names), Axis.of([""]), base, change),)


def price_index_file(prices: AccountChange, categories: Axis) -> dict[str, Columns]:
    """The indexes of the totals, with the region in a column of its own."""
    if not prices.summary:
        return {}
    (indexes,), (labels, _) = prices.summary, baskets(categories)
    keys = {
        "account": LabelColumn.of([prices.name], len(labels)),
        "region": LabelColumn.of([region for region, _ in labels]),
        "item": LabelColumn.of([category for _, category in labels]),
        "unit": LabelColumn.of(indexes.units),
    }
    return {"price_indexes": keys | figure_columns(indexes.base[:, 0], indexes.effects[:, :, 0])}


def baskets(categories: Axis) -> tuple[list[tuple[str, str]], Array]:
    """The region and category of each index, and a row of ones for the columns that it covers."""
    codes = list(dict.fromkeys(categories.codes))
    labels = [("", code) for code in codes]
    members = np.equal.outer(codes, categories.codes).astype(float)
    if len(categories.region_names) > 1:
        regional = [k for k, region in enumerate(categories.regions) if region]
        labels += [(categories.regions[k], categories.codes[k]) for k in regional]
        members = np.vstack([members, np.eye(len(categories))[regional]])
    return labels, members
