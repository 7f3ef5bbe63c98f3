"""The price-quantity model the long way, cell by cell, and random tables to try it on."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

import ioflow

PRODUCTS, CATEGORIES = (
    ["Food", "Fuel", "Care"],
    ["Households", "Government", "Inventories", "Exports"],
)


def random_world(seed, regions):
    """With a sector that makes nothing, negative cells, and imports and emissions of households."""
    rng = np.random.default_rng(seed)
    names = ["North", "South", "East"][:regions]
    rows = pd.MultiIndex.from_product([names, PRODUCTS])
    buyers = pd.MultiIndex.from_product([names, CATEGORIES])
    n, m = len(rows), len(buyers)
    z = rng.uniform(1, 20, (n, n)) * (rng.random((n, n)) < 0.8)
    y = rng.uniform(20, 90, (n, m)) * np.tile([2, 1, 0.05, 1], regions)
    z[1, 0] = -2
    y[0, :4] = -3, -1, -2, -4
    y[0, 1] += 400
    if regions > 1:
        z[-1], z[:, -1], y[-1] = 0, 0, 0
    x = z.sum(1) + y.sum(1)
    paid = np.outer([0.8, 0.2], x - z.sum(0))
    own_imports, own_carbon = rng.uniform(5, 30, (2, m)) * np.tile([1, 0, 0, 0], regions)
    carbon = x * rng.uniform(0, 1.5, n)
    everyone = rows.append(buyers)
    emitted = pd.DataFrame([np.r_[carbon, own_carbon]], ["CO2"], everyone)
    table = ioflow.make_table(
        pd.DataFrame(z, rows, rows),
        pd.DataFrame(y, rows, buyers),
        pd.DataFrame(np.c_[paid, [0 * own_imports, own_imports]], ["Wages", "Imports"], everyone),
        satellites={"carbon": {"amounts": emitted, "unit": "kt"}},
        unit="EUR million",
        value_added="Wages",
    )
    return SimpleNamespace(
        table=table,
        z=z,
        y=y,
        x=x,
        imports=paid[1],
        own_imports=own_imports,
        carbon=carbon,
        own_carbon=own_carbon,
        regions=np.array(everyone.get_level_values(0)),
        labels=np.array(everyone.get_level_values(1)),
    )


def nest(amounts, prices, elasticity):
    shares = amounts / amounts.sum()
    if elasticity == 1:
        return np.prod(prices**shares)
    return (shares @ prices ** (1 - elasticity)) ** (1 / (1 - elasticity))


def purchases(column, paid, origins, products=0, exports=0):
    """One buyer's new quantities, at the prices that it pays."""
    new, nests = column.copy(), []
    for product in range(len(PRODUCTS)):
        cells = [i for i in range(product, len(column), len(PRODUCTS)) if column[i] > 0]
        if cells:
            nests.append((cells, column[cells].sum(), nest(column[cells], paid[cells], origins)))
    if nests:
        whole = nest(*np.array([each[1:] for each in nests]).T, products)
    for cells, _, price in nests:
        new[cells] *= (paid[cells] / price) ** -origins * (price / whole) ** -products
        new[cells] *= price**-exports
    return new


def react(world, rates, levies, costs, fixed, elasticities, recycle):
    """`rates` are by seller and buyer. `levies` and other `costs` are by buyer, sectors first."""
    n, origins = len(world.x), elasticities["origins"]
    per_output = np.divide(1, world.x, out=np.zeros(n), where=world.x != 0)
    a, prices = world.z * per_output, np.ones(n)
    for _ in range(60):
        paid = prices[:, None] * (1 + rates)
        a1 = np.array([purchases(a[:, j], paid[:, j], origins) for j in range(n)]).T
        prices = (a1 * paid[:, :n]).sum(0) + 1 - a.sum(0) + (levies + costs)[:n] * per_output
        prices[list(fixed)] = list(fixed.values())

    kinds = world.labels[n:]
    responds = np.isin(kinds, ["Households", "Government"])
    baskets = np.array(
        [
            purchases(
                world.y[:, c],
                paid[:, n + c],
                origins,
                elasticities["products"] * responds[c],
                elasticities["exports"] * (kind == "Exports"),
            )
            for c, kind in enumerate(kinds)
        ]
    ).T
    before = world.y.sum(0) + world.own_imports
    cost = (baskets * paid[:, n:]).sum(0) + world.own_imports + (levies + costs)[n:]
    per_unit = np.r_[levies[:n] * per_output, levies[n:]] + prices @ (rates * np.c_[a1, baskets])
    rebate = np.zeros(len(kinds))
    for _ in range(60):
        scale = np.where(responds, before / cost, 1) + rebate / cost
        output = np.linalg.solve(np.eye(n) - a1, baskets @ scale)
        revenue = per_unit * np.r_[output, scale]
        by_region = [revenue[world.regions == region].sum() for region in world.regions[n:]]
        rebate = (kinds == recycle) * by_region
    return SimpleNamespace(
        prices=prices,
        output=output,
        demand=baskets @ scale,
        revenue=revenue.sum(),
        direct=baskets @ scale - world.y.sum(1) + (a1 - a) @ world.x,
        index=cost / before,
        technology=(a - a1).sum(0) @ output,
        carbon=world.carbon * per_output @ output + world.own_carbon @ scale,
    )
