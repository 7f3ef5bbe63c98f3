"""A new tax: money on each unit of a satellite, or a percentage on purchases, as a tariff is."""

import json
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ioflow.arrays import ROUNDING, Array, Positions
from ioflow.errors import InputError, Problems
from ioflow.models.shock import Portion, Shock
from ioflow.models.targets.draft import Draft
from ioflow.models.targets.stated import StatedShock
from ioflow.models.targets.target import Target, with_unit
from ioflow.models.taxes import Duty, Levy, TaxedImports
from ioflow.notes import warn
from ioflow.table.checks import import_columns
from ioflow.table.labels import LabelIndex, select_labels
from ioflow.table.local_shares import undivided_imports
from ioflow.table.table import Account, Table
from ioflow.table.unit_conversion import into_table_unit
from ioflow.units import conversion_factor, read_unit, split_at_per
from ioflow.words import listed

_GAS = re.compile(r"CO2|CH4|N2O|SF6|^C$")


@dataclass(frozen=True, eq=False)
class Tax(Shock):
    """`within` are the account's items, or else the products. `final_users` pay it too."""

    per_item: Array = field(default_factory=lambda: np.ones(0))  # its rate over the first's
    imports: TaxedImports | None = None  # of a tax on purchases


def bind(stated: StatedShock) -> Shock:
    _check_keys(stated)
    _require_no_primary_input(stated)
    problems = Problems()
    with problems.catch():
        portions = _paying_sectors(stated)
    with problems.catch():
        payers = _paying_categories(stated)
    with problems.catch():
        base = _satellite(stated) if stated.given("account") else _purchases(stated)
    problems.raise_any()
    if stated.given("account"):  # the amounts become rates on the first item, as the working says
        first = float(base["per_item"][0])
        portions = [portion.times(first) for portion in portions]
        base["per_item"] /= first
    else:
        sectors = np.concatenate([portion.positions for portion in portions])
        base["imports"] = _taxed_imports(stated, base["within"], sectors, payers)
    return stated.shock(portions, kind=Tax, final_users=payers, **base)


def _check_keys(stated: StatedShock) -> None:
    if stated.operation != "percent" and not stated.given("account"):
        raise InputError(
            "a tax is `add` with an `account`, or `percent` without one",
            f"A lump sum is a rise in costs: {_as_a_cost(stated)}. For a rate on each unit of a "
            "satellite: {target: tax, account: carbon, add: 50, unit: EUR/t}.",
        )
    if stated.operation != "add" and stated.given("account"):
        raise InputError(
            "a tax is `add` with an `account`, or `percent` without one",
            "For a carbon tax: {target: tax, account: carbon, add: 50, unit: EUR/t}. "
            "For one on purchases: {target: tax, input: Fuel, percent: 10}.",
        )
    if stated.given("account") and (keys := stated.given("input", "input_region")):
        raise InputError(f"a tax on an account takes no `{keys[0]}`", "Say who pays with `sector`.")
    if stated.given("item") and not stated.given("account"):
        raise InputError("`item` is for a tax on an `account`", "Name the products with `input`.")
    if stated.given("category") and isinstance(stated.amount, Mapping):
        message = "`category` does not go with a rate for each sector"
        raise InputError(message, "Write a shock for the final users.")


def _as_a_cost(stated: StatedShock) -> str:
    """The primary_input shock that levies the same amount."""
    table, roles = stated.table, stated.table.roles
    taxes = (*roles.inputs("production_taxes"), *roles.inputs("product_taxes"))
    keys: dict[str, Any] = {"target": "primary_input"}
    if rows := taxes or roles.inputs("surplus") or table.value_added or table.primary.items:
        keys["item"] = rows[0]
    keys |= {key: stated.keys[key] for key in stated.given("sector", "region", "unit")}
    keys["add"] = stated.amount
    if not isinstance(stated.amount, Mapping):
        keys["spread"] = "proportional"
    return _in_yaml(keys)


def _in_yaml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_in_yaml(k)}: {_in_yaml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, float):
        return f"{value:.12g}"
    is_word = isinstance(value, str) and value.isidentifier()
    return value if is_word else json.dumps(value, ensure_ascii=False)


def _require_no_primary_input(stated: StatedShock) -> None:
    """A tariff on imports and a payroll tax are rises in those costs."""
    table = stated.table
    taxable = LabelIndex([*table.products.lookup.choices, *table.satellites])
    for label in [*(stated.labels("input") or ()), stated.text("account")]:
        if label and not taxable.find(label) and LabelIndex(table.primary.items).find(label):
            raise InputError(
                f'"{label}" is a primary input, and a tax is on products or on a satellite',
                f"Raise its cost: {{target: primary_input, item: {label}, percent: 10}}.",
            )


def _names_sectors(stated: StatedShock) -> bool:
    return bool(stated.given("sector")) or isinstance(stated.amount, Mapping)


def _paying_sectors(stated: StatedShock) -> list[Portion]:
    portions = stated.portions(stated.table.sectors)
    if stated.given("category") and not _names_sectors(stated):
        return [replace(portions[0], positions=np.arange(0))]
    return portions


def _paying_categories(stated: StatedShock) -> Positions:
    table, labels = stated.table, stated.labels("category")
    with stated.at("category"):
        found = stated.select(table.categories, labels, None, "category")
    if regions := stated.labels("region"):
        inside = np.isin(
            table.buyer_regions, select_labels(table.sectors.region_names, regions, "region")
        )
        found = found[inside[found]]
    if labels:
        return found
    if _names_sectors(stated):
        return np.arange(0)
    found = np.setdiff1d(found[table.users_at_home[found]], import_columns(table))
    if not stated.given("account") and _may_hide_exports(table, found):
        warn(
            "exports-unknown",
            f"shock {stated.number} (tax) is paid by every final demand category, since none is "
            "known to be exports: name them under `roles` in table.yaml, as in "
            "`roles: {exports: Rest of world}`, or write `exports: []` there if it has none",
        )
    return found


def _may_hide_exports(table: Table, payers: Positions) -> bool:
    """Whether one of the payers could be exports that the table does not know as such."""
    if not table.roles.lacks("exports") or not len(payers):
        return False
    if len(table.sectors.region_names) == 1:
        return True
    # Several regions are the whole world, unless they import, or sell to a buyer of no region.
    paying, unknown = table.categories.take(payers), table.roles.categories(None)
    buyers = [r for code, r in zip(paying.codes, paying.regions, strict=True) if code in unknown]
    return bool(buyers) and (not all(buyers) or bool(table.roles.labels("imports")))


def _taxed_imports(
    stated: StatedShock, taxed: Positions, sectors: Positions, categories: Positions
) -> TaxedImports:
    """The imports that a tax on these products falls on, where these buyers pay it."""
    table, roles = stated.table, stated.table.roles
    if stated.given("input_region"):  # what the table holds as primary inputs is from elsewhere
        return TaxedImports.none(table)

    def bought(items: Iterable[str]) -> list[str]:
        rows = table.primary.positions(items)
        amounts = [table.primary.amounts[rows][:, sectors], table.paid.final[rows][:, categories]]
        return [table.primary.items[row] for row in rows[np.hstack(amounts).any(axis=1)]]

    unknown = (item for item in roles.inputs(None) if item not in table.value_added)
    if roles.lacks("imports") and (items := bought(unknown)):
        warn(
            "imports-unknown",
            f"shock {stated.number} (tax) falls on no imports, since no line is known to be them: "
            f"if {listed(items)} is, name it under `roles` in table.yaml as `imports`, and else "
            "write `imports: []` there",
        )
    if not stated.given("input"):
        return TaxedImports.of_every_product(table)
    if items := bought(undivided_imports(table)):
        warn(
            "tax-misses-imports",
            f"shock {stated.number} (tax) misses what its payers import of "
            f"{table.products.named(taxed)}, since the table does not divide {listed(items)} by "
            "product, so it understates prices and revenue: give `import_matrices` in table.yaml, "
            "or use the table of total flows with the step `domestic`",
        )
    products = np.zeros(len(table.products))
    products[taxed] = 1
    return TaxedImports.of_products(table, products)


def _purchases(stated: StatedShock) -> dict[str, Any]:
    """The shock's details for a tax on purchases."""
    products, origins = stated.table.products, stated.labels("input_region")
    if origins and len(products.region_names) == 1:
        raise InputError(
            "a table of one region holds no foreign products to put a tariff on",
            "Raise the cost of imports: {target: primary_input, item: Imports, percent: 10}.",
            stated.place("input_region"),
        )
    with stated.at("input"):
        taxed = stated.select(products, stated.labels("input"), origins, stated.noun(products))
    makers = products.take(taxed).region_names
    if origins and not stated.given("region") and len(makers) < len(products.region_names):
        warn(
            "tax-in-every-region",
            f"shock {stated.number} (tax) is paid in every region, also by buyers in "
            f"{listed(makers)}: for a tariff, name the importers with `region`, and else write "
            "`region: '*'`",
        )
    return {"within": taxed}


def _satellite(stated: StatedShock) -> dict[str, Any]:
    """The shock's details for a tax on an account."""
    table = stated.table
    name = stated.one_of(list(table.satellites), "account", "satellite")
    account = table.satellites[name]
    if len(account.items) > 1 and not account.additive and not stated.given("item"):
        raise InputError(
            f"the items of {name} are not known to add up: {listed(account.items)}",
            "Say which are taxed with `item`, or weight them into an indicator with `of`.",
        )
    items = stated.selected_items(account, f"{name} item")
    money = table.currency if table.physical else table.unit
    with stated.at("unit"):
        per_item = _per_item(stated, account, items, money)
    unit = f"{money or 'money'} per {account.units[items[0]] or 'unit'}"
    return {"account": name, "within": items, "per_item": per_item, "unit": unit}


def _per_item(stated: StatedShock, account: Account, items: Positions, money: str) -> Array:
    """What turns the stated rate into the table's money for each unit of each item."""
    units = [account.units[k] for k in items]
    example = f"{money or 'EUR'}/{units[0] or 't'}"
    if money and not stated.given("unit"):
        message = "a tax on an account needs its `unit`, which moves the result a thousandfold"
        raise InputError(message, f"Write it as USD/t, or in the table's own terms, {example}.")
    paid_in, per = split_at_per(stated.text("unit"))
    to_money = into_table_unit(paid_in, [money], stated.table) if paid_in else 1.0
    stated.check_price_year()
    stated.note_conversion(paid_in, money, to_money)
    if not per:
        if len(set(units)) > 1:
            raise InputError(f"the items are in {listed(units)}", "Choose one with `item`.")
        if read_unit(units[0]).tells_size:
            warn(
                "unit-assumed",
                f"shock {stated.number} (tax) was taken to be per {units[0]}: say so in `unit`",
            )
        return np.full(len(units), to_money)
    sizes = []
    for unit in units:
        if not unit or not (size := conversion_factor(unit, per)):
            has = f'is in "{unit}"' if unit else "states no unit"
            raise InputError(f'the tax is per "{per}", and the account {has}', _unit_advice(unit))
        stated.note_conversion(unit, per, size)
        sizes.append(size)
    _warn_of_another_gas(stated, per, account, items)
    return np.array([to_money * size for size in sizes])


def _unit_advice(unit: str) -> str:
    own = read_unit(unit)
    if not unit:
        return "Give its `unit` in table.yaml."
    if own.unknown or own.is_inexact:
        return f"Say exactly what that means with its `unit` in table.yaml, or tax per {unit}."
    return f"State the rate per {'t, which is metric' if own.measure == 'mass' else unit}."


def _warn_of_another_gas(stated: StatedShock, per: str, account: Account, items: Positions) -> None:
    """Only masses are converted, though a tonne of carbon is 3.67 of CO2, and one of CH4 is 27."""
    if not (taxed := _gas(read_unit(per).substance)):
        return
    held = (_gas(read_unit(account.units[k]).substance) or _gas(account.items[k]) for k in items)
    if others := [gas for gas in held if gas not in ("", taxed)]:
        warn(
            "tax-on-plain-mass",
            f"shock {stated.number} (tax) is for each {per}, and was levied on the plain mass of "
            f"{listed(others)}: convert the rate, or tax an indicator that weights the items",
        )


def _gas(text: str) -> str:
    """CO2 for its equivalents too."""
    found = _GAS.findall(unicodedata.normalize("NFKC", text))
    return "CO2" if "CO2" in found else "".join(found[:1])


def push(draft: Draft, shock: Shock, portion: Portion) -> bool:
    assert isinstance(shock, Tax)
    table = draft.table
    rate = shock.scale * portion.amount if shock.account else shock.fraction(portion)
    by_sector, by_category = np.zeros(len(table.sectors)), np.zeros(len(table.categories))
    by_sector[portion.positions] = by_category[shock.final_users] = rate
    if shock.account:
        account = table.satellites[shock.account]
        by_sector *= shock.per_item @ account.amounts[shock.within]
        by_category *= shock.per_item @ account.final[shock.within]
        shock.warn_if_idle(table, table.sectors, np.flatnonzero(by_sector))
        draft.levies.append(Levy(by_sector, by_category))
        return bool(by_sector.any() or by_category.any())

    products = np.zeros(len(table.products))
    products[shock.within] = 1
    assert shock.imports
    duty = Duty(products, by_sector, by_category, shock.imports)
    draft.duties.append(duty)
    imported = duty.on_imports(table.primary.amounts, table.primary.final)
    bought = draft.economy.technique.inputs.weigh(products)
    spent = products @ np.abs(table.final_demand)
    due = (by_sector * bought, by_category * spent, imported.by_sector, imported.by_category)
    return any(amounts.any() for amounts in due)


def review(draft: Draft, shock: Shock) -> None:
    table = draft.table
    subsidies = [duty for duty in draft.duties if min(*duty.by_sector, *duty.by_category) < 0]
    if subsidies:
        overlaps = np.unique([duty.products for duty in subsidies], axis=1).T
        rates = np.array([[*duty.by_sector, *duty.by_category] for duty in subsidies])
        if (overlaps @ rates < -1 - ROUNDING).any():
            raise InputError("a subsidy comes to more than 100% of the price", "Make it smaller.")
    _warn_of_offset_imports(draft, shock)
    if draft.fixed.any():
        held = shock.moved[draft.fixed_shares(of_products=False)[shock.moved] > 0]
        if len(held):
            warn(
                "absorbed-by-fixed-price",
                f"a fixed price absorbs {shock.name} in {table.sectors.named(held)}",
            )


def _warn_of_offset_imports(draft: Draft, shock: Shock) -> None:
    """An `offset` changes a sector's imports, and does not say of which products."""
    table = draft.table
    if shock.account or not table.sourcing or len(shock.within) == len(table.products):
        return
    for offset in draft.economy.offsets:
        if offset.item in table.sourcing.matrices and offset.shift[shock.moved].any():
            warn(
                "tax-on-offset-imports",
                f"shock {offset.shock_number} is offset in {offset.item}, and {shock.name} takes "
                "that change to be of the same products as the sector imported before",
            )


def words(keys: dict[str, Any], unit: str) -> str:
    rate = keys.pop("add" if "add" in keys else "percent")
    payers = [*keys.pop("sector", ()), *keys.pop("category", ())]
    if isinstance(rate, dict):
        payers = [f"{payer} at {with_unit(amount, unit)}" for payer, amount in rate.items()]
    size = "" if isinstance(rate, dict) else f" of {with_unit(rate, unit)}"
    if "account" in keys:
        base = ", ".join(keys.pop("item", ())) or keys["account"].replace("_", " ")
        del keys["account"]
    else:
        base = f"purchases of {', '.join(keys.pop('input', ['every product']))}"
        if "input_region" in keys:
            base += f" from {', '.join(keys.pop('input_region'))}"
    where = f" in {', '.join(keys.pop('region'))}" if "region" in keys else ""
    who = ", ".join(payers) or "every sector and every final user but exports"
    return f"A tax{size} on {base} is paid by {who}{where}"


TAX = Target(bind=bind, push=push, review=review, words=words)
