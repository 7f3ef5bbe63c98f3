"""Can this be an economy? A table can balance and still be the wrong part of a sheet."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ioflow.arrays import ratio
from ioflow.errors import ComputeError
from ioflow.notes import collect_notes, warn
from ioflow.solver.coefficients import Coefficients
from ioflow.solver.method_choice import SMALL
from ioflow.solver.system import System
from ioflow.table.checks import import_columns
from ioflow.table.gdp import gdp
from ioflow.table.supply_use import market_shares
from ioflow.table.table import Table
from ioflow.words import UNALLOCATED, figure, listed

_TEACHING_SIZE = 10  # sectors; a smaller table may trade as little as its author likes
_HEAVY_PURCHASES = 0.7  # of output; below this, no mean multiplier is far too high
_GDP_ROUNDING, _GDP_FAR = 1e-3, 0.1  # gaps between the two sides, as shares of GDP


@dataclass(frozen=True)
class UsualRange:
    """What whole economies show, and what is so far from it that `run` speaks up."""

    title: str
    usual: tuple[float, float]
    bearable: tuple[float, float]
    meaning: str
    style: str = ".0%"


VALUE_ADDED = UsualRange(
    "value added over output",
    (0.3, 0.7),
    (0.12, 0.97),
    "a subtotal taken for output, a row missed, or imports counted in",
)
WAGES = UsualRange("wages over value added", (0.25, 0.75), (0.05, 1.5), "the wrong row")
HOUSEHOLDS = UsualRange(
    "household spending over value added",
    (0.2, 0.9),
    (0.04, 2.0),
    "the wrong column, or only part of it",
)
MULTIPLIER = UsualRange(
    "the mean output multiplier",
    (1.2, 3.2),
    (1.03, 5.0),
    "a social accounting matrix, or supply and use in one square, read as flows",
    ".2f",
)


@dataclass(frozen=True)
class Finding:
    """The outcome of one test of an economy."""

    test: str
    value: float | None
    verdict: str  # usual, unusual or far
    text: str
    meaning: str  # what a failure often means


def plausibility_findings(table: Table, thorough: bool = True) -> list[Finding]:
    """Each test that applies. Unless `thorough`, a large table is solved only if suspect."""
    findings: list[Finding] = []
    if not table.physical:
        findings += _shares(table)
        if thorough or len(table.products) <= SMALL or _buys_heavily(table):
            findings.append(_mean_multiplier(table))
        findings += _gdp(table)
    return [*findings, _sectors(table)]


def warn_if_implausible(table: Table) -> None:
    for finding in () if table.unusual else plausibility_findings(table, thorough=False):
        # An unproductive economy is refused when it is solved, in better words.
        if finding.verdict == "far" and finding.value != math.inf:
            warn(
                "unusual-economy",
                f"{finding.text}, which often means {finding.meaning}. Check the table with "
                "`ioflow inspect`; if it is right, write `unusual: true` in table.yaml",
            )


def warn_if_not_domestic_or_basic(table: Table, in_quantities: bool) -> None:
    if len(imports := import_columns(table)):
        harm = "impacts at home are overstated"
        if not in_quantities:
            harm = "imported goods follow costs at home"
        warn(
            "imports-in-flows",
            f"the table has a negative imports column, {table.categories.named(imports)}, so "
            f"its flows include imports and {harm}: derive a table with the step `domestic`"
            + (", after `basic_prices`" if table.categories_with("margins").any() else ""),
        )
    if table.valuation == "purchasers":
        warn(
            "purchasers-prices",
            "the table is at purchasers' prices, so margins and taxes count as demand for each "
            "product's makers: use the agency's table at basic prices, or derive one with the "
            "step `basic_prices`",
        )


def _within(limits: UsualRange, value: float, lenient: bool = False) -> Finding:
    verdict = "usual" if limits.usual[0] <= value <= limits.usual[1] else "unusual"
    if not limits.bearable[0] <= value <= limits.bearable[1] and not lenient:
        verdict = "far"
    low, high, shown = (format(number, limits.style) for number in (*limits.usual, value))
    text = f"{limits.title} is {shown.replace('inf', 'infinite')} ({low} to {high} is usual)"
    return Finding(limits.title.removeprefix("the "), value, verdict, text, limits.meaning)


def _total(table: Table, items: tuple[str, ...]) -> float:
    return float(table.primary.amounts[table.primary.among(items)].sum())


def _shares(table: Table) -> Iterator[Finding]:
    if not table.has_base or not table.value_added:
        return
    added = _total(table, table.value_added)
    share = float(ratio(added, table.output.sum()))
    yield _within(VALUE_ADDED, share, lenient=share > 0.5 and len(table.sectors) < _TEACHING_SIZE)
    if added <= 0:
        return
    if table.wages:
        yield _within(WAGES, _total(table, table.wages) / added)
    if table.households:
        spending = [category for group in table.households for category in group.spending]
        theirs = np.isin(table.categories.codes, spending)
        spent = table.final_demand[:, theirs].sum() + table.paid.final[:, theirs].sum()
        yield _within(HOUSEHOLDS, float(spent) / added)


def _buys_heavily(table: Table) -> bool:
    paid = table.primary.amounts.sum(axis=0)
    purchases = (1 - paid * table.per_output)[table.output != 0]
    return bool(max(purchases.mean(), 1 - paid.sum() / table.output.sum()) > _HEAVY_PURCHASES)


def _mean_multiplier(table: Table) -> Finding:
    """Test the mean output multiplier, under industry technology in a supply-use table."""
    a, makers = Coefficients.of(table.flows, table.per_output), np.ones(len(table.products))
    if table.supply is not None:
        shares = market_shares(table)
        a, makers = Coefficients.of(a.full() @ shares), shares.sum(axis=0)
    system = System(a, table.products.labels, table.products.blocks)
    try:
        with collect_notes():
            mean = float(system.solve(makers, transposed=True).mean())
    except ComputeError:
        mean = math.inf
    return _within(MULTIPLIER, mean, lenient=mean < 2 and len(table.sectors) < _TEACHING_SIZE)


def _gdp(table: Table) -> Iterator[Finding]:
    """Value added + product taxes = final demand - imports, without what is Unallocated."""
    paid = table.paid
    known = np.array([code != UNALLOCATED for code in table.categories.codes], bool)
    given = ~paid.among((UNALLOCATED,))
    if not known.any() or not given.any() or not table.value_added:
        return
    is_tax = paid.among(table.roles.inputs("product_taxes", "production_taxes"))
    earned = given & (paid.among(table.value_added) | is_tax)
    own_taxes = paid.final[earned][:, known].sum()
    income = float(paid.amounts[earned].sum() + own_taxes)
    imported = paid.amounts[given & ~earned].sum()
    spending = float(table.final_demand[:, known].sum() + own_taxes - imported)

    if (whole := gdp(table)) is not None:  # the gap is the same, whichever side lines are put on
        income, spending = whole, whole + spending - income
    size = max(abs(income), abs(spending))
    rounding = table.rounding * math.sqrt(table.final_demand.size + paid.amounts.size)
    gap = max(0.0, abs(income - spending) - rounding)
    verdict = "far" if gap > _GDP_FAR * size else "unusual"
    earnings, demand = figure(income, size), figure(spending, size)
    text = (
        f"GDP is {earnings} as value added plus product taxes, and "
        f"{demand} as final demand less imports"
    )
    if whole is None:
        text = (
            f"value added and known taxes are {earnings}, and "
            f"final demand less other inputs is {demand}"
        )
    yield Finding(
        "GDP from both sides",
        float(ratio(spending - income, size)),
        "usual" if gap <= _GDP_ROUNDING * size else verdict,
        text,
        "imports with the wrong sign, or a total counted twice",
    )


def _sectors(table: Table) -> Finding:
    odd = table.roles.not_producers
    return Finding(
        "sectors are producers",
        None,
        "far" if odd else "usual",
        f"{listed(odd)} counts as a sector"
        if odd
        else "no sector is an institution, a factor or a total",
        "that the block of flows runs too far",
    )
