"""GLORIA: supply and use in one square without headers, and its labels in a workbook.

Each region has its industries and then its products, and each industry makes only its own product.
So the use blocks are the flows, and they are the one quarter of the file that is kept.
"""

import re
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np

from ioflow.arrays import Allocate, Array
from ioflow.config.manifest import Manifest
from ioflow.errors import InputError
from ioflow.files.archives import Source
from ioflow.files.workbooks import Workbook, cell_text
from ioflow.grids.text_matrix import put_rows, require_room
from ioflow.readers.blocks import Blocks, primary_account
from ioflow.readers.formats.download import (
    distinct,
    of_one_year,
    only_source,
    read_into,
    require_distinct,
    sources_in,
    sources_matching,
    unknown_edition,
    unlabelled_pieces,
)
from ioflow.table.axis import Axis
from ioflow.table.table import Account
from ioflow.words import listed, tidy_label

_NAME = "GLORIA"
_AT_BASIC_PRICES = r"_{}-Results_.*Markup001.*\.csv$"
_WHERE_LABELS = "Give it too: as a second file to `ioflow import`, or in `other_files`."
_MARGINS = "Value added and final demand"
_STRAY = 1e-6  # of a file's total: what may lie in the blocks that are not kept


def matches(path: Path) -> bool:
    return bool(sources_matching(sources_in(path), r"_T-Results_.*Markup\d+.*\.csv$"))


class _ReadMe:
    def __init__(self, source: Source) -> None:
        self._book = Workbook(source)

    def column(self, sheet: str, heading: str, beside: str | None = None) -> list[str]:
        """Its filled cells, or those next to the filled cells of the column `beside`."""
        rows = self._book.rows(self._book.choose(sheet))
        header, *lines = [[tidy_label(cell_text(cell)) for cell in row] for row in rows] or [[]]
        if heading not in header:
            place = self._book.source.place(f"sheet {sheet}")
            raise unknown_edition(_NAME, f'there is no column "{heading}"', place)
        wanted_at, key = header.index(heading), header.index(beside or heading)
        return [line[wanted_at] for line in lines if line[key]]

    def labels(self, sheet: str, heading: str) -> list[str]:
        labels = self.column(sheet, heading)
        require_distinct(labels, self._book.source.place(f"sheet {sheet}"))
        return labels


@dataclass(frozen=True, eq=False)
class _GloriaFiles:
    manifest: Manifest
    sources: list[Source]
    regions: int
    sectors: int

    @property
    def size(self) -> int:
        return self.regions * self.sectors

    def has(self, key: str) -> bool:
        return bool(sources_matching(self.sources, _AT_BASIC_PRICES.format(key)))

    def source(self, key: str) -> Source:
        found = sources_matching(self.sources, _AT_BASIC_PRICES.format(key))
        return only_source(found, f"GLORIA's {key} at basic prices ({key}-Results, Markup001)")

    def halves(self, values: Array) -> tuple[Array, Array]:
        """The industries' columns, and the products'."""
        by_region = values.reshape(len(values), self.regions, 2, self.sectors)
        industries, products = (by_region[:, :, k].reshape(len(values), self.size) for k in (0, 1))
        return industries, products

    def flows_and_output(self, allocate: Allocate) -> tuple[Array, Array]:
        source = self.source("T")
        require_room(self.size, self.size, source)
        flows, output, stray = allocate(self.size, self.size), np.zeros(self.size), 0.0
        for piece in unlabelled_pieces(source, self.manifest, (2 * self.size, 2 * self.size)):
            region, is_product, sector = np.unravel_index(piece.rows, self._row_shape)
            rows, sold = region * self.sectors + sector, is_product == 1
            by_industry, by_product = self.halves(piece.values)
            put_rows(flows, rows[sold], by_industry[sold])
            diagonal = np.flatnonzero(~sold), rows[~sold]
            output[rows[~sold]] = by_product[diagonal]
            by_product[diagonal] = 0
            stray += np.abs(by_product).sum() + np.abs(by_industry[~sold]).sum()
        _require_no_stray(stray, output, "beside the use blocks and the diagonal of supply", source)
        return flows, output

    @property
    def _row_shape(self) -> tuple[int, int, int]:
        return self.regions, 2, self.sectors

    def final_demand(self, buyers: int) -> Array:
        source = self.source("Y")
        whole = read_into(np.empty((2 * self.size, buyers)), source, self.manifest)
        industries, products = self.halves(whole.T)
        _require_no_stray(np.abs(industries).sum(), products, "in the industries' rows", source)
        return products.T

    def by_industry(self, key: str, height: int, items: int) -> Array:
        """Rows past the count of `items` are the same items again, for the next region."""
        source = self.source(key)
        require_room(items, self.size, source)
        amounts, stray = np.zeros((items, self.size)), 0.0
        for piece in unlabelled_pieces(source, self.manifest, (height, 2 * self.size)):
            industries, products = self.halves(piece.values)
            for row, line in zip(piece.rows, industries, strict=True):
                amounts[row % items] += line
            stray += np.abs(products).sum()
        _require_no_stray(stray, amounts, "in the products' columns", source)
        return amounts


def _require_no_stray(stray: float, kept: Array, where: str, source: Source) -> None:
    if stray > _STRAY * sum(np.abs(line).sum() for line in np.atleast_2d(kept)):
        raise unknown_edition(_NAME, f"there are figures {where}", source.place())


def read(manifest: Manifest, allocate: Allocate) -> Blocks:
    every = sources_in(manifest.path, *manifest.other_files)
    labels = only_source(
        sources_matching(every, r"readme.*\.xlsx$"), "GLORIA's labels (ReadMe)", _WHERE_LABELS
    )
    sources = of_one_year(sources_matching(every, r"-Results_"), manifest)
    _require_one_release([labels, *sources])
    readme = _ReadMe(labels)
    regions = readme.labels("Regions", "Region_acronyms")
    names = readme.labels("Sectors", "Sector_names")
    items = readme.labels(_MARGINS, "Value_added_names")
    sectors = _in_each(regions, names)
    categories = _in_each(regions, readme.labels(_MARGINS, "Final_demand_names"))

    download = _GloriaFiles(manifest, sources, len(regions), len(names))
    # The small files first, so that a fault in them is found at once.
    demand = download.final_demand(len(categories))
    paid = download.by_industry("V", len(regions) * len(items), len(items))
    satellites = {"Q": _stressors(download, readme, len(categories))} if download.has("TQ") else {}
    flows, output = download.flows_and_output(allocate)
    return replace(
        Blocks.of(sectors, sectors, flows),
        categories=categories,
        final_demand=demand,
        primary=primary_account(items, paid, len(categories)),
        value_added=tuple(items),
        output=output,
        units=("USD thousand",) * len(sectors),
        satellites=satellites,
    )


def _require_one_release(sources: list[Source]) -> None:
    """Refuse files of two releases, which may have as many sectors but not the same ones."""
    found = (re.search(r"_(0\d\d)[a-z]?(_Markup|\.xlsx)", source.name) for source in sources)
    if len(releases := sorted({one[1] for one in found if one})) > 1:
        message = f"the files are of different releases of GLORIA: {listed(releases)}"
        raise InputError(message, "Use the ReadMe and the satellites of the tables' own release.")


def _in_each(regions: list[str], codes: list[str]) -> Axis:
    pairs = list(product(regions, codes))
    return Axis.of([code for _, code in pairs], regions=[region for region, _ in pairs])


def _stressors(download: _GloriaFiles, readme: _ReadMe, buyers: int) -> Account:
    names = readme.column("Satellites", "Sat_indicator")
    groups = readme.column("Satellites", "Sat_head_indicator", beside="Sat_indicator")
    units = readme.column("Satellites", "Sat_unit", beside="Sat_indicator")
    final = np.zeros((len(names), buyers))
    return Account(
        distinct([f"{group} / {name}" for group, name in zip(groups, names, strict=True)]),
        tuple(units),
        download.by_industry("TQ", len(names), len(names)),
        read_into(final, download.source("YQ"), download.manifest) if download.has("YQ") else final,
    )
