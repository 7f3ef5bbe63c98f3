"""A sorted margin as part of a layout, and in words."""

from collections.abc import Iterator, Sequence

from ioflow.grids.grid import Grid
from ioflow.readers.detection.margins import Sorted, named_total
from ioflow.readers.layout import Edge, Signed
from ioflow.words import listed


def edge_of(
    side: Sorted, lines: Sequence[int], labels: Sequence[int], names: int | None = None
) -> Edge:
    """Lines of one name are summed."""
    margin = side.margin
    others: dict[str, Signed] = {}
    for position, name, sign in zip(margin.positions, margin.names, side.signs, strict=True):
        if sign:
            others.setdefault(name, {})[position] = int(sign)
    output = None if side.output is None else margin.positions[side.output]
    imports = {margin.positions[line]: sign for line, sign in side.imports.items()}
    return Edge(lines, labels, names, others, output, imports)


def guesses(side: Sorted, grid: Grid, gives_output: bool = True) -> Iterator[str]:
    """What was decided on arithmetic alone."""
    margin = side.margin

    def called(lines: list[int]) -> str:
        return listed(margin.names[k] or grid.line(margin.positions[k]) for k in lines)

    dropped = [
        line
        for line, sign in enumerate(side.signs)
        if not sign
        and line != side.output
        and line not in side.imports
        and margin.values[line].any()
    ]
    sums = [k for k in dropped if k in margin.totals or k in margin.outputs()]
    if unnamed := [k for k in sums if not named_total(margin.names[k])]:
        yield f"left out as a subtotal of other lines: {called(unnamed)}"
    if memos := [k for k in dropped if k not in sums]:
        yield f"left out as a total or a memo, with no part in output: {called(memos)}"
    if negative := [k for k, sign in enumerate(side.signs) if sign < 0]:
        yield f"subtracted, because only then does the table balance: {called(negative)}"
    if side.imports:
        yield f"taken to be the imports of each product: {called(list(side.imports))}"
    if gives_output and side.output is not None and not margin.named_output(side.output):
        yield f"taken to be output: {called([side.output])}"
