"""How the spending that a shock states is to be converted: prices, margins and local shares."""

import numpy as np

from ioflow.arrays import Array, Positions
from ioflow.errors import InputError
from ioflow.models.shock import Shock
from ioflow.models.spending import Conversion, deflators, margins
from ioflow.models.targets.stated import StatedShock
from ioflow.notes import warn
from ioflow.table.local_shares import local_shares, undivided_imports
from ioflow.words import listed

_NOTICEABLE = 0.005  # between two shares
_ALL_LOCAL = 0.9995  # a share that would be printed as 100.0%


def conversion(stated: StatedShock, bought: Positions, categories: Positions) -> Conversion | None:
    table = stated.table
    if not (keys := stated.given("margins", "deflator", "local_share")):
        return None
    if table.physical and keys != ["local_share"]:
        raise InputError(f"`{keys[0]}` is for money, and the table is physical", "Leave it out.")
    real: Array = np.ones(len(bought))
    if file := stated.file("deflator"):
        real = deflators(file, table, stated.keys["year"], bought)
        stated.working.append(f"money of {stated.keys['year']} was deflated to {table.year}")
    makers: Positions = np.zeros((len(bought), 0), np.intp)
    shares: Array = np.zeros((len(bought), 0))
    taxes: Array = np.zeros(len(bought))
    if file := stated.file("margins"):
        buyers = set(table.categories.take(categories).regions) if stated.given("buyer") else set()
        buyer = buyers.pop() if len(buyers) == 1 else None
        makers, shares, taxes = margins(file, table, bought, buyer)
        stated.working.append("product taxes were taken out, and margins given to their earners")
    local = _local_shares(stated, bought, categories)
    if stated.given("local_share"):
        least, most = f"{local.min():.1%}", f"{local.max():.1%}"
        stated.working.append(f"{least if least == most else f'{least} to {most}'} is met locally")
    return Conversion(real, makers, shares, taxes, local)


def _local_shares(stated: StatedShock, bought: Positions, categories: Positions) -> Array:
    given, products = stated.keys.get("local_share", 1.0), stated.table.products
    if given == "table":
        return _shares_in_the_table(stated, bought, categories)
    if not isinstance(given, dict):
        return np.full(len(bought), given)
    shares = np.full(len(products), np.nan)
    for label, share in given.items():
        with stated.at("local_share", label):
            shares[stated.select(products, [label], None, "sector")] = share
    if len(missing := bought[np.isnan(shares[bought])]):
        raise InputError(f"{products.named(missing)} has no `local_share`", "Give it one.")
    return shares[bought]


def _shares_in_the_table(stated: StatedShock, bought: Positions, categories: Positions) -> Array:
    table = stated.table
    if not table.sourcing:
        raise InputError(
            f"table {stated.table_name} does not know how much of each product is bought locally",
            "Give `local_share` as a number, or derive a table with the step `domestic` or "
            "`regionalize`.",
            stated.place("local_share"),
        )
    if unknown := undivided_imports(table):
        warn(
            "local-share-too-high",
            f"`local_share: table` is too high, since the table does not divide {listed(unknown)} "
            "by product: give `local_share` as a number, or add that matrix to `import_matrices` "
            "in table.yaml",
        )
    at_home = table.users_at_home[categories]
    if not stated.given("category"):
        return _shares_of_unnamed_buyers(stated, bought, categories[at_home])
    shares = local_shares(table, bought, categories)
    if at_home.any() and not at_home.all():
        without = local_shares(table, bought, categories[at_home])
        worst = int(np.abs(shares - without).argmax())
        if abs(shares[worst] - without[worst]) > _NOTICEABLE:
            warn(
                "local-share-with-exports",
                f"in shock {stated.number}, `local_share: table` counts exports, which are all "
                f"local: it is {shares[worst]:.1%} for {table.products.named([bought[worst]])}, "
                f"and {without[worst]:.1%} without them. Leave them out of `category`",
            )
    return shares


def _shares_of_unnamed_buyers(stated: StatedShock, bought: Positions, users: Positions) -> Array:
    """Those of all users but exports, or with a `buyer`, of its final users."""
    return local_shares(stated.table, bought, users if stated.given("buyer") else np.arange(0))


def warn_if_all_local(stated: StatedShock, shock: Shock) -> None:
    table = stated.table
    if not table.sourcing or not table.sourcing.net_of_imports:
        return
    if stated.operation != "add" or stated.given("local_share", "in"):
        return
    users = shock.within[table.users_at_home[shock.within]]
    if not len(users):
        return
    if stated.given("category"):
        shares = local_shares(table, shock.moved, users)
    else:
        shares = _shares_of_unnamed_buyers(stated, shock.moved, users)
    if shares.min(initial=1) < _ALL_LOCAL:
        least = table.products.named([shock.moved[shares.argmin()]])
        warn(
            "all-spending-local",
            "an `add` to final demand is all taken as made at home, though in the table only "
            f"{shares.min():.1%} of {least} is: give `local_share`, which may be `table`, or 1 if "
            "that is meant",
        )
