"""A table as the models get it: read or inherited, taken through its steps, and checked."""

from dataclasses import replace

import numpy as np

from ioflow.arrays import Allocate, in_memory
from ioflow.config.addresses import Addresses
from ioflow.config.base import Schema
from ioflow.config.fields import FileOptions
from ioflow.config.side_files import AmountsFile
from ioflow.config.steps import CategorySplit, StepEntry
from ioflow.config.table_description import TableDescription
from ioflow.config.table_files import TableFiles
from ioflow.errors import located
from ioflow.grids import data_files
from ioflow.notes import repeat_notes
from ioflow.readers.addressed_layout import OpenGrid
from ioflow.readers.companion_tables import ImportMatrixFile
from ioflow.readers.from_manifest import (
    apply_derived_keys,
    read_table,
    start_from_parent,
    with_roles_after_steps,
    with_tax_rates,
)
from ioflow.readers.pinned_files import warn_if_edited
from ioflow.sidefiles.opened_file import OpenedFile
from ioflow.sidefiles.spending_by_group import SpendingByGroupFile
from ioflow.table import checks
from ioflow.table.indicators import without_regional_links
from ioflow.table.steps.registry import STEPS
from ioflow.table.steps.split_category import split_category
from ioflow.table.table import Table


def build_with_parents(files: TableFiles) -> Table:
    """Build a table, after those that it is derived from."""
    return build_table(files, build_with_parents(files.parent) if files.parent else None)


def build_table(
    files: TableFiles,
    parent: Table | None = None,
    open_grid: OpenGrid = data_files.read_data_file,
    allocate: Allocate = in_memory,
) -> Table:
    manifest = files.manifest
    repeat_notes(files.notes)
    for name, pin in manifest.downloads.items():
        if (file := files.path.with_name(name)) in files.files:
            warn_if_edited(file, pin)
    with located(files.place), np.errstate(all="ignore"):
        table = (
            start_from_parent(parent, manifest)
            if parent
            else read_table(manifest, open_grid, allocate)
        )
        return apply_steps(table, manifest)


def apply_steps(table: Table, description: TableDescription) -> Table:
    """Take a table through its steps, and check the result."""
    before = table
    for number, entry in enumerate(description.steps):
        with located(description.place("steps", number)):
            regions = table.sectors.region_names
            table = replace(_apply_step(entry, table), sam=None)
            if table.sectors.region_names != regions:
                table = replace(table, satellites=without_regional_links(table.satellites))
    if description.parent:
        table = apply_derived_keys(table, description)
    table = with_roles_after_steps(table, before, description)
    checks.check_output(table)
    return with_tax_rates(table, description.tax_rates)


def _apply_step(entry: StepEntry, table: Table) -> Table:
    step, options = STEPS[entry.name], getattr(entry, entry.name)
    if isinstance(options, CategorySplit):
        file = SpendingByGroupFile(options)
        return split_category(table, file, options.category, options.count, options.per_household)
    if not isinstance(options, Schema):  # a single value, as in `symmetric: D`
        return step.apply(table, options)
    named = {key: _opened(value) for key, value in options}
    if isinstance(options, AmountsFile):  # the step's keys are a file's, and some of its own
        of_file = (*AmountsFile.model_fields, *options.column_keys)
        rest = {key: value for key, value in named.items() if key not in of_file}
        named = {"file": OpenedFile(options, table), **rest}
    return step.apply(table, **named)


def _opened(value: object) -> object:
    """A step gets each file that it names as something to ask for figures."""
    if isinstance(value, Addresses):
        return ImportMatrixFile(value)
    return OpenedFile(value) if isinstance(value, FileOptions) else value
