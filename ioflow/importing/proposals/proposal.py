"""One complete way to read the files, and the keys of the manifest that says so."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from ioflow.arrays import Array
from ioflow.files.addresses import Direction, cell_name, line_name, spans
from ioflow.grids.grid import last_digit
from ioflow.importing.panels.panel import Panel
from ioflow.importing.proposals.conventions import (
    with_kinds_inherited,
)
from ioflow.importing.proposals.extents import Run
from ioflow.importing.proposals.labels import codes_and_names
from ioflow.importing.proposals.lines import lines_beside, part_of
from ioflow.readers.detection.border import Border, Fit
from ioflow.readers.detection.line import Line, SignedLines
from ioflow.readers.detection.side import Side
from ioflow.vocabulary.meanings import LineKind
from ioflow.words import fold_label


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

    def below(self, borrowed: Sequence[Line] = ()) -> Border:
        return _border(self, "row", tuple(borrowed))

    def beside(self, borrowed: Sequence[Line] = ()) -> Border:
        return _border(self, "column", tuple(borrowed))

    def keys(self, label_columns: bool) -> dict[str, Any]:
        sheet = self.panel.grid.sheet
        rows, columns = sorted(self.rows), sorted(self.columns)
        labels, names = codes_and_names(self.panel.rows, rows)
        headers, header_names = codes_and_names(self.panel.columns, columns)
        if labels and not label_columns and not len(labels) == len(headers) == 2:
            headers, header_names = [], None
        return {
            "file": sheet.source.path,
            "sheet": sheet.name or None,
            "flows": self.address,
            "skip": short(_gaps("row", rows) + _gaps("column", columns)),
            "labels": short([line_name("column", label) for label in labels]),
            "names": None if names is None else line_name("column", names),
            "column_labels": short([line_name("row", label) for label in headers]),
            "column_names": None if header_names is None else line_name("row", header_names),
            "zero": short(self.panel.marks),
        }


@lru_cache(256)
def _border(block: FlowBlock, side: Direction, borrowed: tuple[Line, ...]) -> Border:
    """The lines under a block, or beside it. Cached, as a use table meets every supply table."""
    if side == "row":
        sectors, flows = block.rows, block.values.sum(axis=0)
        lines = [*lines_beside(block.panel.rows, sectors, block.columns), *borrowed]
    else:
        sectors, flows = block.columns, block.values.sum(axis=1)
        lines = [*lines_beside(block.panel.columns, sectors, block.rows), *borrowed]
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
        """Some tables give what a closed model needs, and no other primary input."""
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
        """Beside domestic flows the column of imports is empty, but for the duties paid on them."""
        rows = [line for line in self.inputs.kept if not line.elsewhere]
        for column in self.block.beside().lines:
            if column.kind is LineKind.IMPORTS and not column.values.any():
                cells = self.block.panel.columns.values
                paid = {row.kind for row in rows if cells(column.positions, row.positions).any()}
                if paid == {LineKind.PRODUCT_TAXES}:
                    yield column

    def keys(self) -> dict[str, Any]:
        ordered = list(self.block.columns) == sorted(self.block.columns)
        own = self.block.keys(label_columns=bool(self.supply) or not ordered)
        own["final_demand"] = {name: _addresses(lines) for name, lines in self.categories.items()}
        own["primary_inputs"] = {name: _addresses(lines) for name, lines in self.items.items()}
        own["output"] = self.output.addresses()[0] if self.output else None
        if not self.supply:
            values = {"values": "coefficients"} if self.coefficients else {}
            return values | own | {"imports": _addresses(self.demand.deducted)}
        supply = self.supply.block.keys(label_columns=True)
        for key in ("imports", "margins", "product_taxes"):
            lines = self.demand.deducted.items()
            supply[key] = _addresses({k: sign for k, sign in lines if _supply_key(k) == key})
        return {
            "kind": "supply-use",
            "make" if self.supply.is_make else "supply": supply,
            "use": own,
            "by_order": short(self.by_order),
        }


def short(labels: Sequence[str]) -> str | list[str] | None:
    return labels[0] if len(labels) == 1 else list(labels) or None


def _supply_key(line: Line) -> str:
    if line.kind is LineKind.MARGINS:
        return "margins"
    return "product_taxes" if line.kind in (LineKind.PRODUCT_TAXES, LineKind.TAXES) else "imports"


def _gaps(side: Direction, lines: Sequence[int]) -> list[str]:
    return spans(side, set(range(min(lines), max(lines))) - set(lines))


def _named(lines: SignedLines) -> dict[str, SignedLines]:
    """Lines of one name are summed, unless they mean different things."""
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
    """Value added "of which wages" becomes wages and the rest."""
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
    return short(found)
