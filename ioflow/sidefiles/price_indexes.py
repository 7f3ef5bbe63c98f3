"""A file of price indexes by year."""

import re

import numpy as np

from ioflow.errors import InputError
from ioflow.readers.grid import Cells, Grid
from ioflow.readers.keyed import read_keyed
from ioflow.solver.matrices import Array, Positions
from ioflow.table.axis import Axis
from ioflow.words import REMARKS

_YEAR = re.compile(r"(19|20)\d\d")
_RATE = re.compile(
    r"%|per ?cent|\brates?\b|change|growth|(previous|preceding|prior|last) year|y-?o-?y|vorjahr",
    re.IGNORECASE,
)
_INDEX = re.compile(r"ind(ex|ices?|eks)|índice|= ?1(00)?\b|指数", re.IGNORECASE)
_INFLATION = re.compile(r"infla[tcz]", re.IGNORECASE)
_LEAST_LEVEL = 30  # an index on a base of 100 is above this, and inflation in percent below
_AROUND_ONE = 0.4, 1.6  # where an index on a base of 1 lies
_MOST_STEP = 0.15  # from one year to the next, in such an index


def read_price_indexes(
    grid: Grid, products: Axis, bought: Positions, table_year: int, year: int
) -> Array:
    """The price of each product bought: a row for the table's year, and one for the other."""
    years = [str(table_year), str(year)]
    for side in (grid, grid.turned):
        for column in range(min(side.shape[1], 40)):
            labels = side.texts(range(side.shape[0]), column)
            if all(labels.count(wanted) == 1 for wanted in years):
                indexes = _indexes(side, labels, column, products, bought, years)
                if (indexes <= 0).any():
                    hint = "Give a positive index for both years."
                    raise InputError("a price index is missing or zero", hint, grid.sheet.place())
                return indexes
    raise InputError(
        f"the deflator needs one line each for {table_year}, the table's year, and for {year}",
        "Give the years along one side, and one index, or one for each sector, along the other.",
        grid.sheet.place(),
    )


def _indexes(
    grid: Grid, labels: list[str], column: int, products: Axis, bought: Positions, years: list[str]
) -> Array:
    rows = [labels.index(wanted) for wanted in years]
    dated = [row for row, label in enumerate(labels) if _YEAR.fullmatch(label) or row in rows]
    headings = {
        c: grid.texts(range(dated[0]), c)
        for c in range(column + 1, grid.shape[1])
        if grid.figures[rows, c].any()
    }
    series = [c for c, above in headings.items() if not any(map(REMARKS.search, above))]
    by_sector = any(text and products.lookup.find(text) for c in series for text in headings[c])
    title = " ".join(t for c in range(column + 1) for t in grid.texts(range(dated[0]), c))
    own = {c: "" if by_sector else " ".join(headings[c]) for c in series}
    levels = [c for c in series if _holds_levels(grid, dated, c, own[c], title)]
    if series and (not levels or (by_sector and 2 * len(levels) <= len(series))):
        raise InputError(
            "these may be yearly rates of inflation, where the levels of a price index belong",
            "Chain the rates into an index, such as 100, 102.1, 105.6. If they are an index "
            "already, head them `index`.",
            grid.place(rows[1], series[0]),
        )
    if len(levels) == 1 and not by_sector:
        cells = Cells(grid)
        overall = cells.take(rows, levels)
        cells.finish()
        return np.repeat(overall, len(bought), axis=1)
    keyed = read_keyed(grid, products, rates=True)
    keyed.require_for(products, bought, "deflator")
    if not set(years) <= set(keyed.items):
        raise InputError("the years are not beside the sectors", "Use one header.", keyed.place)
    return keyed.values[[keyed.items.index(year) for year in years]][:, bought]


def _holds_levels(grid: Grid, rows: list[int], column: int, heading: str, title: str) -> bool:
    """By its format, else by its heading or the title, else by its figures."""
    spots = [(column, row) if grid.flipped else (row, column) for row in rows]
    formats = grid.sheet.looks.formats
    values = grid.numbers[rows, column][grid.numeric[rows, column]]
    as_percent = any(formats[spot].percent for spot in spots if spot in formats)
    if as_percent and values.max(initial=0) < _AROUND_ONE[0]:
        return False
    if _RATE.search(heading) or (_RATE.search(title) and not _INDEX.search(f"{heading} {title}")):
        return False
    if _INDEX.search(heading):
        return True
    if values.max(initial=0) >= _LEAST_LEVEL:
        return bool(values.min() > 0) or not _INFLATION.search(heading)
    if _INFLATION.search(f"{heading} {title}") or not len(values):
        return False
    smooth = (np.abs(np.diff(values)) <= _MOST_STEP * np.abs(values[1:])).all()
    near_one = _AROUND_ONE[0] < values.min() and values.max() < _AROUND_ONE[1]
    return bool(1 in values or (near_one and smooth) or _INDEX.search(title))
