"""Accounts that are worked out from another: indicators, which weight its items, and splits."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from graphlib import TopologicalSorter

import numpy as np

from ioflow.arrays import Array, ratio
from ioflow.errors import InputError
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.table import Account, Factors
from ioflow.units import read_unit

_OIL_EQUIVALENT = re.compile(r"(?i)\boil[ -]equivalents?")


def mass_ratio(unit: str, into: str) -> float | None:
    """The factor between two masses, such as "kg" and "t CO2e"; None for any other units."""
    # Spelled out, tonnes of oil equivalent are weighted as the tonnes of any other fuel are.
    given, wanted = (read_unit(_OIL_EQUIVALENT.sub("oil", text)) for text in (unit, into))
    are_masses = given.measure == wanted.measure == "mass" and given.unknown == wanted.unknown
    return given.scale / wanted.scale if are_masses else None


def weighted(
    source: Account, factors: Factors, unit: str, amounts: Array, regions: Sequence[str]
) -> Array:
    """An indicator in `unit`, from amounts of the factors' items that arise in these regions."""
    ratios = [mass_ratio(source.units[k], unit) or 1.0 for k in source.positions(factors)]
    if not differ_by_region(factors):
        return np.asarray(np.multiply(np.array(list(factors.values())), ratios) @ amounts)
    by_column = np.array([_in_regions(factor, regions) for factor in factors.values()])
    if len(lacking := np.argwhere(np.isnan(by_column) & (amounts != 0))):
        item, column = lacking[0]
        raise no_factor(list(factors)[item], regions[column])
    return np.asarray(ratios @ (np.nan_to_num(by_column) * amounts))


def _in_regions(factor: float | Mapping[str, float], regions: Sequence[str]) -> list[float]:
    if isinstance(factor, Mapping):
        return [factor.get(region, np.nan) for region in regions]
    return [factor] * len(regions)


def differ_by_region(factors: Factors) -> bool:
    return any(isinstance(factor, Mapping) for factor in factors.values())


def covers_regions(factors: Factors, regions: Sequence[str]) -> bool:
    return not any(np.isnan(_in_regions(factor, regions)).any() for factor in factors.values())


def no_factor(item: str, region: str) -> InputError:
    place = f'in region "{region}"' if region else "where it arises in no region"
    return InputError(
        f'"{item}" has no factor {place}',
        "Add a line to the file of factors. One whose region is * holds wherever no other does.",
    )


def indicator(
    name: str, unit: str, of: str, factors: Factors, source: Account, sectors: Axis, buyers: Axis
) -> Account:
    """The account that weights the items of another by their factors."""
    rows = source.positions(factors)
    amounts = weighted(source, factors, unit, source.amounts[rows], sectors.regions)
    final = weighted(source, factors, unit, source.final[rows], buyers.regions)
    return Account((name,), (unit,), amounts[None], final[None], of=of, factors=factors)


def without_regional_links(accounts: Mapping[str, Account]) -> dict[str, Account]:
    """For when regions have changed: an indicator with factors by region keeps only its amounts."""
    kept = dict(accounts)
    for name, account in accounts.items():
        if differ_by_region(account.factors):
            kept[name] = replace(account, of="", factors={})
            warn(
                "indicator-unlinked",
                f"the factors of {name} are for other regions than the table now has, so it keeps "
                f"its amounts but no longer follows {account.of}: shock both, or give it factors "
                "for the new regions in a table derived from this one",
            )
    return kept


def update_derived_accounts(
    accounts: Mapping[str, Account], changed: Collection[str], sectors: Axis, buyers: Axis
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
            source, unit = updated[account.of], account.units[0]
            updated[name] = indicator(
                name, unit, account.of, account.factors, source, sectors, buyers
            )
        else:
            whole, shares = updated[account.splits], account.amounts
            if len(set(whole.units)) > 1:
                message = f"{name} divides {account.splits}, whose items have unlike units"
                raise InputError(message, "Keep those of one unit.")
            amounts = ratio(shares, shares.sum(axis=0)) * whole.amounts.sum(axis=0)
            updated[name] = replace(account, amounts=amounts, units=whole.units[:1] * len(shares))
    return updated
