"""A table as rows of cells, laid out as in a textbook."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from ioflow.readers.layout import Edge, Layout, Signed
from ioflow.solver.matrices import Array, Matrix, dense, is_sparse
from ioflow.table.axis import Axis
from ioflow.table.table import Table

Rows: TypeAlias = Iterator[Sequence[str | float | None]]
OUTPUT = "Total output"


def _levels(axis: Axis, regional: bool, named: bool) -> list[tuple[str, ...]]:
    return [axis.regions] * regional + [axis.codes] + [axis.names] * named


def _framed(table: Table, matrix: Matrix, full: bool) -> tuple[Rows, Layout]:
    """The matrix with its labels, and if `full` with the margins too."""
    products, sectors, primary = table.products, table.sectors, table.primary
    regional, totals = any(sectors.region_names), full and table.has_base and table.supply is None
    across = sectors + table.categories if full else sectors
    stubs = _levels(products, regional, products.names != products.codes)
    heads = _levels(across, regional, table.supply is not None and sectors.names != sectors.codes)
    top, left, height, width = len(heads), len(stubs), len(products), len(sectors)
    corner = ["region"] * regional + ["sector", "name"]

    def label(text: str) -> list[str]:
        return ([""] * regional + [text, ""])[:left]

    def rows() -> Rows:
        for k, level in enumerate(heads):
            coded = k == regional
            yield [*(corner[:left] if coded else [""] * left), *level, *[OUTPUT * coded] * totals]
        by_row = matrix.tocsr() if is_sparse(matrix) else matrix
        for k in range(height):
            rest = (
                [*table.final_demand[k].tolist(), *table.output[k : k + totals].tolist()]
                if full
                else []
            )
            yield [*(level[k] for level in stubs), *dense(by_row[[k]])[0].tolist(), *rest]
        for item, amounts, final in (
            zip(primary.items, primary.amounts, primary.final, strict=True) if full else ()
        ):
            yield [*label(item), *amounts.tolist(), *final.tolist()]
        if totals:
            yield [*label(OUTPUT), *table.output.tolist()]

    spent: dict[str, Signed] = {}
    for k, code in enumerate(table.categories.codes if full else ()):
        spent.setdefault(code, {})[left + width + k] = 1
    paid = {item: {top + height + k: 1} for k, item in enumerate(primary.items if full else ())}
    codes = list(range(1 + regional))
    output = top + height + len(paid) if totals else None
    return rows(), Layout(
        Edge(
            range(top, top + height), codes, left - 1 if left > len(codes) else None, paid, output
        ),
        Edge(range(left, left + width), codes, top - 1 if top > len(codes) else None, spent),
    )


def main(table: Table) -> tuple[Rows, Layout]:
    return _framed(table, table.flows, full=True)


def supply(table: Table) -> tuple[Rows, Layout]:
    assert table.supply is not None
    return _framed(table, table.supply, full=False)


def keyed(axis: Axis, items: Sequence[str], amounts: Array) -> Rows:
    regional = any(axis.region_names)
    yield [*["region"] * regional, "label", *items]
    for region, code, values in zip(axis.regions, axis.codes, amounts.T, strict=True):
        yield [*[region] * regional, code, *values.tolist()]
