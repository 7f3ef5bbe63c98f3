"""A sheet's corners and edges, each cell with the role that the reader gives it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from ioflow.config.addresses import Addresses
from ioflow.files.addresses import column_name
from ioflow.grids.grid import Grid
from ioflow.readers.addressed_grid import addressed_grid
from ioflow.readers.addressed_layout import OpenGrid, layout_from_addresses
from ioflow.readers.layout import Edge
from ioflow.table.table import Table
from ioflow.words import figure

ROLES = {
    "label": "Labels",
    "flows": "Flows",
    "demand": "Final demand",
    "households": "Households",
    "inputs": "Inputs outside value added",
    "added": "Value added",
    "wages": "Wages",
    "output": "Output",
    "supply": "Imports, margins and taxes by product",
    "unused": "Not read",
}
_ENDS = 2  # how many lines are shown at each end of a long run of one role
_LONG_RUN = 8
_MANY_SECTORS = 40
_BEYOND = 6  # how many lines are shown before and after those that are read


@dataclass(frozen=True)
class PictureCell:
    text: str
    role: str
    is_figure: bool = False


@dataclass(frozen=True)
class Picture:
    title: str
    columns: Sequence[str]  # their letters; empty where some are left out
    rows: Sequence[tuple[str, Sequence[PictureCell]]]

    @property
    def roles(self) -> set[str]:
        return {cell.role for _, cells in self.rows for cell in cells}


def picture(title: str, keys: Addresses, table: Table, open_grid: OpenGrid) -> Picture:
    grid = addressed_grid(keys, open_grid)
    layout = layout_from_addresses(grid, keys, open_grid)
    spending = {category for group in table.households for category in group.spending}
    earned = dict.fromkeys(table.value_added, "added") | dict.fromkeys(table.wages, "wages")
    down = _roles(layout.rows, layout.columns, earned, "inputs")
    across = _roles(layout.columns, layout.rows, dict.fromkeys(spending, "households"), "demand")
    rows, columns = list(_shown(grid, down)), list(_shown(grid.turned, across))
    minus = _subtracted(layout.rows), _subtracted(layout.columns)

    def cell(row: int | None, column: int | None) -> PictureCell:
        if row is None or column is None:
            return PictureCell("…", "gap")
        role = _meeting(down.get(row), across.get(column))
        if role != "label" and grid.numeric[row, column]:
            return PictureCell(_shown_figure(grid.numbers[row, column]), role, is_figure=True)
        return PictureCell(grid.text(row, column), role)

    def heading(line: int | None, name: str, subtracted: set[int]) -> str:
        return "" if line is None else f"−{name}" if line in subtracted else name

    return Picture(
        f'{title}: sheet "{grid.sheet.name}"' if grid.sheet.name else title,
        [heading(k, column_name(k or 0), minus[1]) for k in columns],
        [(heading(r, str((r or 0) + 1), minus[0]), [cell(r, c) for c in columns]) for r in rows],
    )


def _shown_figure(value: float) -> str:
    return f"{value:.0f}" if value % 1 == 0 and abs(value) < 1e4 else figure(value)


def _roles(edge: Edge, other: Edge, special: dict[str, str], usual: str) -> dict[int, str]:
    roles = dict.fromkeys(edge.lines, "flows")
    roles |= dict.fromkeys(
        [*other.labels, *([] if other.names is None else [other.names])], "label"
    )
    for name, lines in edge.others.items():
        # A line that is taken off its total keeps the colour of its own name.
        roles |= {k: special.get(name, usual) for k in lines if lines[k] > 0 or k not in roles}
    for lines in (edge.imports, *edge.valuation.values()):
        roles |= dict.fromkeys(lines, "supply")
    return roles | ({} if edge.output is None else {edge.output: "output"})


def _subtracted(edge: Edge) -> set[int]:
    signed = [pair for lines in edge.others.values() for pair in lines.items()]
    return {line for line, sign in signed if sign < 0 and (line, 1) not in signed}


def _meeting(row: str | None, column: str | None) -> str:
    if row is None or column is None:
        return "unused"
    if "label" in (row, column):
        role_of_line = row if column == "label" else column
        return (
            "label"
            if role_of_line == "flows"
            else "unused"
            if role_of_line == "label"
            else role_of_line
        )
    if "flows" in (row, column):
        return row if column == "flows" else column
    return "inputs" if row == "inputs" and column in ("demand", "households") else "unused"


def _shown(grid: Grid, roles: dict[int, str]) -> Iterator[int | None]:
    """The lines to draw, with None where the middle of a long run is left out."""
    span = range(max(0, min(roles) - _BEYOND), min(grid.shape[0], max(roles) + _BEYOND + 1))
    filled = [line for line in span if line in roles or grid.kinds[line].any()]
    flows = [line for line in filled if roles.get(line) == "flows"]
    # Subtotals among the sectors do not break their run, or a large table would be drawn whole.
    among = dict.fromkeys(range(flows[0], flows[-1]), "flows") if len(flows) > _MANY_SECTORS else {}
    for _, group in groupby(filled, (among | roles).get):
        run = list(group)
        yield from run if len(run) <= _LONG_RUN else [*run[:_ENDS], None, *run[-_ENDS:]]
