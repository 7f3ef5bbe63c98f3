"""The production accounts of a social accounting matrix, as the table that other models use."""

from dataclasses import replace

import numpy as np

from ioflow.arrays import Array, Mask
from ioflow.config.table_description import TableDescription
from ioflow.notes import warn
from ioflow.readers.assembly import supply_use_table, symmetric_table
from ioflow.readers.blocks import Blocks, primary_account
from ioflow.table.account_kinds import PRODUCTION, TAXES, AccountKind
from ioflow.table.axis import Axis
from ioflow.table.label_roles import role_of_category
from ioflow.table.margins import MARGINS, PRODUCT_TAXES
from ioflow.table.roles import Role, Roles
from ioflow.table.sam import Sam
from ioflow.table.table import Account, HouseholdGroup, Table

_AS_BUYER: dict[AccountKind, Role] = {
    "margins": "margins",
    "households": "households",
    "government": "government",
    "capital": "investment",
    "world": "exports",
}
_AS_INPUT: dict[AccountKind, Role] = {
    "margins": "margins",
    "government": "product_taxes",
    "production_taxes": "production_taxes",
    "product_taxes": "product_taxes",
    "world": "imports",
}


def production_accounts(
    sam: Sam, rounding: float, description: TableDescription
) -> tuple[Table, Blocks]:
    """Supply and use at purchasers' prices, or a symmetric table where there are no products."""
    is_product = sam.are("products")
    activities, products = sam.axis("activities"), _products(sam)
    # What an activity gets from products is its supply, and the rest is its direct sales.
    sales = np.where(np.outer(~is_product[sam.sellers], is_product), 0, sam.payments[sam.sellers])
    costs = sam.payments[:, sam.sellers].T * is_product[sam.sellers, None]
    is_supply = sam.are("government", "world", *TAXES, *PRODUCTION)
    demand = sales - costs * ~is_supply
    buyers = (demand.any(axis=0) | sam.are("households")) & ~sam.are("activities")
    if is_product.any():
        buyers &= ~sam.are(*PRODUCTION)
    categories = sam.accounts.take(np.flatnonzero(buyers))
    primary = _primary_inputs(sam, buyers)
    use = Blocks(
        rows=products,
        columns=activities,
        flows=sales[:, sam.are("activities")],
        categories=categories,
        final_demand=demand[:, buyers],
        primary=primary,
        rounding=rounding,
        valued_at="purchasers" if is_product.any() else "",
        value_added=sam.axis("factors", "production_taxes").codes,
        roles=_roles(sam, categories, primary),
    )
    if description.value_added is None:
        _warn_of_incomes_without_factor(sam)
    if is_product.any():
        table = supply_use_table(use, _supply(sam, use, sales, costs), description)
    else:
        table = symmetric_table(use, description)
    return replace(table, sam=sam), use


def _products(sam: Sam) -> Axis:
    """The products, and one more for each activity's direct sales, such as home consumption."""
    products = sam.axis("products")
    direct = sam.accounts.take(sam.sellers[len(products) :])
    if not len(products):
        return direct
    codes, names = ([f"{x} (direct)" for x in labels] for labels in (direct.codes, direct.names))
    return products + Axis.of(codes, names)


def _supply(sam: Sam, use: Blocks, sales: Array, costs: Array) -> Blocks:
    is_product = sam.are("products")
    is_direct = np.equal.outer(sam.sellers, sam.positions("activities"))
    made = costs[:, sam.are("activities")] + is_direct * sales.sum(axis=1, keepdims=True)
    # Without an account for them, a product pays its margins straight to trade and transport.
    net = costs - sales
    margins = np.vstack([net[:, sam.are("margins")].T, net[:, is_product].sum(axis=1)])
    margins = margins[margins.any(axis=1)]
    taxes = costs[:, sam.are("government", *TAXES)].sum(axis=1)
    imports = costs[:, sam.are("world")].sum(axis=1)
    valuation = {MARGINS: margins.sum(axis=0), PRODUCT_TAXES: taxes}
    return replace(
        Blocks.of(use.rows, use.columns, made),
        imports=imports if imports.any() else None,
        valuation={name: amounts for name, amounts in valuation.items() if amounts.any()},
        margin_columns=margins if len(margins) else None,
    )


def _primary_inputs(sam: Sam, buyers: Mask) -> Account:
    """All that activities pay besides their purchases, with what final users pay there too."""
    paid = sam.payments[:, sam.are("activities")]
    # Other payments between institutions are transfers. So are those abroad, if products import.
    with_purchases = sam.are("product_taxes") | sam.are("world") & ~sam.are("products").any()
    spenders = sam.are("households", "government", "capital")
    own = sam.payments * np.outer(with_purchases | sam.are("factors"), spenders)
    own += sam.payments * np.outer(sam.are("product_taxes"), sam.are("world"))
    own = own[:, buyers]
    items = paid.any(axis=1) | own.any(axis=1) | sam.are("factors", "production_taxes")
    items &= ~sam.are("activities", "products")
    codes = sam.accounts.take(np.flatnonzero(items)).codes
    return primary_account(list(codes), paid[items], own[items])


def _roles(sam: Sam, categories: Axis, primary: Account) -> Roles:
    """The roles that the kinds settle. Only words or the manifest tell wages from surplus."""
    kinds = dict(zip(sam.accounts.codes, sam.kinds, strict=True))
    of_categories = {code: _AS_BUYER.get(kinds[code]) for code in categories.codes}
    for code, name in zip(categories.codes, categories.names, strict=True):
        if kinds[code] == "capital" and "inventories" in map(role_of_category, (code, name)):
            of_categories[code] = "inventories"
    others = [item for item in primary.items if kinds[item] != "factors"]
    of_inputs = {item: _AS_INPUT.get(kinds[item]) for item in others}
    return Roles(of_categories, of_inputs, given=("exports", "imports"))


def _warn_of_incomes_without_factor(sam: Sam) -> None:
    paid = sam.payments[:, sam.are("activities")].any(axis=1)
    if len(odd := np.flatnonzero(paid & sam.are("enterprises", "households", "capital"))):
        warn(
            "value-added-unsure",
            f"activities pay {sam.accounts.named(odd)} directly, and value added counts only "
            "factors and taxes on production: list all that belongs to it in `value_added`",
        )


def with_households_as_one_group(table: Table) -> Table:
    """All household accounts, with the wages as income and their receipts as total income."""
    sam = table.sam
    if not sam or not table.wages or not sam.are("households").any():
        return table
    receipts = float(sam.receipts[sam.are("households")].sum())
    group = HouseholdGroup("Households", table.wages, sam.axis("households").codes, receipts)
    return replace(table, households=(group,))
