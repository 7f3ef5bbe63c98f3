"""Where a table lies on its sheet, and taking it from there."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ioflow.arrays import Array
from ioflow.errors import Problems
from ioflow.grids.grid import BlockReader, Grid, last_digit
from ioflow.grids.labels import innermost, sector_labels
from ioflow.readers.blocks import Blocks, primary_account
from ioflow.table.axis import Axis
from ioflow.table.margins import MARGINS

Signed = dict[int, int]  # rows or columns, each to be added (1) or subtracted (-1)


@dataclass(frozen=True, eq=False)
class OtherSheetLines:
    """Final demand or primary inputs that lie on another sheet, or apart from the flows."""

    name: str
    grid: Grid  # turned, if need be, so that they are rows
    lines: range
    across: Sequence[int]  # where each sector's figure is
    sign: int
    with_corner: bool = False  # whether final demand's columns are there too


@dataclass(frozen=True)
class Edge:
    """The rows of a table, or its columns, and all that runs the same way."""

    lines: Sequence[int]
    labels: Sequence[int] = ()  # the lines across them that hold codes, or regions and codes
    names: int | None = None
    others: dict[str, Signed] = field(default_factory=dict)  # primary inputs, or final demand
    output: int | None = None
    imports: Signed = field(default_factory=dict)
    valuation: dict[str, Signed] = field(default_factory=dict)  # a supply table's margins and taxes
    elsewhere: Sequence[OtherSheetLines] = ()
    parts: int | None = None  # the line across them that tells apart the parts of one sector
    indented: bool = False
    output_elsewhere: OtherSheetLines | None = None


@dataclass(frozen=True)
class Layout:
    rows: Edge
    columns: Edge
    zero: Sequence[str] = ()  # marks that stand for it


def extract_blocks(grid: Grid, layout: Layout) -> Blocks:
    rows, columns = layout.rows, layout.columns
    products = _axis(grid, rows) if rows.labels else _axis(grid.turned, columns)
    sectors = _axis(grid.turned, columns) if columns.labels else products
    cells = BlockReader(grid, layout.zero)
    flows = cells.take(rows.lines, columns.lines, essential=True)

    paid = sorted({k for signed in rows.others.values() for k in signed})
    spent = sorted({k for signed in columns.others.values() for k in signed})
    categories, to_categories = _categories(grid, columns, spent)
    to_items = _sums(list(rows.others.values()), paid)
    demand = cells.take(rows.lines, spent, essential=True) @ to_categories.T
    amounts = to_items @ cells.take(paid, columns.lines, essential=True)
    # Where final demand meets primary inputs, agencies print marks for "does not apply".
    corner = to_items @ cells.take(paid, spent, quiet=True) @ to_categories.T
    for elsewhere in columns.elsewhere:
        demand[:, categories.codes.index(elsewhere.name)] += _summed(
            elsewhere, elsewhere.across, layout.zero
        )
    for elsewhere in rows.elsewhere:
        item = list(rows.others).index(elsewhere.name)
        amounts[item] += _summed(elsewhere, elsewhere.across, layout.zero)
        if elsewhere.with_corner:
            corner[item] += _summed(elsewhere, spent, layout.zero, quiet=True) @ to_categories.T

    output = imports = None
    if rows.output is not None:
        output = cells.take([rows.output], columns.lines, essential=True)[0]
    elif columns.output is not None:
        output = cells.take(rows.lines, [columns.output], essential=True)[:, 0]
    elif apart := rows.output_elsewhere or columns.output_elsewhere:
        output = _summed(apart, apart.across, layout.zero)

    def along_rows(lines: Signed) -> Array:
        return np.asarray(np.array([*lines.values()]) @ cells.take([*lines], columns.lines))

    def down_columns(lines: Signed) -> Array:
        return np.asarray(cells.take(rows.lines, [*lines]) @ np.array([*lines.values()]))

    if rows.imports or columns.imports:
        imports = along_rows(rows.imports) if rows.imports else down_columns(columns.imports)
    valuation = {name: along_rows(lines) for name, lines in rows.valuation.items()}
    valuation |= {name: down_columns(lines) for name, lines in columns.valuation.items()}
    cells.finish()
    return Blocks(
        rows=products,
        columns=sectors,
        flows=flows,
        categories=categories,
        final_demand=demand,
        primary=primary_account(list(rows.others), amounts, corner),
        output=output,
        output_of="rows" if rows.output is None and not rows.output_elsewhere else "columns",
        imports=imports,
        imports_of="columns" if rows.imports else "rows",
        rounding=last_digit(flows),
        valuation=valuation,
        margin_columns=_margin_columns(grid, layout),
    )


def _margin_columns(grid: Grid, layout: Layout) -> Array | None:
    """Each line of margins by itself: in a supply table, or exported as negative final demand."""
    rows, columns = layout.rows, layout.columns
    as_demand = {line: -sign for line, sign in columns.others.get(MARGINS, {}).items()}
    for lines, facing, products in (
        (rows.valuation.get(MARGINS), grid, columns.lines),
        (columns.valuation.get(MARGINS, as_demand), grid.turned, rows.lines),
    ):
        if lines:
            signs: Array = np.array([*lines.values()], float)
            return signs[:, None] * facing.peek([*lines], products)
    return None


def _summed(
    elsewhere: OtherSheetLines, across: Sequence[int], zero: Sequence[str], quiet: bool = False
) -> Array:
    cells = BlockReader(elsewhere.grid, zero)
    values = cells.take(elsewhere.lines, across, quiet=quiet).sum(axis=0)
    cells.finish()
    return np.asarray(elsewhere.sign * values)


def labels_along(grid: Grid, edge: Edge) -> Axis:
    """The codes, names and regions of an edge's lines. A part's name follows its sector's."""

    def texts(label: int) -> list[str]:
        if edge.parts is not None:
            return sector_labels(grid, edge.lines, label, edge.parts)
        return (
            innermost(grid, edge.lines, label) if edge.indented else grid.texts(edge.lines, label)
        )

    *outer, inner = edge.labels
    codes, names = texts(inner), [] if edge.names is None else texts(edge.names)
    regions = grid.carried(edge.lines, outer[0]) if outer else [""] * len(codes)
    if edge.parts is not None:
        sectors = list(zip(regions, codes, strict=True))
        count = Counter(sectors)
        for k, part in enumerate(grid.texts(edge.lines, edge.parts)):
            for labels in (codes, names) if part and count[sectors[k]] > 1 else ():
                labels[k : k + 1] = [f"{text} - {part}" for text in labels[k : k + 1]]
    return Axis.of(codes, names, regions if outer else ())


def _axis(grid: Grid, edge: Edge) -> Axis:
    axis, inner = labels_along(grid, edge), edge.labels[-1]
    problems = Problems()
    first: dict[str, int] = {}
    for line, code, key in zip(edge.lines, axis.codes, axis.keys(), strict=True):
        if not code or (code.startswith("#") and code.endswith(("!", "?", "N/A"))):
            hint = "Give it one, or correct the addresses."
            problems.add(f"{grid.line(line)} has no label", hint, grid.place(line, inner))
        elif first.setdefault(key, line) != line:
            message = f'the label "{code}" is also in {grid.address(first[key], inner)}'
            problems.add(message, "Give each sector its own.", grid.place(line, inner))
        if len(problems.found) == 10:
            break
    problems.raise_any()
    return axis


def _sums(groups: Sequence[Signed], lines: Sequence[int]) -> Array:
    matrix, where = np.zeros((len(groups), len(lines))), {k: i for i, k in enumerate(lines)}
    for row, signed in enumerate(groups):
        matrix[row, [where[k] for k in signed]] = list(signed.values())
    return matrix


def _categories(grid: Grid, columns: Edge, lines: Sequence[int]) -> tuple[Axis, Array]:
    """Each category, once for each region that heads any of its columns."""
    regions = dict.fromkeys(lines, "")
    if len(columns.labels) > 1:
        every = range(grid.shape[1])
        heads = grid.turned.carried(every, columns.labels[0])
        merged = not all(grid.turned.texts(columns.lines, columns.labels[0]))
        regions = {k: heads[k] if merged else grid.text(columns.labels[0], k) for k in lines}
    groups: dict[tuple[str, str], Signed] = {}
    for position, name, sign in sorted(
        (k, name, sign) for name, signed in columns.others.items() for k, sign in signed.items()
    ):
        groups.setdefault((regions[position], name), {})[position] = sign
    if columns.elsewhere or not any(regions.values()):
        groups = {("", name): signed for name, signed in columns.others.items()}
    axis = Axis.of([name for _, name in groups], regions=[region for region, _ in groups])
    return axis, _sums(list(groups.values()), lines)
