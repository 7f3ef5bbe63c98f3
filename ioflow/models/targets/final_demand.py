"""The target `final_demand`: spending on a sector's product."""

from dataclasses import dataclass, replace

import numpy as np

from ioflow.arrays import Array, Positions
from ioflow.config.shocks import FinalDemandEntry
from ioflow.errors import InputError, Problems
from ioflow.models.model import Model
from ioflow.models.shock import Selection, Shock, divided, require_something_to_scale
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.spending import SpendingConversion
from ioflow.models.targets.binder import Binder
from ioflow.models.targets.in_account import InAccount
from ioflow.models.targets.spending_conversion import bind_conversion, warn_if_all_local
from ioflow.models.targets.target import Target, change_in
from ioflow.notes import warn
from ioflow.words import figure

_MOSTLY_FIXED = 0.5  # of a product's supply


@dataclass(frozen=True, eq=False)
class FinalDemandShock(Shock):
    may_pass_zero = True
    column_key = "category"
    categories: Positions
    scales_own_amounts: bool  # as a percentage on the categories' whole columns does


def bind(binder: Binder[FinalDemandEntry]) -> FinalDemandShock:
    entry, products = binder.entry, binder.table.products
    problems, selected, categories = Problems(), np.arange(0), np.arange(0)
    if binder.model.endogenous_accounts:
        _require_spending_as_paid(binder)
    account = InAccount(binder, products) if entry.in_account else None
    with problems.catch():
        selected, categories = _categories(binder)

    def convert(selection: Selection) -> Selection:
        selection = account.convert(selection) if account else binder.in_row_units(selection)
        return replace(selection, conversion=bind_conversion(binder, selection.positions, selected))

    with problems.catch():
        selections = binder.selections(products, convert)
    problems.raise_any()
    shock = binder.shock(
        FinalDemandShock,
        selections,
        stated_unit=account.unit if account else "",
        categories=categories,
        scales_own_amounts=not entry.is_only_demand,
    )
    warn_if_all_local(binder, shock.moved, categories)
    return shock


def _require_spending_as_paid(binder: Binder[FinalDemandEntry]) -> None:
    """The matrix itself takes out margins, taxes and imports, so no shock may do that too."""
    keys = binder.entry.given("percent", "set", "in")
    if binder.table.supply is not None:
        keys += binder.entry.given("margins", "local_share")
    for key in keys:
        raise InputError(
            f"in the {binder.model.name} model, a final_demand shock takes no `{key}`",
            "Give `add`: the money that buyers pay. Margins, taxes and imports come out of it.",
            binder.entry.place(key),
        )


def _categories(binder: Binder[FinalDemandEntry]) -> tuple[Positions, Positions]:
    """The categories selected, and those that the shock changes, which are never closed."""
    categories, is_closed = binder.table.categories, binder.economy.closed_categories
    labels, buyers = binder.entry.category, binder.entry.buyer
    with binder.at("category" if labels else "buyer"):
        found = binder.select(categories, labels, buyers, "category")
        closed = is_closed[found]
        if closed.any() and binder.entry.local_share == "table":
            # A closed category only says whose share is meant.
            spending = (
                binder.select(categories, None, buyers, "category") if closed.all() else found
            )
            return found, spending[~is_closed[spending]]
        named = any("*" not in label for label in labels or ())
        if closed.any() and (named or ((labels or buyers) and closed.all())):
            raise InputError(
                f"{categories.named(found[closed])} is a result of the {binder.model.name} model",
                "Shock `household_income` or another category, or use `model: open`.",
            )
    return found, found[~closed]


def apply(
    shocked: ShockedEconomy, model: Model, shock: FinalDemandShock, selection: Selection
) -> bool:
    table, rows = shocked.table, selection.positions
    if shock.operation != "add":
        table.require_base(f"`{shock.operation}`")
    elif shock.spread == "proportional" and len(rows) > 1:
        table.require_base("`spread: proportional`")
    current = _current_demand(shocked, rows, shock.categories)
    change, local = shock.change(selection, current), shock.added(selection, current)
    earned: Array = np.zeros(0)
    if selection.conversion:
        local, earned = _spend_margins(shocked, shock, rows, selection.conversion, local)
        change = divided(local, current)
    else:
        shocked.spending["stated"] += float(local.sum())
        shocked.spending["reached"] += float(local.sum())
    _spend(shocked, shock, rows, local, change)
    if shock.operation == "add":
        shocked.reached[shock.number] += float(local.sum() + earned.sum())
    moved_own_amounts = _scale_own_amounts(shocked, shock, selection)

    hit = rows[change.any(axis=1)]
    is_for_imports_too = model.endogenous_accounts and table.supply is not None
    if is_for_imports_too:
        shock.warn_if_above_economy(table, local)
    else:
        shock.warn_if_above_output(table, model.is_demand_driven, table.products, rows, local)
    if model.driver:
        totals = table.final_demand[hit].sum(axis=1)
        require_something_to_scale("final demand", table.products, hit, totals)
    elif not is_for_imports_too:
        shock.warn_if_idle(table, table.products, hit)
    return bool(len(hit)) or moved_own_amounts or bool(earned.any())


def _current_demand(shocked: ShockedEconomy, rows: Positions, categories: Positions) -> Array:
    if not len(categories):  # every category is closed, or the table has none
        return shocked.demand[rows, None]
    cells = rows[:, None], categories
    return np.asarray(shocked.table.final_demand[cells] + shocked.by_category[cells])


def _spend(
    shocked: ShockedEconomy, shock: FinalDemandShock, rows: Positions, totals: Array, cells: Array
) -> None:
    np.add.at(shocked.demand, rows, totals)
    shocked.purchases[shock.number].append((rows, totals))
    if len(shock.categories):
        np.add.at(shocked.by_category, (rows[:, None], shock.categories), cells)


def _spend_margins(
    shocked: ShockedEconomy,
    shock: FinalDemandShock,
    bought: Positions,
    conversion: SpendingConversion,
    stated: Array,
) -> tuple[Array, Array]:
    """Spend the margins, and give the demand for the products themselves, and the margins."""
    converted, products = conversion.apply(bought, stated), shocked.table.products
    makers, earned = conversion.margin_makers.ravel(), converted.margins.ravel()
    cells = divided(earned, _current_demand(shocked, makers, shock.categories))
    _spend(shocked, shock, makers, earned, cells)
    np.add.at(shocked.margins, makers, earned)
    for step, amount in converted.by_step.items():
        shocked.spending[step] += amount
    shocked.taxes_taken[shock.number] += converted.by_step["taxes"]
    if resold := converted.by_step["resold"]:
        shops = products.named(np.intersect1d(bought, makers[earned != 0]))
        warn(
            "margin-on-own-sales",
            f"in {shock.name}, {shops} has a margin on its own sales, so it keeps that alone, "
            f"and {figure(resold)} for the goods that it resells is left out. Shock the goods' "
            "sectors instead, or give it `local_share: 0`; if the rest is its own product, "
            "make that margin 0",
        )
    if len(idle := makers[(earned != 0) & (shocked.table.product_output[makers] == 0)]):
        warn(
            "sector-without-output",
            f"the margins of {shock.name} hit {products.named(idle)}, which has no output: give "
            "those margins to a sector that has some",
        )
    return converted.local, earned


def _scale_own_amounts(
    shocked: ShockedEconomy, shock: FinalDemandShock, selection: Selection
) -> bool:
    if not shock.scales_own_amounts:
        return False
    users = shock.categories
    shocked.own_growth[users] += (1 + shocked.own_growth[users]) * shock.fraction(selection)
    accounts = (shocked.table.paid, *shocked.table.satellites.values())
    return bool(selection.amount) and any(account.final[:, users].any() for account in accounts)


def check(shocked: ShockedEconomy, shock: FinalDemandShock) -> None:
    """Refuse or warn of demand for a fixed sector's product, since it raises no output."""
    if not shocked.fixed.any():
        return
    products, moved = shocked.table.products, shock.moved
    shares = shocked.fixed_shares(of_products=True)
    if len(held := moved[shares[moved] > _MOSTLY_FIXED]):
        raise InputError(
            f"the output of {products.named(held)} is fixed, "
            "so its final demand is a result and cannot be shocked",
            "Leave it out of this shock, or remove the `output` shock.",
        )
    if len(partly_held := moved[shares[moved] > 0]):
        warn(
            "absorbed-by-fixed-output",
            f"a fixed output absorbs {shock.name} in {products.named(partly_held)}: put that "
            "amount into the `output` shock, or leave the output free",
        )

    lost = shocked.margins * shares
    shocked.margins[:] = 0  # those of every shock are accounted for at once
    for product in np.flatnonzero(lost).tolist():
        warn(
            "absorbed-by-fixed-output",
            f"{figure(lost[product])} of margins falls on {products.named([product])}, whose "
            "output is fixed, and raises none: put it into that `output` shock",
        )
    for step, sign in (("on_fixed", 1), ("reached", -1), ("margins", -1)):
        shocked.spending[step] += sign * float(lost.sum())


FINAL_DEMAND = Target(
    bind, change_in("Final demand for"), apply=apply, check=check, in_table_unit=True
)
