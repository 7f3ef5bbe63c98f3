"""Refusing a `tax` shock whose keys do not go together, with the shock to write instead."""

import json
from collections.abc import Mapping
from typing import Any

from ioflow.config.shocks import TaxEntry
from ioflow.errors import InputError
from ioflow.models.targets.binder import Binder
from ioflow.table.labels import LabelIndex


def check_keys(binder: Binder[TaxEntry]) -> None:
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
    if entry.account and entry.input and not entry.input_region:
        raise InputError(
            "a tax on an account takes no `input`, unless it is a border levy",
            "Say who pays with `sector`. For a border levy, add `input_region` and `region`.",
        )
    if entry.is_border_levy and not entry.region:
        raise InputError(
            "a tax on an account with an `input_region` is a border levy, and needs a `region`",
            "Name the importers with `region`. To tax a region's own producers, write `region` in "
            "place of `input_region`.",
        )
    if entry.embodied and not entry.is_border_levy:
        raise InputError(
            "`embodied` is for a border levy: a tax on an `account`, with an `input_region`",
            "Leave it out: a tax on producers reaches the whole supply chain through prices.",
            entry.place("embodied"),
        )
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


def require_no_primary_input(binder: Binder[TaxEntry]) -> None:
    """Refuse a tax on a primary input: a tariff or a payroll tax is a rise in that cost."""
    table = binder.table
    taxable = LabelIndex([*table.products.lookup.choices, *table.satellites])
    for label in [*(binder.entry.input or ()), binder.entry.account]:
        if label and not taxable.find(label) and LabelIndex(table.primary.items).find(label):
            raise InputError(
                f'"{label}" is a primary input, and a tax is on products or on a satellite',
                f"Raise its cost: {{target: primary_input, item: {label}, percent: 10}}.",
            )
