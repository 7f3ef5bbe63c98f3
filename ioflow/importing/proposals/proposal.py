"""One complete way to read the files, and the keys of the manifest that says so."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from ioflow.arrays import Array
from ioflow.files.addresses import Direction, cell_name, line_name, spans
from ioflow.grids.assembled import AssembledGrid
from ioflow.grids.grid import last_digit
from ioflow.importing.panels.panel import Panel
from ioflow.importing.proposals.conventions import (
    with_kinds_inherited,
)
from ioflow.importing.proposals.labels import sector_edge
from ioflow.importing.proposals.lines import lines_beside, part_of
from ioflow.importing.proposals.sector_runs import Run
from ioflow.readers.detection.border import Border, Fit
from ioflow.readers.detection.line import Line, SignedLines
from ioflow.readers.detection.side import Side
from ioflow.readers.layout import Edge
from ioflow.vocabulary.meanings import LineKind
from ioflow.words import fold_label

_SUPPLY_KEYS = {
    LineKind.IMPORTS: "imports",
    LineKind.ADJUSTMENT: "imports",
    LineKind.MARGINS: "margins",
    LineKind.PRODUCT_TAXES: "product_taxes",
    LineKind.TAXES: "product_taxes",
}


@dataclass(frozen=True)
class FlowBlock:
    """Sectors by sectors, within a panel."""

    panel: Panel
    rows: tuple[int, ...]
    columns: tuple[int, ...]

    @cached_property
    def values(self) -> Array:
        return self.panel.grid.peek(self.rows, self.columns)

    @property
    def address(self) -> str:
        return ":".join(cell_name(end(self.rows), end(self.columns)) for end in (min, max))

    @property
    def place(self) -> str:
        sheet = f'on sheet "{self.panel.sheet}" ' if self.panel.sheet else ""
        return f"{sheet}at {self.address}"

    def overlaps(self, other: "FlowBlock") -> bool:
        shared = set(self.rows) & set(other.rows) and set(self.columns) & set(other.columns)
        return bool(shared) and self.panel.grid.sheet is other.panel.grid.sheet

    def below(self, from_other_panels: Sequence[Line] = ()) -> Border:
        return _border(self, "row", tuple(from_other_panels))

    def beside(self, from_other_panels: Sequence[Line] = ()) -> Border:
        return _border(self, "column", tuple(from_other_panels))

    def keys(self, label_columns: bool) -> dict[str, Any]:
        grid = self.panel.grid
        rows, columns = sorted(self.rows), sorted(self.columns)
        down, across = sector_edge(self.panel.rows, rows), sector_edge(self.panel.columns, columns)
        if down.labels and not label_columns and not len(down.labels) == len(across.labels) == 2:
            across = Edge(columns)

        def lines(direction: Direction, *labels: int | None) -> str | list[str] | None:
            return one_or_list([line_name(direction, k) for k in labels if k is not None])

        return {
            "file": grid.sheet.source.path,
            "sheet": grid.sheet.name or None,
            **(grid.keys if isinstance(grid, AssembledGrid) else {}),
            "flows": self.address,
            "skip": one_or_list(_gaps("row", rows) + _gaps("column", columns)),
            "labels": lines("column", *down.labels),
            "names": lines("column", down.names),
            "parts": lines("column", down.parts),
            "column_labels": lines("row", *across.labels),
            "column_names": lines("row", across.names),
            "column_parts": lines("row", across.parts),
            "indented": down.indented or across.indented or None,
            "zero": one_or_list(self.panel.marks),
        }


@lru_cache(256)
def _border(block: FlowBlock, side: Direction, from_other_panels: tuple[Line, ...]) -> Border:
    """The lines under a block, or beside it. Cached, as a use table meets every supply table."""
    if side == "row":
        sectors, flows = block.rows, block.values.sum(axis=0)
        lines = [*lines_beside(block.panel.rows, sectors, block.columns), *from_other_panels]
    else:
        sectors, flows = block.columns, block.values.sum(axis=1)
        lines = [*lines_beside(block.panel.columns, sectors, block.rows), *from_other_panels]
    return with_kinds_inherited(Border(lines, flows, sectors, last_digit(block.values)))


@dataclass(frozen=True, eq=False)
class Supply:
    block: FlowBlock
    is_make: bool  # industries run down its rows

    @property
    def by_product(self) -> Array:
        return self.block.values.T if self.is_make else self.block.values

    @property
    def sides(self) -> tuple[tuple[Side, Run], tuple[Side, Run]]:
        """The products, and then the industries."""
        block = self.block
        rows, columns = (block.panel.rows, block.rows), (block.panel.columns, block.columns)
        return (columns, rows) if self.is_make else (rows, columns)


@dataclass(frozen=True, eq=False)
class Proposal:
    block: FlowBlock  # the flows, or the use table
    inputs: Fit
    demand: Fit
    output: Line | None = None
    labelled: bool = False  # whether labels pair the rows and columns, or use and supply
    coefficients: bool = False
    supply: Supply | None = None
    by_order: tuple[str, ...] = ()
    spare_lines: Sequence[Line] = field(default_factory=list)  # other lines that may be output

    @property
    def is_promising(self) -> bool:
        """Whether most sectors add up. The others are read only if none of these will do."""
        fits = (self.demand,) if self.has_only_wages else (self.inputs, self.demand)
        checked = [fit.balanced for fit in fits if fit.kept]
        return self.coefficients or min(checked, default=0.0) >= 0.5

    @property
    def has_only_wages(self) -> bool:
        """Whether wages are the only primary input, as in tables made for a closed model."""
        kinds = {line.kind for line in self.inputs.kept}
        return kinds == {LineKind.WAGES} and self.inputs.balanced < 0.5

    @cached_property
    def items(self) -> dict[str, SignedLines]:
        block = self.block
        items = _named(self.inputs.kept)
        return _with_part(
            items, LineKind.VALUE_ADDED, LineKind.WAGES, block.panel.rows, block.columns
        )

    @cached_property
    def categories(self) -> dict[str, SignedLines]:
        block = self.block
        uses = _named(self.demand.kept | dict.fromkeys(self._columns_of_duties(), 1))
        return _with_part(
            uses, LineKind.FINAL_DEMAND, LineKind.HOUSEHOLDS, block.panel.columns, block.rows
        )

    def _columns_of_duties(self) -> Iterator[Line]:
        """The columns of imports that hold nothing but duties, as beside domestic flows."""
        rows = [line for line in self.inputs.kept if not line.elsewhere]
        for column in self.block.beside().lines:
            if column.kind is LineKind.IMPORTS and not column.values.any():
                cells = self.block.panel.columns.values
                paid = {row.kind for row in rows if cells(column.positions, row.positions).any()}
                if paid == {LineKind.PRODUCT_TAXES}:
                    yield column

    @cached_property
    def supply_keys(self) -> dict[Line, str]:
        """What each line beside the supply table is, as the manifest's key for it."""
        lines = self.demand.deducted if self.supply else {}
        keys = {line: _SUPPLY_KEYS.get(line.kind, "") for line in lines}
        for line in sorted(self.unknown_supply_lines, key=lambda line: -line.values.sum()):
            has_imports = any(
                keys[k] == "imports" for k in keys if k.kind is not LineKind.ADJUSTMENT
            )
            keys[line] = "product_taxes" if has_imports else "imports"
        return keys

    @property
    def unknown_supply_lines(self) -> list[Line]:
        """These are guessed to be taxes; but the largest is imports, unless those are named."""
        return [k for k in self.demand.deducted if self.supply and k.kind not in _SUPPLY_KEYS]

    def keys(self) -> dict[str, Any]:
        ordered = list(self.block.columns) == sorted(self.block.columns)
        table = self.block.keys(label_columns=bool(self.supply) or not ordered)
        table["final_demand"] = {name: _addresses(lines) for name, lines in self.categories.items()}
        table["primary_inputs"] = {name: _addresses(lines) for name, lines in self.items.items()}
        table["output"] = self.output.addresses()[0] if self.output else None
        if not self.supply:
            values = {"values": "coefficients"} if self.coefficients else {}
            return values | table | {"imports": _addresses(self.demand.deducted)}
        supply = self.supply.block.keys(label_columns=True)
        for key in ("imports", "margins", "product_taxes"):
            lines = self.demand.deducted.items()
            supply[key] = _addresses({k: sign for k, sign in lines if self.supply_keys[k] == key})
        return {
            "kind": "supply-use",
            "make" if self.supply.is_make else "supply": supply,
            "use": table,
            "by_order": one_or_list(self.by_order),
        }


def one_or_list(labels: Sequence[str]) -> str | list[str] | None:
    """The labels as a manifest writes them: one alone, several in a list, or nothing."""
    return labels[0] if len(labels) == 1 else list(labels) or None


def _gaps(side: Direction, lines: Sequence[int]) -> list[str]:
    return spans(side, set(range(min(lines), max(lines))) - set(lines))


def _named(lines: SignedLines) -> dict[str, SignedLines]:
    """The lines by name. Those of one name go together, unless they are of different kinds."""
    groups: dict[str, SignedLines] = {}
    first: dict[str, Line] = {}
    for line, sign in lines.items():
        namesake = first.setdefault(fold_label(line.name), line)
        name = namesake.name if namesake.kind is line.kind else f"{line.name} ({line.place})"
        groups.setdefault(name, {})[line] = sign
    return groups


def _with_part(
    groups: dict[str, SignedLines],
    whole: LineKind,
    part: LineKind,
    side: Side,
    across: Sequence[int],
) -> dict[str, SignedLines]:
    """Split value added "of which wages" into wages and the rest, and final demand likewise."""
    lines = {name: next(iter(signed)) for name, signed in groups.items()}
    totals = [name for name, line in lines.items() if line.kind is whole and not line.elsewhere]
    if len(totals) != 1 or any(line.kind is part for line in lines.values()):
        return groups
    (name,) = totals
    found = part_of(lines[name], side, across, part)
    if not found or found.name in groups:
        return groups
    others = {key: signed for key, signed in groups.items() if key != name}
    return others | {found.name: {found: 1}, f"{name}, the rest": groups[name] | {found: -1}}


def _addresses(lines: SignedLines) -> str | list[str] | None:
    found = [address for k, sign in lines.items() if k.elsewhere for address in k.addresses(sign)]
    for sign in (1, -1):
        here = [line for line in lines if lines[line] == sign and not line.elsewhere]
        positions = [position for line in here for position in line.positions]
        found += spans(here[0].direction, positions, sign) if here else []
    return one_or_list(found)
