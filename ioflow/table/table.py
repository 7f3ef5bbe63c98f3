"""The table that every model works on."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias, cast

import numpy as np

from ioflow.arrays import (
    Array,
    Mask,
    Matrix,
    Positions,
    is_sparse,
    ratio,
    rescaled,
    row_sums,
)
from ioflow.errors import InputError
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex
from ioflow.table.roles import EITHER_SIDE, Role, Roles
from ioflow.table.sam import Sam
from ioflow.words import listed

_YEAR = re.compile(r"(?<![\d-])(19[5-9]|20[0-4])\d(?![\d-])")
# From old labels to new: a matrix, a vector of factors, the positions to keep, or no change.
Carry: TypeAlias = Matrix | Positions | None
# An indicator's factor for each item: one for all regions, or one for each.
Factors: TypeAlias = Mapping[str, float | Mapping[str, float]]


def _carried(values: Array, carry: Carry) -> Array:
    if carry is None:
        return values
    if not isinstance(carry, np.ndarray) or carry.ndim == 2:
        return np.asarray(values @ carry)
    return np.asarray(
        values[:, carry.astype(np.intp)] if carry.dtype.kind == "i" else values * carry
    )


def _carried_matrix(values: Matrix, carry: Carry) -> Matrix:
    """Likewise, and a sparse one stays sparse."""
    if not is_sparse(values):
        return _carried(values, carry)
    if carry is None:
        return values
    if not isinstance(carry, np.ndarray) or carry.ndim == 2:
        return values @ cast(Matrix, carry)
    if carry.dtype.kind == "i":
        return values[:, carry]
    return rescaled(values, columns=carry.astype(float))


@dataclass(frozen=True, eq=False)
class Account:
    """Totals for each item: by sector in `amounts`, and by final demand category in `final`."""

    items: tuple[str, ...]
    units: tuple[str, ...]
    amounts: Array
    final: Array
    splits: str = ""  # the account that this one divides
    additive: bool = False  # whether its items are known to be parts of a whole
    of: str = ""  # the account that this one weights into an indicator
    factors: Factors = field(default_factory=dict)

    @property
    def follows(self) -> str:
        """The account that this one is worked out from, if any."""
        return self.splits or self.of

    def require_own_figures(self, name: str, verb: str) -> None:
        if self.follows:
            relation = "divides" if self.splits else "weights"
            hint = f"{verb} {self.follows}, and {name} follows."
            raise InputError(f"{name} only {relation} {self.follows}", hint)

    def positions(self, items: Iterable[str]) -> Positions:
        numbers = {item: k for k, item in enumerate(self.items)}
        return np.array([numbers[item] for item in items], np.intp)

    def take(self, rows: Positions) -> "Account":
        """Some of its items, which are then no longer known to make a whole."""
        if np.array_equal(rows, np.arange(len(self.items))):
            return self
        items, units = (tuple(labels[k] for k in rows) for labels in (self.items, self.units))
        return Account(items, units, self.amounts[rows], self.final[rows])

    def summed(self, name: str, items: Positions | None = None) -> Array:
        """These items, or all, added up for each sector."""
        items = np.arange(len(self.items)) if items is None else items
        self.check_sum(name, items)
        return np.asarray(self.amounts[items].sum(axis=0))

    def check_sum(self, name: str, items: Positions) -> None:
        labels = [self.items[k] for k in items]
        if len({self.units[k] for k in items}) > 1:
            raise InputError(f"the items of {name} have unlike units", "Keep those of one unit.")
        if len(labels) == 1 or self.additive:
            return
        keep = f"keep one with `items` in {name}'s entry in table.yaml"
        if all(_YEAR.search(label) for label in labels):
            message = f"the items of {name} would be added up, and they are years: {listed(labels)}"
            raise InputError(message, f"To use one year, {keep}.")
        warn(
            "items-added-up",
            f"the items of {name} were added up ({listed(labels)}): if they are parts of a whole, "
            f"say `additive: true` there; if they overlap, {keep}",
        )

    def among(self, items: tuple[str, ...]) -> Mask:
        return np.array([item in items for item in self.items], bool)

    def plus(self, item: str, unit: str, amounts: Array, final: Array | None = None) -> "Account":
        """With amounts added to an item, which is made if it is new."""
        items, units = self.items, self.units
        if item not in items:
            items, units = (*items, item), (*units, unit)
        grow = ((0, len(items) - len(self.items)), (0, 0))
        amounts_so_far, final_so_far = np.pad(self.amounts, grow), np.pad(self.final, grow)
        new = replace(self, items=items, units=units, amounts=amounts_so_far, final=final_so_far)
        new.amounts[items.index(item)] += amounts
        new.final[items.index(item)] += 0 if final is None else final
        return new


@dataclass(frozen=True)
class HouseholdGroup:
    """Households, or any other pair of primary inputs earned and final demand spent."""

    name: str
    income: tuple[str, ...]
    spending: tuple[str, ...]
    total_income: float | str | dict[str, float]  # "income", "spending", or one for each region
    guessed: bool = False  # whether `import` chose total_income, with nothing to confirm it
    shares: Mapping[str, float] = field(default_factory=dict)  # of its rows, if it has not all

    def earns(self, primary: Account) -> Array:
        """Its share of each primary input."""
        return np.array(
            [self.shares.get(item, item in self.income) for item in primary.items], float
        )

    def as_written(self) -> dict[str, object]:
        """Its keys in a manifest."""
        keys = {key: value for key, value in vars(self).items() if key != "shares"}
        return keys | {"income": dict(self.shares) or self.income}


@dataclass(frozen=True)
class DividedCategory:
    """A final demand category that the step `split` replaced by groups."""

    code: str
    name: str
    groups: tuple[str, ...]


@dataclass(frozen=True)
class TaxRate:
    """A tax that is a percent of some primary inputs, or only the level of one that is known."""

    name: str
    of: tuple[str, ...] = ()  # primary inputs, or "value_added"
    percent: float = 0.0
    level: str = ""  # of government


@dataclass(frozen=True, eq=False)
class ImportMatrix:
    """One primary input of purchases from elsewhere, divided by product."""

    flows: Matrix  # products by sectors
    final: Array  # products by categories

    def mapped(
        self, sectors: Carry = None, categories: Carry = None, products: Carry = None
    ) -> "ImportMatrix":
        flows = _carried_matrix(_carried_matrix(self.flows, sectors).T, products).T
        return ImportMatrix(flows, _carried(_carried(self.final, categories).T, products).T)


@dataclass(frozen=True, eq=False)
class Sourcing:
    """What is bought elsewhere, as `domestic` and `regionalize` found or a manifest gives it."""

    matrices: Mapping[str, ImportMatrix]  # by the primary input that each divides
    net_of_imports: bool = False  # whether one holds imports from abroad


@dataclass(frozen=True)
class Regionalized:
    """What the step `regionalize` did, as far as a later run must know."""

    spending: tuple[str, ...]  # the categories that it scaled with their groups' incomes
    has_rest: bool  # whether the rest of the nation is a second region
    flegg_by_default: bool  # whether final users got Flegg's factor with no word from the user


@dataclass(frozen=True, eq=False)
class Table:
    """Products along the rows, sectors along the columns: the same, but in a supply-use table."""

    products: Axis
    sectors: Axis
    flows: Matrix
    output: Array
    categories: Axis
    final_demand: Array
    primary: Account
    units: tuple[str, ...]  # of each row
    supply: Array | None = None
    value_added: tuple[str, ...] = ()
    roles: Roles = field(default_factory=Roles)
    satellites: Mapping[str, Account] = field(default_factory=dict)
    households: tuple[HouseholdGroup, ...] = ()
    physical: bool = False
    prices: Mapping[str, float] = field(default_factory=dict)  # of physical primary inputs
    currency: str = ""
    year: int | None = None
    valuation: str = ""
    unusual: bool = False  # its author knows that it is unlike a whole economy
    has_base: bool = True  # if not, the table holds coefficients and every output is 1
    rounding: float = 0.0  # the last digit printed
    sourcing: Sourcing | None = None
    sam: Sam | None = None  # the whole matrix, while these are still its production accounts
    margin_columns: Array | None = None  # by product, with the supply table's signs
    regionalized: Regionalized | None = None
    taxes_in_imports: float = 0.0  # duties that the step `domestic` counted with the imports
    divided_categories: tuple[DividedCategory, ...] = ()
    household_counts: Mapping[str, float] = field(default_factory=dict)  # by category
    tax_rates: tuple[TaxRate, ...] = ()
    new_sectors: int = 0  # the last so many are empty places for a scenario's new sectors

    @property
    def kind(self) -> str:
        if self.sam:
            return "sam"
        if self.supply is not None:
            return "supply-use"
        return "physical" if self.physical else "monetary"

    @cached_property
    def one_unit(self) -> bool:
        return len(set(self.units)) == 1

    @property
    def unit(self) -> str:
        """The unit of the flows, if they have just one."""
        return self.units[0] if self.one_unit else ""

    @property
    def columns_add_up(self) -> bool:
        return self.one_unit and all(unit == self.unit for unit in self.primary.units)

    @cached_property
    def product_output(self) -> Array:
        return self.output if self.supply is None else row_sums(self.supply)

    def is_new(self, axis: Axis) -> Mask:
        return np.arange(len(axis)) >= len(axis) - self.new_sectors

    def output_on(self, axis: Axis) -> Array:
        """That of the products or of the sectors, whichever this is."""
        return self.output if axis is self.sectors else self.product_output

    @cached_property
    def per_output(self) -> Array:
        """1 / x, and 0 for a sector without output."""
        return ratio(1.0, self.output)

    @cached_property
    def paid(self) -> Account:
        """The primary inputs as results count them: value added arises in production alone."""
        is_own = ~self.primary.among(self.value_added)
        return replace(self.primary, final=self.primary.final * is_own[:, None], additive=True)

    @cached_property
    def buyer_regions(self) -> tuple[str, ...]:
        """The region of each final demand category."""
        regions = self.sectors.region_names
        return self.categories.regions if len(regions) > 1 else regions * len(self.categories)

    @property
    def wages(self) -> tuple[str, ...]:
        return self.roles.inputs("wages")

    def category_labels(self, patterns: Iterable[str]) -> list[str]:
        """These labels or globs, with a divided category's groups in place of its old name."""
        divided, current, labels = self.divided_categories, self.categories.lookup, []
        former = LabelIndex([each.code for each in divided], [each.name for each in divided])
        for pattern in patterns:
            found = former.find(pattern) or former.glob(pattern)
            if not found or current.glob(pattern):
                labels.append(pattern)
            labels += [group for k in found for group in divided[k].groups]
        return labels

    def categories_with(self, *roles: Role) -> Mask:
        """Which columns of final demand have one of these roles."""
        chosen = self.roles.categories(*roles)
        return np.array([code in chosen for code in self.categories.codes], bool)

    @property
    def users_at_home(self) -> Mask:
        """The columns of final demand that are neither exports nor a deduction, such as imports."""
        return ~self.categories_with("exports", *EITHER_SIDE)

    @cached_property
    def category_totals(self) -> dict[str, float]:
        """Each category's purchases from sectors, over all regions."""
        totals = dict.fromkeys(self.categories.codes, 0.0)
        for code, total in zip(self.categories.codes, self.final_demand.sum(axis=0), strict=True):
            totals[code] += float(total)
        return totals

    def accounts_mapped(
        self, sectors: Carry = None, categories: Carry = None, products: Carry = None
    ) -> "Table":
        """With primary inputs, satellites, sourcing and margins carried to new labels."""

        def mapped(account: Account) -> Account:
            amounts, final = _carried(account.amounts, sectors), _carried(account.final, categories)
            return replace(account, amounts=amounts, final=final)

        satellites = {name: mapped(account) for name, account in self.satellites.items()}
        sourcing = self.sourcing and replace(
            self.sourcing,
            matrices={
                item: matrix.mapped(sectors, categories, products)
                for item, matrix in self.sourcing.matrices.items()
            },
        )
        margins = None if self.margin_columns is None else _carried(self.margin_columns, products)
        return replace(
            self,
            primary=mapped(self.primary),
            satellites=satellites,
            sourcing=sourcing,
            margin_columns=margins,
        )

    def with_demand(self, category: str, amounts: Array, role: Role | None = None) -> "Table":
        """With amounts added to a category that belongs to no region, made if it is new."""
        table, keys = self, self.categories.keys()
        if f"\0{category}" not in keys:
            table = replace(
                self.accounts_mapped(categories=np.eye(len(keys), len(keys) + 1)),
                categories=self.categories + Axis.of([category]),
                final_demand=np.pad(self.final_demand, ((0, 0), (0, 1))),
            )
        demand = table.final_demand.copy()
        demand[:, table.categories.keys().index(f"\0{category}")] += amounts
        roles = self.roles.with_categories(role, [category]) if role else self.roles
        return replace(table, final_demand=demand, roles=roles)

    def with_input(
        self, item: str, amounts: Array, final: Array | None = None, role: Role | None = None
    ) -> "Table":
        roles = self.roles.with_inputs(role, [item]) if role else self.roles
        return replace(
            self, primary=self.primary.plus(item, self.unit, amounts, final), roles=roles
        )

    def with_categories(self, kept: Positions) -> "Table":
        return replace(
            self.accounts_mapped(categories=kept),
            categories=self.categories.take(kept),
            final_demand=self.final_demand[:, kept],
        )

    def require_base(self, purpose: str) -> None:
        if not self.has_base:
            raise InputError(
                f"{purpose} needs base output, and this table holds only coefficients",
                "Add a final demand column to the table, or use one of flows.",
            )

    def require_one_unit(self, purpose: str) -> None:
        if not self.one_unit:
            raise InputError(
                f"{purpose} would add unlike units",
                "Derive a table in money, with `from` and the step `monetary`.",
            )

    def require_column_sums(self, purpose: str) -> None:
        self.require_base(purpose)
        if not self.columns_add_up:
            raise InputError(
                f"{purpose} adds up each sector's inputs, which here have unlike units",
                "Derive a table in money, with `from` and the step `monetary`.",
            )

    def require_symmetric(self, purpose: str) -> None:
        if self.supply is not None:
            raise InputError(
                f"{purpose} needs a symmetric table",
                "Derive one, with `from` and a step such as `symmetric: D`.",
            )
