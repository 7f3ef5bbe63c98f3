"""Spending on a sector's product."""

from dataclasses import replace

import numpy as np

from ioflow.arrays import Array, Positions
from ioflow.errors import InputError, Problems
from ioflow.models.shock import Portion, Shock, divided
from ioflow.models.spending import Conversion
from ioflow.models.targets.conversions import conversion, warn_if_all_local
from ioflow.models.targets.draft import Draft, require_something_to_scale
from ioflow.models.targets.measures import Measure
from ioflow.models.targets.stated import StatedShock
from ioflow.models.targets.target import Target, a_change_in
from ioflow.notes import warn
from ioflow.words import figure

_MOSTLY_FIXED = 0.5  # of a product's supply


def bind(stated: StatedShock) -> Shock:
    problems, selected, categories = Problems(), np.arange(0), np.arange(0)
    measure = Measure(stated, stated.table.products) if stated.given("in") else None
    with problems.catch():
        selected, categories = _categories(stated)

    def measured(portion: Portion) -> Portion:
        portion = measure.of(portion) if measure else stated.in_row_units(portion)
        return replace(portion, conversion=conversion(stated, portion.positions, selected))

    with problems.catch():
        portions = stated.portions(stated.table.products, measured)
    problems.raise_any()
    is_whole_column = stated.is_overall_percentage and not stated.given("region")
    final_users = categories if is_whole_column else None
    shock = stated.shock(
        portions,
        stated_unit=measure.unit if measure else "",
        within=categories,
        final_users=final_users,
    )
    warn_if_all_local(stated, shock)
    return shock


def _categories(stated: StatedShock) -> tuple[Positions, Positions]:
    """Those selected, and those that the shock changes, which no closed one can be."""
    categories, closure = stated.table.categories, stated.economy.closure
    labels, buyers = stated.labels("category"), stated.labels("buyer")
    with stated.at("category" if labels else "buyer"):
        found = stated.select(categories, labels, buyers, "category")
        closed = closure.closed[found] if closure else np.zeros(len(found), bool)
        if closure and closed.any() and stated.keys.get("local_share") == "table":
            # A closed category only says whose share is meant.
            spending = (
                stated.select(categories, None, buyers, "category") if closed.all() else found
            )
            return found, spending[~closure.closed[spending]]
        named = any("*" not in label for label in labels or ())
        if closed.any() and (named or ((labels or buyers) and closed.all())):
            raise InputError(
                f"{categories.named(found[closed])} is a result of the closed model",
                "Shock `household_income` or another category, or use `model: open`.",
            )
    return found, found[~closed]


def push(draft: Draft, shock: Shock, portion: Portion) -> bool:
    table, rows = draft.table, portion.positions
    if shock.operation != "add":
        table.require_base(f"`{shock.operation}`")
    elif shock.spread == "proportional" and len(rows) > 1:
        table.require_base("`spread: proportional`")
    current = _spent(draft, rows, shock.within)
    change, local = shock.change(portion, current), shock.added(portion, current)
    earned: Array = np.zeros(0)
    if portion.conversion:
        local, earned = _converted(draft, shock, rows, portion.conversion, local)
        change = divided(local, current)
    else:
        draft.spending["stated"] += float(local.sum())
        draft.spending["reached"] += float(local.sum())
    _spend(draft, rows, shock.within, local, change)
    if shock.operation == "add":
        draft.reached[shock.number] += float(local.sum() + earned.sum())
    moved_own_amounts = _scale_own_amounts(draft, shock, portion)

    hit = rows[change.any(axis=1)]
    draft.warn_if_outsized(shock, table.products, rows, local)
    if draft.model.driver:
        totals = table.final_demand[hit].sum(axis=1)
        require_something_to_scale("final demand", table.products, hit, totals)
    else:
        shock.warn_if_idle(table, table.products, hit)
    return bool(len(hit)) or moved_own_amounts or bool(earned.any())


def _spent(draft: Draft, rows: Positions, categories: Positions) -> Array:
    if not len(categories):  # every category is closed, or the table has none
        return draft.demand[rows, None]
    cells = np.ix_(rows, categories)
    return np.asarray(draft.table.final_demand[cells] + draft.by_category[cells])


def _spend(
    draft: Draft, rows: Positions, categories: Positions, totals: Array, cells: Array
) -> None:
    np.add.at(draft.demand, rows, totals)
    if len(categories):
        np.add.at(draft.by_category, np.ix_(rows, categories), cells)


def _converted(
    draft: Draft, shock: Shock, bought: Positions, conversion: Conversion, stated: Array
) -> tuple[Array, Array]:
    """Spends the margins. Gives the demand for the products themselves, and the margins."""
    converted, products = conversion.apply(bought, stated), draft.table.products
    makers, earned = conversion.margin_makers.ravel(), converted.margins.ravel()
    cells = divided(earned, _spent(draft, makers, shock.within))
    _spend(draft, makers, shock.within, earned, cells)
    np.add.at(draft.margins, makers, earned)
    for step, amount in converted.went.items():
        draft.spending[step] += amount
    if resold := converted.went["resold"]:
        shops = products.named(np.intersect1d(bought, makers[earned != 0]))
        warn(
            "margin-on-own-sales",
            f"in {shock.name}, {shops} has a margin on its own sales, so it keeps that alone, "
            f"and {figure(resold)} for the goods that it resells is left out. Shock the goods' "
            "sectors instead, or give it `local_share: 0`; if the rest is its own product, "
            "make that margin 0",
        )
    if len(idle := makers[(earned != 0) & (draft.table.product_output[makers] == 0)]):
        warn(
            "sector-without-output",
            f"the margins of {shock.name} hit {products.named(idle)}, which has no output",
        )
    return converted.local, earned


def _scale_own_amounts(draft: Draft, shock: Shock, portion: Portion) -> bool:
    if (users := shock.final_users) is None:
        return False
    draft.own_growth[users] += (1 + draft.own_growth[users]) * shock.fraction(portion)
    accounts = (draft.table.paid, *draft.table.satellites.values())
    return bool(portion.amount) and any(account.final[:, users].any() for account in accounts)


def review(draft: Draft, shock: Shock) -> None:
    """Demand for a fixed sector's product goes nowhere, which must not pass in silence."""
    if not draft.fixed.any():
        return
    products, moved = draft.table.products, shock.moved
    shares = draft.fixed_shares(of_products=True)
    if len(held := moved[shares[moved] > _MOSTLY_FIXED]):
        raise InputError(
            f"the output of {products.named(held)} is fixed, "
            "so its final demand is a result and cannot be shocked",
            "Leave it out of this shock, or remove the `output` shock.",
        )
    if len(partly_held := moved[shares[moved] > 0]):
        warn(
            "absorbed-by-fixed-output",
            f"a fixed output absorbs {shock.name} in {products.named(partly_held)}",
        )

    lost = draft.margins * shares
    draft.margins[:] = 0  # those of every shock are accounted for at once
    for product in np.flatnonzero(lost).tolist():
        warn(
            "absorbed-by-fixed-output",
            f"{figure(lost[product])} of margins falls on {products.named([product])}, whose "
            "output is fixed, and raises none: put it into that `output` shock",
        )
    for step, sign in (("on_fixed", 1), ("reached", -1), ("margins", -1)):
        draft.spending[step] += sign * float(lost.sum())


FINAL_DEMAND = Target(
    bind=bind, push=push, review=review, words=a_change_in("Final demand for"), in_table_unit=True
)
