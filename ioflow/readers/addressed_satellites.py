"""A satellite that is an address: rows or columns of the table's own workbook."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ioflow.arrays import Array
from ioflow.config.addresses import Addresses
from ioflow.config.fields import FileOptions
from ioflow.config.manifest import Manifest
from ioflow.config.satellites import AddressedSatellite, SatelliteOptions
from ioflow.config.table_description import TableDescription
from ioflow.errors import InputError
from ioflow.files.addresses import parse_lines
from ioflow.grids import data_files
from ioflow.grids.grid import BlockReader, Grid
from ioflow.readers.addressed_grid import addressed_grid
from ioflow.readers.addressed_layout import layout_from_addresses
from ioflow.readers.layout import Layout, extract_blocks
from ioflow.sidefiles.by_sector import LabelledFigures
from ioflow.sidefiles.satellites import SatelliteInMemory
from ioflow.table.axis import Axis
from ioflow.table.sector_figures import SectorFigures, StatedUnit
from ioflow.table.table import Table
from ioflow.units import unit_in


def with_addresses_followed(description: TableDescription) -> TableDescription:
    """The description, with each satellite that is an address ready to give its figures."""
    satellites = dict(description.satellites)
    for name, entry in satellites.items():
        if isinstance(entry, AddressedSatellite):
            options = {key: getattr(entry, key) for key in SatelliteOptions.model_fields}
            figures = partial(_figures, entry, _flows_keys(description))
            satellites[name] = SatelliteInMemory(**options, name=entry.label, figures=figures)
    return description.model_copy(update={"satellites": satellites})


def _flows_keys(description: TableDescription) -> Addresses:
    """Where the flows lie, or a supply-use table's uses."""
    if not isinstance(description, Manifest):
        return Addresses.model_construct()
    if not (use := description.use):
        return description
    shared = ("decimal", "encoding") if use.file else FileOptions.model_fields
    return use.model_copy(update={k: getattr(use, k) or getattr(description, k) for k in shared})


def _figures(
    entry: AddressedSatellite, flows: Addresses, table: Table, _: SatelliteOptions
) -> tuple[SectorFigures, Array]:
    reading: FileOptions = entry
    if entry.file in (None, flows.file):
        keys = FileOptions.model_fields
        reading = entry.model_copy(update={k: getattr(entry, k) or getattr(flows, k) for k in keys})
    if not reading.file:
        raise InputError("this table has no workbook of its own", "Give the satellite a `file`.")
    whole = data_files.read_data_file(reading)
    is_home = reading.file == flows.file and whole.sheet.name == (flows.sheet or whole.sheet.name)
    if is_home and (flows.pages or flows.cells):
        whole = addressed_grid(flows, data_files.read_data_file)
    grid = whole if entry.row else whole.turned
    runs = filter(None, map(parse_lines, entry.row or entry.column or ()))
    rows = list(dict.fromkeys(row for run in runs for row in run.positions))
    if max(rows) >= grid.shape[0]:
        raise InputError(f"the sheet ends before {entry.label}", "Check the address and `sheet`.")

    layout = None
    if flows.flows and is_home:
        layout = layout_from_addresses(whole, flows, data_files.read_data_file)
        blocks = extract_blocks(whole, layout)
        labels = blocks.columns if entry.row else blocks.rows
        columns = (layout.columns if entry.row else layout.rows).lines
    else:
        labels, columns = _sectors_across(grid, min(rows), table.sectors)
    keyed = _read(grid, rows, columns, labels).on(table.sectors)
    final: Array = np.zeros((len(rows), len(table.categories)))
    if entry.effects:
        return _implied_by_effects(keyed, table), final
    if layout and entry.row and not entry.holds_rates:
        final = _own_amounts(whole, layout, rows, table)
    return keyed, final


def _sectors_across(grid: Grid, below: int, sectors: Axis) -> tuple[Axis, list[int]]:
    """The labels and columns of the sectors, by the nearest line above that names the most."""
    best: tuple[Axis, list[int]] = Axis.of([]), []
    every, has_regions = range(grid.shape[1]), len(sectors.region_names) > 1
    for row in range(has_regions, below):
        regions = (
            grid.turned.carried(every, row - 1) if has_regions else sectors.regions[:1] * len(every)
        )
        line = Axis.of(grid.turned.texts(every, row), regions=regions)
        columns = list(sectors.paired(line).values())
        if len(columns) >= len(best[1]):
            best = line.take(columns), columns
    if 2 * len(best[1]) <= len(sectors):
        message = f"no line before {grid.line(below)} has the table's sectors"
        raise InputError(message, "Check the address and `sheet`.", grid.sheet.place())
    return best


def _read(grid: Grid, rows: list[int], columns: Sequence[int], labels: Axis) -> LabelledFigures:
    """Each line is an item, named by the last text before its figures."""
    for row in rows:
        if not grid.numeric[row, list(columns)].any():
            message = f"{grid.line(row)} has no figures for the sectors"
            raise InputError(message, "Check the address and `sheet`.", grid.sheet.place())
    cells = BlockReader(grid)
    values = cells.take(rows, columns, essential=True)
    cells.finish()
    items: list[str] = []
    stated = []
    for row in rows:
        texts = [grid.text(row, c) for c in range(min(columns)) if not grid.figures[row, c]]
        texts = list(filter(None, texts))
        names = [text for text in texts if unit_in(f"({text})") != text] or texts
        name = names[-1] if names else ""
        is_distinct = name not in items and (name or len(rows) == 1)
        items.append(name if is_distinct else f"{name} ({grid.line(row)})".strip())
        unit = next(filter(None, map(unit_in, reversed(texts))), "")
        stated.append(StatedUnit(unit, grid.place(row, min(columns))))
    blank = np.count_nonzero(grid.kinds[np.ix_(rows, list(columns))], axis=0) == 0
    return LabelledFigures(labels, items, values, blank, stated, grid.sheet.place())


def _own_amounts(grid: Grid, layout: Layout, rows: list[int], table: Table) -> Array:
    """What these rows hold under final demand, read as primary inputs would be."""
    lines = replace(layout.rows, others={str(row): {row: 1} for row in rows}, elsewhere=())
    blocks = extract_blocks(grid, replace(layout, rows=lines))
    pairs = table.categories.paired(blocks.categories)
    final = np.zeros((len(rows), len(table.categories)))
    final[:, list(pairs)] = blocks.primary.final[:, list(pairs.values())]
    return final


def _implied_by_effects(keyed: SectorFigures, table: Table) -> SectorFigures:
    """The totals that give these effects: from e = c (I - A)^-1, c x = e x - e Z."""
    if table.products != table.sectors or not table.has_base:
        raise InputError("`effects` needs a symmetric table of flows", "Give the totals instead.")
    whole = keyed.values * table.output
    totals = whole - np.asarray(table.flows.T @ keyed.values.T).T
    if (negative := (totals < -0.01 * np.abs(whole)).any(axis=0)).any():
        raise InputError(
            "these effects imply less than nothing for "
            f"{table.sectors.named(np.flatnonzero(negative))}",
            "Give this table's Type I effects, and not its multipliers.",
            keyed.place,
        )
    return replace(keyed, values=np.maximum(totals, 0), stated=[StatedUnit()] * len(totals))
