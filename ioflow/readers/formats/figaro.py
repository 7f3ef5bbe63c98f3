"""Eurostat's inter-country tables: as a matrix, as a flat file, or from its database."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ioflow.arrays import Allocate, Array
from ioflow.config.manifest import Manifest
from ioflow.files.archives import Source
from ioflow.grids.grid import last_digit
from ioflow.grids.text_matrix import TextMatrix
from ioflow.readers.blocks import Blocks, primary_account
from ioflow.readers.formats.cell_list import CellList, Key, select
from ioflow.readers.formats.download import (
    of_one_year,
    only_source,
    sources_in,
    sources_matching,
    unknown_edition,
)
from ioflow.readers.formats.world_csv import WorldMatrix, axis_from, read_world_matrix, split_label
from ioflow.words import listed

_NAME = "FIGARO's input-output tables"
_FINAL_USES = ("P3_S13", "P3_S14", "P3_S15", "P51G", "P5M")
_VALUE_ADDED = ("D1", "D29X39", "B2A3G")
_PRIMARY_INPUTS = ("D21X31", "OP_RES", "OP_NRES", *_VALUE_ADDED)
# The letters D and P also begin codes of the national accounts, such as D21 and P52.
_SECTOR = re.compile(r"(CPA_)?(?!D(?!35)\d|P(?!85)\d)[A-U](\d\d[\w-]*)?")
_REGION = re.compile(r"(?!DOM)[A-Z]{2,3}|FIGW\d|WRL_REST")
_HOME = ("W2", "DOM")  # the region of the primary inputs
# The dimensions of the rows and of the columns: in the flat file, and in the database.
_SIDES = (
    (("refarea", "rowii"), ("counterpartarea", "colii")),
    (("refarea", "rowpi"), ("counterpartarea", "colpi")),
    (("c_orig", "ind_ava"), ("c_dest", "ind_use")),
    (("c_orig", "prd_ava"), ("c_dest", "prd_use")),
)
_TELLING = ({"rowlabels"}, {"refarea", "counterpartarea"}, {"c_orig", "c_dest"})
Pair = tuple[str, str]


def matches(path: Path) -> bool:
    return bool(_tables(path))


def _tables(path: Path) -> list[Source]:
    texts = sources_matching(sources_in(path), r"\.(csv|tsv)(\.gz)?$")
    return [s for s in texts if any(map(set(CellList.of(s).dimensions).issuperset, _TELLING))]


def read(manifest: Manifest, allocate: Allocate) -> Blocks:
    tables = _tables(manifest.path) or [Source.of(manifest.path)]
    if len(tables) > 1 or "c_orig" not in CellList.of(tables[0]).dimensions:
        tables = of_one_year(tables, manifest)
    listing = CellList.of(only_source(tables, _NAME), manifest.encoding)
    if any(map(set(listing.dimensions).issuperset, _TELLING[1:])):
        return _from_list(listing, manifest)
    text = TextMatrix(listing.text.source, manifest, top=1, left=1)
    sectors, uses = _columns([split_label(label) for label in text.columns[0]])
    table = read_world_matrix(text, _joined(sectors), _joined(uses), allocate)
    below = {split_label(label): line for label, line in table.below.items()}
    return _blocks(table, below, (sectors, uses), "EUR million")


def _from_list(listing: CellList, manifest: Manifest) -> Blocks:
    known = (sides for sides in _SIDES if set(listing.dimensions) >= {*sides[0], *sides[1]})
    if not (sides := next(known, None)):
        why = f"its columns are {listed(listing.dimensions, 20)}, as in a supply or a use table"
        raise unknown_edition(_NAME, why)
    cells = select(listing, sides, manifest.select, manifest)
    row_of, column_of = (_numbered(side) for side in (cells.rows, cells.columns))
    sectors, uses = _columns(list(column_of))
    values = cells.values[:, [column_of[label] for label in (*sectors, *uses)]]
    sector_rows = [row_of.pop(label, -1) for label in sectors]
    missing = _joined([label for label, row in zip(sectors, sector_rows, strict=True) if row < 0])
    table = WorldMatrix(
        values[sector_rows, : len(sectors)], values[sector_rows, len(sectors) :], {}, missing
    )
    below = {label: values[row] for label, row in row_of.items()}
    return _blocks(table, below, (sectors, uses), cells.chosen["unit"] or "EUR million")


def _numbered(labels: Sequence[Key]) -> dict[Pair, int]:
    return {(region, code): k for k, (region, code) in enumerate(labels)}


def _joined(labels: Sequence[Pair]) -> list[str]:
    return ["_".join(label) for label in labels]


def _columns(labels: Sequence[Pair]) -> tuple[list[Pair], list[Pair]]:
    """The sectors and the final uses, region by region. Every region must have them all."""
    unknown = [
        (region, code)
        for region, code in labels
        if not _REGION.fullmatch(region) or not (code in _FINAL_USES or _SECTOR.fullmatch(code))
    ]
    if unknown:
        raise unknown_edition(_NAME, f"the column {listed(_joined(unknown))} is not known")
    regions = dict.fromkeys(region for region, _ in labels)
    codes = dict.fromkeys(code for _, code in labels if code not in _FINAL_USES)
    sectors = [(region, code) for region in regions for code in codes]
    uses = [(region, code) for region in regions for code in _FINAL_USES]
    if absent := sorted({*sectors, *uses} - set(labels)):  # and output is the sum of a row
        raise unknown_edition(_NAME, f"the column {listed(_joined(absent))} is missing")
    if not sectors:
        raise unknown_edition(_NAME, "it has no column of a sector")
    return sectors, uses


def _blocks(
    table: WorldMatrix, below: dict[Pair, Array], labels: tuple[list[Pair], list[Pair]], unit: str
) -> Blocks:
    if table.missing:
        why = f"the column {listed(table.missing)} has no row, as in a supply or a use table"
        raise unknown_edition(_NAME, why)
    paid = _primary_inputs(below)
    sectors, categories = map(axis_from, labels)
    amounts, size = np.array(list(paid.values())), len(sectors)
    return replace(
        Blocks.of(sectors, sectors, table.flows),
        categories=categories,
        final_demand=table.beside,
        primary=primary_account(list(paid), amounts[:, :size], amounts[:, size:]),
        value_added=_VALUE_ADDED,
        units=(unit,) * size,
        rounding=last_digit(table.flows),
    )


def _primary_inputs(below: dict[Pair, Array]) -> dict[str, Array]:
    """The database may fill out its grid with zeros, for pairs that mean nothing."""
    paid: dict[str, Array] = {}
    unknown = []
    for (region, code), line in below.items():
        if region in _HOME and code in _PRIMARY_INPUTS:
            paid[code] = paid.get(code, 0) + line
        elif line.any():
            unknown.append((region, code))
    if unknown:
        why = f"the row {listed(_joined(unknown))} is no primary input, and has no column"
        raise unknown_edition(_NAME, why)
    if absent := [code for code in ("D21X31", *_VALUE_ADDED) if code not in paid]:
        raise unknown_edition(_NAME, f"the row {listed(absent)} is missing")
    return {code: paid[code] for code in _PRIMARY_INPUTS if code in paid}
