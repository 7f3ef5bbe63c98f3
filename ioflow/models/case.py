"""Shocks to what drives a model: final demand, incomes, costs, and fixed outputs or prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ioflow.errors import InputError, Problems
from ioflow.models.choice import Model
from ioflow.models.economy import Economy
from ioflow.models.shock import Part, Shock, divided
from ioflow.models.spending import STEPS, Conversion
from ioflow.notes import warn
from ioflow.solver.matrices import Array, Mask, Positions, ratio
from ioflow.table.axis import Axis
from ioflow.table.costs import input_costs, input_prices
from ioflow.words import figure

_OUTSIZED = 1000  # times a sector's output


@dataclass(frozen=True, eq=False)
class Case:
    """An economy and the changes that push it, ready to be solved."""

    economy: Economy
    model: Model
    shocks: tuple[Shock, ...]
    demand: Array  # Δy, by product
    income: Array  # by household group
    costs: Array | None  # Δw in money, by item and sector
    own_growth: Array  # of each category's own amounts, as a share of them
    own_costs: Array | None  # the change in what final users pay, by item and category
    fixed: Mask  # sectors whose output is given, or products whose price is
    levels: Array  # and its change
    spending: dict[str, float]  # where stated spending went, if any of it was converted

    def demand_by_category(self) -> Array:
        """Δy in full. It is large and seldom wanted, so it is made again, not kept."""
        return _Editor(self.economy, self.model).applied(self.shocks).by_category


def shocked(economy: Economy, model: Model, shocks: Sequence[Shock]) -> Case:
    edited = _Editor(economy, model).applied(shocks)
    converts = any(part.conversion for shock in shocks for part in shock.parts)
    moves_costs = any(shock.target == "primary_input" for shock in shocks)
    return Case(
        economy=economy,
        model=model,
        shocks=tuple(shocks),
        demand=edited.demand,
        income=edited.income,
        costs=edited.costs if moves_costs else None,
        own_growth=edited.own_growth,
        own_costs=edited.own_costs if moves_costs else None,
        fixed=edited.fixed,
        levels=edited.levels,
        spending=edited.spending if converts else {},
    )


class _Editor:
    """Applies shocks in order, so that each sees what the ones before it did."""

    def __init__(self, economy: Economy, model: Model) -> None:
        self.economy, self.model, self.table = economy, model, economy.table
        self.fixable = self.table.products if model.type == "price" else self.table.sectors
        self.demand = np.zeros(len(self.table.products))
        self.margins = np.zeros(len(self.table.products))
        self.income = np.zeros(len(economy.closure.groups) if economy.closure else 0)
        self.fixed, self.levels = np.zeros(len(self.fixable), bool), np.zeros(len(self.fixable))
        self.own_growth = np.zeros(len(self.table.categories))
        self.own_costs = np.zeros(self.table.primary.final.shape)
        self.spending = dict.fromkeys(STEPS, 0.0)

    @cached_property
    def by_category(self) -> Array:
        return np.zeros(self.table.final_demand.shape)

    @cached_property
    def costs(self) -> Array:
        return np.zeros(self.table.primary.amounts.shape)

    def applied(self, shocks: Sequence[Shock]) -> "_Editor":
        edits = {
            "final_demand": self._demand,
            "household_income": self._income,
            "primary_input": self._costs,
            "output": self._fix,
            "price": self._fix,
        }
        problems = Problems()
        for shock in shocks:
            with problems.catch(shock.place):
                changed = [edits[shock.target](shock, part) for part in shock.parts]
                if not any(changed):
                    warn(f"{shock.name} changes nothing")
        for shock in shocks if self.fixed.any() else ():
            with problems.catch(shock.place):
                self._check_not_fixed(shock)
        problems.raise_any()
        if self.fixed.any() and self.margins.any():
            self._discount_fixed_margins()
        return self

    def _demand(self, shock: Shock, part: Part) -> bool:
        table, rows, within = self.table, part.positions, shock.within
        if shock.how != "add" or (shock.spread == "proportional" and len(rows) > 1):
            table.require_base(f"`{shock.how if shock.how != 'add' else 'spread: proportional'}`")
        current = self._spent(rows, within)
        change, local = shock.change(part, current), shock.added(part, current)
        margins: Array = np.zeros(0)
        if part.conversion:
            local, margins = self._converted(shock, part, part.conversion, local)
            change = divided(local, current)
        else:
            self.spending["stated"] += float(local.sum())
            self.spending["reached"] += float(local.sum())
        self._spend(rows, within, local, change)
        hit = rows[change.any(axis=1)]
        moved_own = self._scale_own_amounts(shock, part)
        whole = np.abs(table.product_output).sum() if table.has_base and table.one_unit else np.inf
        if shock.how != "percent" and np.abs(local).max() > 2 * whole:
            warn(
                f"{shock.name} is more than twice the output of the whole economy: "
                f"is it in the table's unit{f', {table.unit}' * bool(table.unit)}?"
            )
        self._warn_if_outsized(shock, table.products, rows, local, table.product_output)
        if self.model.driver:
            self._require_nonzero(table.final_demand[hit].sum(axis=1), hit, "final demand")
        elif len(idle := hit[table.product_output[hit] == 0]):
            warn(f"{shock.name} hits {table.products.named(idle)}, which has no output")
        return bool(len(hit)) or moved_own or bool(margins.any())

    def _converted(
        self, shock: Shock, part: Part, conversion: Conversion, stated: Array
    ) -> tuple[Array, Array]:
        """Spends the margins. Gives the demand for the products themselves, and the margins."""
        converted = conversion.apply(part.positions, stated)
        makers, earned = conversion.margin_makers.ravel(), converted.margins.ravel()
        self._spend(
            makers, shock.within, earned, divided(earned, self._spent(makers, shock.within))
        )
        np.add.at(self.margins, makers, earned)
        for step, amount in converted.went.items():
            self.spending[step] += amount
        products = self.table.products
        if resold := converted.went["resold"]:
            shops = products.named(np.intersect1d(part.positions, makers[earned != 0]))
            warn(
                f"in {shock.name}, {shops} has a margin on its own sales, so it keeps that alone, "
                f"and {figure(resold)} for the goods that it resells is left out. Shock the goods' "
                "sectors instead, or give it `local_share: 0`; if the rest is its own product, "
                "make that margin 0"
            )
        if len(idle := makers[(earned != 0) & (self.table.product_output[makers] == 0)]):
            warn(f"the margins of {shock.name} hit {products.named(idle)}, which has no output")
        return converted.local, earned

    def _discount_fixed_margins(self) -> None:
        """Margins raise no output where output is fixed."""
        lost = self.margins * self._fixed_shares(on_demand=True)
        for product in np.flatnonzero(lost).tolist():
            warn(
                f"{figure(lost[product])} of margins falls on "
                f"{self.table.products.named([product])}, whose output is fixed, and raises none: "
                "put it into that `output` shock"
            )
        for step, sign in (("on_fixed", 1), ("reached", -1), ("margins", -1)):
            self.spending[step] += sign * float(lost.sum())

    def _fixed_shares(self, on_demand: bool) -> Array:
        """How much of each product comes from fixed industries, or the other way round."""
        if (supply := self.table.supply) is None:
            return self.fixed.astype(float)
        sizes = np.abs(supply if on_demand else supply.T)
        return ratio(sizes @ self.fixed, sizes.sum(axis=1))

    def _scale_own_amounts(self, shock: Shock, part: Part) -> bool:
        if (users := shock.final_users) is None:
            return False
        self.own_growth[users] += (1 + self.own_growth[users]) * shock.fraction(part)
        accounts = (self.table.paid, *self.table.satellites.values())
        return bool(part.amount) and any(account.final[:, users].any() for account in accounts)

    def _scale_own_costs(self, shock: Shock, part: Part) -> bool:
        if shock.final_users is None:
            return False
        cells = np.ix_(shock.within, shock.final_users)
        change = shock.change(part, (input_costs(self.table).final + self.own_costs)[cells])
        self.own_costs[cells] += change
        return bool(change.any())

    def _spent(self, rows: Positions, within: Positions) -> Array:
        if not len(within):  # every category is closed, or the table has none
            return self.demand[rows, None]
        cells = np.ix_(rows, within)
        return np.asarray(self.table.final_demand[cells] + self.by_category[cells])

    def _spend(self, rows: Positions, within: Positions, totals: Array, change: Array) -> None:
        np.add.at(self.demand, rows, totals)
        if len(within):
            np.add.at(self.by_category, np.ix_(rows, within), change)

    def _income(self, shock: Shock, part: Part) -> bool:
        assert self.economy.closure
        current = (self.economy.closure.exogenous + self.income)[part.positions, None]
        change = shock.change(part, current)[:, 0]
        self.income[part.positions] += change
        return bool(change.any())

    def _costs(self, shock: Shock, part: Part) -> bool:
        table, cells = self.table, np.ix_(shock.within, part.positions)
        if shock.how != "percent":
            table.require_base(f"`{shock.how}` on a primary input")
        current = input_costs(table).amounts + self.costs
        for number, item, shift in self.economy.offsets:
            if number < shock.number and item in table.primary.items:
                current[table.primary.items.index(item)] += shift * table.output
        prices = input_prices(table)[shock.within, None]
        if shock.how == "percent" or not table.physical:
            change = shock.change(part, current[cells].T).T
        elif prices.all():  # an amount is in the table's units, and is bought at their price
            change = prices * shock.change(part, (current[cells] / prices).T).T
        else:
            raise InputError("an amount of an input with no price has no cost", "Name the `item`.")
        self.costs[cells] += change
        hit = part.positions[change.any(axis=0)]
        if not table.physical:
            added = change.sum(axis=0)
            self._warn_if_outsized(shock, table.sectors, part.positions, added, table.output)
        if self.model.driver:
            self._require_nonzero(table.primary.amounts[:, hit].sum(axis=0), hit, "primary inputs")
        elif len(idle := hit[table.output[hit] == 0]):
            warn(f"{shock.name} hits {table.sectors.named(idle)}, which has no output")
        return self._scale_own_costs(shock, part) or bool(len(hit))

    def _warn_if_outsized(
        self, shock: Shock, axis: Axis, positions: Positions, amounts: Array, output: Array
    ) -> None:
        times = ratio(np.abs(amounts), np.abs(output[positions]))
        if self.table.has_base and len(tiny := positions[times > _OUTSIZED]):
            warn(
                f"{shock.name} is over {_OUTSIZED:,} times the output of {axis.named(tiny)}, whose "
                "rates then rest on almost nothing: check the amount's unit, or shock a larger "
                "sector of the same kind"
            )

    def _require_nonzero(self, totals: Array, hit: Positions, what: str) -> None:
        if len(zero := hit[totals == 0]):
            axis = self.table.products if what == "final demand" else self.table.sectors
            raise InputError(
                f"this driver scales {what}, and {axis.named(zero)} has none",
                "Shock other sectors, or leave out `driver`.",
            )

    def _fix(self, shock: Shock, part: Part) -> bool:
        table, rows = self.table, part.positions
        if shock.target == "price":
            base, made = self.economy.technique.base_prices, table.product_output
        else:
            if shock.how != "add" or shock.spread == "proportional":
                table.require_base(f"`{shock.how}` on output")
            base = made = table.output
        change = shock.change(part, (base + self.levels)[rows, None])[:, 0]
        self.fixed[rows] = True
        self.levels[rows] += change
        if shock.target == "output":
            self._warn_if_outsized(shock, table.sectors, rows, change, table.output)
        if shock.target == "output" and len(idle := rows[(made[rows] == 0) & (change != 0)]):
            warn(f"{shock.name} hits {self.fixable.named(idle)}, which has no output")
        # Holding a sector where it is matters as soon as anything else moves.
        return bool(change.any()) or shock.how == "set" or part.amount == 0

    def _check_not_fixed(self, shock: Shock) -> None:
        """A push on a fixed sector goes nowhere, which must not pass in silence."""
        if shock.target not in ("final_demand", "primary_input"):
            return
        moved = [part.positions for part in shock.parts if part.amount or shock.how == "set"]
        if not moved:
            return
        table, positions = self.table, np.concatenate(moved)
        on_demand = shock.target == "final_demand"
        axis = table.products if on_demand else table.sectors
        share = self._fixed_shares(on_demand)[positions]
        if on_demand and (share > 0.5).any():
            raise InputError(
                f"the output of {axis.named(positions[share > 0.5])} is fixed, "
                "so its final demand is a result and cannot be shocked",
                "Leave it out of this shock, or remove the `output` shock.",
            )
        if (share > 0.5).all():
            raise InputError(
                f"the price of {axis.named(positions)} is fixed, so its costs cannot move it",
                "Remove this shock or the `price` shock.",
            )
        if share.any():
            held = "output" if on_demand else "price"
            warn(f"a fixed {held} absorbs {shock.name} in {axis.named(positions[share > 0])}")
