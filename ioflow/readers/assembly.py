"""From blocks of numbers to a table: columns in order, output known, units given."""

from dataclasses import replace

import numpy as np

from ioflow.arrays import (
    Array,
    absolute,
    block,
    column_sums,
    dense,
    dense_or_sparse,
    rescaled,
    row_sums,
)
from ioflow.config.table_description import TableDescription
from ioflow.errors import InputError, located
from ioflow.notes import warn
from ioflow.readers.blocks import Blocks
from ioflow.solver.coefficients import Coefficients
from ioflow.solver.system import System
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex
from ioflow.table.margins import MARGINS
from ioflow.table.table import Table
from ioflow.words import figure

IMPORTS = "Imports"


def symmetric_table(blocks: Blocks, description: TableDescription) -> Table:
    blocks = _in_row_order(blocks)
    flows, primary, output = dense_or_sparse(blocks.flows), blocks.primary, blocks.output
    demand = blocks.final_demand.sum(axis=1) - (0 if blocks.imports is None else blocks.imports)
    declared, has_base = description.values == "coefficients", True
    if declared or blocks.coefficients:
        if declared and description.kind != "physical":
            with located(description.place("values")):
                _require_coefficients(blocks)
        if output is None or (np.abs(output - 1) < 0.01).all():
            has_base = bool(demand.any())
            system = System(Coefficients.of(flows), blocks.rows.labels, blocks.rows.blocks)
            output = system.solve(demand) if has_base else np.ones(len(demand))
        if blocks.coefficients and isinstance(flows, np.ndarray):
            flows *= output  # a named format's own array, which may be too large to copy
        else:
            flows = rescaled(flows, columns=output)
        primary = replace(primary, amounts=primary.amounts * output) if declared else primary
    elif output is None:
        output = _implied_output(blocks, demand)
    table = _table(replace(blocks, flows=flows, primary=primary), output, description)
    if not has_base:
        table = replace(table.with_categories(np.arange(0)), has_base=False)
    if declared or blocks.coefficients:  # the digits printed are those of the coefficients
        table = replace(table, rounding=min(blocks.rounding, 1e-3) * float(np.abs(output).min()))
    return _with_imports(table, blocks.imports)


def _in_row_order(blocks: Blocks) -> Blocks:
    if blocks.columns.keys() == blocks.rows.keys():
        return replace(blocks, columns=blocks.rows)
    try:
        order = blocks.rows.order_in(blocks.columns, "the columns' labels and the rows'")
    except InputError as error:
        (problem,) = error.problems[:1]
        hint = f"{problem.hint} Without `column_labels`, columns are in the order of the rows."
        raise InputError(problem.message, hint) from None

    def ordered(values: Array | None, side: str) -> Array | None:
        return values[order] if values is not None and side == "columns" else values

    moved = (order != np.arange(len(order))).any()
    return replace(
        blocks,
        columns=blocks.rows,
        flows=block(blocks.flows, np.arange(len(order)), order) if moved else blocks.flows,
        primary=replace(blocks.primary, amounts=blocks.primary.amounts[:, order]),
        satellites={
            n: replace(a, amounts=a.amounts[:, order]) for n, a in blocks.satellites.items()
        },
        output=ordered(blocks.output, blocks.output_of),
        imports=ordered(blocks.imports, blocks.imports_of),
    )


def _require_coefficients(blocks: Blocks) -> None:
    """Refuse coefficients whose sums are so far above 1 that they must be flows."""
    costs = column_sums(absolute(blocks.flows))
    if (typical := float(np.median(costs[costs > 0])) if costs.any() else 0) > 2:
        raise InputError(
            f"these look like flows, not coefficients: a typical column sums to {figure(typical)}",
            "Remove `values: coefficients`. If they are percentages, divide them by 100.",
        )


def _implied_output(blocks: Blocks, demand: Array) -> Array:
    costs = column_sums(blocks.flows)
    if 0 < costs.max() < 1.001 and (not demand.any() or np.abs(demand).max() > 5):
        warn(
            "coefficients-or-flows",
            "these look like coefficients, not flows: if so, set `values: coefficients`",
        )
    if not len(blocks.categories) and blocks.primary.items:
        return np.asarray(costs + blocks.primary.amounts.sum(axis=0))
    return np.asarray(row_sums(blocks.flows) + demand)


def _table(blocks: Blocks, output: Array, description: TableDescription) -> Table:
    rows, items = blocks.rows, blocks.primary.items
    units = [description.unit or ""] * (len(rows) + len(items))
    if description.unit is None and blocks.units:
        input_units = [unit or blocks.units[0] for unit in blocks.primary.units]
        units = [
            *blocks.units,
            *(input_units if len(set(blocks.units)) > 1 else blocks.units[:1] * len(input_units)),
        ]
    lookup = LabelIndex([*rows.codes, *items], [*rows.names, *items])
    for label, unit in description.units.items():
        with located(description.place("units", label)):
            for position in lookup.select([label], "row"):
                units[position] = unit
    if description.units and (bare := [k for k in range(len(rows)) if not units[k]]):
        hint = "Add it to `units`, or give `unit` for all the rest."
        raise InputError(f"{rows.named(bare)} has no unit", hint, description.place("units"))
    return Table(
        products=rows,
        sectors=blocks.columns,
        flows=blocks.flows,
        output=output,
        categories=blocks.categories,
        final_demand=blocks.final_demand,
        primary=replace(blocks.primary, units=tuple(units[len(rows) :])),
        units=tuple(units[: len(rows)]),
        satellites=blocks.satellites,
        roles=blocks.roles,
        physical=description.kind == "physical" or len(set(units[: len(rows)])) > 1,
        rounding=blocks.rounding,
        valuation=blocks.valued_at,
        margin_columns=blocks.margin_columns,
    )


def _with_imports(table: Table, imports: Array | None) -> Table:
    return table if imports is None else table.with_demand(IMPORTS, -imports, "imports")


def supply_use_table(
    use: Blocks,
    supply: Blocks,
    description: TableDescription,
    is_make: bool = False,
    by_order: tuple[str, ...] = (),
) -> Table:
    products, industries = (
        (supply.columns, supply.rows) if is_make else (supply.rows, supply.columns)
    )
    made = dense(supply.flows).T if is_make else dense(supply.flows)
    if "products" in by_order:
        products = _in_order_of(use.rows, products, "products")
    if "industries" in by_order:
        industries = _in_order_of(use.columns, industries, "industries")
    columns = use.columns.order_in(industries, "the industries of the use and supply tables")
    rows = use.rows.paired(products)
    unused = [k for k in sorted(set(range(len(products))) - set(rows.values())) if made[k].any()]
    if unused:
        raise InputError(*use.rows.mismatch(products, rows, "the products of use and supply"))
    if unmade := [k for k in range(len(use.rows)) if k not in rows]:
        warn(
            "product-not-made",
            f"the supply table does not list {use.rows.named(unmade)}, so nobody makes it: if "
            "somebody does, spell it alike in both tables",
        )

    def by_product(values: Array) -> Array:
        placed = np.zeros((len(use.rows), *values.shape[1:]))
        placed[list(rows)] = values[list(rows.values())]
        return placed

    matrix = by_product(made[:, columns])
    named = replace(use, columns=_named(use.columns, industries.take(columns)))
    table = _table(replace(named, flows=dense(use.flows)), matrix.sum(axis=0), description)
    table = replace(table, supply=matrix, rounding=max(use.rounding, supply.rounding))
    _compare_output(table, use)
    for blocks, side in ((use, "rows"), (supply, "columns" if is_make else "rows")):
        if blocks.imports is not None and blocks.imports_of != side:
            raise InputError(
                "`imports` runs along the industries", "It is a figure for each product."
            )
    table = _with_imports(table, use.imports)
    table = _with_imports(table, None if supply.imports is None else by_product(supply.imports))
    for name, amounts in supply.valuation.items():
        if len(amounts) != len(products):
            raise InputError(
                f"{name} runs along the industries", "It is a figure for each product."
            )
        table = table.with_demand(
            name, -by_product(amounts), "margins" if name == MARGINS else "product_taxes"
        )
    if supply.margin_columns is not None:
        table = replace(table, margin_columns=by_product(supply.margin_columns.T).T)
    return table


def _in_order_of(use: Axis, supply: Axis, what: str) -> Axis:
    if len(use) != len(supply):
        message = (
            f"`by_order` needs as many {what} in use ({len(use)}) as in supply ({len(supply)})"
        )
        raise InputError(message, "Correct `flows`, or list the extra lines under `skip`.")
    return use


def _named(axis: Axis, other: Axis) -> Axis:
    return (
        replace(axis, names=other.names)
        if axis.names == axis.codes and other.names != other.codes
        else axis
    )


def _compare_output(table: Table, use: Blocks) -> None:
    if use.output is not None:
        by_industry = use.output_of == "columns"
        from_supply, axis = (
            (table.output, table.sectors) if by_industry else (table.product_output, table.products)
        )
        allowed = 1e-3 * np.abs(from_supply) + table.rounding * max(table.flows.shape)
        if len(off := np.flatnonzero(np.abs(from_supply - use.output) > allowed)):
            warn(
                "output-differs",
                f"`output` is not the supply table's sum for {axis.named(off)}: the sum is used. "
                "Check the address of `output`, or leave it out",
            )
