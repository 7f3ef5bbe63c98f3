"""The OECD's inter-country tables: one CSV file a year, with labels such as AUS_01T02."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ioflow.arrays import Allocate, Array
from ioflow.config.manifest import Manifest
from ioflow.files.archives import Source
from ioflow.files.delimited import Delimited
from ioflow.grids.grid import last_digit
from ioflow.grids.text_matrix import TextMatrix
from ioflow.notes import warn
from ioflow.readers.blocks import Blocks, primary_account
from ioflow.readers.formats.download import (
    of_one_year,
    only_source,
    sources_in,
    sources_matching,
    unknown_edition,
)
from ioflow.readers.formats.world_csv import axis_from, read_world_matrix, split_label
from ioflow.words import listed

_NAME = "the OECD's ICIO"
_SECTOR = re.compile(r"[A-Z]{2}[A-Z\d]_\w+")
_OUTPUT = ("OUT", "OUTPUT", "TOTAL")
_FINAL_USES = {"HFCE", "NPISH", "GGFC", "GFCF", "INVNT", "DPABR"}
_FINAL_USES |= {"P33", "NPS", "INV", "DIRP", "DISC"}  # of the editions of 2016 and 2018
_PRODUCT_TAXES = ("TAXSUB", "TLS")
_WITH_TAXES = "VA+TAXSUB"  # the edition of 2016 does not part them
_VALUE_ADDED = ("VA", "VALU", _WITH_TAXES)


def matches(path: Path) -> bool:
    return bool(_tables(path))


def _tables(path: Path) -> list[Source]:
    texts = sources_matching(sources_in(path), r"\.(csv|txt)(\.gz)?$")
    return [source for source in texts if _has_header(source)]


def _has_header(source: Source) -> bool:
    header = next(Delimited.by_start(source).rows(), [])
    sectors = sum(bool(_SECTOR.fullmatch(cell.strip())) for cell in header)
    return sectors > len(header) / 2 and any("HFCE" in cell for cell in header)


def read(manifest: Manifest, allocate: Allocate) -> Blocks:
    tables = _tables(manifest.path) or [Source.of(manifest.path)]
    text = TextMatrix(only_source(of_one_year(tables, manifest), _NAME), manifest, top=1, left=1)
    (header,) = text.columns
    spent = {label: use for label in header if (use := _final_use(label))}
    totals = [label for label in header if label in _OUTPUT]
    sectors = [label for label in header if label not in spent and label not in totals]
    if not sectors or not spent:
        raise unknown_edition(
            _NAME, "it has no columns such as AUS_01T02 and AUS_HFCE", has_its_layout=False
        )
    table = read_world_matrix(text, sectors, [*spent, *totals], allocate)
    if table.missing:
        why = f"the column {listed(table.missing)} is no final use, and has no row"
        raise unknown_edition(_NAME, why)

    size, buyers = len(sectors), len(spent)
    paid = _primary_inputs(table.below)
    amounts = np.array(list(paid.values()))
    outputs = [line[:size] for label, line in table.below.items() if label in _OUTPUT]
    axis = axis_from([split_label(label) for label in sectors])
    return replace(
        Blocks.of(axis, axis, table.flows),
        categories=axis_from(list(spent.values())),
        final_demand=table.beside[:, :buyers],
        primary=primary_account(list(paid), amounts[:, :size], amounts[:, size : size + buyers]),
        value_added=tuple(item for item in paid if item in _VALUE_ADDED),
        output=outputs[0] if outputs else table.beside[:, buyers] if totals else None,
        units=("USD million",) * size,
        rounding=last_digit(table.flows),
    )


def _final_use(label: str) -> tuple[str, str] | None:
    """A column's region and category. The edition of 2016 puts the category first."""
    first, rest = split_label(label)
    if rest in _FINAL_USES:
        return first, rest
    return (rest, first) if first in _FINAL_USES else None


def _primary_inputs(below: dict[str, Array]) -> dict[str, Array]:
    """The primary inputs. Up to 2021, each country has a separate row of taxes."""
    paid: dict[str, Array] = {}
    unknown = []
    for label, line in below.items():
        item = split_label(label)[1] or label
        if item in (*_PRODUCT_TAXES, *_VALUE_ADDED):
            paid[item] = paid.get(item, 0) + line
        elif label not in _OUTPUT:
            unknown.append(label)
    if unknown:
        raise unknown_edition(_NAME, f"the row {listed(unknown)} is not known")
    if sum(item in paid for item in _VALUE_ADDED) != 1:
        raise unknown_edition(_NAME, "it does not have one row of value added, VA or VALU")
    if _WITH_TAXES in paid:
        warn(
            "taxes-in-value-added",
            f"value added includes taxes on products, which this edition has in {_WITH_TAXES}: "
            "for value added at basic prices, use a later edition",
        )
    return paid
