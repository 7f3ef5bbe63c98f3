"""The steps of a manifest: each one's files are read here, and `table/steps` does the rest."""

from collections.abc import Callable
from typing import Any

from ioflow.config.fields import DataFile
from ioflow.config.manifest import Manifest
from ioflow.config.steps import Aggregate, Domestic, Regionalize
from ioflow.errors import InputError, located
from ioflow.readers import frames
from ioflow.readers.groups import read_groups
from ioflow.readers.keyed import read_keyed
from ioflow.readers.parts import read_beside
from ioflow.table.checks import settle
from ioflow.table.labels import Labels, chosen
from ioflow.table.steps.aggregate import aggregate
from ioflow.table.steps.balance import balance
from ioflow.table.steps.domestic import ImportMatrix, domestic
from ioflow.table.steps.monetary import monetary
from ioflow.table.steps.regionalize import regionalize
from ioflow.table.steps.symmetric import symmetric
from ioflow.table.table import Table


def _domestic(table: Table, step: Domestic) -> Table:
    matrix = None
    if step.matrix:
        blocks = read_beside(step.matrix, table.products, table.sectors)
        matrix = ImportMatrix(
            blocks.rows, blocks.columns, blocks.flows, blocks.categories, blocks.final_demand
        )
    return domestic(table, step.imports, step.exports, matrix)


def _aggregate(table: Table, step: Aggregate) -> Table:
    sectors = (
        _groups(step.sectors, (table.products + table.sectors).lookup) if step.sectors else None
    )
    regions = _groups(step.regions, Labels(table.sectors.region_names)) if step.regions else None
    return aggregate(table, sectors, regions)


def _groups(file: DataFile, known: Labels) -> dict[str, str]:
    return read_groups(frames.read_side_file(file), known)


def _regionalize(table: Table, step: Regionalize) -> Table:
    keyed = read_keyed(frames.read_side_file(step), table.sectors)
    keyed.require(table.sectors, complete=True)
    if len(keyed.items) > 1:
        raise InputError("there are several figures for each sector", "Keep one.", keyed.place)
    (measure, *_) = chosen(["output", *table.satellites], [step.measure], "account")
    unit = table.unit if measure == "output" else table.satellites[measure].units[0]
    return regionalize(table, keyed.amounts_in(unit).values[0], measure, step.method, step.delta)


def _balance(table: Table, file: DataFile) -> Table:
    keyed = read_keyed(frames.read_side_file(file), table.sectors)
    keyed.require(table.sectors, complete=True)
    rows, columns, output = map(
        keyed.amounts_in(table.unit).item, ("row_total", "column_total", "output")
    )
    if rows is None or columns is None or len(keyed.items) != 2 + (output is not None):
        raise InputError(
            "the totals must be headed row_total and column_total, and perhaps output",
            "The first two are each sector's intermediate sales and purchases.",
            keyed.place,
        )
    return balance(table, rows, columns, output)


STEPS: dict[str, Callable[[Table, Any], Table]] = {
    "domestic": _domestic,
    "symmetric": lambda table, model: settle(symmetric(table, model)),
    "aggregate": _aggregate,
    "regionalize": _regionalize,
    "balance": _balance,
    "monetary": lambda table, _: monetary(table),
}


def after_steps(table: Table, manifest: Manifest) -> Table:
    for number, step in enumerate(manifest.steps):
        with located(manifest.place("steps", number)):
            table = STEPS[step.name](table, getattr(step, step.name))
    return table
