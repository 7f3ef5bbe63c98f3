"""A shock as it was stated, and the ways in which its labels become positions in a table."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ioflow.arrays import Positions
from ioflow.errors import InputError, Place, Problem, Problems, located
from ioflow.models.economy import Economy
from ioflow.models.model import Model
from ioflow.models.shock import Portion, Shock, Working
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex, select_labels
from ioflow.table.side_file import SideFile
from ioflow.table.table import Account, Table
from ioflow.table.unit_conversion import into_table_unit
from ioflow.units import price_year
from ioflow.words import fold_label, listed


@dataclass(frozen=True, eq=False)
class StatedShock:
    number: int  # in its scenario
    target: str
    operation: str  # add, percent or set
    amount: float | Mapping[str, float]
    is_rate: bool  # whether the amount applies to each sector, and is no total
    keys: Mapping[str, Any]  # those that were given, with each file as a SideFile
    place: Callable[..., Place | None]  # of a key
    economy: Economy
    model: Model
    table_name: str
    working: list[str] = field(default_factory=list)  # each conversion of its amount, in words

    @property
    def table(self) -> Table:
        return self.economy.table

    @property
    def is_overall_percentage(self) -> bool:
        """One that selects no sector is on the whole column or row, own amounts too."""
        selects = self.given("sector") or isinstance(self.amount, Mapping)
        return self.operation == "percent" and not selects

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if key in self.keys]

    def labels(self, key: str) -> Sequence[str] | None:
        return self.keys.get(key)

    def text(self, key: str) -> str:
        return str(self.keys.get(key, ""))

    def file(self, key: str) -> SideFile | None:
        return self.keys.get(key)

    def at(self, *key: str) -> AbstractContextManager[None]:
        return located(self.place(*key))

    def noun(self, axis: Axis) -> str:
        if self.table.supply is None:
            return "sector"
        return "product" if axis is self.table.products else "industry"

    def shock(
        self,
        portions: Sequence[Portion],
        unit: str = "",
        stated_unit: str = "",
        kind: type[Shock] = Shock,
        **details: Any,
    ) -> Shock:
        """`unit` is that of the portions, if not the table's, and `stated_unit` the amount's."""
        unit, steps = unit or self.table.unit, tuple(dict.fromkeys(self.working))
        return kind(
            working=Working(self.text("unit") or stated_unit or unit, unit, steps),
            target=self.target,
            operation=self.operation,
            portions=tuple(portions),
            spread=self.text("spread") or "each",
            number=self.number,
            place=self.place(),
            **details,
        )

    def select(
        self, axis: Axis, labels: Sequence[str] | None, regions: Sequence[str] | None, noun: str
    ) -> Positions:
        try:
            return axis.select(labels, regions, noun, f"table {self.table_name}")
        except InputError as error:
            problems = [
                self._with_search(problem, labels or (), noun) for problem in error.problems
            ]
            raise InputError.of(problems) from None

    def _with_search(self, problem: Problem, labels: Sequence[str], noun: str) -> Problem:
        unknown = next((x for x in labels if f'no {noun} "{x}"' in problem.message), "")
        word = "".join(filter(str.isalnum, fold_label(unknown.partition(" ")[0])))[:6]
        if not word:
            return problem
        search = f"To search: ioflow inspect {self.table_name} --find {word}"
        return replace(problem, hint=f"{problem.hint} {search}")

    def one_of(self, labels: Sequence[str], key: str, noun: str) -> str:
        with self.at(key):
            found = select_labels(labels, [self.text(key)], noun)
            if len(found) > 1:
                raise InputError(f"`{key}` could mean any of {listed(found)}", "Name one.")
        return found[0]

    def selected_items(self, account: Account, noun: str) -> Positions:
        with self.at("item"):
            patterns = self.labels("item") or ["*"]
            return LabelIndex(account.items).select(patterns, noun, f"table {self.table_name}")

    def items(self, account: Account, noun: str) -> Positions:
        """Those that `item` selects. An amount needs them in one unit."""
        items = self.selected_items(account, noun)
        units = {account.units[k] for k in items}
        if self.operation != "percent" and len(units) > 1:
            raise InputError(f"the items are in {listed(sorted(units))}", "Choose one with `item`.")
        return items

    def factor_to(self, units: Collection[str]) -> float:
        """What turns an amount in the shock's `unit` into one in these."""
        if not self.given("unit"):
            return 1.0
        with self.at("unit"):
            factor = into_table_unit(self.text("unit"), units, self.table)
            self.check_price_year()
        self.note_conversion(self.text("unit"), next(iter(units)), factor)
        return factor

    def check_price_year(self) -> None:
        """Money that its `unit` dates must be of the table's year, or else be deflated to it."""
        year, tables_year = price_year(self.text("unit")), price_year(self.table.unit)
        tables_year = tables_year or self.table.year
        if year in (None, tables_year) or self.given("deflator"):
            return
        if tables_year is None:
            warn(
                "price-year-assumed",
                f"shock {self.number} is in the prices of {year}, which were taken to be the "
                "table's: give the table's `year` in its table.yaml",
            )
            return
        hint = f"Convert the amount to the prices of {tables_year}, and write that year in `unit`."
        if self.target == "final_demand" and self.operation == "add":
            hint = "Give a `deflator`: a file of price indexes that has both years."
        message = f"the amount is in the prices of {year}, and the table in those of {tables_year}"
        raise InputError(message, hint)

    def note_conversion(self, source: str, target: str, factor: float) -> None:
        if factor > 1:
            self.working.append(f"1 {source} is {factor:,.10g} {target}")
        elif factor < 1:
            self.working.append(f"{1 / factor:,.10g} {source} make 1 {target}")

    def portions(
        self,
        axis: Axis,
        measured: Callable[[Portion], Portion] = lambda portion: portion,
        key: str = "sector",
        noun: str = "",
    ) -> list[Portion]:
        """Each amount with the positions that it is for. `measured` converts it."""
        amounts: list[tuple[Sequence[str] | None, float, Place | None]]
        if isinstance(self.amount, Mapping):
            amounts = [((k,), v, self.place(self.operation, k)) for k, v in self.amount.items()]
        else:
            amounts = [(self.labels(key), self.amount, self.place(key))]
        problems, portions, seen = Problems(), [], np.zeros(len(axis), bool)
        for labels, amount, place in amounts:
            with problems.catch(place):
                positions = self.select(
                    axis, labels, self.labels("region"), noun or self.noun(axis)
                )
                if not self.is_rate and key == "sector":
                    positions = self.established(axis, positions)
                if seen[positions].any():
                    twice = axis.named(positions[seen[positions]])
                    raise InputError(f"{twice} is given two amounts", "Write a shock for each.")
                seen[positions] = True
                self._require_spread(axis, positions, amount, key)
                portions.append(measured(Portion(positions, amount)))
        problems.raise_any()
        return portions

    def established(self, axis: Axis, positions: Positions) -> Positions:
        """Without any new sector that a glob took in: its own shock says all about it."""
        kept = positions[~self.table.is_new(axis)[positions]]
        if len(positions) and not len(kept):
            raise InputError(
                f"{axis.named(positions)} is a new sector, from which nobody buys",
                "Its output is the `add` of its new_sector shock.",
            )
        return kept

    def _require_spread(self, axis: Axis, positions: Positions, amount: float, key: str) -> None:
        is_total = self.operation != "percent" and not self.is_rate
        if is_total and amount and len(positions) > 1 and not self.given("spread"):
            if len({axis.codes[k] for k in positions}) == 1:
                key = "region"
            raise InputError(
                f"{amount:,g} on {len(positions):,} {key}s may be for each of them, or for all",
                f"Name one `{key}`, or say which with `spread`: each, even or proportional.",
            )

    def in_row_units(self, portion: Portion) -> Portion:
        """An amount of what the selected rows sell, in their unit."""
        table = self.table
        units = {table.unit} if table.one_unit else {table.units[k] for k in portion.positions}
        is_shared = self.operation != "percent" and self.text("spread") != "each"
        if is_shared and portion.amount and len(units) > 1:
            raise InputError("one total cannot be spread over unlike units", "Give each its own.")
        return portion.times(self.factor_to(units))
