"""The few totals that an analyst looks at first. Quick enough to print after every run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import lru_cache
from itertools import groupby

from ioflow.models.economy import PRICE_CHANGE
from ioflow.models.taxes import NEW_TAX
from ioflow.results.folders import ResultFolder, Row
from ioflow.table.label_roles import is_head_count
from ioflow.units import read_unit
from ioflow.words import account_name

EFFECTS = ("direct", "indirect", "induced")
SCALES = {1e12: "trillion", 1e9: "billion", 1e6: "million", 1e3: "thousand"}
TAX_ROLES = ("product_taxes", "production_taxes")
_FEW_ITEMS = 4  # an account with more has a table of its own
_CANCELLED, _OF_BASE = 1e-12, 1e-15  # what is left of a sum below these shares is noise


class MeasureKind(IntEnum):
    """What a total is, in the order of an impact table."""

    PRICE = auto()
    REVENUE = auto()
    MARGINS = auto()
    JOBS = auto()
    WAGES = auto()
    VALUE_ADDED = auto()
    OUTPUT = auto()
    TAXES = auto()
    INCOME = auto()
    SATELLITE = auto()


_ROLES = {
    "output": MeasureKind.OUTPUT,
    "value_added": MeasureKind.VALUE_ADDED,
    "household_income": MeasureKind.INCOME,
}
_LEADING = (MeasureKind.JOBS, MeasureKind.VALUE_ADDED, MeasureKind.OUTPUT)


@dataclass(frozen=True)
class Measure:
    role: MeasureKind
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
    first, last = result.record.years or (0, -1)
    return range(first, last + 1)


def counts_jobs(result: ResultFolder, account: str, unit: str) -> bool:
    """The parts of jobs are jobs too. An item in hours or money is not, wherever it stands."""
    whole = result.record.accounts.splits.get(account, account)
    return bool({account, whole} & set(result.with_role("jobs"))) and is_head_count(unit)


def shown_unit(result: ResultFolder, account: str, unit: str) -> str:
    """A job that lasts ten years is ten job-years, and must never pass for ten jobs."""
    is_summed = len(years_of(result)) > 1 and counts_jobs(result, account, unit)
    return _job_years(unit) if is_summed else unit


def in_job_years(result: ResultFolder, measure: Measure) -> Measure:
    """The jobs of a study of one year too, so that they can stand beside those of a longer one."""
    if years_of(result) and counts_jobs(result, measure.account, measure.yearly_unit):
        return replace(measure, unit=_job_years(measure.yearly_unit))
    return measure


def _job_years(unit: str) -> str:
    if (scale := read_unit(unit).scale) != 1:
        return f"{SCALES.get(scale, f'{scale:,.0f}')} job-years"
    return "FTE job-years" if "fte" in unit.lower() else "job-years"


@lru_cache(8)
def headline(result: ResultFolder) -> Sequence[Measure]:
    accounts = groupby(result.rows("totals"), lambda row: row["account"])
    found = [m for account, rows in accounts for m in _measures(result, account, list(rows))]
    return sorted(found, key=lambda measure: measure.role)


def leading(result: ResultFolder) -> list[Measure]:
    """What was most likely asked: households' prices and revenue, or jobs and value added."""
    measures = headline(result)
    if prices := [m for m in measures if m.role is MeasureKind.PRICE]:
        revenue = [m for m in measures if m.role is MeasureKind.REVENUE]
        return [_of_households(result, prices), *revenue]
    return leading_quantities(measures)


def leading_quantities(measures: Sequence[Measure]) -> list[Measure]:
    """The two totals that say most, among those that are not prices."""
    measures = [m for m in measures if m.role is not MeasureKind.PRICE]
    firsts = [next((m for m in measures if m.role is role), None) for role in _LEADING]
    return [m for m in firsts if m and m.change][:2] or [m for m in measures if m.change][:2]


def _of_households(result: ResultFolder, prices: Sequence[Measure]) -> Measure:
    """Where several categories are households', those that the table closes come first."""
    theirs = [m for m in prices if m.items[0] in result.with_role("households")]
    closed = [m for m in theirs if m.items[0] in result.record.accounts.households]
    return (closed or theirs or prices)[0]


def _measures(result: ResultFolder, account: str, rows: list[Row]) -> Iterator[Measure]:
    about = result.record.accounts
    if account == "price":
        for row in rows:
            if row["change"] is not None and not _is_regional(row, rows):
                yield _summed(result, MeasureKind.PRICE, f"Prices paid by {row['item']}", [row])
    elif account == "primary_input":
        yield from _of_primary_inputs(result, rows)
    elif account in ("final_demand", "product_output") or account in about.splits:
        return
    elif account in about.additive or (len(rows) == 1 and account not in about.in_part):
        yield _summed(result, _role(result, rows[0]), account_name(account), rows)
    elif len(rows) <= _FEW_ITEMS or account in _ROLES:
        # Items that may overlap are not the economy's jobs, so none of them leads.
        role = _ROLES.get(account, MeasureKind.SATELLITE)
        for row in rows:
            yield _summed(result, role, account_name(account, row["item"]), [row])


def _is_regional(index: Row, indexes: Sequence[Row]) -> bool:
    _, stroke, category = index["item"].partition(" / ")
    return bool(stroke) and any(other["item"] == category for other in indexes)


def _role(result: ResultFolder, row: Row) -> MeasureKind:
    if row["account"] in _ROLES:
        return _ROLES[row["account"]]
    return (
        MeasureKind.JOBS
        if counts_jobs(result, row["account"], row["unit"])
        else MeasureKind.SATELLITE
    )


def _of_primary_inputs(result: ResultFolder, rows: list[Row]) -> Iterator[Measure]:
    wages = [row for row in rows if row["item"] in result.with_role("wages")]
    revenue = [row for row in rows if row["item"] == NEW_TAX and not row["base"]]
    margins = [row for row in rows if row["item"] == PRICE_CHANGE and not row["base"]]
    taxes = [row for row in rows if row["item"] in result.with_role(*TAX_ROLES)]
    taxes = [row for row in taxes if row not in revenue]
    groups = (
        (MeasureKind.WAGES, "Wages", wages),
        (MeasureKind.TAXES, "Taxes", taxes),
        (MeasureKind.REVENUE, "Tax revenue", revenue),
        (MeasureKind.MARGINS, "Margins", margins),
    )
    for role, label, group in groups:
        if len({row["unit"] for row in group}) == 1:
            # In a physical table, labour is days and no wages.
            is_money = group[0]["unit"] == result.record.accounts.unit
            is_money = is_money or role in (MeasureKind.REVENUE, MeasureKind.MARGINS)
            yield _summed(result, role, label if is_money else group[0]["item"], group)


def _summed(result: ResultFolder, role: MeasureKind, label: str, rows: Sequence[Row]) -> Measure:
    account, unit = rows[0]["account"], rows[0]["unit"]
    bases = [row["base"] for row in rows]
    measure = Measure(
        role=role,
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


def as_shown(measure: Measure) -> Measure:
    """A price index in percent, which is how people speak of it."""
    if measure.role is not MeasureKind.PRICE:
        return measure
    effects = tuple(100 * effect for effect in measure.effects)
    return replace(measure, unit="%", base=None, change=100 * measure.change, effects=effects)
