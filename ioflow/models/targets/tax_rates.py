"""A tax on a satellite: its items, and its rate in the table's money for each unit of them."""

import re
import unicodedata

import numpy as np

from ioflow.arrays import Array, Positions, ratio
from ioflow.config.shocks import TaxEntry
from ioflow.errors import InputError
from ioflow.models.targets.binder import Binder
from ioflow.notes import warn
from ioflow.table.table import Account
from ioflow.table.unit_conversion import into_table_unit
from ioflow.units import conversion_factor, read_unit, split_at_per
from ioflow.words import listed

_GAS = re.compile(r"CO2|CH4|N2O|SF6|^C$")


def taxed_items(binder: Binder[TaxEntry], label: str) -> tuple[str, Positions, Array, str]:
    """The account, its taxed items, the factor on the rate for each, and the rates' unit."""
    table = binder.table
    name = binder.one_of(list(table.satellites), label, "account", "satellite")
    account = table.satellites[name]
    if len(account.items) > 1 and not account.additive and not binder.entry.item:
        raise InputError(
            f"the items of {name} are not known to add up: {listed(account.items)}",
            "Say which are taxed with `item`, or weight them into an indicator with `of`.",
        )
    items = binder.items(binder.entry.item, account, f"{name} item")
    money = table.currency if table.physical else table.unit
    with binder.at("unit"):
        per_item = _per_item(binder, account, items, money)
    unit = f"{money or 'money'} per {account.units[items[0]] or 'unit'}"
    return name, items, per_item, unit


def levied_per_unit_of_money(binder: Binder[TaxEntry], by_sector: Array) -> Array:
    """s, or s' L if it is `embodied`: what a border levy counts in each product, at base prices."""
    technique = binder.economy.base.technique
    rates = technique.to_products(by_sector * binder.table.per_output)
    if binder.entry.embodied:
        rates = technique.by_product.solve(rates, transposed=True)
    return ratio(rates, technique.base_prices)


def _per_item(binder: Binder[TaxEntry], account: Account, items: Positions, money: str) -> Array:
    """What turns the stated rate into the table's money for each unit of each item."""
    units = [account.units[k] for k in items]
    example = f"{money or 'EUR'}/{units[0] or 't'}"
    if money and not binder.entry.unit:
        message = "a tax on an account needs its `unit`, which moves the result a thousandfold"
        raise InputError(message, f"Write it as USD/t, or in the table's own terms, {example}.")
    paid_in, per = split_at_per(binder.entry.unit or "")
    to_money = into_table_unit(paid_in, [money], binder.table) if paid_in else 1.0
    binder.note_conversion(paid_in, money, to_money)
    to_money *= binder.price_factor()
    if not per:
        if len(set(units)) > 1:
            raise InputError(f"the items are in {listed(units)}", "Choose one with `item`.")
        if read_unit(units[0]).tells_size:
            warn(
                "unit-assumed",
                f"shock {binder.number} (tax) was taken to be per {units[0]}: say so in `unit`",
            )
        return np.full(len(units), to_money)
    sizes = []
    for unit in units:
        if not unit or not (size := conversion_factor(unit, per)):
            has = f'is in "{unit}"' if unit else "states no unit"
            raise InputError(f'the tax is per "{per}", and the account {has}', _unit_advice(unit))
        binder.note_conversion(unit, per, size)
        sizes.append(size)
    _warn_of_another_gas(binder, per, account, items)
    return np.array([to_money * size for size in sizes])


def _unit_advice(unit: str) -> str:
    known = read_unit(unit)
    if not unit:
        return "Give its `unit` in table.yaml."
    if known.unknown or known.is_inexact:
        return f"Say exactly what that means with its `unit` in table.yaml, or tax per {unit}."
    return f"State the rate per {'t, which is metric' if known.measure == 'mass' else unit}."


def _warn_of_another_gas(
    binder: Binder[TaxEntry], per: str, account: Account, items: Positions
) -> None:
    """Only masses are converted, though a tonne of carbon is 3.67 of CO2, and one of CH4 is 27."""
    if not (taxed := _gas(read_unit(per).substance)):
        return
    held = (_gas(read_unit(account.units[k]).substance) or _gas(account.items[k]) for k in items)
    if others := [gas for gas in held if gas not in ("", taxed)]:
        warn(
            "tax-on-plain-mass",
            f"shock {binder.number} (tax) is for each {per}, and was levied on the plain mass of "
            f"{listed(others)}: convert the rate, or tax an indicator that weights the items",
        )


def _gas(text: str) -> str:
    """CO2 for its equivalents too."""
    found = _GAS.findall(unicodedata.normalize("NFKC", text))
    return "CO2" if "CO2" in found else "".join(found[:1])
