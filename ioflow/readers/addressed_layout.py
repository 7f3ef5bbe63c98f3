"""The layout that a manifest's addresses describe, checked against the sheet."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ioflow.config.addresses import Addresses
from ioflow.config.fields import FileOptions
from ioflow.errors import InputError, Problems, located
from ioflow.files.addresses import (
    Direction,
    LineRange,
    OtherSheetRange,
    cell_name,
    line_name,
    parse_block,
    parse_lines,
    parse_other_sheet_range,
)
from ioflow.grids.grid import HEADER_ROWS, LABEL_COLUMNS, Grid
from ioflow.readers.addressed_grid import addressed_grid
from ioflow.readers.blocks import Blocks
from ioflow.readers.layout import Edge, Layout, OtherSheetLines, Signed, extract_blocks
from ioflow.table.margins import MARGINS, PRODUCT_TAXES
from ioflow.words import without_leading_zeros

OpenGrid = Callable[[FileOptions], Grid]
_KEYS = {
    "row": ("labels", "names", "primary_inputs"),
    "column": ("column_labels", "column_names", "final_demand"),
}
_FIX = "Check the address and `sheet`."


def read_addressed(keys: Addresses, open_grid: OpenGrid) -> Blocks:
    grid = addressed_grid(keys, open_grid)
    return extract_blocks(grid, layout_from_addresses(grid, keys, open_grid))


def layout_from_addresses(grid: Grid, keys: Addresses, open_grid: OpenGrid) -> Layout:
    block = parse_block(keys.flows or "")
    assert block
    if block[0][-1] >= grid.shape[0] or block[1][-1] >= grid.shape[1]:
        raise InputError(_past_the_end("flows", grid), _FIX, keys.place("flows"))
    sheet = _AddressReader(grid, keys)
    rows = sheet.edge("row", block[0], block[1])
    columns = sheet.edge("column", block[1], rows.lines)
    sheet.problems.raise_any()
    if not rows.lines or not columns.lines:
        raise InputError("there is nothing in `flows`", _FIX, keys.place("flows"))
    if not (rows.labels and columns.labels) and len(rows.lines) != len(columns.lines):
        raise InputError(
            f"`flows` has {len(rows.lines)} rows and {len(columns.lines)} columns",
            "Correct the range, or for a supply or use table give `column_labels`.",
            keys.place("flows"),
        )
    if not columns.labels:
        _refuse_another_order(grid, rows, columns, keys)
    rows = replace(rows, output_elsewhere=sheet.output_elsewhere("row", rows, columns, open_grid))
    columns = replace(
        columns, output_elsewhere=sheet.output_elsewhere("column", columns, rows, open_grid)
    )
    return Layout(
        replace(rows, elsewhere=sheet.elsewhere("row", rows, columns, open_grid)),
        replace(columns, elsewhere=sheet.elsewhere("column", columns, rows, open_grid)),
        keys.zero or (),
    )


def _past_the_end(key: str, grid: Grid) -> str:
    last = grid.address(grid.shape[0] - 1, grid.shape[1] - 1)
    return f"`{key}` reaches past the sheet's last cell, {last}"


class _AddressReader:
    """Turns addresses into lines, and sees that none is counted twice."""

    def __init__(self, grid: Grid, keys: Addresses) -> None:
        self.grid, self.keys, self.problems = grid, keys, Problems()
        self._used: dict[tuple[Direction, int], str] = {}
        self._signs: dict[tuple[Direction, int], int] = {}

    def edge(self, side: Direction, in_flows: range, across: Sequence[int]) -> Edge:
        other: Direction = "column" if side == "row" else "row"
        labels, names, accounts = _KEYS[side]
        facing = self.grid if side == "row" else self.grid.turned
        codes = list(self._lines(labels, other))
        for position in set(codes) & set(across):
            message = f"`{labels}` lies inside `flows`, at {other} {line_name(other, position)}"
            self.problems.add(
                message, "Start `flows` at the first figure.", self.keys.place(labels)
            )
        skipped = self._lines("skip", side)
        kept = [k for k in in_flows if k not in skipped]
        parts = "parts" if side == "row" else "column_parts"
        if codes or len(kept) != len(across):  # unlabelled, it may be a sector with no inputs
            filled = np.count_nonzero(facing.kinds[kept][:, [*across, *codes[-1:]]], axis=1)
            kept = [k for k, holds in zip(kept, filled, strict=True) if holds]
        self._used.update({(side, k): "`flows`" for k in kept})
        valuation = {MARGINS: "margins", PRODUCT_TAXES: "product_taxes"}
        return Edge(
            lines=kept,
            labels=codes,
            others={
                name: self._lines(accounts, side, name)
                for name in getattr(self.keys, accounts) or {}
            },
            names=next(iter(self._lines(names, other)), None),
            parts=next(iter(self._lines(parts, other)), None),
            indented=self.keys.indented,
            output=next(iter(self._lines("output", side)), None),
            imports=self._lines("imports", side),
            valuation={
                name: lines for name, key in valuation.items() if (lines := self._lines(key, side))
            },
        )

    def _lines(self, key: str, side: Direction, name: str = "") -> Signed:
        addresses: Any = getattr(self.keys, key) or ()
        found: Signed = {}
        for run in filter(None, map(parse_lines, addresses[name] if name else addresses)):
            if run.side != side:
                continue
            if run.positions[-1] >= self.grid.shape[side == "column"]:
                self.problems.add(_past_the_end(key, self.grid), _FIX, self.keys.place(key, name))
                continue
            if key not in ("skip", "parts", "column_parts"):
                self._claim(side, run, key, name)
            found |= dict.fromkeys(run.positions, run.sign)
        return found

    def _claim(self, side: Direction, run: LineRange, key: str, name: str) -> None:
        owner = name or f"`{key}`"
        for position in run.positions:
            first = self._used.get((side, position))
            if name and first != name and self._signs.pop((side, position), 0) == -run.sign:
                continue  # a part that has its own name, and is taken off its total
            if first:
                message = f"{side} {line_name(side, position)} is in both {first} and {owner}"
                self.problems.add(message, "Count it once.", self.keys.place(key, name))
                return
            self._used[side, position] = owner
            self._signs[side, position] = run.sign if name else 0

    def elsewhere(
        self, side: Direction, along: Edge, across: Edge, open_grid: OpenGrid
    ) -> list[OtherSheetLines]:
        key, found = _KEYS[side][2], []
        for name, addresses in (getattr(self.keys, key) or {}).items():
            for address in filter(None, map(parse_other_sheet_range, addresses)):
                with self.problems.catch(self.keys.place(key, name)):
                    there = self.keys.model_copy(update={"sheet": address.sheet})
                    grid = open_grid(there) if address.sheet else self.grid
                    found.append(self._lines_elsewhere(name, address, grid, side, along, across))
        self.problems.raise_any()
        return found

    def output_elsewhere(
        self, side: Direction, along: Edge, across: Edge, open_grid: OpenGrid
    ) -> OtherSheetLines | None:
        """Output that is given as a range of cells, if that runs this way."""
        address = parse_other_sheet_range(self.keys.output[0]) if self.keys.output else None
        if not address or not address.block or (len(address.block[0]) == 1) != (side == "row"):
            return None
        there = self.keys.model_copy(update={"sheet": address.sheet})
        with located(self.keys.place("output")):
            grid = open_grid(there) if address.sheet else self.grid
            return self._lines_elsewhere("`output`", address, grid, side, along, across)

    def _lines_elsewhere(
        self,
        name: str,
        address: OtherSheetRange,
        grid: Grid,
        side: Direction,
        along: Edge,
        across: Edge,
    ) -> OtherSheetLines:
        here, there = (g if side == "row" else g.turned for g in (self.grid, grid))
        sectors = list(across.lines)
        if address.block:
            lines, span = address.block if side == "row" else address.block[::-1]
            if len(span) == 1 < len(sectors):  # a list of sectors, which runs the other way
                there, lines, span = there.turned, span, lines
            sectors = sectors_along(here, across.lines, there, span)
            if not sectors:
                message = f"{name} is {len(span)} long, for {len(across.lines)} sectors"
                hint = "It needs one figure for each sector, in the order of the flows."
                raise InputError(message, hint)
        else:
            assert address.lines
            lines = address.lines.positions
        if lines[-1] >= there.shape[0] or sectors[-1] >= there.shape[1]:
            raise InputError(_past_the_end(name, there), _FIX)
        if address.block:
            return OtherSheetLines(name, there, lines, sectors, address.sign)
        if not _headed_alike(here, there, min(along.lines), sectors):
            raise InputError(
                f'sheet "{address.sheet}" does not have the sectors where this sheet has them',
                f"Give {name} as a range of cells, such as Sheet2!{cell_name(4, 2)}:C73.",
            )
        buyers = [line for lines in across.others.values() for line in lines]
        with_corner = side == "row" and _headed_alike(here, there, min(along.lines), buyers)
        return OtherSheetLines(name, there, lines, sectors, address.sign, with_corner)


def sectors_along(here: Grid, sectors: Sequence[int], there: Grid, span: range) -> list[int]:
    """Where a range of columns has the sectors: side by side, or spaced as among the flows."""
    if len(span) == len(sectors):
        return list(span)
    whole = range(min(sectors), max(sectors) + 1)
    written = [k for k in whole if k in sectors or here.kinds[:, k].any()]
    written_there = [k for k in span if there.kinds[:, k : k + 1].any()]
    for ours, theirs in ((written, written_there), (whole, span)):
        if len(ours) == len(theirs):
            return [theirs[ours.index(k)] for k in sectors]
    return []


def _headed_alike(here: Grid, there: Grid, top: int, columns: list[int]) -> bool:
    """Whether some line above the flows labels these columns, and the same on both sheets."""
    if not columns or max(columns) >= there.shape[1]:
        return False
    for row in range(max(0, top - HEADER_ROWS), top):
        labels = here.turned.texts(columns, row)
        if 2 * len(set(labels) - {""}) > len(columns) and labels == there.turned.texts(
            columns, row
        ):
            return True
    return False


def _refuse_another_order(grid: Grid, rows: Edge, columns: Edge, keys: Addresses) -> None:
    """Refuse a header that lists the sectors in another order, without `column_labels`."""
    top = min(rows.lines)
    stubs = [rows.labels[-1], *([] if rows.names is None else [rows.names])]
    downs = [list(map(without_leading_zeros, grid.texts(rows.lines, stub))) for stub in stubs]
    for header in range(max(0, top - LABEL_COLUMNS), top):
        across = list(map(without_leading_zeros, grid.turned.texts(columns.lines, header)))
        running = across == [str(number + 1) for number in range(len(across))]
        if not running and any(across != down and sorted(across) == sorted(down) for down in downs):
            raise InputError(
                f"row {header + 1} has the sectors in another order than the rows have",
                f"Add `column_labels: {header + 1}`.",
                keys.place("flows"),
            )
