"""Turning a shock's labels into positions in a table, and its amounts into the table's units."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np

from ioflow.arrays import Array, Positions
from ioflow.config.fields import DataFile
from ioflow.config.shocks import DatedEntry, FinalDemandEntry, MoneyEntry, ShockEntry
from ioflow.errors import InputError, Place, Problem, Problems, located
from ioflow.models.economy import Economy
from ioflow.models.model import Model
from ioflow.models.price_year import PriceYear, deflators, year_of_money
from ioflow.models.shock import ConversionNotes, Selection, Shock
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex, select_labels
from ioflow.table.side_file import SideFile
from ioflow.table.table import Account, Table
from ioflow.table.unit_conversion import into_table_unit
from ioflow.words import fold_label, listed

Entry = TypeVar("Entry", bound=ShockEntry, covariant=True)
Bound = TypeVar("Bound", bound=Shock)


@dataclass(frozen=True, eq=False)
class Binder(Generic[Entry]):
    """What a target's `bind` is given: one validated shock, and the means to look it up."""

    entry: Entry
    number: int  # in its scenario
    economy: Economy
    model: Model
    table_name: str
    files: Mapping[DataFile, SideFile]
    price_year: PriceYear
    steps: list[str] = field(default_factory=list)  # each conversion of its amount, in words

    @property
    def table(self) -> Table:
        return self.economy.table

    def at(self, *key: str) -> AbstractContextManager[None]:
        return located(self.entry.place(*key))

    def _noun(self, axis: Axis) -> str:
        if self.table.supply is None:
            return "sector"
        return "product" if axis is self.table.products else "industry"

    def shock(
        self,
        kind: type[Bound],
        selections: Sequence[Selection],
        unit: str = "",
        stated_unit: str = "",
        **fields: Any,
    ) -> Bound:
        """Make the bound shock. `unit` is the selections', and `stated_unit` the amount's."""
        entry, unit = self.entry, unit or self.table.unit
        stated_unit = (isinstance(entry, MoneyEntry) and entry.unit) or stated_unit or unit
        return kind(
            target=entry.target,
            operation=entry.operation,
            selections=tuple(selections),
            spread=entry.spread or "each",
            number=self.number,
            place=entry.place(),
            scale=entry.net_share,
            conversion_notes=ConversionNotes(stated_unit, unit, tuple(dict.fromkeys(self.steps))),
            **fields,
        )

    def select(
        self,
        axis: Axis,
        labels: Sequence[str] | None,
        regions: Sequence[str] | None,
        noun: str = "",
    ) -> Positions:
        if labels and axis is self.table.categories:
            labels = self.table.category_labels(labels)
        try:
            return axis.select(
                labels, regions, noun or self._noun(axis), f"table {self.table_name}"
            )
        except InputError as error:
            problems = [self._with_search(problem, labels or ()) for problem in error.problems]
            raise InputError.of(problems) from None

    def _with_search(self, problem: Problem, labels: Sequence[str]) -> Problem:
        first_word = problem.unknown_label.partition(" ")[0]
        stem = "".join(filter(str.isalnum, fold_label(first_word)))[:6]
        if not stem or problem.unknown_label not in labels:  # `--find` is not for regions
            return problem
        return replace(problem, search=f"ioflow inspect {self.table_name} --find {stem}")

    def one_of(self, choices: Sequence[str], label: str, key: str, noun: str) -> str:
        with self.at(key):
            found = select_labels(choices, [label], noun)
            if len(found) > 1:
                raise InputError(f"`{key}` could mean any of {listed(found)}", "Name one.")
        return found[0]

    def items(self, labels: Sequence[str] | None, account: Account, noun: str) -> Positions:
        with self.at("item"):
            where = f"table {self.table_name}"
            return LabelIndex(account.items).select(labels or ["*"], noun, where)

    def items_in_one_unit(
        self, labels: Sequence[str] | None, account: Account, noun: str
    ) -> Positions:
        items = self.items(labels, account, noun)
        units = {account.units[k] for k in items}
        if self.entry.percent is None and len(units) > 1:
            raise InputError(f"the items are in {listed(sorted(units))}", "Choose one with `item`.")
        return items

    def money_factor(self: "Binder[MoneyEntry]", units: Collection[str]) -> float:
        """The factor that turns the shock's money into the table's, in these units."""
        return self.unit_factor(units) * self.price_factor()

    def unit_factor(self: "Binder[MoneyEntry]", units: Collection[str]) -> float:
        """The factor that turns an amount in the shock's `unit` into one in these."""
        if not (unit := self.entry.unit):
            return 1.0
        with self.at("unit"):
            factor = into_table_unit(unit, units, self.table)
        self.note_conversion(unit, next(iter(units)), factor)
        return factor

    def price_factor(self: "Binder[DatedEntry]", rows: Positions | None = None) -> float:
        """The factor that turns money of the shock's year into the table's, for these rows."""
        entry, table, basis = self.entry, self.table, self.price_year.basis
        if entry.percent is not None:
            return 1.0
        if isinstance(entry, FinalDemandEntry) and entry.is_dated_spending:
            return 1 / self.price_year.factor  # `SpendingConversion` does the rest
        if not entry.own_year and not basis.price_year:
            if basis.has_dated_shocks and entry.amount and isinstance(entry, MoneyEntry):
                warn(
                    "mixed-price-years",
                    f"shock {self.number} has no `year`, so it was taken to be in the table's "
                    "money, though other amounts have one: give it a `year`, or the scenario a "
                    "`price_year`",
                )
            return 1.0
        if year_of_money(table) is None and not (entry.year or self.price_year.deflator):
            warn(
                "price-year-assumed",
                f"shock {self.number} is in the prices of {entry.own_year}, which were taken to be "
                "the table's: give the table's `year` in its table.yaml",
            )
            return 1.0
        if rows is None or table.supply is not None:  # whose rows may be industries
            rows = np.flatnonzero(~table.is_new(table.products))
        if np.ptp(factors := self.deflators(rows)):
            raise InputError(
                "this amount needs one price index, and the deflator has several",
                "Name one with the deflator's `column`.",
            )
        return float(factors[0])

    def deflators(self: "Binder[DatedEntry]", products: Positions) -> Array:
        """Each product's price in the table's year, over that in the year of the shock's money."""
        entry, prices = self.entry, self.price_year
        year = entry.own_year or prices.basis.price_year
        assert year
        file = self.files[entry.deflator] if entry.deflator else prices.deflator
        if year != (table_year := year_of_money(self.table)):
            self.steps.append(f"money of {year} was deflated to {table_year}")
        if year == prices.basis.price_year and not entry.deflator:
            return np.full(len(products), 1 / prices.factor)
        return deflators(file, self.table, year, products, prices.basis.inflation)

    def note_conversion(self, source: str, target: str, factor: float) -> None:
        if factor > 1:
            self.steps.append(f"1 {source} is {factor:,.10g} {target}")
        elif factor < 1:
            self.steps.append(f"{1 / factor:,.10g} {source} make 1 {target}")

    def selections(
        self,
        axis: Axis,
        convert: Callable[[Selection], Selection] = lambda selection: selection,
        key: str = "sector",
        noun: str = "",
    ) -> list[Selection]:
        """Pair each amount with the positions that it is for, and `convert` it."""
        entry = self.entry
        amounts: list[tuple[Sequence[str] | None, float, Place | None]]
        if isinstance(entry.amount, Mapping):
            amounts = [((k,), v, entry.place(entry.operation, k)) for k, v in entry.amount.items()]
        else:
            amounts = [(getattr(entry, key), entry.amount, entry.place(key))]
        problems, selections, seen = Problems(), [], np.zeros(len(axis), bool)
        for labels, amount, place in amounts:
            with problems.catch(place):
                positions = self.select(axis, labels, entry.region, noun)
                if not entry.is_rate and key == "sector":
                    positions = self.without_new_sectors(axis, positions)
                if seen[positions].any():
                    twice = axis.named(positions[seen[positions]])
                    raise InputError(f"{twice} is given two amounts", "Write a shock for each.")
                seen[positions] = True
                self._require_spread(axis, positions, amount, key)
                selections.append(convert(Selection(positions, amount)))
        problems.raise_any()
        return selections

    def without_new_sectors(self, axis: Axis, positions: Positions) -> Positions:
        """Drop any new sector that a glob took in: its own shock says all about it."""
        kept = positions[~self.table.is_new(axis)[positions]]
        if len(positions) and not len(kept):
            raise InputError(
                f"{axis.named(positions)} is a new sector, from which nobody buys",
                "Its output is the `add` of its new_sector shock.",
            )
        return kept

    def _require_spread(self, axis: Axis, positions: Positions, amount: float, key: str) -> None:
        if self.entry.is_total and amount and len(positions) > 1 and not self.entry.spread:
            if len({axis.codes[k] for k in positions}) == 1:
                key = "region"
            raise InputError(
                f"{amount:,g} on {len(positions):,} {key}s may be for each of them, or for all",
                f"Name one `{key}`, or say which with `spread`: each, even or proportional.",
            )

    def in_row_units(self: "Binder[MoneyEntry]", selection: Selection) -> Selection:
        """Convert an amount to the unit of what the selected rows sell."""
        table = self.table
        units = {table.unit} if table.one_unit else {table.units[k] for k in selection.positions}
        is_shared = self.entry.operation != "percent" and self.entry.spread != "each"
        if is_shared and selection.amount and len(units) > 1:
            raise InputError("one total cannot be spread over unlike units", "Give each its own.")
        return selection.times(self.unit_factor(units) * self.price_factor(selection.positions))
