"""A table as rows of cells, laid out as in a textbook."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from ioflow.arrays import Array, Matrix, dense, is_sparse
from ioflow.readers.layout import Edge, Layout, Signed
from ioflow.table.axis import Axis
from ioflow.table.margins import with_margins_apart
from ioflow.table.sam import Sam
from ioflow.table.table import Factors, ImportMatrix, Table

Rows: TypeAlias = Iterator[Sequence[str | float | None]]
OUTPUT = "Total output"


def _levels(axis: Axis, regional: bool, named: bool) -> dict[str, tuple[str, ...]]:
    """The lines of labels along one side, by what heads them."""
    levels = {"region": axis.regions} if regional else {}
    levels["sector"] = axis.codes
    if named:
        levels["name"] = axis.names
    return levels


def _framed(
    table: Table, matrix: Matrix, final: Array | None = None, with_inputs: bool = False
) -> tuple[Rows, Layout]:
    """The matrix with its labels, and perhaps with final demand, primary inputs and output."""
    products, sectors, primary = table.products, table.sectors, table.primary
    regional = any(sectors.region_names)
    with_output = with_inputs and table.has_base and table.supply is None
    categories = Axis.of([]) if final is None else table.categories
    items = primary.items if with_inputs else ()
    stubs = _levels(products, regional, named=products.names != products.codes)
    has_own_names = table.supply is not None and sectors.names != sectors.codes
    heads = _levels(sectors + categories, regional, named=has_own_names)

    def stub(text: str) -> list[str]:
        return [text if level == "sector" else "" for level in stubs]

    def rows() -> Rows:
        for level, labels in heads.items():
            corner = list(stubs) if level == "sector" else stub("")
            last = OUTPUT if level == "sector" else ""
            yield [*corner, *labels, last] if with_output else [*corner, *labels]
        by_row = matrix.tocsr() if is_sparse(matrix) else matrix
        for k in range(len(products)):
            row = [*(labels[k] for labels in stubs.values()), *dense(by_row[[k]])[0].tolist()]
            if final is not None:
                row += final[k].tolist()
            if with_output:
                row.append(float(table.output[k]))
            yield row
        for k, item in enumerate(items):
            yield [*stub(item), *primary.amounts[k].tolist(), *primary.final[k].tolist()]
        if with_output:
            yield [*stub(OUTPUT), *table.output.tolist()]

    down = range(len(heads), len(heads) + len(products))
    across = range(len(stubs), len(stubs) + len(sectors))
    spent: dict[str, Signed] = {}
    for column, code in enumerate(categories.codes, across.stop):
        spent.setdefault(code, {})[column] = 1
    paid = {item: {row: 1} for row, item in enumerate(items, down.stop)}
    codes = [0, 1] if regional else [0]
    row_names, column_names = (len(codes) if "name" in side else None for side in (stubs, heads))
    output = down.stop + len(paid) if with_output else None
    return rows(), Layout(
        Edge(down, codes, row_names, paid, output), Edge(across, codes, column_names, spent)
    )


def main(table: Table) -> tuple[Rows, Layout]:
    table = with_margins_apart(table) or table
    return _framed(table, table.flows, table.final_demand, with_inputs=True)


def supply(table: Table) -> tuple[Rows, Layout]:
    assert table.supply is not None
    return _framed(table, table.supply)


def square(sam: Sam) -> tuple[Rows, Layout]:
    codes, names, size = sam.accounts.codes, sam.accounts.names, len(sam.accounts)
    rows = [
        [*labels, *row] for *labels, row in zip(codes, names, sam.payments.tolist(), strict=True)
    ]
    layout = Layout(Edge(range(1, size + 1), [0], 1), Edge(range(2, size + 2), [0]))
    return iter([["account", "name", *codes], *rows]), layout


def imports(table: Table, matrix: ImportMatrix) -> tuple[Rows, Layout]:
    return _framed(table, matrix.flows, matrix.final)


def keyed(axis: Axis, items: Sequence[str], amounts: Array) -> Rows:
    levels = {"region": axis.regions} if any(axis.region_names) else {}
    levels["label"] = axis.codes
    yield [*levels, *items]
    for *labels, values in zip(*levels.values(), amounts.T, strict=True):
        yield [*labels, *values.tolist()]


def factors_by_region(factors: Factors) -> Rows:
    yield ["item", "region", "factor"]
    for item, factor in factors.items():
        for region, value in (factor if isinstance(factor, Mapping) else {"": factor}).items():
            yield [item, region or "*", value]
