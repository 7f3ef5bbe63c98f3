"""Turning a shock's labels into positions in a table, and its amounts into the table's units."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np

from ioflow.arrays import Positions
from ioflow.config.fields import DataFile
from ioflow.config.shocks import FinalDemandEntry, MoneyEntry, ShockEntry
from ioflow.errors import InputError, Place, Problem, Problems, located
from ioflow.models.economy import Economy
from ioflow.models.model import Model
from ioflow.models.shock import ConversionNotes, Selection, Shock
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex, select_labels
from ioflow.table.side_file import SideFile
from ioflow.table.table import Account, Table
from ioflow.table.unit_conversion import into_table_unit
from ioflow.units import price_year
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

    def unit_factor(self: "Binder[MoneyEntry]", units: Collection[str]) -> float:
        """The factor that turns an amount in the shock's `unit` into one in these."""
        if not (unit := self.entry.unit):
            return 1.0
        with self.at("unit"):
            factor = into_table_unit(unit, units, self.table)
            self.check_price_year(unit)
        self.note_conversion(unit, next(iter(units)), factor)
        return factor

    def check_price_year(self, unit: str) -> None:
        """Money that its `unit` dates must be of the table's year, or else be deflated to it."""
        year, tables_year = price_year(unit), price_year(self.table.unit) or self.table.year
        if year in (None, tables_year) or self.entry.given("deflator"):
            return
        if tables_year is None:
            warn(
                "price-year-assumed",
                f"shock {self.number} is in the prices of {year}, which were taken to be the "
                "table's: give the table's `year` in its table.yaml",
            )
            return
        hint = f"Convert the amount to the prices of {tables_year}, and write that year in `unit`."
        if isinstance(self.entry, FinalDemandEntry) and self.entry.operation == "add":
            hint = "Give a `deflator`: a file of price indexes that has both years."
        message = f"the amount is in the prices of {year}, and the table in those of {tables_year}"
        raise InputError(message, hint)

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
        return selection.times(self.unit_factor(units))
