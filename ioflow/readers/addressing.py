"""The layout that a manifest's addresses describe, checked against the sheet."""

from collections.abc import Sequence

from ioflow.config.layout import Addresses
from ioflow.errors import InputError, Problems
from ioflow.files.addresses import Side, cell_name, line_name, parse_block, parse_lines
from ioflow.readers.grid import LABEL_COLUMNS, Grid
from ioflow.readers.layout import Edge, Layout, Signed
from ioflow.words import unpadded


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
    if not columns.labels:
        _refuse_another_order(grid, rows, columns, keys)
    return Layout(rows, columns)


def _refuse_another_order(grid: Grid, rows: Edge, columns: Edge, keys: Addresses) -> None:
    """Without `column_labels`, columns are in the rows' order. The header must not deny that."""
    top = min(rows.lines)
    stubs = [rows.labels[-1], *([] if rows.names is None else [rows.names])]
    downs = [list(map(unpadded, grid.texts(rows.lines, stub))) for stub in stubs]
    for header in range(max(0, top - LABEL_COLUMNS), top):
        across = list(map(unpadded, grid.turned.texts(columns.lines, header)))
        running = across == [str(number + 1) for number in range(len(across))]
        if not running and any(across != down and sorted(across) == sorted(down) for down in downs):
            raise InputError(
                f"row {header + 1} has the sectors in another order than the rows have",
                f"Add `column_labels: {header + 1}`.",
                keys.place("flows"),
            )
