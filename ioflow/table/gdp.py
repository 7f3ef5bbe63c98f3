"""Gross domestic product, as far as the roles of a table's lines show it."""

import numpy as np

from ioflow.arrays import Mask
from ioflow.table.roles import VALUE_ADDED
from ioflow.table.table import Table
from ioflow.words import listed

_TEACHING_SIZE = 10  # sectors
_NEGLIGIBLE = 1e-5  # of total output


def gdp(table: Table) -> float | None:
    """Value added plus the product taxes that are not in it, those that final users pay too."""
    if why_no_gdp(table):
        return None
    roles, primary = table.roles, table.primary
    counted = primary.among((*table.value_added, *roles.inputs(*VALUE_ADDED)))
    counted &= ~primary.among(roles.inputs("imports", "margins", "product_taxes"))
    return float(primary.amounts[counted].sum()) + product_taxes(table)


def product_taxes(table: Table) -> float:
    """All taxes on products: rows that sectors and final users pay, and negative columns."""
    primary = table.primary
    rows = primary.among(table.roles.inputs("product_taxes"))
    columns = table.categories_with("product_taxes")
    paid = primary.amounts[rows].sum() + primary.final[rows][:, ~columns].sum()
    return float(paid) + taxes_taken_off(table, columns) + table.taxes_in_imports


def taxes_taken_off(table: Table, columns: Mask) -> float:
    """The product taxes among these columns of final demand, where they are negative."""
    columns = columns & table.categories_with("product_taxes")
    return -float(table.final_demand[:, columns].sum() + table.paid.final[:, columns].sum())


def _lacks_final_users_taxes(table: Table) -> bool:
    """Whether only sectors pay product taxes, though final users pay most in a real economy."""
    primary = table.primary
    rows = primary.among(table.roles.inputs("product_taxes")) & ~primary.among(table.value_added)
    in_columns = table.categories_with("product_taxes").any() or table.taxes_in_imports
    is_missing = primary.amounts[rows].any() and not primary.final[rows].any() and not in_columns
    return bool(is_missing) and len(table.sectors) >= _TEACHING_SIZE


def why_no_gdp(table: Table) -> str:
    """The reason why GDP is not known, or nothing if it is."""
    if not table.has_base or table.physical:
        return "the table does not hold flows in money"
    if not table.value_added:
        return "the table has no `value_added`"
    if _lacks_final_users_taxes(table):
        return "the table has sectors' taxes on products, and not those that final users pay"
    floor = -_NEGLIGIBLE * np.abs(table.output).sum()
    rows = [item for item in table.roles.inputs(None) if item not in table.value_added]
    columns = [code for code in table.roles.categories(None) if table.category_totals[code] < floor]
    if not rows and not columns:
        return ""
    return (
        f"nothing shows what {listed([*rows, *columns])} is: list it in table.yaml under `roles`, "
        "as `imports`, `product_taxes`, `margins` or `adjustments`"
        + (", or under `value_added`" if rows else "")
    )
