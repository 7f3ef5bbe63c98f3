"""How the spending that a shock states is to be converted: prices, margins and local shares."""

import numpy as np

from ioflow.errors import InputError
from ioflow.models.shock import Shock
from ioflow.models.spending import Conversion, deflators, margins
from ioflow.models.targets.stated import StatedShock
from ioflow.notes import warn
from ioflow.solver.matrices import Array, Positions
from ioflow.table.sourcing import local_shares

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
    makers: Positions = np.zeros((len(bought), 0), np.intp)
    shares: Array = np.zeros((len(bought), 0))
    taxes: Array = np.zeros(len(bought))
    if file := stated.file("margins"):
        buyers = set(table.categories.take(categories).regions) if stated.given("buyer") else set()
        buyer = buyers.pop() if len(buyers) == 1 else None
        makers, shares, taxes = margins(file, table, bought, buyer)
    return Conversion(real, makers, shares, taxes, _local_shares(stated, bought))


def _local_shares(stated: StatedShock, bought: Positions) -> Array:
    given, products = stated.keys.get("local_share", 1.0), stated.table.products
    if not isinstance(given, dict):
        return np.full(len(bought), given)
    shares = np.full(len(products), np.nan)
    for label, share in given.items():
        with stated.at("local_share", label):
            shares[stated.select(products, [label], None, "sector")] = share
    if len(missing := bought[np.isnan(shares[bought])]):
        raise InputError(f"{products.named(missing)} has no `local_share`", "Give it one.")
    return shares[bought]


def warn_if_all_local(stated: StatedShock, shock: Shock) -> None:
    table = stated.table
    if not table.sourcing or not table.sourcing.net_of_imports:
        return
    if stated.operation != "add" or stated.given("local_share"):
        return
    at_home = ~np.isin(table.categories.take(shock.within).codes, table.sourcing.exports)
    if not at_home.any():
        return
    shares = local_shares(table, shock.moved, shock.within[at_home])
    if shares.min(initial=1) < _ALL_LOCAL:
        least = table.products.named([shock.moved[shares.argmin()]])
        warn(
            "an `add` to final demand is all taken as made at home, though in the table only "
            f"{shares.min():.1%} of {least} is: give `local_share`, which is 1 if that is meant"
        )
