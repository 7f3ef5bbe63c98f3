"""Stated tax rates, matched to a table's lines."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ioflow.errors import InputError
from ioflow.table.labels import LabelIndex, select_labels
from ioflow.table.table import Table, TaxRate
from ioflow.words import STATED_SPENDING_TAXES, fold_label, listed, suggestion

VALUE_ADDED = "value_added"


def tax_lines(table: Table) -> tuple[str, ...]:
    """The primary inputs that are taxes."""
    return table.roles.inputs("product_taxes", "production_taxes")


def with_tax_rate(table: Table, rate: TaxRate) -> Table:
    """With one more rate, which replaces any of the same name. A level alone changes only that."""
    rates = {known.name: known for known in table.tax_rates}
    built_in = (
        *tax_lines(table),
        *(table.sam.tax_shares if table.sam else ()),
        STATED_SPENDING_TAXES,
    )
    names = list(dict.fromkeys([*built_in, *rates]))
    found = LabelIndex(names).find(rate.name)
    name = names[found[0]] if found else rate.name
    if rate.of and name in built_in:
        raise InputError(
            f'"{name}" is reported already, and a rate would count it twice',
            "Give it `level` alone, or give the further tax a name of its own.",
        )
    if not rate.of and not found:
        raise InputError(
            f'there is no tax "{name}" to give a level to',
            f"{suggestion(name, names)} A further tax needs `of` and `percent`, and a line of the "
            "table needs the role `product_taxes` or `production_taxes`.",
        )
    earlier = rates.get(name, TaxRate(name))
    if rate.of:
        taxed = tuple(dict.fromkeys(line for label in rate.of for line in _lines(table, label)))
        _require_money(table, taxed)
        earlier = replace(earlier, of=taxed, percent=rate.percent)
    rates[name] = replace(earlier, level=rate.level or earlier.level)
    return replace(table, tax_rates=tuple(rates.values()))


def taxed_inputs(table: Table, rate: TaxRate) -> tuple[str, ...]:
    """The primary inputs that a rate falls on, with those of value added spelled out."""
    return tuple(
        item
        for label in rate.of
        for item in (table.value_added if label == VALUE_ADDED else [label])
    )


def as_written(rates: Iterable[TaxRate]) -> dict[str, dict[str, Any]]:
    """The key `tax_rates` of a manifest that keeps them."""
    return {
        rate.name: ({"of": list(rate.of), "percent": rate.percent} if rate.of else {})
        | ({"level": rate.level} if rate.level else {})
        for rate in rates
    }


def _lines(table: Table, label: str) -> tuple[str, ...]:
    """The lines that `of` names. A line that is spelled just so comes before a keyword."""
    keyword = fold_label(label.replace("_", " "))
    if label in table.primary.items and label != "wages":
        return (label,)
    if keyword == fold_label("value added") and table.value_added:
        return (VALUE_ADDED,)
    if keyword == "wages" and table.wages:
        return table.wages
    if label in ("wages", VALUE_ADDED) and not LabelIndex(table.primary.items).find(label):
        raise InputError(
            f"the table does not say which of its lines are `{label}`",
            f"Give `{label}` in table.yaml, or name one of {listed(table.primary.items, 12)}.",
        )
    return select_labels(table.primary.items, [label], "primary input")


def _require_money(table: Table, lines: tuple[str, ...]) -> None:
    if not table.physical:
        return
    for item in taxed_inputs(table, TaxRate("", lines)):
        if (
            not table.currency
            or table.primary.units[table.primary.items.index(item)] != table.currency
        ):
            raise InputError(
                f'a tax rate is a percent of money, and "{item}" is not in the table\'s `currency`',
                "Derive a table in money, with `from` and the step `monetary`.",
            )
