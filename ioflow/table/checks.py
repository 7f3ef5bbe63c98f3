"""Making a table's accounts add up, and saying what is odd about it."""

from dataclasses import replace

import numpy as np

from ioflow.arrays import Array, Positions, absolute, column_sums, row_sums
from ioflow.errors import InputError
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.table import Table
from ioflow.words import UNALLOCATED, counted, figure

_NO_OUTPUT = 1e-12  # of total output
_ROUNDING = 1e-4  # of a sector's output


def row_gaps(table: Table) -> Array:
    """Output less all its uses."""
    return np.asarray(table.product_output - row_sums(table.flows) - table.final_demand.sum(axis=1))


def column_gaps(table: Table) -> Array:
    """Output less all its costs."""
    return np.asarray(table.output - column_sums(table.flows) - table.primary.amounts.sum(axis=0))


def beyond_rounding(gaps: Array, output: Array, terms: int, rounding: float) -> Array:
    """The gaps that neither the printed digits nor the sector's size explain; 0 for the others."""
    allowed = np.maximum(_ROUNDING * np.abs(output), terms * rounding / 2)
    allowed += _NO_OUTPUT * np.abs(output).max()
    return np.where(np.abs(gaps) > allowed, gaps, 0)


def add_unallocated(table: Table) -> Table:
    """Call whatever is left of output Unallocated, in the rows and in the columns."""
    height, width = table.flows.shape
    supplied = 0 if table.supply is None else max(height, width)
    if table.has_base:
        gaps = row_gaps(table)
        if given := len(table.categories):
            terms = width + given + supplied + 1
            gaps = beyond_rounding(gaps, table.product_output, terms, table.rounding)
            _warn_of_gaps(gaps, table.products, "sales", "final demand")
        if gaps.any() or not given:
            table = table.with_demand(UNALLOCATED, gaps)
    if table.columns_add_up:
        gaps = column_gaps(table)
        if given := len(table.primary.items):
            terms = height + given + supplied + 1
            gaps = beyond_rounding(gaps, table.output, terms, table.rounding)
            _warn_of_gaps(gaps, table.sectors, "inputs", "primary input")
        if gaps.any() or not given:
            table = table.with_input(UNALLOCATED, gaps)
    return table


def _warn_of_gaps(gaps: Array, axis: Axis, side: str, home: str) -> None:
    if gaps.any():
        worst = int(np.abs(gaps).argmax())
        warn(
            "table-gap",
            f"{side} do not add up to output in {counted(int(np.count_nonzero(gaps)), 'sector')}, "
            f"most of all in {axis.named([worst])}, by {figure(gaps[worst])}: the gap is the "
            f"{home} {UNALLOCATED}. Look for a line that was missed or counted twice, or give "
            "`rounding` in table.yaml if the figures are rounded",
        )


def zero_negligible_output(table: Table) -> Table:
    """Treat an output too small to divide by as none."""
    size = np.abs(table.output)
    specks = (size > 0) & (size < _NO_OUTPUT * size.sum())
    if table.physical or not specks.any():
        return table
    warn(
        "negligible-output",
        f"output in {table.sectors.named(np.flatnonzero(specks))} is below 1e-12 of the total, "
        "and counts as none: if it is real, merge the sector with another before the table is read",
    )
    supply = None if table.supply is None else table.supply * ~specks
    return replace(table, output=np.where(specks, 0, table.output), supply=supply)


def check_output(table: Table) -> None:
    """Refuse a table that produces nothing, and warn of sectors that cannot be right."""
    if not table.output.any():
        raise InputError("no sector has any output", "Check the address of the flows and output.")
    if len(negative := np.flatnonzero(table.output < 0)):
        warn(
            "negative-output-in-table",
            f"the table gives {table.sectors.named(negative)} a negative output: check the "
            "figure, and if it is right, merge the sector with another by the step `aggregate`",
        )
    idle = np.flatnonzero(table.output == 0)
    if not len(idle):
        return
    _warn_of_sales_without_output(table, idle)
    inputs = column_sums(absolute(table.flows[:, idle]))
    held = {"inputs": inputs + np.abs(table.primary.amounts[:, idle]).sum(axis=0)}
    held |= {name: np.abs(a.amounts[:, idle]).sum(axis=0) for name, a in table.satellites.items()}
    for what, amounts in held.items():
        if amounts.any():
            warn(
                "amounts-without-output",
                f"there is no output in {table.sectors.named(idle[amounts > 0])}, but there are "
                f"amounts of {what}, which no shock to demand will move: check that sector's "
                "output, or move the amounts to the sector that they belong to",
            )


def _warn_of_sales_without_output(table: Table, idle: Positions) -> None:
    """Imports in the flows are such sales too, and have a warning of their own."""
    if table.supply is not None or len(import_columns(table)):
        return
    sold = abs(table.flows[idle]) @ np.abs(table.per_output)
    if sold.any():
        warn(
            "sales-without-output",
            f"{table.sectors.named(idle[sold > 0])} has no output but sells to other sectors, so "
            "their demand gives it some. If nobody makes it, list it under `exclude`",
        )


def import_columns(table: Table) -> Positions:
    """Final demand categories that are imports entered negatively: by their role, or their size."""
    demand, total = table.final_demand, np.abs(table.product_output).sum()
    below = -demand.sum(axis=0, where=demand < 0)
    above = column_sums(demand) + below
    known = table.categories_with("imports")
    if known.any():  # duties on imports are entered beside them
        known |= table.categories_with("product_taxes")
    unknown = [code for code in table.roles.categories(None) if code != UNALLOCATED]
    large = (below > 0.02 * total) & (above < 0.02 * below) & table.one_unit
    large &= np.isin(table.categories.codes, unknown) & ("imports" not in table.roles.given)
    return np.flatnonzero(known & (below > above) | large)
