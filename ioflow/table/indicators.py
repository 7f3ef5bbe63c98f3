"""Accounts that are worked out from another: indicators, which weight its items, and splits."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from graphlib import TopologicalSorter

import numpy as np

from ioflow.arrays import Array, Positions, ratio
from ioflow.errors import InputError
from ioflow.table.table import Account
from ioflow.units import read_unit

_OIL_EQUIVALENT = re.compile(r"(?i)\boil[ -]equivalents?")


def mass_ratio(unit: str, into: str) -> float | None:
    """The factor between two masses, such as "kg" and "t CO2e"; None for any other units."""
    # Spelled out, tonnes of oil equivalent are weighted as the tonnes of any other fuel are.
    given, wanted = (read_unit(_OIL_EQUIVALENT.sub("oil", text)) for text in (unit, into))
    are_masses = given.measure == wanted.measure == "mass" and given.unknown == wanted.unknown
    return given.scale / wanted.scale if are_masses else None


def weights(source: Account, factors: Mapping[str, float], unit: str) -> tuple[Positions, Array]:
    """The items that count, and what one unit of each adds to an indicator in `unit`."""
    rows = source.positions(factors)
    ratios = [mass_ratio(source.units[k], unit) or 1.0 for k in rows]
    return rows, np.multiply(list(factors.values()), ratios)


def indicator(
    name: str, unit: str, of: str, factors: Mapping[str, float], accounts: Mapping[str, Account]
) -> Account:
    """The account that weights the items of another by their factors."""
    source = accounts[of]
    rows, by = weights(source, factors, unit)
    amounts, final = by @ source.amounts[rows], by @ source.final[rows]
    return Account((name,), (unit,), amounts[None], final[None], of=of, factors=factors)


def update_derived_accounts(
    accounts: Mapping[str, Account], changed: Collection[str]
) -> dict[str, Account]:
    """Work out again each account that follows one that has changed."""
    updated, moved = dict(accounts), set(changed)
    sources = {name: [account.follows] for name, account in accounts.items() if account.follows}
    for name in TopologicalSorter(sources).static_order():
        account = accounts.get(name)
        if not account or account.follows not in moved or name in changed:
            continue
        moved.add(name)
        if account.of:
            updated[name] = indicator(name, account.units[0], account.of, account.factors, updated)
        else:
            whole, shares = updated[account.splits], account.amounts
            if len(set(whole.units)) > 1:
                message = f"{name} divides {account.splits}, whose items have unlike units"
                raise InputError(message, "Keep those of one unit.")
            amounts = ratio(shares, shares.sum(axis=0)) * whole.amounts.sum(axis=0)
            updated[name] = replace(account, amounts=amounts, units=whole.units[:1] * len(shares))
    return updated
