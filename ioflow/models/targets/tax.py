"""The target `tax`: money on each unit of a satellite, a rate on purchases, or a border levy."""

from dataclasses import dataclass

import numpy as np

from ioflow.arrays import ROUNDING, Array, Positions
from ioflow.config.shocks import TaxEntry
from ioflow.errors import InputError, Problems
from ioflow.models.amounts import with_unit
from ioflow.models.model import Model
from ioflow.models.shock import Selection, Shock
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.targets.binder import Binder
from ioflow.models.targets.buyers import buying_categories, buying_sectors
from ioflow.models.targets.price import warn_if_price_is_fixed
from ioflow.models.targets.target import Target
from ioflow.models.targets.tax_base import taxed_imports, taxed_products
from ioflow.models.targets.tax_keys import check_keys, require_no_primary_input
from ioflow.models.targets.tax_rates import levied_per_unit_of_money, taxed_items
from ioflow.models.taxes import Duty, Levy, TaxedImports
from ioflow.notes import warn


@dataclass(frozen=True, eq=False)
class LevyShock(Shock):
    """A tax on a satellite. The amounts are rates on its first taxed item."""

    categories: Positions  # the final users who pay it
    account: str
    items: Positions
    per_item: Array  # each item's rate over the first's


@dataclass(frozen=True, eq=False)
class DutyShock(Shock):
    """A tax on purchases: a percentage, or a border levy on what their sellers emit or use."""

    categories: Positions  # the final users who pay it
    products: Positions
    weights: Array  # what each of them bears of the rate
    imports: TaxedImports


TaxShock = LevyShock | DutyShock


def bind(binder: Binder[TaxEntry]) -> TaxShock:
    check_keys(binder)
    require_no_primary_input(binder)
    entry, problems = binder.entry, Problems()
    with problems.catch():
        selections = buying_sectors(binder)
    with problems.catch():
        payers = buying_categories(binder)
    if entry.account:
        with problems.catch():
            account, items, per_item, unit = taxed_items(binder, entry.account)
    if not entry.account or entry.is_border_levy:
        with problems.catch():
            products = taxed_products(binder)
    problems.raise_any()

    if entry.account:
        first = float(per_item[0])
        selections = [selection.times(first) for selection in selections]
        per_item = per_item / first
        if not entry.is_border_levy:
            return binder.shock(
                LevyShock,
                selections,
                unit,
                categories=payers,
                account=account,
                items=items,
                per_item=per_item,
            )
        amounts = per_item @ binder.table.satellites[account].amounts[items]
        weights = levied_per_unit_of_money(binder, amounts)[products]
    else:
        weights, unit = np.ones(len(products)), ""
    sectors = np.concatenate([selection.positions for selection in selections])
    imports = taxed_imports(binder, products, sectors, payers)
    return binder.shock(
        DutyShock,
        selections,
        unit,
        categories=payers,
        products=products,
        weights=weights,
        imports=imports,
    )


def apply(shocked: ShockedEconomy, model: Model, shock: TaxShock, selection: Selection) -> bool:
    table = shocked.table
    rate = shock.scale * selection.amount if shock.operation == "add" else shock.fraction(selection)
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
    products[shock.products] = shock.weights
    duty = Duty(products, by_sector, by_category, shock.imports)
    shocked.taxes.duties.append(duty)
    imported = duty.on_imports(table.primary.amounts, table.primary.final)
    bought = shocked.economy.technique.inputs.weigh(products)
    spent = products @ np.abs(table.final_demand)
    due = (by_sector * bought, by_category * spent, imported.by_sector, imported.by_category)
    return any(amounts.any() for amounts in due)


def check(shocked: ShockedEconomy, shock: TaxShock) -> None:
    subsidies = [
        duty
        for duty in shocked.taxes.duties
        if min(*duty.products, *duty.by_sector, *duty.by_category) < 0
    ]
    if subsidies:
        overlaps = np.unique([duty.products for duty in subsidies], axis=1).T
        rates = np.unique([[*duty.by_sector, *duty.by_category] for duty in subsidies], axis=1)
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
                "that change to be of the same products as the sector imported before: if it is "
                "of others, run the two shocks in scenarios of their own",
            )


def describe(entry: TaxEntry, unit: str) -> str:
    rate, payers = entry.amount, [*(entry.sector or ()), *(entry.category or ())]
    if isinstance(rate, dict):
        payers = [f"{payer} at {with_unit(amount, unit)}" for payer, amount in rate.items()]
    size = "" if isinstance(rate, dict) else f" of {with_unit(rate, unit)}"
    base = f"purchases of {', '.join(entry.input or ['every product'])}"
    if entry.input_region:
        base += f" from {', '.join(entry.input_region)}"
    if entry.account:
        counted = ", ".join(entry.item or ()) or entry.account.replace("_", " ")
        whose = "the whole supply chain's" if entry.embodied else "the seller's own"
        base = f"{whose} {counted} in {base}" if entry.is_border_levy else counted
    where = f" in {', '.join(entry.region)}" if entry.region else ""
    who = ", ".join(payers) or "every sector and every final user but exports"
    return (
        f"A {'border levy' if entry.is_border_levy else 'tax'}{size} on {base} is paid{where} "
        f"by {who}"
    )


_DESCRIBED = (
    "sector",
    "region",
    "category",
    "account",
    "item",
    "input",
    "input_region",
    "embodied",
)
TAX = Target(bind, describe, described_keys=_DESCRIBED, apply=apply, check=check)
