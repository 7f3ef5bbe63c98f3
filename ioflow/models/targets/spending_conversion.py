"""Binding the keys that convert spending: `deflator`, `margins` and `local_share`."""

import numpy as np

from ioflow.arrays import Array, Positions
from ioflow.config.shocks import FinalDemandEntry
from ioflow.errors import InputError
from ioflow.models.spending import SpendingConversion, margins
from ioflow.models.targets.binder import Binder
from ioflow.notes import warn
from ioflow.table.local_shares import local_shares, undivided_imports
from ioflow.words import listed

_NOTICEABLE = 0.005  # between two shares
_ALL_LOCAL = 0.9995  # a share that would be printed as 100.0%


def bind_conversion(
    binder: Binder[FinalDemandEntry], bought: Positions, categories: Positions
) -> SpendingConversion | None:
    entry, table = binder.entry, binder.table
    if not (keys := entry.given("margins", "deflator", "local_share", "year")) or entry.add is None:
        return None
    if table.physical and keys != ["local_share"]:
        raise InputError(f"`{keys[0]}` is for money, and the table is physical", "Leave it out.")
    real: Array = np.ones(len(bought))
    if entry.is_dated_spending:
        real = binder.deflators(bought) * binder.price_year.factor
    makers: Positions = np.zeros((len(bought), 0), np.intp)
    shares: Array = np.zeros((len(bought), 0))
    taxes: Array = np.zeros(len(bought))
    if entry.margins:
        buyers = set(table.categories.take(categories).regions) if entry.buyer else set()
        buyer = buyers.pop() if len(buyers) == 1 else None
        makers, shares, taxes = margins(binder.files[entry.margins], table, bought, buyer)
        binder.steps.append("product taxes were taken out, and margins given to their earners")
    local = _local_shares(binder, bought, categories)
    if entry.local_share is not None:
        least, most = f"{local.min():.1%}", f"{local.max():.1%}"
        binder.steps.append(f"{least if least == most else f'{least} to {most}'} is met locally")
    return SpendingConversion(real, makers, shares, taxes, local)


def _local_shares(
    binder: Binder[FinalDemandEntry], bought: Positions, categories: Positions
) -> Array:
    given, products = binder.entry.local_share, binder.table.products
    if given == "table":
        return _shares_in_the_table(binder, bought, categories)
    if not isinstance(given, dict):
        return np.full(len(bought), 1.0 if given is None else given)
    shares = np.full(len(products), np.nan)
    for label, share in given.items():
        with binder.at("local_share", label):
            shares[binder.select(products, [label], None, "sector")] = share
    if len(missing := bought[np.isnan(shares[bought])]):
        raise InputError(f"{products.named(missing)} has no `local_share`", "Give it one.")
    return shares[bought]


def _shares_in_the_table(
    binder: Binder[FinalDemandEntry], bought: Positions, categories: Positions
) -> Array:
    table = binder.table
    if table.regionalized and table.regionalized.has_rest:
        raise InputError(
            "in a table of two regions, the shock itself says which region supplies what",
            "Give `local_share` as a number, or write a shock for each region.",
            binder.entry.place("local_share"),
        )
    if not table.sourcing:
        raise InputError(
            f"table {binder.table_name} does not know how much of each product is bought locally",
            "Give `local_share` as a number, or derive a table with the step `domestic` or "
            "`regionalize`.",
            binder.entry.place("local_share"),
        )
    if unknown := undivided_imports(table):
        warn(
            "local-share-too-high",
            f"`local_share: table` is too high, since the table does not divide {listed(unknown)} "
            "by product: give `local_share` as a number, or add that matrix to `import_matrices` "
            "in table.yaml",
        )
    at_home = table.users_at_home[categories]
    if not binder.entry.category:
        return _shares_of_unnamed_buyers(binder, bought, categories[at_home])
    shares = local_shares(table, bought, categories)
    if at_home.any() and not at_home.all():
        without = local_shares(table, bought, categories[at_home])
        worst = int(np.abs(shares - without).argmax())
        if abs(shares[worst] - without[worst]) > _NOTICEABLE:
            warn(
                "local-share-with-exports",
                f"in shock {binder.number}, `local_share: table` counts exports, which are all "
                f"local: it is {shares[worst]:.1%} for {table.products.named([bought[worst]])}, "
                f"and {without[worst]:.1%} without them. Leave them out of `category`",
            )
    return shares


def _shares_of_unnamed_buyers(
    binder: Binder[FinalDemandEntry], bought: Positions, users: Positions
) -> Array:
    """The local shares of all users but exports, or with a `buyer`, of its final users."""
    return local_shares(binder.table, bought, users if binder.entry.buyer else np.arange(0))


def warn_if_all_local(
    binder: Binder[FinalDemandEntry], bought: Positions, categories: Positions
) -> None:
    table = binder.table
    if not table.sourcing or not table.sourcing.net_of_imports:
        return
    if binder.entry.operation != "add" or binder.entry.given("local_share", "in"):
        return
    users = categories[table.users_at_home[categories]]
    if not len(users):
        return
    if binder.entry.category:
        shares = local_shares(table, bought, users)
    else:
        shares = _shares_of_unnamed_buyers(binder, bought, users)
    if shares.min(initial=1) < _ALL_LOCAL:
        least = table.products.named([bought[shares.argmin()]])
        has_two_regions = table.regionalized and table.regionalized.has_rest
        form = "as a number" if has_two_regions else "which may be `table`"
        warn(
            "all-spending-local",
            "an `add` to final demand is all taken as made at home, though in the table only "
            f"{shares.min():.1%} of {least} is: give `local_share`, {form}, or 1 if "
            "that is meant",
        )
