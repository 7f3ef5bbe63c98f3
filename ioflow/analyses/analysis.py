"""What an analysis declares, what it is given, and helpers for its columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ioflow.errors import InputError
from ioflow.models.account_change import Line, line_columns
from ioflow.models.economy import AccountCoefficients, Economy
from ioflow.models.model import Gives, Model
from ioflow.models.solution import Solution
from ioflow.models.study import SolvedPeriod
from ioflow.models.summary import Items, Rows, Summary
from ioflow.table.axis import Axis
from ioflow.table.result_columns import Column, Columns, sector_columns
from ioflow.table.satellite_selection import SatelliteSelection, all_satellites
from ioflow.table.table import Table

# An analysis checks its options at once and returns the work, so it can be validated unsolved.
Work: TypeAlias = Callable[[], Columns]


@dataclass(frozen=True)
class Analysis:
    prepare: Callable[..., Work]  # from an AnalysisInput, with the options by name
    summarize: Callable[[Rows], Summary]
    needs: Gives = Gives.NOTHING  # it is refused for a model that does not give this
    # The columns that are added up over a study's years. Without any, it is of the last year.
    over_years: tuple[str, ...] = ()
    sums_years_itself: bool = False  # from `scenario.periods`
    groupable: bool = False  # whether its rows add up over sectors and regions, for `--by`
    # For `price_year`: its columns of money, if it has no `unit`, and those for a unit of money.
    money: Callable[[Model], tuple[str, ...]] = lambda model: ()
    per_unit_of_money: tuple[str, ...] = ()
    # Which of its accounts and items the summary is made from, where that is not all of them.
    summary_items: Callable[[Items], Items] | None = None
    item_by_item: bool = False  # whether each of those gets a summary of its own
    jobs_first: bool = False  # whether `summary_items` is given the items of jobs before all others

    @property
    def is_of_the_sum(self) -> bool:
        return bool(self.over_years) or self.sums_years_itself


@dataclass(frozen=True, eq=False)
class AnalysisInput:
    """A scenario as an analysis sees it. It has no `periods` until it is solved."""

    economy: Economy  # after shocks to coefficients and satellites
    model: Model
    satellites: SatelliteSelection
    fixes: bool  # whether the scenario fixes an output or a price
    periods: Sequence[SolvedPeriod] = ()  # that of the last year comes last

    @property
    def table(self) -> Table:
        return self.economy.table

    @property
    def solution(self) -> Solution:
        return self.periods[-1].whole

    def refuse_whole_sam(self, analysis: str) -> None:
        if self.economy.endogenous is not None:
            raise InputError(
                f"the analysis `{analysis}` is of production alone, and this model is of all "
                "accounts",
                "Use the open model, on a table with `steps: [basic_prices, domestic]`.",
            )

    def require_given_demand(self, analysis: str) -> None:
        if self.economy.closure or self.fixes:
            raise InputError(
                f"the analysis `{analysis}` shares everything out over the final demand "
                "categories, and closed households or a fixed output make some of that demand a "
                "result",
                "Use the open model, with no `output` shock.",
            )

    def in_period(self, period: SolvedPeriod) -> "AnalysisInput":
        return replace(self, economy=period.whole.shocked.economy, periods=[period])

    def accounts(self) -> list[AccountCoefficients]:
        return self.economy.accounts(self.satellites)

    def offered(self) -> SatelliteSelection:
        """What an analysis's `account` may name: any in the table, reported or not."""
        built_in = {each.name: each.account.items for each in self.economy.accounts({})}
        return {**built_in, **all_satellites(self.table)}


def rates_of(economy: Economy, selection: SatelliteSelection) -> list[AccountCoefficients]:
    """The coefficients of these items, in built-in accounts and satellites, where it has them."""
    found = []
    for coefficients in economy.accounts({}):
        rows = np.flatnonzero(coefficients.account.among(selection.get(coefficients.name, ())))
        if len(rows):
            found.append(coefficients.take(rows))
    satellites = [name for name in selection if name in economy.table.satellites]
    return found + [economy.satellite(name, selection[name]) for name in satellites]


def lines_of(accounts: Sequence[AccountCoefficients]) -> list[Line]:
    """The account, item and unit of each row of these accounts."""
    return [
        (coefficients.name, item, unit)
        for coefficients in accounts
        for item, unit in zip(coefficients.account.items, coefficients.account.units, strict=True)
    ]


def by_line_and_sector(lines: Sequence[Line], axis: Axis) -> dict[str, Column]:
    """The keys of a matrix with a row for each line and a column for each sector."""
    account, item, unit = line_columns(lines, len(axis)).values()
    sectors = sector_columns(axis, np.tile(np.arange(len(axis)), len(lines)))
    return {"account": account, "item": item, **sectors, "unit": unit}
