"""The target `sourcing`: a share of some buyers' purchases moves from one region to another."""

from dataclasses import dataclass, replace

import numpy as np

from ioflow.arrays import Array, Positions, block, dense, sparse
from ioflow.config.shocks import SourcingEntry
from ioflow.errors import InputError, Problems
from ioflow.machine import require_memory
from ioflow.models.economy import Economy
from ioflow.models.model import Model
from ioflow.models.shock import Selection, Shock
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.targets.binder import Binder
from ioflow.models.targets.buyers import buying_categories, buying_sectors
from ioflow.models.targets.target import Target
from ioflow.notes import warn
from ioflow.words import listed


@dataclass(frozen=True, eq=False)
class SourcingShock(Shock):
    categories: Positions  # the final users among the buyers
    old: Positions  # the products that are bought less
    new: Positions  # for each of those, the same product of the new supplier

    def share(self, selection: Selection) -> float:
        """No Monte Carlo draw moves more than all."""
        return min(self.fraction(selection), 1.0)

    def move(self, bought: Array, products: int) -> Array:
        """The change in every product's row, where these purchases of `old` go to `new`."""
        change = np.zeros((products, bought.shape[1]))
        change[self.old] -= bought
        np.add.at(change, self.new, bought)
        return change


def bind(binder: Binder[SourcingEntry]) -> SourcingShock:
    table = binder.table
    if len(table.products.region_names) == 1:
        raise InputError(
            "a table of one region has no other supplier to turn to",
            "Use a table of several regions, or a `coefficient` shock with `offset` on imports.",
        )
    table.require_base("a sourcing shock")
    problems = Problems()
    with problems.catch():
        selections = buying_sectors(binder)
    with problems.catch():
        categories = buying_categories(binder)
    with problems.catch():
        old, new = _suppliers(binder)
    problems.raise_any()
    return binder.shock(SourcingShock, selections, categories=categories, old=old, new=new)


def _suppliers(binder: Binder[SourcingEntry]) -> tuple[Positions, Positions]:
    """The products of the regions in `from`, and each one's counterpart in `to`."""
    table, products, entry = binder.table, binder.table.products, binder.entry
    to = binder.one_of(products.region_names, entry.to or "", "to", "region")
    with binder.at("from"):
        selected = binder.select(products, entry.input, entry.origin)
    old = [k for k in selected if products.regions[k] != to and table.product_output[k] != 0]
    if all(products.regions[k] == to for k in selected):
        raise InputError("`from` and `to` are one region", "Name two.", entry.place("to"))
    made = {
        products.codes[k]: k for k in products.select(None, [to]) if table.product_output[k] > 0
    }
    if unmade := [k for k in old if products.codes[k] not in made]:
        codes = listed(products.codes[k] for k in unmade)
        hint = "Name in `input` only what it makes, or choose another region."
        raise InputError(f"{to} makes no {codes}", hint, entry.place("to"))
    new = [made[products.codes[k]] for k in old]
    if unlike := [k for k, j in zip(old, new, strict=True) if table.units[k] != table.units[j]]:
        hint = "Derive a table in money, with the step `monetary`."
        raise InputError(f"{products.named(unlike)} has another unit in {to}", hint)
    return np.array(old, np.intp), np.array(new, np.intp)


def change_structure(economy: Economy, model: Model, shock: SourcingShock) -> Economy:
    """Move the purchases of sectors, and of closed groups. No column's total changes."""
    table, inputs, closure = economy.table, economy.technique.inputs, economy.closure
    demand = np.zeros(len(table.products))
    for selection in shock.selections:
        buyers = selection.positions
        require_memory(64 * len(shock.old) * len(buyers), "moving so many purchases")
        moved = shock.share(selection) * dense(inputs.block(shock.old, buyers))
        i, j = np.nonzero(moved)
        where = (np.r_[shock.old[i], shock.new[i]], np.tile(buyers[j], 2))
        cells = sparse((np.r_[-moved[i, j], moved[i, j]], where), shape=table.flows.shape)
        inputs, demand = inputs.plus(cells), demand + cells @ table.output
    spending = economy.closed_spending
    if closure and len(closed := shock.categories[closure.closed[shock.categories]]):
        spending = (table.final_demand if spending is None else spending).copy()
        bought = shock.share(shock.selections[0]) * spending[np.ix_(shock.old, closed)]
        change = shock.move(bought, len(demand))
        spending[:, closed] += change
        columns = closure.columns + closure.own_shares[:, closed] @ change.T
        closure, demand = replace(closure, columns=columns), demand + change.sum(axis=1)
    return replace(
        economy,
        technique=economy.technique.changed(inputs),
        closure=closure,
        closed_spending=spending,
        extra_demand=economy.extra_demand + demand,
    )


def apply(
    shocked: ShockedEconomy, model: Model, shock: SourcingShock, selection: Selection
) -> bool:
    """Move the purchases of the other final users, as the shocks so far have left them."""
    table, closure, users = shocked.table, shocked.economy.closure, shock.categories
    current = (table.final_demand + shocked.by_category)[shock.old]
    exogenous = users[~closure.closed[users]] if closure else users
    change = shock.move(shock.share(selection) * current[:, exogenous], len(shocked.demand))
    shocked.by_category[:, exogenous] += change
    shocked.demand += change.sum(axis=1)
    by_sectors = dense(block(table.flows, shock.old, selection.positions)).any()
    # A new sector's purchases are in no flow of the table, and by now they have moved.
    new_buyers = selection.positions[table.is_new(table.sectors)[selection.positions]]
    by_new = dense(shocked.economy.technique.inputs.block(shock.new, new_buyers)).any()
    return bool(selection.amount) and bool(current[:, users].any() or by_sectors or by_new)


def check(shocked: ShockedEconomy, shock: SourcingShock) -> None:
    """Warn of a new supplier that cannot make more, so that only the old one's loss shows."""
    if not shocked.fixed.any():
        return
    new = np.unique(shock.new)
    if len(held := new[shocked.fixed_shares(of_products=True)[new] > 0]):
        warn(
            "absorbed-by-fixed-output",
            f"{shock.name} moves purchases to {shocked.table.products.named(held)}, whose output "
            "is fixed, so they are taken from its final users: remove that `output` shock, unless "
            "this is meant",
        )


def describe(entry: SourcingEntry, unit: str) -> str:
    amounts = entry.amount
    if not isinstance(amounts, dict):
        amounts = {", ".join([*(entry.sector or ()), *(entry.category or ())]) or "buyers": amounts}
    where = f" in {', '.join(entry.region)}" if entry.region else ""
    bought = ", ".join(entry.input or ["all products"])
    return ". ".join(
        f"Of what {buyers}{where} buy of {bought} from {', '.join(entry.origin or ())}, "
        f"{percent:g}% comes from {entry.to} instead"
        for buyers, percent in amounts.items()
    )


SOURCING = Target(
    bind,
    describe,
    described_keys=("sector", "region", "category", "input", "from", "to"),
    change_structure=change_structure,
    apply=apply,
    check=check,
)
