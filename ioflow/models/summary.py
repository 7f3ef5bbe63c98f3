"""The file of an analysis or a model in a few lines, for `show` and for reports."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from ioflow.arrays import ROUNDING
from ioflow.charts import Chart
from ioflow.words import BUILT_IN_ACCOUNTS, account_name, lowered, title_with_unit

if TYPE_CHECKING:  # a run does not wait for pandas to load
    import pandas as pd

Rows: TypeAlias = "pd.DataFrame"
Column: TypeAlias = "pd.Series"
Items: TypeAlias = Sequence[tuple[str, str]]  # each with its account in front
TOP = 10  # rows that can be taken in at a glance
_FEW_ITEMS = 4
_MOST_SUMMARIES = 4  # of one analysis


@dataclass(frozen=True)
class Summary:
    title: str
    columns: Mapping[str, Column]  # by heading, the labels first
    notes: Sequence[str] = ()
    alike: str = "column"  # which figures are read together: those of a column, or of a row
    charts: Sequence[Chart] = ()
    charted: bool = False  # whether the charts say all that the columns do
    finding: str = ""  # a sentence for the head of a report, where no total changes


def sector_labels(rows: Rows) -> Column:
    names = rows["sector_name"] if "sector_name" in rows else rows["sector"]
    return (rows["region"] + " / " + names).where(rows["region"] != "", names)


def largest(rows: Rows, column: str = "change", count: int = TOP) -> Rows:
    size = rows[column].abs()
    rows = rows[size > ROUNDING * size.max()]
    return rows.loc[rows[column].abs().sort_values(ascending=False, kind="stable").index[:count]]


def main_items(items: Items) -> Items:
    """Output, and the first item of each satellite that has few, in the order given."""
    firsts: dict[str, tuple[str, str]] = {}
    for account, item in few_items(items):
        if account == "output" or account not in BUILT_IN_ACCOUNTS:
            firsts.setdefault(account, (account, item))
    return list(firsts.values())[:_MOST_SUMMARIES] or items[:1]


def few_items(items: Items) -> Items:
    """The items of the accounts that have few, which are those that `by_account` sums."""
    counts = Counter(account for account, _ in items)
    return [line for line in items if counts[line[0]] <= _FEW_ITEMS] or items


def first_account(rows: Rows) -> tuple[Rows, str]:
    """The rows of the first account and item, and their title."""
    account, item, unit = rows.iloc[0][["account", "item", "unit"]]
    of_item = rows[(rows["account"] == account) & (rows["item"] == item)]
    return of_item, title_with_unit(lowered(account_name(account, item)), unit)


def first_name(rows: Rows) -> str:
    """The first account, as it stands inside a sentence."""
    return lowered(account_name(*rows.iloc[0][["account", "item"]]))


def by_account(rows: Rows, figures: list[str]) -> dict[str, Column]:
    """Columns of sums, for prices and for the accounts that have few items."""
    lines = rows.groupby(["account", "item", "unit"], sort=False)
    sums = lines[figures].sum(min_count=1).reset_index()
    has_few_items = sums.groupby("account")["item"].transform("size") <= _FEW_ITEMS
    is_detail = sums["account"].isin(["primary_input", "final_demand"])
    sums = sums[(has_few_items & ~is_detail) | (sums["account"] == "price")]
    names = sums["account"].combine(sums["item"], account_name)
    return {"": names, "Unit": sums["unit"], **{name.title(): sums[name] for name in figures}}
