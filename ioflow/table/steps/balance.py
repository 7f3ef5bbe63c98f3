"""Fit the flows to new row and column totals by GRAS, which keeps the sign of every cell."""

from dataclasses import replace

import numpy as np

from ioflow.arrays import Array, Matrix, ratio, rescaled, row_sums, sparse
from ioflow.errors import ComputeError, InputError
from ioflow.solver.coefficients import Flows
from ioflow.table.side_file import SideFile
from ioflow.table.steps.step import Step
from ioflow.table.table import HouseholdGroup, ImportMatrix, Sourcing, Table
from ioflow.words import UNALLOCATED, figure

_ROUNDS = 5000  # a feasible fit takes hundreds at most
_TOLERANCE = 1e-11  # of each total, so that the result passes the table's own balance check


def balance(table: Table, file: SideFile, year: int | None) -> Table:
    """Fit the flows to a file's totals.

    Final demand and primary inputs take up the rest of output; satellites move with it.

    The table is then in the prices of the totals, so it has their `year`, or none.
    """
    rows, columns, output = _totals(table, file)
    purpose = "the step `balance`"
    table.require_base(purpose)
    table.require_symmetric(purpose)
    table.require_one_unit(purpose)
    if abs(rows.sum() - columns.sum()) > 1e-9 * np.abs(rows).sum():
        raise InputError(
            f"the row totals sum to {rows.sum():,.10g} and the column totals to "
            f"{columns.sum():,.10g}",
            "Both are sums of the same intermediate flows: make them equal.",
        )
    output = table.output if output is None else output
    result = replace(
        table.accounts_mapped(ratio(output, table.output, 1.0)),
        flows=_gras(table, rows, columns * ratio(rows.sum(), columns.sum(), 1.0)),
        output=output,
        year=year,
    )
    demand, unsold = _stretched(table.final_demand, output - rows)
    result = replace(result, final_demand=demand, sourcing=_same_local_shares(table, rows, demand))
    result = result.with_demand(UNALLOCATED, unsold) if unsold.any() else result
    if table.columns_add_up:
        inputs, unpaid = _stretched(table.primary.amounts.T, output - columns)
        result = replace(result, primary=replace(result.primary, amounts=inputs.T))
        result = result.with_input(UNALLOCATED, unpaid) if unpaid.any() else result
    return replace(result, households=tuple(_grown(g, table, result) for g in table.households))


def _same_local_shares(table: Table, sales: Array, demand: Array) -> Sourcing | None:
    """Scale the imports of each product as its sales grew, so that local shares hold."""
    if not table.sourcing:
        return None
    by_product = ratio(sales, row_sums(table.flows), 1.0)
    by_cell = ratio(demand, table.final_demand, 1.0)
    matrices = {
        item: ImportMatrix(rescaled(matrix.flows, by_product), matrix.final * by_cell)
        for item, matrix in table.sourcing.matrices.items()
    }
    return replace(table.sourcing, matrices=matrices)


def _totals(table: Table, file: SideFile) -> tuple[Array, Array, Array | None]:
    """Each sector's intermediate sales and purchases, and its output if that is given."""
    keyed = file.amounts(table.sectors)
    keyed.require(table.sectors, complete=True)
    totals = keyed.amounts_in(table.unit)
    rows, columns, output = map(totals.item, ("row_total", "column_total", "output"))
    if rows is None or columns is None or len(keyed.items) != (2 if output is None else 3):
        raise InputError(
            "the totals must be headed row_total and column_total, and perhaps output",
            "The first two are each sector's intermediate sales and purchases.",
            keyed.place,
        )
    return rows, columns, output


def _stretched(cells: Array, totals: Array) -> tuple[Array, Array]:
    """Cells moved in proportion to their size until each row has its total; what no cell takes."""
    sizes = np.abs(cells).sum(axis=1)
    gaps = totals - cells.sum(axis=1)
    return cells + np.abs(cells) * ratio(gaps, sizes)[:, None], np.where(sizes == 0, gaps, 0)


def _grown(group: HouseholdGroup, old: Table, new: Table) -> HouseholdGroup:
    """The group with a total income that was given as a figure scaled as its earnings were."""

    def growth(region: str | None) -> float:
        inside = np.array([region in (None, r) for r in old.sectors.regions])
        before, after = (group.earns(t.primary) @ t.primary.amounts for t in (old, new))
        return float(ratio(after[inside].sum(), before[inside].sum(), 1.0))

    total = group.total_income
    if isinstance(total, dict):
        return replace(group, total_income={r: amount * growth(r) for r, amount in total.items()})
    return group if isinstance(total, str) else replace(group, total_income=total * growth(None))


def _factors(target: Array, positive: Array, negative: Array) -> Array:
    """The root r > 0 of r p - n / r = target, in the form that does not cancel."""
    root = np.sqrt(target**2 + 4 * positive * negative)
    factors = np.where(
        target >= 0, ratio(target + root, 2 * positive, 1.0), ratio(2 * negative, root - target)
    )
    return np.asarray(factors)


def _gras(table: Table, rows: Array, columns: Array) -> Matrix:
    """r̂ P ŝ - r̂⁻¹ N ŝ⁻¹ for Z = P - N (Junius and Oosterhaven, as corrected by Lenzen et al.)."""
    z = table.flows
    negatives = Flows(z).negatives
    n = sparse(z.shape) if negatives is None else -negatives
    r: Array = np.ones(len(rows))
    scale = np.abs(rows) + 1e-3 * np.abs(rows).mean()
    gaps = rows
    with np.errstate(all="ignore"):
        for _ in range(_ROUNDS):
            s = _factors(columns, np.maximum(r @ z + r @ n, 0), ratio(1.0, r) @ n)
            positive, negative = np.maximum(z @ s + n @ s, 0), n @ ratio(1.0, s)
            latest = r * positive - ratio(negative, r) - rows
            if not np.isfinite(latest).all():
                break
            gaps = latest
            if (np.abs(gaps) <= _TOLERANCE * scale).all():
                fitted = rescaled(z, r, s)
                if negatives is not None:
                    fitted = fitted + rescaled(n, r, s) - rescaled(n, ratio(1.0, r), ratio(1.0, s))
                gaps = np.ones(len(rows)) @ fitted - columns
                if (np.abs(gaps) <= 1e-9 * (np.abs(columns) + scale.mean())).all():
                    return fitted
                break
            r = _factors(rows, positive, negative)
    worst = int(np.abs(gaps).argmax())
    raise ComputeError(
        f"balancing did not converge: {table.sectors.named([worst])} still misses its total "
        f"by {figure(abs(gaps[worst]))}",
        "Zero cells stay zero and the others keep their sign. Check that the totals allow that.",
    )


BALANCE = Step(apply=balance, words="The flows were fitted to new totals, by GRAS.")
