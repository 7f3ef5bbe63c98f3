"""A file of figures by sector: labelled or a list, in the table's own codes or in others."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ioflow.config.satellites import Satellite
from ioflow.config.side_files import ConcordanceFile, ListEntry
from ioflow.errors import InputError, Problems, located
from ioflow.grids.grid import Grid
from ioflow.sidefiles.by_sector import read_sector_figures
from ioflow.sidefiles.classification import classification
from ioflow.sidefiles.classified import classified_portions
from ioflow.sidefiles.concordance import read_concordance
from ioflow.sidefiles.portions import Portion, Sharing
from ioflow.sidefiles.satellite_list import read_satellite_list
from ioflow.sidefiles.selection import read_cells, selected_cells, selected_lines
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex, select_labels
from ioflow.table.sector_figures import SectorFigures
from ioflow.table.table import Table
from ioflow.vocabulary.meanings import says_total
from ioflow.words import fold_label, listed

_HEADING = re.compile(r"(19|20)\d\d|\D.*|")


def read_figures(grid: Grid, table: Table, entry: Satellite) -> SectorFigures:
    if not entry.concordance:
        return read_by_label(grid, table.sectors, entry)
    portions, keyed = read_portions(grid, table, entry)
    with located(entry.place("concordance")):
        return Sharing(table, entry).by_sector(portions, keyed)


def read_by_label(grid: Grid, axis: Axis, entry: Satellite) -> SectorFigures:
    if entry.sector:
        return read_satellite_list(grid, axis, entry)
    cells = selected_cells(grid, entry)
    return read_sector_figures(cells, axis, rates=entry.holds_rates, entry=entry)


def read_portions(
    grid: Grid, table: Table, entry: Satellite
) -> tuple[list[Portion], SectorFigures]:
    """What each code gives to which sectors, and the file's figures under its own codes."""
    problems, concordance = Problems(), None
    if isinstance(entry.concordance, ConcordanceFile):
        file, axes = entry.concordance, (table.sectors, table.categories)
        concordance = read_concordance(read_cells(file), file, axes, entry, problems)
        if concordance.globs:
            with problems.catch():
                codes = _codes_in(grid, entry, concordance.matches)
                concordance = concordance.with_globs_applied(codes, problems)
        codes = list(concordance.targets)
    else:
        scheme = classification(str(entry.concordance))
        codes = _codes_in(grid, entry, lambda label: bool(scheme.read(label)))
    regions = table.sectors.region_names
    axis = Axis.of(codes * len(regions), regions=[region for region in regions for _ in codes])
    with problems.catch():
        keyed = read_by_label(grid, axis, entry)
        _require_regions(keyed, axis, entry)
        if concordance:
            concordance.require_known(keyed)
        keyed.require(axis, complete=False)
    problems.raise_any()
    if concordance:
        return concordance.portions(keyed, axis, entry), keyed
    with located(keyed.place):
        return classified_portions(keyed, axis, table, entry), keyed


def _require_regions(keyed: SectorFigures, axis: Axis, entry: Satellite) -> None:
    regions = LabelIndex(axis.region_names)
    if foreign := [r for r in keyed.unknown.regions if r and not regions.find(r)]:
        hint = "Spell regions as the table does, or leave their lines out with `where`."
        raise InputError(f"the table has no region {listed(foreign)}", hint, keyed.place)


def _codes_in(grid: Grid, entry: Satellite, is_code: Callable[[str], bool]) -> list[str]:
    """The file's own codes: in its column `sector`, or else its first column or its top line."""
    if entry.sector:
        lines = selected_lines(grid, entry)
        labels = lines.texts(lines.column(entry.sector))
        alone = np.count_nonzero(grid.kinds[lines.rows], axis=1) == 1
        labels = [
            t for t, is_alone in zip(labels, alone, strict=True) if not is_alone or " " not in t
        ]
    else:
        cells = selected_cells(grid, entry)
        labels = _first_labels(cells, is_code) or _first_labels(cells.turned, is_code)
        if not labels:
            hint = "Name the column of codes with `sector`, and that of the figures with `value`."
            raise InputError("the first column holds no codes", hint, grid.sheet.place())
    spellings: dict[str, str] = {}
    for label in labels:
        if label and not says_total(label):
            spellings.setdefault(fold_label(label), label)
    return list(spellings.values())


def _first_labels(grid: Grid, is_code: Callable[[str], bool]) -> list[str]:
    """The first column under its header, if most of it is codes."""
    rows = np.flatnonzero(np.count_nonzero(grid.kinds, axis=1) > 1).tolist()
    if not rows:
        return []
    column, *others = np.flatnonzero(grid.kinds[rows].any(axis=0)).tolist()
    if all(map(_HEADING.fullmatch, grid.turned.texts(others, rows[0]))):
        del rows[0]
    labels = [grid.text(row, column) for row in rows if grid.figures[row, others].any()]
    return labels if 2 * sum(map(is_code, labels)) > len(labels) else []


def as_satellite(grid: Grid, entry: ListEntry, **options: Any) -> Satellite:
    """A step's or a shock's file, with the keys that would read it as a satellite."""
    keys = {key: value for key, value in entry if key in Satellite.model_fields} | options
    if entry.sector and not entry.item:
        lines, value = selected_lines(grid, entry), entry.value or ()
        if not value and entry.reads_every_column:
            taken = {*map(lines.column, filter(None, [entry.sector, entry.region, *entry.where]))}
            numeric = np.flatnonzero(grid.numeric[lines.rows].any(axis=0)).tolist()
            value = tuple(lines.headings[column] for column in numeric if column not in taken)
        keys["value"] = (*value, *entry.item_columns.values()) or None
    return Satellite.model_construct(**keys).written_as(entry)


def with_item_keys(keyed: SectorFigures, entry: ListEntry) -> SectorFigures:
    """The figures, with each item that a key names called by that key."""
    keys = {}
    for key, heading in entry.item_columns.items():
        with located(entry.place(key)):
            keys[select_labels(keyed.items, [heading], "item", entry.file.name)[0]] = key
    return replace(keyed, items=[keys.get(item, item) for item in keyed.items])
