"""The few totals that an analyst looks at first. Quick enough to print after every run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import lru_cache
from itertools import groupby

from ioflow.models.amounts import SCALES
from ioflow.models.economy import PRICE_CHANGE
from ioflow.models.registry import recorded_model
from ioflow.models.taxes import NEW_TAX
from ioflow.results.folders import ResultFolder, Row
from ioflow.table.label_roles import is_head_count
from ioflow.table.labels import LabelIndex
from ioflow.units import read_unit
from ioflow.words import account_name

EFFECTS = ("direct", "indirect", "induced")
TAX_ROLES = ("product_taxes", "production_taxes")
_FEW_ITEMS = 4  # an account with more has a table of its own
_CANCELLED, _OF_BASE = 1e-12, 1e-15  # what is left of a sum below these shares is noise


class MeasureKind(IntEnum):
    """What a total is, in the order of an impact table."""

    PRICE = auto()
    REVENUE = auto()
    FIXED_PRICE_SURPLUS = auto()  # what the makers of a product gain from its fixed price
    JOBS = auto()
    WAGES = auto()
    VALUE_ADDED = auto()
    OUTPUT = auto()
    TAXES = auto()
    INCOME = auto()
    SATELLITE = auto()


_KIND_OF_ACCOUNT = {
    "output": MeasureKind.OUTPUT,
    "value_added": MeasureKind.VALUE_ADDED,
    "household_income": MeasureKind.INCOME,
}
_LEADING_KINDS = (MeasureKind.JOBS, MeasureKind.VALUE_ADDED, MeasureKind.OUTPUT)


@dataclass(frozen=True)
class Measure:
    """The change in one total, such as jobs or value added, by its effects."""

    kind: MeasureKind
    label: str
    unit: str  # as it is shown: jobs over several years are job-years
    yearly_unit: str
    account: str
    items: tuple[str, ...]
    base: float | None
    change: float
    effects: tuple[float, ...]  # direct, indirect and induced

    @property
    def percent(self) -> float | None:
        return 100 * self.change / abs(self.base) if self.base else None

    @property
    def lines(self) -> list[tuple[str, str]]:
        return [(self.account, item) for item in self.items]


def years_of(result: ResultFolder) -> range:
    first, last = result.provenance.years or (0, -1)
    return range(first, last + 1)


def counts_jobs(result: ResultFolder, account: str, unit: str) -> bool:
    """Whether a line counts jobs, or a split of them. One in hours or money does not."""
    whole = result.provenance.accounts.splits.get(account, account)
    return bool({account, whole} & set(result.with_role("jobs"))) and is_head_count(unit)


def shown_unit(result: ResultFolder, account: str, unit: str) -> str:
    """A line's unit in a report: job-years for jobs over years, lest they pass for jobs."""
    is_summed = len(years_of(result)) > 1 and counts_jobs(result, account, unit)
    return _job_years(unit) if is_summed else unit


def in_job_years(result: ResultFolder, measure: Measure) -> Measure:
    """Put the jobs of a one-year study in job-years too, to stand beside a longer one."""
    if years_of(result) and counts_jobs(result, measure.account, measure.yearly_unit):
        return replace(measure, unit=_job_years(measure.yearly_unit))
    return measure


def _job_years(unit: str) -> str:
    if (scale := read_unit(unit).scale) != 1:
        return f"{SCALES.get(scale, f'{scale:,.0f}')} job-years"
    return "FTE job-years" if "fte" in unit.lower() else "job-years"


@lru_cache(8)
def headline_measures(result: ResultFolder) -> Sequence[Measure]:
    accounts = groupby(result.rows("totals"), lambda row: row["account"])
    found = [m for account, rows in accounts for m in _measures(result, account, list(rows))]
    if taxes := _all_taxes(result):
        found = [taxes, *(m for m in found if m.kind is not MeasureKind.TAXES)]
    return sorted(found, key=lambda measure: measure.kind)


def _all_taxes(result: ResultFolder) -> Measure | None:
    """The sum of taxes.parquet, where it holds more than the table's lines. It has no base."""
    rows = result.rows("taxes") if "taxes" in result.files and result.provenance.shocks else []
    has_others = any(row["tax"] not in result.with_role(*TAX_ROLES) for row in rows)
    has_others |= bool(rows) and _is_of_whole_sam(result)
    if not has_others or len({row["unit"] for row in rows}) > 1:
        return None
    rows = [row | {"account": "taxes", "item": row["tax"], "base": None} for row in rows]
    return measure_of_rows(result, MeasureKind.TAXES, "Taxes", rows)


def leading_measures(result: ResultFolder) -> list[Measure]:
    """The totals most likely asked for: households' prices and revenue, or jobs and value added."""
    measures = headline_measures(result)
    if prices := [m for m in measures if m.kind is MeasureKind.PRICE]:
        revenue = [m for m in measures if m.kind is MeasureKind.REVENUE]
        index = _household_price_index(result, prices)
        return [index, *revenue, *taxed_accounts(result), *reacting_quantities(result)[:1]]
    return leading_quantities(measures)


def taxed_accounts(result: ResultFolder) -> list[Measure]:
    """The totals of the satellites that a tax is on, where the model moves them."""
    taxes = [shock for shock in result.provenance.shocks if shock["target"] == "tax"]
    measures = [m for m in headline_measures(result) if m.kind is MeasureKind.SATELLITE]
    accounts = LabelIndex([m.account for m in measures])
    found = {k for tax in taxes if "account" in tax for k in accounts.find(tax["account"])}
    return [measures[k] for k in sorted(found)]


def reacting_quantities(result: ResultFolder) -> list[Measure]:
    """The leading quantities of a result that has prices too. The price model has none."""
    measures = headline_measures(result)
    if not any(m.kind is MeasureKind.OUTPUT for m in measures):
        return []
    return leading_quantities([m for m in measures if m.kind in _LEADING_KINDS])


def leading_quantities(measures: Sequence[Measure]) -> list[Measure]:
    """The two totals that say most, among those that are not prices."""
    measures = [m for m in measures if m.kind is not MeasureKind.PRICE]
    firsts = [next((m for m in measures if m.kind is role), None) for role in _LEADING_KINDS]
    return [m for m in firsts if m and m.change][:2] or [m for m in measures if m.change][:2]


def _household_price_index(result: ResultFolder, prices: Sequence[Measure]) -> Measure:
    """Households' price index. Of several, one that the table closes comes first."""
    accounts = result.provenance.accounts
    # A divided category has the role of its groups.
    category = {m: accounts.divided_categories.get(m.items[0], m.items)[0] for m in prices}
    theirs = [m for m in prices if category[m] in result.with_role("households")]
    closed = [m for m in theirs if category[m] in accounts.households]
    return (closed or theirs or prices)[0]


def _measures(result: ResultFolder, account: str, rows: list[Row]) -> Iterator[Measure]:
    accounts = result.provenance.accounts
    if account == "price":
        # A divided category leads, and its groups have a table of their own.
        divided = accounts.divided_categories
        groups = {group for each in divided.values() for group in each}
        for row in sorted(rows, key=lambda row: row["item"] not in divided):
            is_shown = row["item"] not in groups and not _is_regional(row, rows)
            if row["change"] is not None and is_shown:
                yield measure_of_rows(
                    result, MeasureKind.PRICE, f"Prices paid by {row['item']}", [row]
                )
    elif account == "primary_input":
        yield from _primary_input_measures(result, rows)
    elif account in ("final_demand", "product_output") or account in accounts.splits:
        return
    elif account == "household_income" and _is_of_whole_sam(result):
        # The groups of a social accounting matrix have a table of their own.
        yield measure_of_rows(result, MeasureKind.INCOME, account_name(account), rows)
    elif account in accounts.additive or (len(rows) == 1 and account not in accounts.in_part):
        yield measure_of_rows(result, _kind_of(result, rows[0]), account_name(account), rows)
    elif len(rows) <= _FEW_ITEMS or account in _KIND_OF_ACCOUNT:
        # Items that may overlap are not the economy's jobs, so none of them leads.
        kind = _KIND_OF_ACCOUNT.get(account, MeasureKind.SATELLITE)
        for row in rows:
            yield measure_of_rows(result, kind, account_name(account, row["item"]), [row])


def _is_of_whole_sam(result: ResultFolder) -> bool:
    return bool(recorded_model(result.provenance.scenario).endogenous_accounts)


def _is_regional(index: Row, indexes: Sequence[Row]) -> bool:
    _, stroke, category = index["item"].partition(" / ")
    return bool(stroke) and any(other["item"] == category for other in indexes)


def _kind_of(result: ResultFolder, row: Row) -> MeasureKind:
    if row["account"] in _KIND_OF_ACCOUNT:
        return _KIND_OF_ACCOUNT[row["account"]]
    return (
        MeasureKind.JOBS
        if counts_jobs(result, row["account"], row["unit"])
        else MeasureKind.SATELLITE
    )


def _primary_input_measures(result: ResultFolder, rows: list[Row]) -> Iterator[Measure]:
    wages = [row for row in rows if row["item"] in result.with_role("wages")]
    revenue = [row for row in rows if row["item"] == NEW_TAX and not row["base"]]
    surplus = [row for row in rows if row["item"] == PRICE_CHANGE and not row["base"]]
    taxes = [row for row in rows if row["item"] in result.with_role(*TAX_ROLES)]
    taxes = [row for row in taxes if row not in revenue]
    groups = (
        (MeasureKind.WAGES, "Wages", wages),
        (MeasureKind.TAXES, "Taxes on production" if _is_of_whole_sam(result) else "Taxes", taxes),
        (MeasureKind.REVENUE, "Tax revenue", revenue),
        (MeasureKind.FIXED_PRICE_SURPLUS, "Margins", surplus),
    )
    for kind, label, group in groups:
        if len({row["unit"] for row in group}) == 1:
            # In a physical table, labour is days and no wages.
            is_money = group[0]["unit"] == result.provenance.accounts.unit
            is_money = is_money or kind in (MeasureKind.REVENUE, MeasureKind.FIXED_PRICE_SURPLUS)
            yield measure_of_rows(result, kind, label if is_money else group[0]["item"], group)


def measure_of_rows(
    result: ResultFolder, kind: MeasureKind, label: str, rows: Sequence[Row]
) -> Measure:
    account, unit = rows[0]["account"], rows[0]["unit"]
    bases = [row["base"] for row in rows]
    measure = Measure(
        kind=kind,
        label=label,
        unit=shown_unit(result, account, unit),
        yearly_unit=unit,
        account=account,
        items=tuple(row["item"] for row in rows),
        base=None if None in bases else sum(bases),
        change=sum(row["change"] for row in rows),
        effects=tuple(sum(row[effect] for row in rows) for effect in EFFECTS),
    )
    noise = max(_CANCELLED * max(map(abs, measure.effects)), _OF_BASE * abs(measure.base or 0))
    change, *effects = (x if abs(x) >= noise else 0.0 for x in (measure.change, *measure.effects))
    return replace(measure, change=change, effects=tuple(effects))


def for_display(measure: Measure) -> Measure:
    """Put a price index in percent, which is how people speak of it."""
    if measure.kind is not MeasureKind.PRICE:
        return measure
    effects = tuple(100 * effect for effect in measure.effects)
    return replace(measure, unit="%", base=None, change=100 * measure.change, effects=effects)
