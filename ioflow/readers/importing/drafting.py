"""The table.yaml that `import` writes, with a comment on each guess."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ioflow.readers.detection.areas import Area
from ioflow.readers.detection.candidates import Candidate
from ioflow.readers.detection.margins import Sorted
from ioflow.readers.detection.verdict import guesses
from ioflow.readers.manifest_text import addresses, comment, entries, written
from ioflow.table.checks import import_columns
from ioflow.table.table import Group, Table
from ioflow.words import (
    EXPORTS,
    HOUSEHOLDS,
    NON_PROFITS,
    NOT_VALUE_ADDED,
    TAXES,
    WAGES,
    listed,
)

_SCALE = re.compile(
    r"mill?i[oa]n|millon|billion|thousand|\bmln\b|\bmio\b|[£$€]m\b|[万億]円", re.IGNORECASE
)
_ADDED = re.compile(
    r"value.?added|\bgva\b|^b1g$|valor agregado|valeur ajout|wertsch|付加価値", re.IGNORECASE
)

TEMPLATE = """\
# flows: D8:CW105             # the square of sales from sector to sector
# labels: B                   # the column of sector codes
# final_demand: {Households: CY, Exports: "DH:DJ"}
# primary_inputs: {Imports: 107, Wages: 112, Surplus: 113}
# output: 115                 # a row number or a column letter
"""


def where(area: Area) -> dict[str, Any]:
    sheet = area.grid.sheet
    return {"file": sheet.source.path.name, "sheet": sheet.name or None}


def describe(candidate: Candidate) -> str:
    sheet, layout = candidate.area.grid.sheet, candidate.layout
    kind = "supply and use" if candidate.supply else candidate.values
    place = f'on sheet "{sheet.name}" ' * bool(sheet.name) + f"at {addresses(layout)['flows']}"
    year = f", for {year}" if (year := _year(candidate)) and year not in sheet.name else ""
    return f"{kind} of {len(layout.columns.lines):,} sectors {place}{year}"


def doubts(candidate: Candidate) -> list[str]:
    grid = candidate.area.grid
    found = [
        *guesses(candidate.rows, grid),
        *guesses(candidate.columns, grid.turned, candidate.rows.output is None),
    ]
    if candidate.supply and (
        candidate.supply[1].rows.imports or candidate.supply[1].columns.imports
    ):
        found.append("what use holds beyond home supply is the supply table's `imports`")
    if candidate.aggregates:
        found.append(f"left out as a subtotal of other sectors: {listed(candidate.aggregates, 20)}")
    if not candidate.labelled:
        found.append("the columns are labelled unlike the rows, and were taken in the same order")
    return [f"{text[:1].upper()}{text[1:]}." for text in found]


def layout_lines(candidate: Candidate, reading: dict[str, Any]) -> Iterator[str]:
    yield from _about(candidate)
    yield from entries(reading)
    for doubt in doubts(candidate):
        yield from comment(f"Guess: {doubt}")
    own = where(candidate.area) | addresses(candidate.layout)
    if candidate.supply:
        area, layout, is_make = candidate.supply
        supply = {"make" if is_make else "supply": where(area) | addresses(layout)}
        own = {"kind": "supply-use", **supply, "use": own}
    elif candidate.values == "coefficients":
        yield from comment("Guess: no column sums to much above 1, so these are coefficients.")
        own = {"values": "coefficients", **own}
    yield from entries(own)
    if items := list(candidate.layout.rows.others):
        yield from comment("Guess: imports and taxes on products are no part of value added.")
        yield f"value_added: {written(_value_added(candidate.rows, items))}"


def _titles(candidate: Candidate) -> list[str]:
    return candidate.area.titles(min(candidate.layout.rows.lines))


def _year(candidate: Candidate) -> str | None:
    """From the sheet's name, a cell of its own, or the titles, if just one is mentioned there."""
    titles = [re.sub(r"[A-Z]{3,4} ?\(?\d{4}", "", text) for text in _titles(candidate)]  # SIC 2007
    for texts in ([candidate.area.grid.sheet.name], [t for t in titles if len(t) == 4], titles):
        if len(found := set(re.findall(r"(?<![\d-])(?:19|20)\d\d(?![\d-])", " ".join(texts)))) == 1:
            return str(found.pop())
    return None


def _about(candidate: Candidate) -> Iterator[str]:
    titles, year = _titles(candidate), _year(candidate)
    title = next((text for text in titles if len(text.encode()) > 20), "")
    yield from entries({"title": title[:200] or None})
    phrases = [
        p.strip() for t in titles for p in re.split(r"[,;:()（）：]| - ", t) if _SCALE.search(p)
    ]
    phrases = [re.sub(r"(?i)^(all |figures |values )?in ", "", p) for p in phrases if len(p) < 40]
    unit = min(phrases, key=len, default=None)
    yield from comment("Guess: the year and the unit, from the titles. Shocks are in this unit.")
    yield f"year: {year}" if year else "# year: 2020"
    yield f"unit: {written(unit)}" if unit else "# unit: EUR million"


def _value_added(rows: Sorted, items: list[str]) -> list[str]:
    """The parts of a subtotal that is called so; else all that is not named or summed otherwise."""
    margin, purchases = rows.margin, set[str]()
    for total, parts in margin.totals.items():
        names = {margin.names[part] for part in parts if part >= 0}
        if _ADDED.search(margin.names[total]) and names and names <= set(items):
            return [item for item in items if item in names]
        if -1 in parts and not names >= set(items):  # intermediate use at purchasers' prices
            purchases |= names
    kept = [item for item in items if not NOT_VALUE_ADDED.search(item)]
    return [item for item in kept if item not in purchases] or kept


def households(table: Table) -> tuple[Group, ...]:
    named = dict(zip(table.categories.codes, table.categories.names, strict=True))
    spending = [c for c, n in named.items() if HOUSEHOLDS.search(n) and not NON_PROFITS.search(n)]
    pay = [i for i in table.primary.items if WAGES.search(i) or "social contrib" in i.lower()]
    income = [item for item in pay if not TAXES.search(item)]
    found = income and spending and table.has_base
    return (Group("Households", tuple(income), tuple(spending), "spending"),) if found else ()


def model_lines(table: Table) -> Iterator[str]:
    """What can only be guessed once the table has been read."""
    if table.households:
        (household,) = table.households
        yield from comment(
            "Guess: the households, for the household-closed model. total_income moves Type II "
            "results: give household income from the national accounts if you have it."
        )
        group: dict[str, Any] = {
            "income": _short(household.income),
            "spending": _short(household.spending),
        }
        yield f"households: {written(group | {'total_income': household.total_income})}"
    else:
        yield from comment("No households were found. For the household-closed model, name them:")
        yield "# households: {income: Wages, spending: Households, total_income: spending}"
    if imports := list(dict.fromkeys(table.categories.take(import_columns(table)).codes)):
        exports = [
            code
            for code in dict.fromkeys(table.categories.codes)
            if EXPORTS.search(code) and code not in imports
        ]
        step = {"imports": _short(imports), "exports": _short(exports or ["Exports"])}
        yield from comment(
            f"Guess: {listed(imports)} is imports, so the flows include imported goods. "
            "For impacts at home, take them out with this step:"
        )
        yield f"# steps: {written([{'domestic': step}])}"
    yield from comment("Jobs, water and the like come from files of your own:")
    yield "# satellites: {employment: {file: jobs.csv, unit: persons}}"


def _short(labels: Sequence[str]) -> str | Sequence[str]:
    return labels[0] if len(labels) == 1 else labels
