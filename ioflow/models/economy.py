"""An economy as a model sees it: input coefficients, households, and accounts per unit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ioflow.arrays import Array, Mask, Positions, ratio
from ioflow.models.households import Closure
from ioflow.models.intensities import IntensityChange
from ioflow.models.shock import Shock
from ioflow.models.technique import Technique
from ioflow.solver.border import Bordered
from ioflow.solver.system import System
from ioflow.table.axis import Axis
from ioflow.table.indicators import weighted
from ioflow.table.satellite_selection import SatelliteSelection
from ioflow.table.table import Account, Table
from ioflow.words import UNALLOCATED

TECHNOLOGY_CHANGE, PRICE_CHANGE = "Technology change", "Price change"


@dataclass(frozen=True, eq=False)
class AccountCoefficients:
    """An account per unit of each sector's output, with its base amounts."""

    name: str
    account: Account
    rates: Array  # s₁, after the shift
    shift: Array | None = None  # Δs, which shocks made

    def take(self, rows: Positions) -> "AccountCoefficients":
        shift = None if self.shift is None else self.shift[rows]
        return AccountCoefficients(self.name, self.account.take(rows), self.rates[rows], shift)


@dataclass(frozen=True, eq=False)
class Offset:
    """What a shock adds to one primary input, per unit of each sector's output."""

    shock_number: int
    item: str
    shift: Array


@dataclass(frozen=True, eq=False)
class Economy:
    technique: Technique
    closure: Closure | None = None
    endogenous: Mask | None = None  # the accounts of a social accounting matrix that are solved for
    # What shocks to coefficients and satellites have done:
    origin: "Economy | None" = None
    shocks: tuple[Shock, ...] = ()
    extra_demand: Array | float = 0.0  # ΔB g₀
    extra_cost: Array | float = 0.0  # 1' ΔB
    new_demand: Array | float = 0.0  # the output of new sectors, by product
    closed_spending: Array | None = None  # final demand, once closed groups have changed suppliers
    offsets: tuple[Offset, ...] = ()
    # By shock number: the change in purchases from some regions, where it names no offset.
    regional_purchases: Mapping[int, float] = field(default_factory=dict)
    intensities: Mapping[str, IntensityChange] = field(default_factory=dict)  # by account

    @property
    def table(self) -> Table:
        return self.technique.table

    @property
    def base(self) -> "Economy":
        """The economy before its shocks."""
        return self.origin or self

    @property
    def absent(self) -> Mask:
        """The new sectors that have a place in the table, and no shock so far to fill it."""
        table = self.table
        demand = np.zeros(len(table.products)) + self.new_demand
        absent = table.is_new(table.sectors).copy()
        absent[absent] = demand[table.is_new(table.products)] == 0
        return absent

    @cached_property
    def closed_categories(self) -> Mask:
        """The columns of final demand that are results of the model."""
        categories, sam = self.table.categories, self.table.sam
        if sam and self.endogenous is not None:
            return ~np.isin(categories.codes, np.array(sam.accounts.codes)[~self.endogenous])
        return self.closure.closed if self.closure else np.zeros(len(categories), bool)

    @cached_property
    def exogenous_demand(self) -> Array:
        demand, closed = self.table.final_demand, self.closed_categories
        return np.asarray((demand[:, ~closed] if closed.any() else demand).sum(axis=1))

    @cached_property
    def outside_income(self) -> tuple[Axis, Array]:
        """The household groups, and the income of each that the model does not explain."""
        if (sam := self.table.sam) and self.endogenous is not None:
            return sam.axis("households"), sam.payments[sam.are("households")] @ ~self.endogenous
        if self.closure:
            return self.closure.groups, self.closure.exogenous
        return Axis.of([]), np.zeros(0)

    @cached_property
    def primary(self) -> AccountCoefficients:
        account, table = self.table.paid, self.table
        if not self.offsets:
            return AccountCoefficients("primary_input", account, account.amounts * table.per_output)
        nothing = np.zeros(len(table.sectors))
        for offset in self.offsets:
            account = account.plus(offset.item, table.unit, nothing)
        shift = np.zeros_like(account.amounts)
        for offset in self.offsets:
            shift[account.items.index(offset.item)] += offset.shift
        return AccountCoefficients(
            "primary_input", account, account.amounts * table.per_output + shift, shift
        )

    def adds_value(self, account: Account) -> Mask | None:
        """Which of these primary inputs are value added; None where that is not money."""
        table = self.table
        items = account.among((*table.value_added, TECHNOLOGY_CHANGE, PRICE_CHANGE))
        units = {unit for unit, counts in zip(account.units, items, strict=True) if counts}
        if table.physical and (not table.currency or units != {table.currency}):
            return None
        return items if table.value_added else None

    @cached_property
    def value_added(self) -> AccountCoefficients | None:
        primary = self.primary
        if (items := self.adds_value(primary.account)) is None:
            return None
        paid, summing = primary.account, items[None].astype(float)
        unit = paid.units[items.argmax()]
        account = Account(("",), (unit,), summing @ paid.amounts, summing @ paid.final)
        shift = None if primary.shift is None else summing @ primary.shift
        return AccountCoefficients("value_added", account, summing @ primary.rates, shift)

    def shifted(self, satellite: str, shift: IntensityChange) -> "Economy":
        total = shift.plus(self.intensities.get(satellite))
        return replace(self, intensities={**self.intensities, satellite: total})

    def shift(self, satellite: str) -> IntensityChange | None:
        """What shocks did to an account, or to the one that it follows."""
        accounts = self.table.satellites
        account = accounts[satellite]
        if not account.follows:
            return self.intensities.get(satellite)
        if (source := self.shift(account.follows)) is None:
            return None
        if account.of:
            of, regions = accounts[account.of], self.table.sectors.take(source.sectors).regions
            shifts = source.block(of.positions(account.factors), source.sectors)
            values = weighted(of, account.factors, account.units[0], shifts, regions)[None]
        else:
            amounts = account.amounts[:, source.sectors]
            shares = ratio(amounts, amounts.sum(axis=0))
            if (new := self.table.is_new(self.table.sectors)[source.sectors]).any():
                shares[account.items.index(UNALLOCATED), new] = 1
            values = shares * source.values.sum(axis=0)
        return IntensityChange(np.arange(len(account.items)), source.sectors, values)

    def satellite(self, name: str, items: Sequence[str] | None = None) -> AccountCoefficients:
        """A satellite's items, or all. It copies their rates, so ask for no more than is needed."""
        account, table = self.table.satellites[name], self.table
        rows = account.positions(account.items if items is None else items)
        account = account.take(rows)
        rates = account.amounts * table.per_output
        if (shift := self.shift(name)) is None:
            return AccountCoefficients(name, account, rates)
        block = shift.block(rows, np.arange(len(table.sectors)))
        return AccountCoefficients(name, account, rates + block, block)

    def accounts(self, satellites: SatelliteSelection) -> list[AccountCoefficients]:
        """Every account that is proportional to output and can be summed over sectors."""
        table, found = self.table, []
        if table.one_unit:
            nothing = np.zeros((1, len(table.categories)))
            output = Account(("",), (table.unit,), table.output[None], nothing)
            found.append(AccountCoefficients("output", output, np.ones((1, len(table.sectors)))))
        found += filter(None, (self.primary, self.value_added))
        found += [self.satellite(name, items) for name, items in satellites.items()]
        return [each for each in found if each.account.items]

    def closed_rates(self, accounts: Sequence[AccountCoefficients]) -> Array:
        """Each item per unit of each sector's output, and then of each closed group's income."""
        no_groups = np.zeros((0, len(self.table.categories)))
        groups = self.closure.own_shares if self.closure else no_groups
        nothing = np.empty((0, len(self.table.sectors) + len(groups)))
        rows = (np.hstack([each.rates, each.account.final @ groups.T]) for each in accounts)
        return np.vstack([nothing, *rows])

    @cached_property
    def income_shift(self) -> Array:
        """Δh_R, where a change in technology is offset in a group's income."""
        assert self.closure
        shift = self.primary.shift
        if shift is None:
            return np.zeros_like(self.closure.rows)
        return self.closure.earns @ shift[: self.closure.earns.shape[1]] * self.closure.lives

    def bordered(self, inner: System, columns: Array, rows: Array) -> Bordered:
        assert self.closure
        spread = inner.solve(columns)
        return Bordered(
            inner, columns, spread, rows, self.closure.corner, self.closure.groups.labels
        )

    @cached_property
    def by_industry(self) -> System | Bordered:
        """The model's own system, with households if it is closed."""
        system = self.technique.by_industry
        if not self.closure:
            return system
        columns = self.technique.to_industries(self.closure.columns)
        return self.bordered(system, columns, self.closure.rows + self.income_shift)

    @cached_property
    def by_product(self) -> System | Bordered:
        if self.technique.transform is None:
            return self.by_industry
        system = self.technique.by_product
        if not self.closure:
            return system
        rows = self.technique.to_products(self.closure.rows + self.income_shift)
        return self.bordered(system, self.closure.columns, rows)
