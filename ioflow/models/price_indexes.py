"""What each final demand category's whole basket costs, once prices have changed."""

import numpy as np

from ioflow.arrays import Array, ratio
from ioflow.models.account_change import AccountChange, figure_columns
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.table.axis import Axis
from ioflow.table.input_costs import input_costs
from ioflow.table.result_columns import Columns, LabelColumn
from ioflow.table.table import Table
from ioflow.units import read_unit

# Of the sum of its entries' sizes. Below this they mostly cancel, as inventories do.
LEAST_NET_BASKET = 0.5


def basket_cost_changes(shocked: ShockedEconomy, price_effects: Array) -> Array:
    """The three effects on the cost of each category's basket, where it buys what it did before."""
    table, prices = shocked.table, shocked.economy.technique.base_prices
    added = price_effects @ table.final_demand
    if shocked.own_costs is not None:
        added[0] += shocked.own_costs.sum(axis=0)
    if shocked.taxes:
        direct, indirect, _ = price_effects
        added[0] += shocked.taxes.from_final_users(table, prices + direct)
        added[1] += shocked.taxes.duties_of_final_users(table, indirect)
    return added


def price_indexes(shocked: ShockedEconomy, cost_changes: Array) -> tuple[AccountChange, ...]:
    """An index for each category, over all regions and then in each. NaN where it means nothing."""
    table = shocked.table
    if not len(table.categories):
        return ()
    labels, members = baskets(table)
    names = tuple(index_name(region, code) for region, code in labels)
    entries = basket_entries(shocked)
    cost = entries.sum(axis=1)
    meaningful = (cost > 0) & (cost >= LEAST_NET_BASKET * np.abs(entries).sum(axis=1))
    base = np.where(meaningful, 1.0, np.nan)[:, None]
    change = ratio(cost_changes @ members.T, cost)[:, :, None] * base
    return (AccountChange("price", names, ("index",) * len(names), Axis.of([""]), base, change),)


def index_name(region: str, category: str) -> str:
    return f"{region} / {category}" if region else category


def basket_entries(shocked: ShockedEconomy) -> Array:
    """What each index's basket cost before the shocks: each product, and each own amount."""
    table, prices = shocked.table, shocked.economy.technique.base_prices
    _, members = baskets(table)
    bought = members @ table.final_demand.T
    return np.hstack([bought * prices, members @ input_costs(table).final.T])


def price_index_file(
    table: Table, prices: AccountChange, cost_changes: Array
) -> dict[str, Columns]:
    """The indexes of the totals, with the region in a column of its own, and each one's cost."""
    if not prices.summary:
        return {}
    (indexes,), (labels, members) = prices.summary, baskets(table)
    keys = {
        "account": LabelColumn.of([prices.name], len(labels)),
        "region": LabelColumn.of([region for region, _ in labels]),
        "item": LabelColumn.of([category for _, category in labels]),
        "unit": LabelColumn.of(indexes.units),
    }
    cost = members @ cost_changes.sum(axis=0)
    scale = read_unit(table.currency or table.unit).scale
    counts = [np.nan if region else _households(table, code) for region, code in labels]
    costs = {"cost": cost, "cost_per_household": cost * scale / np.array(counts)}
    figures = figure_columns(indexes.base[:, 0], indexes.effects[:, :, 0])
    return {"price_indexes": keys | figures | costs}


def _households(table: Table, category: str) -> float:
    """How many there are in a category over all regions, or NaN if that is not known."""
    counts = table.household_counts
    groups = next((each.groups for each in table.divided_categories if each.code == category), ())
    return counts.get(category, sum(counts.get(group, np.nan) for group in groups) or np.nan)


def baskets(table: Table) -> tuple[list[tuple[str, str]], Array]:
    """The region and category of each index, and a row of ones for the columns that it covers.

    A divided category keeps its index, after those of the table's own categories.
    """
    categories = table.categories
    wholes = {
        each.code: np.isin(categories.codes, each.groups) for each in table.divided_categories
    }
    members = {("", code): np.equal(categories.codes, code) for code in categories.codes}
    members |= {("", code): columns for code, columns in wholes.items()}
    if len(categories.region_names) > 1:
        own = zip(categories.regions, categories.codes, np.eye(len(categories)), strict=True)
        members |= {(region, code): column for region, code, column in own if region}
        for region in filter(None, categories.region_names):
            inside = np.equal(categories.regions, region)
            members |= {(region, code): inside & c for code, c in wholes.items() if c[inside].any()}
    return list(members), np.array(list(members.values()), float)
