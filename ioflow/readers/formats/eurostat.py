"""Eurostat's national tables as its database gives them: symmetric, or supply and use."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ioflow.arrays import Allocate, Array
from ioflow.config.manifest import Manifest
from ioflow.errors import InputError, Place, located
from ioflow.files.archives import Source
from ioflow.grids.grid import last_digit
from ioflow.notes import warn
from ioflow.readers.blocks import Blocks, primary_account
from ioflow.readers.formats.cell_list import CellList, SeveralTables, select
from ioflow.readers.formats.download import unknown_edition
from ioflow.readers.formats.esa_codes import finest_lines, finest_sectors, sectors_among, trade
from ioflow.table.axis import Axis
from ioflow.table.margins import MARGINS, PRODUCT_TAXES
from ioflow.words import listed

_ROWS = ("prod_na", "prd_ava", "ind_ava", "prd_amo")
_COLUMNS = ("induse", "prd_use", "ind_use", "ind_impv")
_VALUATION = {"OTTM": MARGINS, "D21X31": PRODUCT_TAXES}  # the supply table's columns
_SUPPLY = re.compile(r"(?i)(cp|pyp)15")
_PREVIOUS_YEAR = re.compile(r"(?i)(?<![a-z])pyp(?![a-z])")
_BESIDES_WAGES = "B1G less D1"


@dataclass(frozen=True, eq=False)
class _Cells:
    rows: dict[str, int]
    columns: dict[str, int]
    values: Array
    chosen: dict[str, str]
    at_last_years_prices: bool

    @classmethod
    def of(cls, path: Path, wanted: Mapping[str, str], manifest: Manifest) -> "_Cells":
        with located(Place(path)):
            listing = CellList.of(Source.of(path), manifest.encoding)
            down, across = listing.first_of(_ROWS), listing.first_of(_COLUMNS)
            if not down or not across:
                why = f"its dimensions are {listed(listing.dimensions, 20)}"
                raise unknown_edition("Eurostat's national tables", why)
            try:
                cells = select(listing, ((down,), (across,)), wanted, manifest)
            except SeveralTables as error:
                _refuse_fragment(error)
                raise
        rows = {code: k for k, (code,) in enumerate(cells.rows)}
        columns = {code: k for k, (code,) in enumerate(cells.columns)}
        is_pyp = bool(_PREVIOUS_YEAR.search(f"{_dataset(listing)} {cells.chosen['unit']}"))
        if is_pyp:
            warn(
                "other-years-prices",
                f"{path.name} is in the previous year's prices (PYP), so amounts are not in the "
                "money of the table's year: for current prices, take a dataset naio_10_cp...",
            )
        return cls(rows, columns, np.pad(cells.values, (0, 1)), cells.chosen, is_pyp)

    def take(self, rows: Sequence[str], columns: Sequence[str]) -> Array:
        """The figures of these rows and columns. One that is not listed is all zeros."""
        down = np.array([self.rows.get(code, -1) for code in rows], np.intp)
        across = np.array([self.columns.get(code, -1) for code in columns], np.intp)
        return np.asarray(self.values[np.ix_(down, across)])

    def only_part(self, kind: str, dataset: str, path: Path) -> InputError:
        return InputError(
            f"this is only part of a {kind} table: it has the rows {listed(sorted(self.rows))} "
            f"and the columns {listed(sorted(self.columns))}",
            f"Download every row and column of a dataset such as naio_10_{dataset}.",
            Place(path),
        )


def _refuse_fragment(tables: SeveralTables) -> None:
    rows, columns = (sorted(code for (code,) in side) for side in (tables.rows, tables.columns))
    if min(len(sectors_among(rows)), len(sectors_among(columns))) < 2:
        raise InputError(
            f"this is only part of a table: it has the rows {listed(rows)} "
            f"and the columns {listed(columns)}",
            "Download every row and column of a dataset such as naio_10_cp1700.",
        )


def matches(path: Path) -> bool:
    source = Source.of(path)
    if source.ending not in (".csv", ".tsv"):
        return False
    listing = CellList.of(source)
    return "geo" in listing.dimensions and all(map(listing.first_of, (_ROWS, _COLUMNS)))


def is_supply(path: Path) -> bool:
    """Whether this is a supply table: by its dimensions, or in older files by its dataset."""
    listing = CellList.of(Source.of(path))
    return "prd_amo" in listing.dimensions or bool(_SUPPLY.search(_dataset(listing)))


def _dataset(listing: CellList) -> str:
    """The places that may name the dataset: the file's name, and the start of its first lines."""
    rows, source = listing.text.rows(), listing.text.source
    return " ".join([source.path.name, source.name, *next(rows, []), *next(rows, [])[:2]])


def read(manifest: Manifest, allocate: Allocate) -> Blocks:
    cells = _Cells.of(manifest.path, manifest.select, manifest)
    codes = sectors_among(cells.rows.keys() & cells.columns.keys())
    if not codes and sectors_among(cells.rows) and sectors_among(cells.columns):
        raise InputError(
            "this is a supply or a use table, which is read only with the other",
            "Give `ioflow import` both naio_10_cp15 and naio_10_cp16 (or cp1610).",
        )
    if len(codes) < 2 or "P1" not in cells.rows:
        raise cells.only_part("symmetric", "cp1700, output (P1) too", manifest.path)
    codes = finest_sectors(codes, dict(zip(codes, cells.take(["P1"], codes)[0], strict=True)))
    blocks = _uses(cells, codes, codes)
    if _is_domestic(cells) or not (imports := _imported(cells, codes)):
        return blocks
    return replace(blocks, imports=cells.take(imports, codes).sum(axis=0))


def read_supply_use(supply_file: Path, use_file: Path, manifest: Manifest) -> tuple[Blocks, Blocks]:
    """Read both tables. Supply has just one flow, so `flow` chooses among the use tables."""
    use = _Cells.of(use_file, manifest.select, manifest)
    same = {key: value for key, value in use.chosen.items() if key != "flow"}
    supply = _Cells.of(supply_file, same, manifest)
    if supply.at_last_years_prices != use.at_last_years_prices:
        message = "one table is in current prices, and the other in the previous year's"
        raise InputError(message, "Download naio_10_cp15 with cp16 or cp1610.", Place(use_file))
    products, industries = _sectors_of_supply(supply)
    if len(products) < 2 or len(industries) < 2 or "B1G" in supply.rows:
        raise supply.only_part("supply", "cp15", supply_file)
    if not use.rows.keys() & {"B1G", "D1"}:
        raise use.only_part("use", "cp16, value added too", use_file)
    made = supply.take(products, industries)
    producing = [code for code, line in zip(industries, made.T, strict=True) if line.any()]
    if absent := [code for code in producing if code not in use.columns]:
        message = f"the use table has no column for {listed(absent)}, which the supply table has"
        raise InputError(message, "Download every row and column of both.", Place(use_file))
    supplied = replace(
        Blocks.of(Axis.of(products), Axis.of(industries), made), rounding=last_digit(made)
    )
    used = replace(_uses(use, products, industries), output=None)
    if _is_domestic(use):
        return supplied, used
    beside = {code: supply.take(products, [code])[:, 0] for code in supply.columns}
    imports = supply.take(products, trade("P7", beside)).sum(axis=1)
    supplied = replace(supplied, imports=imports if imports.any() else None)
    # At basic prices, as in cp1610, taxes on products are a row of the use table.
    if use.take(["D21X31"], industries).any():
        return supplied, used
    valuation = {name: beside[code] for code, name in _VALUATION.items() if code in beside}
    return replace(supplied, valuation=valuation), replace(used, valued_at="purchasers")


def _sectors_of_supply(supply: _Cells) -> tuple[list[str], list[str]]:
    products, industries = sectors_among(supply.rows), sectors_among(supply.columns)

    def finest(codes: list[str], totals: Array) -> list[str]:
        return finest_sectors(codes, dict(zip(codes, totals, strict=True)))

    # Aggregates across a line swell it and its parts alike, so the first sums will do.
    industries = finest(industries, supply.take(products, industries).sum(axis=0))
    return finest(products, supply.take(products, [*industries, "P7"]).sum(axis=1)), industries


def _is_domestic(cells: _Cells) -> bool:
    flow = cells.chosen["flow"]
    return flow == "DOM" or (not flow and "IMP" in cells.rows)


def _imported(cells: _Cells, sectors: list[str]) -> list[str]:
    """The rows of imports: those used in a domestic table, and else those of each product."""
    lines = {code: cells.take([code], sectors)[0] for code in cells.rows}
    return ["IMP"] if "IMP" in lines and _is_domestic(cells) else trade("P7", lines)


def _uses(cells: _Cells, products: list[str], sectors: list[str]) -> Blocks:
    sales = {code: cells.take(products, [code])[:, 0] for code in cells.columns}
    costs = {code: cells.take([code], sectors)[0] for code in cells.rows}
    spent = [*finest_lines("P3", sales), *finest_lines("P5", sales), *trade("P6", sales)]
    added = finest_lines("B1G", costs)
    imported = _imported(cells, sectors) if _is_domestic(cells) else []
    paid = [*imported, *finest_lines("D21X31", costs), *added]
    primary = primary_account(paid, cells.take(paid, sectors), cells.take(paid, spent))
    if added == ["B1G"] and "D1" in costs:  # wages are known, though some other part is not
        added = ["D1", _BESIDES_WAGES]
        amounts = np.vstack([primary.amounts[:-1], costs["D1"], costs["B1G"] - costs["D1"]])
        primary = primary_account(
            [*paid[:-1], *added], amounts, np.pad(primary.final, ((0, 1), (0, 0)))
        )
    flows = cells.take(products, sectors)
    return replace(
        Blocks.of(Axis.of(products), Axis.of(sectors), flows),
        categories=Axis.of(spent),
        final_demand=cells.take(products, spent),
        primary=primary,
        value_added=tuple(added) or None,
        output=costs.get("P1"),
        units=(cells.chosen["unit"],) * len(products),
        year=int(year) if (year := cells.chosen["year"]).isdecimal() else None,
        rounding=last_digit(flows),
    )
