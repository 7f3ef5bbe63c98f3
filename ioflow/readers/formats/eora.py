"""Eora26: matrices without headers, and their labels in files of their own."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ioflow.arrays import Allocate, Array, column_sums, row_sums
from ioflow.config.manifest import Manifest
from ioflow.files.archives import Source
from ioflow.files.delimited import Delimited
from ioflow.grids.data_files import axis_of
from ioflow.grids.text_matrix import require_room
from ioflow.notes import warn
from ioflow.readers.blocks import Blocks, primary_account
from ioflow.readers.formats.download import (
    distinct,
    of_one_year,
    only_source,
    read_into,
    sources_in,
    sources_matching,
    unknown_edition,
)
from ioflow.table.axis import Axis
from ioflow.table.table import Account
from ioflow.words import tidy_label

_FIGURES = r"(?<!labels)_{}\.txt$"
_WHERE_LABELS = "Give indices.zip too: as a second file to `ioflow import`, or in `other_files`."


def matches(path: Path) -> bool:
    sources = sources_in(path)
    flows = sources_matching(sources, _FIGURES.format("T"))
    return bool(flows and sources_matching(sources, r"^eora|labels_T\.txt$"))


class _EoraFiles:
    def __init__(self, manifest: Manifest) -> None:
        self.manifest = manifest
        self._sources = sources_in(manifest.path, *manifest.other_files)
        self._figures = of_one_year(
            sources_matching(self._sources, _FIGURES.format("[A-Z]+")), manifest
        )

    def figures(self, key: str) -> list[Source]:
        return sources_matching(self._figures, _FIGURES.format(key))

    def matrix(self, key: str, into: Array) -> Array:
        return read_into(into, only_source(self.figures(key), f"Eora's {key}"), self.manifest)

    def label_file(self, key: str) -> Source:
        """The file of these labels. One that came with the figures is preferred."""
        found = sources_matching(self._sources, rf"labels_{key}\.txt$")
        alongside = [source for source in found if source.path.is_relative_to(self.manifest.path)]
        return only_source(alongside or found, f"Eora's labels (labels_{key}.txt)", _WHERE_LABELS)

    def labels(self, key: str) -> list[list[str]]:
        text = replace(Delimited.of(self.label_file(key), self.manifest.encoding), delimiter="\t")
        rows = [[tidy_label(cell) for cell in row if cell.strip()] for row in text.rows()]
        return [row * 2 if len(row) == 1 else row for row in rows if row]

    def axis(self, key: str) -> Axis:
        rows, place = self.labels(key), self.label_file(key).place()
        # Eora26 keeps the full table's word for a country, so some are all "Commodities".
        with_industries, with_commodities = (
            {row[1] for row in rows if row[-2] == kind} for kind in ("Industries", "Commodities")
        )
        if both := sorted(with_industries & with_commodities - {"ROW"}):
            why = f"{both[0]} has both industries and commodities, as in the full Eora"
            raise unknown_edition("Eora26", why, place)
        axis = axis_of([[row[1] for row in rows], [row[-1] for row in rows]], place)
        # The rest of the world is one sector, whose label would pass for that of a sum.
        names = ("All its sectors" if code.upper() == "TOTAL" else code for code in axis.codes)
        return replace(axis, names=tuple(names))


def read(manifest: Manifest, allocate: Allocate) -> Blocks:
    download = _EoraFiles(manifest)
    source = only_source(download.figures("T"), "Eora's T")
    sectors, categories = download.axis("T"), download.axis("FD")
    size, buyers = len(sectors), len(categories)
    require_room(size, size, source)
    blocks = Blocks.of(sectors, sectors, download.matrix("T", allocate(size, size)))
    blocks = blocks.with_demand(categories, download.matrix("FD", np.empty((size, buyers))))
    paid = [row[-1] for row in download.labels("VA")]
    items = list(dict.fromkeys(paid))  # they may be repeated for each country
    amounts = np.equal.outer(items, paid) @ download.matrix("VA", np.empty((len(paid), size)))
    return replace(
        blocks,
        primary=primary_account(items, _subsidies_signed(items, amounts, blocks), buyers),
        value_added=tuple(items),
        units=("USD thousand",) * size,
        satellites={"Q": _stressors(download, size, buyers)} if download.figures("Q") else {},
        valued_at="purchasers" if "_pp_" in source.name else "",
    )


def _subsidies_signed(items: list[str], amounts: Array, blocks: Blocks) -> Array:
    """Make subsidies negative if they are printed as positive, and the columns then add up."""
    is_subsidy = np.array([item.lower().startswith("subsidies") for item in items])
    if amounts[is_subsidy].sum() <= 0:
        return amounts
    output = row_sums(blocks.flows) + blocks.final_demand.sum(axis=1)
    left = output - column_sums(blocks.flows)
    negated = np.where(is_subsidy[:, None], -amounts, amounts)
    if np.abs(left - negated.sum(axis=0)).sum() >= np.abs(left - amounts.sum(axis=0)).sum():
        return amounts
    warn(
        "subsidies-subtracted",
        "subsidies are positive in the file, and were subtracted because the table then "
        "balances: check value added with `ioflow inspect`",
    )
    return negated


def _stressors(download: _EoraFiles, size: int, buyers: int) -> Account:
    rows = download.labels("Q")
    units = [found[1] if (found := re.search(r"\(([^()]*)\)$", row[0])) else "" for row in rows]
    final = np.zeros((len(rows), buyers))
    return Account(
        distinct([f"{row[0]} / {row[-1]}" for row in rows]),
        tuple(units),
        download.matrix("Q", np.empty((len(rows), size))),
        download.matrix("QY", final) if download.figures("QY") else final,
    )
