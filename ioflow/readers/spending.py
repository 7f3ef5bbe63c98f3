"""The files that turn announced spending into final demand: deflators and margins."""

import numpy as np

from ioflow.errors import InputError
from ioflow.readers.grid import Cells, Grid
from ioflow.readers.keyed import Keyed, read_keyed
from ioflow.solver.matrices import Array, Positions, ratio
from ioflow.table.axis import Axis
from ioflow.table.table import Table
from ioflow.words import fold, listed, suggestion


def deflators(grid: Grid, table: Table, year: int, bought: Positions) -> Array:
    """The price of each product in the table's year, over its price in `year`."""
    if table.year is None:
        raise InputError("the table has no year to deflate to", "Give `year` in its table.yaml.")
    years = [str(table.year), str(year)]
    for side in (grid, grid.turned):
        for column in range(min(side.shape[1], 40)):
            labels = side.texts(range(side.shape[0]), column)
            if all(labels.count(wanted) == 1 for wanted in years):
                rows = [labels.index(wanted) for wanted in years]
                indexes = _indexes(side, rows, column, table.products, bought, years)
                if (indexes <= 0).any():
                    hint = "Give a positive index for both years."
                    raise InputError("a price index is missing or zero", hint, grid.sheet.place())
                return np.asarray(indexes[0] / indexes[1])
    raise InputError(
        f"the deflator needs one line each for {table.year}, the table's year, and for {year}",
        "Give the years along one side, and one index, or one for each sector, along the other.",
        grid.sheet.place(),
    )


def _indexes(
    grid: Grid, rows: list[int], column: int, products: Axis, bought: Positions, years: list[str]
) -> Array:
    series = [c for c in range(column + 1, grid.shape[1]) if grid.figures[rows, c].any()]
    header = [grid.text(r, c) for r in range(min(rows)) for c in series[:1]]
    if len(series) == 1 and not any(text and products.lookup.find(text) for text in header[:1]):
        cells = Cells(grid)
        overall = cells.take(rows, series)
        cells.finish()
        return np.repeat(overall, len(bought), axis=1)
    keyed = read_keyed(grid, products, rates=True)
    _require_rows(keyed, products, bought, "deflator")
    if not set(years) <= set(keyed.items):
        raise InputError("the years are not beside the sectors", "Use one header.", keyed.place)
    return keyed.values[[keyed.items.index(year) for year in years]][:, bought]


def _require_rows(keyed: Keyed, products: Axis, bought: Positions, what: str) -> None:
    keyed.require(products, complete=False)
    if len(missing := bought[~keyed.present[bought]]):
        raise InputError(
            f"there is no {what} for {products.named(missing)}", "Add it.", keyed.place
        )


def margins(
    grid: Grid, table: Table, bought: Positions, buyer: str | None
) -> tuple[Positions, Array, Array]:
    """For each product bought: who earns its margins, their shares of its price, and the tax's."""
    products = table.products
    keyed = read_keyed(grid, products, rates=True, sides=1)
    _require_rows(keyed, products, bought, "line of margins")
    lines = dict(zip(keyed.items, keyed.values[:, bought], strict=True))
    own = {
        fold(item): lines.pop(item) for item in keyed.items if fold(item) in ("taxes", "producer")
    }
    taxes = own.get("taxes", np.zeros(len(bought)))
    shares = np.array(list(lines.values())).reshape(len(lines), len(bought)).T
    if "producer" in own:  # amounts, which make up the purchasers' price
        whole = own["producer"] + taxes + shares.sum(axis=1)
        shares, taxes = ratio(shares, whole[:, None], np.nan), ratio(taxes, whole, np.nan)
    left = 1 - taxes - shares.sum(axis=1)
    if len(bad := bought[~(left >= -1e-9) | (shares < 0).any(axis=1)]):
        raise InputError(
            f"the margins and taxes of {products.named(bad)} are not parts of its price",
            "Give shares that sum to at most 1, or amounts with a column `producer`.",
            keyed.place,
        )
    makers = np.zeros(shares.shape, np.intp)
    for column, label in enumerate(lines):
        homes = {products.regions[k]: k for k in products.lookup.find(label)}
        regions = [buyer or products.regions[k] for k in bought]
        if lacking := [region for region in regions if region not in homes]:
            where = f" in region {listed(lacking)}" * bool(homes)
            hint = suggestion(label, [*products.lookup.choices, "taxes", "producer"])
            raise InputError(f'no sector "{label}"{where} to earn this margin', hint, keyed.place)
        makers[:, column] = [homes[region] for region in regions]
    return makers, shares, taxes
