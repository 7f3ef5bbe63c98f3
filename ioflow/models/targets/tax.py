"""The target `tax`: money on each unit of a satellite, or a percentage on purchases."""

import json
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ioflow.arrays import ROUNDING, Array, Positions
from ioflow.config.shocks import TaxEntry
from ioflow.errors import InputError, Problems
from ioflow.models.model import Model
from ioflow.models.shock import Selection, Shock
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.targets.binder import Binder
from ioflow.models.targets.buyers import buying_categories, buying_sectors
from ioflow.models.targets.price import warn_if_price_is_fixed
from ioflow.models.targets.target import Target, with_unit
from ioflow.models.taxes import Duty, Levy, TaxedImports
from ioflow.notes import warn
from ioflow.table.labels import LabelIndex
from ioflow.table.local_shares import undivided_imports
from ioflow.table.table import Account
from ioflow.table.unit_conversion import into_table_unit
from ioflow.units import conversion_factor, read_unit, split_at_per
from ioflow.words import listed

_GAS = re.compile(r"CO2|CH4|N2O|SF6|^C$")


@dataclass(frozen=True, eq=False)
class LevyShock(Shock):
    """A tax on a satellite. The amounts are rates on its first taxed item."""

    categories: Positions  # the final users who pay it
    account: str
    items: Positions
    per_item: Array  # each item's rate over the first's


@dataclass(frozen=True, eq=False)
class DutyShock(Shock):
    """A tax on purchases."""

    categories: Positions  # the final users who pay it
    products: Positions
    imports: TaxedImports


TaxShock = LevyShock | DutyShock


def bind(binder: Binder[TaxEntry]) -> TaxShock:
    _check_keys(binder)
    _require_no_primary_input(binder)
    problems = Problems()
    with problems.catch():
        selections = buying_sectors(binder)
    with problems.catch():
        payers = buying_categories(binder)
    if binder.entry.account:
        with problems.catch():
            account, items, per_item, unit = _taxed_items(binder, binder.entry.account)
        problems.raise_any()
        first = float(per_item[0])
        rates = [selection.times(first) for selection in selections]
        return binder.shock(
            LevyShock,
            rates,
            unit,
            categories=payers,
            account=account,
            items=items,
            per_item=per_item / first,
        )
    with problems.catch():
        products = _taxed_products(binder)
    problems.raise_any()
    sectors = np.concatenate([selection.positions for selection in selections])
    imports = _taxed_imports(binder, products, sectors, payers)
    return binder.shock(
        DutyShock, selections, categories=payers, products=products, imports=imports
    )


def _check_keys(binder: Binder[TaxEntry]) -> None:
    entry = binder.entry
    if entry.operation != "percent" and not entry.account:
        raise InputError(
            "a tax is `add` with an `account`, or `percent` without one",
            f"A lump sum is a rise in costs: {_as_a_cost(binder)}. For a rate on each unit of a "
            "satellite: {target: tax, account: carbon, add: 50, unit: EUR/t}.",
        )
    if entry.operation != "add" and entry.account:
        raise InputError(
            "a tax is `add` with an `account`, or `percent` without one",
            "For a carbon tax: {target: tax, account: carbon, add: 50, unit: EUR/t}. "
            "For one on purchases: {target: tax, input: Fuel, percent: 10}.",
        )
    if entry.account and (keys := entry.given("input", "input_region")):
        raise InputError(f"a tax on an account takes no `{keys[0]}`", "Say who pays with `sector`.")
    if entry.item and not entry.account:
        raise InputError("`item` is for a tax on an `account`", "Name the products with `input`.")
    if entry.category and isinstance(entry.amount, Mapping):
        message = "`category` does not go with a rate for each sector"
        raise InputError(message, "Write a shock for the final users.")


def _as_a_cost(binder: Binder[TaxEntry]) -> str:
    """The primary_input shock that levies the same amount."""
    table, roles = binder.table, binder.table.roles
    taxes = (*roles.inputs("production_taxes"), *roles.inputs("product_taxes"))
    keys: dict[str, Any] = {"target": "primary_input"}
    if rows := taxes or roles.inputs("surplus") or table.value_added or table.primary.items:
        keys["item"] = rows[0]
    keys |= {
        key: getattr(binder.entry, key) for key in binder.entry.given("sector", "region", "unit")
    }
    keys["add"] = binder.entry.amount
    if not isinstance(binder.entry.amount, Mapping):
        keys["spread"] = "proportional"
    return _in_yaml(keys)


def _in_yaml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_in_yaml(k)}: {_in_yaml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, float):
        return f"{value:.12g}"
    is_word = isinstance(value, str) and value.isidentifier()
    return value if is_word else json.dumps(value, ensure_ascii=False)


def _require_no_primary_input(binder: Binder[TaxEntry]) -> None:
    """Refuse a tax on a primary input: a tariff or a payroll tax is a rise in that cost."""
    table = binder.table
    taxable = LabelIndex([*table.products.lookup.choices, *table.satellites])
    for label in [*(binder.entry.input or ()), binder.entry.account]:
        if label and not taxable.find(label) and LabelIndex(table.primary.items).find(label):
            raise InputError(
                f'"{label}" is a primary input, and a tax is on products or on a satellite',
                f"Raise its cost: {{target: primary_input, item: {label}, percent: 10}}.",
            )


def _taxed_imports(
    binder: Binder[TaxEntry], taxed: Positions, sectors: Positions, categories: Positions
) -> TaxedImports:
    """The imports that a tax on these products falls on, where these buyers pay it."""
    table, roles = binder.table, binder.table.roles
    if binder.entry.input_region:  # what the table holds as primary inputs is from elsewhere
        return TaxedImports.none(table)

    def bought(items: Iterable[str]) -> list[str]:
        rows = table.primary.positions(items)
        amounts = [table.primary.amounts[rows][:, sectors], table.paid.final[rows][:, categories]]
        return [table.primary.items[row] for row in rows[np.hstack(amounts).any(axis=1)]]

    unknown = (item for item in roles.inputs(None) if item not in table.value_added)
    if roles.lacks("imports") and (items := bought(unknown)):
        warn(
            "imports-unknown",
            f"shock {binder.number} (tax) falls on no imports, since no line is known to be them: "
            f"if {listed(items)} is, name it under `roles` in table.yaml as `imports`, and else "
            "write `imports: []` there",
        )
    if not binder.entry.input:
        return TaxedImports.of_every_product(table)
    if items := bought(undivided_imports(table)):
        warn(
            "tax-misses-imports",
            f"shock {binder.number} (tax) misses what its payers import of "
            f"{table.products.named(taxed)}, since the table does not divide {listed(items)} by "
            "product, so it understates prices and revenue: give `import_matrices` in table.yaml, "
            "or use the table of total flows with the step `domestic`",
        )
    products = np.zeros(len(table.products))
    products[taxed] = 1
    return TaxedImports.of_products(table, products)


def _taxed_products(binder: Binder[TaxEntry]) -> Positions:
    products, origins = binder.table.products, binder.entry.input_region
    if origins and len(products.region_names) == 1:
        raise InputError(
            "a table of one region holds no foreign products to put a tariff on",
            "Raise the cost of imports: {target: primary_input, item: Imports, percent: 10}.",
            binder.entry.place("input_region"),
        )
    with binder.at("input"):
        taxed = binder.select(products, binder.entry.input, origins)
    makers = products.take(taxed).region_names
    if origins and not binder.entry.region and len(makers) < len(products.region_names):
        warn(
            "tax-in-every-region",
            f"shock {binder.number} (tax) is paid in every region, also by buyers in "
            f"{listed(makers)}: for a tariff, name the importers with `region`, and else write "
            "`region: '*'`",
        )
    return taxed


def _taxed_items(binder: Binder[TaxEntry], label: str) -> tuple[str, Positions, Array, str]:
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


def apply(shocked: ShockedEconomy, model: Model, shock: TaxShock, selection: Selection) -> bool:
    table = shocked.table
    rate = (
        shock.scale * selection.amount
        if isinstance(shock, LevyShock)
        else shock.fraction(selection)
    )
    by_sector, by_category = np.zeros(len(table.sectors)), np.zeros(len(table.categories))
    by_sector[selection.positions] = by_category[shock.categories] = rate
    if isinstance(shock, LevyShock):
        account = table.satellites[shock.account]
        by_sector *= shock.per_item @ account.amounts[shock.items]
        by_category *= shock.per_item @ account.final[shock.items]
        shock.warn_if_idle(table, table.sectors, np.flatnonzero(by_sector))
        shocked.taxes.levies.append(Levy(by_sector, by_category))
        return bool(by_sector.any() or by_category.any())

    products = np.zeros(len(table.products))
    products[shock.products] = 1
    duty = Duty(products, by_sector, by_category, shock.imports)
    shocked.taxes.duties.append(duty)
    imported = duty.on_imports(table.primary.amounts, table.primary.final)
    bought = shocked.economy.technique.inputs.weigh(products)
    spent = products @ np.abs(table.final_demand)
    due = (by_sector * bought, by_category * spent, imported.by_sector, imported.by_category)
    return any(amounts.any() for amounts in due)


def check(shocked: ShockedEconomy, shock: TaxShock) -> None:
    subsidies = [
        duty for duty in shocked.taxes.duties if min(*duty.by_sector, *duty.by_category) < 0
    ]
    if subsidies:
        overlaps = np.unique([duty.products for duty in subsidies], axis=1).T
        rates = np.array([[*duty.by_sector, *duty.by_category] for duty in subsidies])
        if (overlaps @ rates < -1 - ROUNDING).any():
            raise InputError("a subsidy comes to more than 100% of the price", "Make it smaller.")
    if isinstance(shock, DutyShock):
        _warn_of_offset_imports(shocked, shock)
    warn_if_price_is_fixed(shocked, shock)


def _warn_of_offset_imports(shocked: ShockedEconomy, shock: DutyShock) -> None:
    """An `offset` changes a sector's imports, and does not say of which products."""
    table = shocked.table
    if not table.sourcing or len(shock.products) == len(table.products):
        return
    for offset in shocked.economy.offsets:
        if offset.item in table.sourcing.matrices and offset.shift[shock.moved].any():
            warn(
                "tax-on-offset-imports",
                f"shock {offset.shock_number} is offset in {offset.item}, and {shock.name} takes "
                "that change to be of the same products as the sector imported before",
            )


def describe(entry: TaxEntry, unit: str) -> str:
    rate, payers = entry.amount, [*(entry.sector or ()), *(entry.category or ())]
    if isinstance(rate, dict):
        payers = [f"{payer} at {with_unit(amount, unit)}" for payer, amount in rate.items()]
    size = "" if isinstance(rate, dict) else f" of {with_unit(rate, unit)}"
    if entry.account:
        base = ", ".join(entry.item or ()) or entry.account.replace("_", " ")
    else:
        base = f"purchases of {', '.join(entry.input or ['every product'])}"
        if entry.input_region:
            base += f" from {', '.join(entry.input_region)}"
    where = f" in {', '.join(entry.region)}" if entry.region else ""
    who = ", ".join(payers) or "every sector and every final user but exports"
    return f"A tax{size} on {base} is paid by {who}{where}"


_DESCRIBED = ("sector", "region", "category", "account", "item", "input", "input_region")
TAX = Target(bind, describe, described_keys=_DESCRIBED, apply=apply, check=check)
