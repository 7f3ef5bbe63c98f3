"""Where a table lies on its sheet, and taking it from there."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ioflow.config.layout import Addresses
from ioflow.errors import InputError, Problems
from ioflow.files.addresses import Side, cell_name, line_name, parse_block, parse_lines
from ioflow.readers.blocks import Blocks, inputs
from ioflow.readers.grid import Cells, Grid, last_digit
from ioflow.solver.matrices import Array
from ioflow.table.axis import Axis

Signed = dict[int, int]  # rows or columns, each to be added (1) or subtracted (-1)


@dataclass(frozen=True)
class Edge:
    """The rows of a table, or its columns, and all that runs the same way."""

    lines: Sequence[int]
    labels: Sequence[int] = ()  # the lines across them that hold codes, or regions and codes
    names: int | None = None
    others: dict[str, Signed] = field(default_factory=dict)  # primary inputs, or final demand
    output: int | None = None
    imports: Signed = field(default_factory=dict)


@dataclass(frozen=True)
class Layout:
    rows: Edge
    columns: Edge


def addressed(grid: Grid, keys: Addresses) -> Layout:
    block = parse_block(keys.flows or "")
    assert block
    problems = Problems()
    used: dict[tuple[Side, int], str] = {}

    def lines(key: str, addresses: Sequence[str] | None, side: Side, name: str = "") -> Signed:
        found: Signed = {}
        for run in filter(None, map(parse_lines, addresses or ())):
            place = keys.place(key, name)
            if run.side == side and run.positions[-1] >= grid.shape[side == "column"]:
                problems.add(f"`{key}` reaches past the sheet's last cell, {end}", fix, place)
            elif run.side == side:
                for position in run.positions if key != "skip" else ():
                    if first := used.get((side, position)):
                        what = f"{side} {line_name(side, position)} is in both {first} and "
                        problems.add(what + (name or f"`{key}`"), "Count it once.", place)
                        break
                    used[side, position] = name or f"`{key}`"
                found |= dict.fromkeys(run.positions, run.sign)
        return found

    end, fix = cell_name(grid.shape[0] - 1, grid.shape[1] - 1), "Check the address and `sheet`."
    if block[0][-1] >= grid.shape[0] or block[1][-1] >= grid.shape[1]:
        raise InputError(
            f"`flows` reaches past the sheet's last cell, {end}", fix, keys.place("flows")
        )

    def edge(side: Side, facing: Grid, own: range, across: Sequence[int]) -> Edge:
        other: Side = "column" if side == "row" else "row"
        labels, names, margin = ("labels", "names", "primary_inputs")
        if side == "column":
            labels, names, margin = ("column_labels", "column_names", "final_demand")
        codes = list(lines(labels, getattr(keys, labels), other))
        for position in set(codes) & set(across):
            message = f"`{labels}` lies inside `flows`, at {other} {line_name(other, position)}"
            problems.add(message, "Start `flows` at the first figure.", keys.place(labels))
        skipped = lines("skip", keys.skip, side)
        kept = [k for k in own if k not in skipped]
        spacers = {k for k in kept if not facing.kinds[k, [*across, *codes[-1:]]].any()}
        if codes or len(kept) != len(across):  # unlabelled, it may be a sector with no inputs
            kept = [k for k in kept if k not in spacers]
        used.update({(side, k): "`flows`" for k in kept})
        others = {n: lines(margin, a, side, n) for n, a in (getattr(keys, margin) or {}).items()}
        return Edge(
            kept,
            codes,
            next(iter(lines(names, getattr(keys, names), other)), None),
            others,
            next(iter(lines("output", keys.output, side)), None),
            lines("imports", keys.imports, side),
        )

    rows = edge("row", grid, block[0], block[1])
    columns = edge("column", grid.turned, block[1], rows.lines)
    problems.raise_any()
    if not rows.lines or not columns.lines:
        raise InputError("there is nothing in `flows`", fix, keys.place("flows"))
    if not columns.labels and len(rows.lines) != len(columns.lines):
        raise InputError(
            f"`flows` has {len(rows.lines)} rows and {len(columns.lines)} columns",
            "Correct the range, or for a supply or use table give `column_labels`.",
            keys.place("flows"),
        )
    return Layout(rows, columns)


def extract(grid: Grid, layout: Layout) -> Blocks:
    rows, columns = layout.rows, layout.columns
    products = _axis(grid, rows)
    sectors = _axis(grid.turned, columns) if columns.labels else products
    cells = Cells(grid)
    flows = cells.take(rows.lines, columns.lines, essential=True)

    paid = sorted({k for signed in rows.others.values() for k in signed})
    spent = sorted({k for signed in columns.others.values() for k in signed})
    categories, to_categories = _categories(grid, columns, spent)
    to_items = _sums(list(rows.others.values()), paid)
    demand = cells.take(rows.lines, spent, essential=True) @ to_categories.T
    amounts = to_items @ cells.take(paid, columns.lines, essential=True)
    # Where the margins meet, agencies print marks for "does not apply".
    corner = to_items @ cells.take(paid, spent, quiet=True) @ to_categories.T

    output = imports = None
    if rows.output is not None:
        output = cells.take([rows.output], columns.lines, essential=True)[0]
    elif columns.output is not None:
        output = cells.take(rows.lines, [columns.output], essential=True)[:, 0]
    if rows.imports:
        imports = np.array([*rows.imports.values()]) @ cells.take([*rows.imports], columns.lines)
    elif columns.imports:
        imports = cells.take(rows.lines, [*columns.imports]) @ np.array([*columns.imports.values()])
    cells.finish()
    return Blocks(
        products,
        sectors,
        flows,
        categories,
        demand,
        inputs(list(rows.others), amounts, corner),
        output,
        "rows" if rows.output is None else "columns",
        imports,
        "columns" if rows.imports else "rows",
        last_digit(flows),
    )


def _axis(grid: Grid, edge: Edge) -> Axis:
    *outer, inner = edge.labels
    axis = Axis.of(
        grid.texts(edge.lines, inner),
        () if edge.names is None else grid.texts(edge.lines, edge.names),
        grid.carried(edge.lines, outer[0]) if outer else (),
    )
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
    if not any(regions.values()):
        groups = {("", name): signed for name, signed in columns.others.items()}
    axis = Axis.of([name for _, name in groups], regions=[region for region, _ in groups])
    return axis, _sums(list(groups.values()), lines)
