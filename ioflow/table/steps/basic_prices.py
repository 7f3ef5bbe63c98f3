"""From purchasers' prices to basic prices, with each product's margins and taxes."""

from dataclasses import replace

import numpy as np

from ioflow.arrays import Array, dense, dense_or_sparse, ratio
from ioflow.errors import InputError
from ioflow.notes import warn
from ioflow.table.checks import add_unallocated, import_columns
from ioflow.table.margins import with_margins_apart
from ioflow.table.roles import EITHER_SIDE
from ioflow.table.steps.step import Step
from ioflow.table.table import Table

PRODUCT_TAXES = "Product taxes"


def basic_prices(table: Table) -> Table:
    """Give margins to the products that earn them, and make product taxes a primary input.

    No user's total changes. Only positive purchases bear either, and imports are no user.
    """
    _require_purchasers_prices(table)
    table = _with_each_column_of_margins(table)
    is_margin, is_tax = table.categories_with("margins"), table.categories_with("product_taxes")
    is_user = ~table.categories_with(*EITHER_SIDE)
    is_user[import_columns(table)] = False
    width = len(table.sectors)
    users = np.concatenate([np.ones(width, bool), is_user])
    at_home = np.concatenate([np.ones(width, bool), is_user & ~table.categories_with("exports")])

    uses = np.hstack([dense(table.flows), table.final_demand])
    paid = np.maximum(uses, 0) * users
    for column in np.flatnonzero(is_margin):
        uses += _margins_moved(table, int(column), paid)
    taxes = _taxes_borne(-table.final_demand[:, is_tax].sum(axis=1), paid * at_home, uses * users)
    uses -= taxes

    flows, final_demand = np.hsplit(uses, [width])
    by_sector, by_category = np.split(taxes.sum(axis=0), [width])
    result = replace(
        table,
        flows=flows if table.supply is not None else dense_or_sparse(flows),
        final_demand=final_demand,
        value_added=tuple(item for item in table.value_added if item != PRODUCT_TAXES),
        valuation="basic",
        margin_columns=None,
        taxes_in_imports=table.taxes_in_imports - float(table.paid.final[:, is_tax].sum()),
    ).with_input(PRODUCT_TAXES, by_sector, by_category, "product_taxes")
    return add_unallocated(result.with_categories(np.flatnonzero(~(is_margin | is_tax))))


def _require_purchasers_prices(table: Table) -> None:
    table.require_column_sums("the step `basic_prices`")
    if table.sourcing:
        raise InputError(
            "the step `basic_prices` needs flows that still hold the imports",
            "Put it before `domestic` and `regionalize`.",
        )
    if not table.categories_with("margins", "product_taxes").any():
        raise InputError(
            "the step `basic_prices` needs each product's margins and taxes, and finds neither",
            "Give `margins` and `product_taxes` under `supply`, or name their negative columns "
            "under `roles`. If the table is at basic prices already, leave the step out.",
        )
    if table.roles.lacks("exports") and table.categories_with("imports").any():
        warn(
            "exports-guessed",
            "`basic_prices` knows of no exports, so every user bears taxes on products: name "
            "them as `exports` under `roles`",
        )


def _with_each_column_of_margins(table: Table) -> Table:
    apart = with_margins_apart(table)
    if apart is None:
        warn(
            "margins-as-one",
            "an earlier step changed the margins, so trade and transport were shared out as one: "
            "put `basic_prices` first",
        )
    return apart or table


def _margins_moved(table: Table, column: int, paid: Array) -> Array:
    """What one column of margins does to each user's purchases. It sums to 0 for each user."""
    margins = -table.final_demand[:, column]
    charged, earned = np.maximum(margins, 0), np.maximum(-margins, 0)
    if charged.any() != earned.any():
        raise InputError(
            f"the margins in {table.categories.named([column])} all have one sign",
            "A column of margins sums to zero: what goods bear, trade or transport earns. Include "
            "their entries, with the opposite sign.",
        )
    taken = _shared(charged, paid)
    return np.outer(ratio(earned, earned.sum()), taken.sum(axis=0)) - taken


def _taxes_borne(taxes: Array, paid_at_home: Array, after_margins: Array) -> Array:
    """Users at home bear each product's taxes. Where they cannot, all users do."""
    borne = _shared(taxes, paid_at_home)
    is_too_much = (borne > 0) & (borne > after_margins + 1e-12 * paid_at_home)
    on_all = np.flatnonzero(~paid_at_home.any(axis=1) | is_too_much.any(axis=1))
    borne[on_all] = _shared(taxes[on_all], np.maximum(after_margins[on_all], 0))
    return borne


def _shared(amounts: Array, purchases: Array) -> Array:
    """Each product's amount, over its users in proportion to their purchases."""
    return amounts[:, None] * ratio(purchases, purchases.sum(axis=1, keepdims=True))


BASIC_PRICES = Step(
    apply=basic_prices,
    words="Margins and taxes were taken off each product's users in proportion to their "
    "purchases, to value the table at basic prices.",
)
