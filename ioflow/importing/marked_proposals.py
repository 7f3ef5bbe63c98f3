"""Readings in which the blocks that the user marked are taken as given, and the rest is found."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import Any

from ioflow.arrays import Array
from ioflow.errors import InputError
from ioflow.files.addresses import Direction, cell_name, column_name
from ioflow.grids.grid import Grid
from ioflow.importing.marked_panels import (
    lines_marked,
    panel_around,
    panels_meeting,
    sectors_within,
)
from ioflow.importing.marks import Mark
from ioflow.importing.panels.panel import Panel
from ioflow.importing.panels.titles import Titles
from ioflow.importing.proposals.conventions import (
    accounts_in,
    fit_by_convention,
    sums_in,
    with_kinds_inherited,
)
from ioflow.importing.proposals.labels import codes_and_names, pairings
from ioflow.importing.proposals.other_panels import totals_from_other_panels
from ioflow.importing.proposals.proposal import FlowBlock, Proposal, Supply, one_or_list
from ioflow.importing.proposals.supply_use import supply_use_proposals, use_blocks
from ioflow.importing.proposals.symmetric import BALANCED, symmetric_proposals
from ioflow.importing.request import Request
from ioflow.importing.sources import Sources
from ioflow.readers.detection.border import Border, Fit
from ioflow.readers.detection.line import Line
from ioflow.vocabulary.meanings import LineKind


@dataclass(frozen=True)
class MarkedBlock(FlowBlock):
    """Flows whose labels, and the lines below or beside them, may be the user's choice."""

    marked_labels: tuple[int, ...] = ()
    marked_below: tuple[Line, ...] = ()
    marked_beside: tuple[Line, ...] = ()
    other_files: tuple[tuple[Grid, int], ...] = ()  # their sheets, and the rows they are pasted at

    def below(self, from_other_panels: Sequence[Line] = ()) -> Border:
        return _with_only(super().below(from_other_panels), self.marked_below)

    def beside(self, from_other_panels: Sequence[Line] = ()) -> Border:
        return _with_only(super().beside(from_other_panels), self.marked_beside)

    def keys(self, label_columns: bool) -> dict[str, Any]:
        keys = super().keys(label_columns)
        if pages := [_page(grid, row) for grid, row in self.other_files]:
            keys["pages"] = [*keys.get("pages", ()), *pages]
        if not self.marked_labels:
            return keys
        side = self.panel.rows
        codes, names = codes_and_names(replace(side, labels=self.marked_labels), self.rows)
        names = codes_and_names(side, self.rows)[1] if names is None else names
        return keys | {
            "labels": one_or_list([column_name(k) for k in codes or self.marked_labels]),
            "names": None if names is None or names in codes else column_name(names),
        }


def _page(grid: Grid, row: int) -> dict[str, Any]:
    last = cell_name(grid.shape[0] - 1, grid.shape[1] - 1)
    sheet = {"sheet": grid.sheet.name} if grid.sheet.name else {}
    return {"file": grid.sheet.source.path, **sheet, "range": f"A1:{last}", "at": cell_name(row, 0)}


def _with_only(border: Border, lines: Sequence[Line]) -> Border:
    return with_kinds_inherited(replace(border, lines=lines)) if lines else border


class MarkedSearch:
    """Proposes readings from the marks. `sources` gains the panels that they stand on."""

    def __init__(self, sources: Sources, panels: Sequence[Panel], request: Request) -> None:
        self.sources = replace(sources, titles=dict(sources.titles))
        self._panels, self._request = panels, request

    def proposals(self, searched: Sequence[Proposal]) -> list[Proposal]:
        """The readings. Blocks that are not marked come from those that the search proposed."""
        found: list[Proposal] = []
        refusals = []
        for use, supply, is_likeliest in self._pairs(searched):
            try:
                made = self._completed(use, supply)
            except InputError as error:  # the marks may yet fit other sectors
                refusals.append(error)
                continue
            found += [one for one in made if is_likeliest or one.is_promising]
        if refusals and not found:
            raise refusals[0]
        if not found and self._request.flows and self._request.supply:
            message = f"--supply {self._request.supply} does not match the use table"
            raise InputError(message, "They need the same products and industries.")
        return found

    def _pairs(
        self, searched: Sequence[Proposal]
    ) -> Iterator[tuple[FlowBlock, Supply | None, bool]]:
        """Flows, their supply table if any, and whether to keep them even if nothing adds up."""
        flows, supply = self._request.mark("--flows"), self._request.mark("--supply")
        if not flows and supply:
            for one in self._supplies(supply, None):
                uses = (use for panel in self._panels for use in use_blocks(one, panel))
                yield from ((use, one, True) for use in uses if not use.overlaps(one.block))
        elif not flows:
            for use, made in dict.fromkeys((one.block, one.supply) for one in searched):
                yield use, made, False
        else:
            yield from self._pairs_at(flows, supply, searched)

    def _pairs_at(
        self, flows: Mark, supply: Mark | None, searched: Sequence[Proposal]
    ) -> Iterator[tuple[FlowBlock, Supply | None, bool]]:
        grids = flows.on(self.sources.grids)
        if supply:
            grids = _in_file(grids, self._request, -1)
        shapes = []
        for grid in grids:
            uses = self._blocks(flows, grid, self._label_columns(grid))
            supplies: list[Supply | None] = [*self._supplies(supply, grid)] if supply else [None]
            if uses and not supply:
                supplies += dict.fromkeys(
                    one.supply for one in searched if one.supply and one.block.overlaps(uses[0])
                )
            pairs = [pair for pair in product(uses, supplies) if _go_together(*pair)]
            yield from ((*pair, k == 0) for k, pair in enumerate(pairs))
            shapes += [] if pairs else [use.values.shape for use in uses[:1]]
        if len(shapes) == len(grids) and self._request.marks_more_than_flows:
            message = f"{flows} has {shapes[0][0]} rows and {shapes[0][1]} columns of sectors"
            if supply:
                raise InputError(f"{message}, which {supply} does not match", "Correct one.")
            raise InputError(message, "Correct the range; or if it is a use table, add --supply.")

    def _supplies(self, mark: Mark, of_flows: Grid | None) -> list[Supply]:
        grids = _in_file(mark.on(self.sources.grids), self._request, 0)
        if of_flows and mark.is_bare:
            grids = [grid for grid in grids if grid.sheet.name == of_flows.sheet.name] or grids
        blocks = [block for grid in grids for block in self._blocks(mark, grid)]
        return [Supply(block, is_make) for is_make in (False, True) for block in blocks]

    def _blocks(self, mark: Mark, grid: Grid, labels: Sequence[int] = ()) -> list[FlowBlock]:
        """The sectors in a marked range, the likeliest way first."""
        assert mark.rows
        assert mark.columns
        homes = panels_meeting(grid, mark.rows, mark.columns, self._panels)
        panel = panel_around(grid, mark.rows, mark.columns, self._panels, labels)
        untitled = Titles(panel.titles, (), grid.sheet.name, (), (), grid.sheet.source.path.stem)
        self.sources.titles[panel] = self.sources.titles[homes[0]] if homes else untitled
        in_parts = [k for k in homes if k.rows.parts is not None or k.columns.parts is not None]
        blocks = []
        for one in (panel, *in_parts):
            pairs = next((way.pairs for way in pairings(one.rows, one.columns)), {})
            for rows, columns in product(
                sectors_within(one.rows, mark.rows, mark.columns),
                sectors_within(one.columns, mark.columns, mark.rows),
            ):
                paired = tuple(pairs.get(row, -1) for row in rows)
                is_paired = set(paired) == set(columns) and not self._request.supply
                blocks.append(FlowBlock(one, rows, paired if is_paired else columns))
        if not blocks and not mark.is_bare:
            raise InputError(f"{mark} has no figures", "Check the range and its sheet.")
        return blocks

    def _label_columns(self, grid: Grid) -> tuple[int, ...]:
        if not (mark := self._request.mark("--labels")):
            return ()
        is_here = any(other.sheet is grid.sheet for other in mark.on(self.sources.grids))
        if not mark.columns or len(mark.columns) > 2 or not is_here:
            hint = "Give the column of sector codes, such as B, or A:B for regions and codes."
            raise InputError(f"{mark} is not one or two columns on the sheet of the flows", hint)
        return tuple(mark.columns)

    def _sheet_of(self, mark: Mark, home: Grid) -> Grid:
        grids = mark.on([home] if mark.is_bare else self.sources.grids)
        return min(grids, key=lambda grid: grid.sheet.source != home.sheet.source)

    def _other_files(self, home: Grid) -> dict[Grid, int]:
        """The marked borders' sheets in other files, each with a free row under the flows."""
        flags = ("--final-demand", "--primary-inputs", "--output")
        found, row = dict[Grid, int](), home.shape[0] + 1
        for mark in chain.from_iterable(map(self._request.marks, flags)):
            grid = self._sheet_of(mark, home)
            if grid.sheet.source != home.sheet.source and grid not in found:
                found[grid], row = row, row + grid.shape[0] + 1
        return found

    def _lines(self, flag: str, block: FlowBlock, direction: Direction) -> tuple[Line, ...]:
        """The lines that a flag marks, each once, however its ranges overlap."""
        home, found = block.panel.grid, dict[str, Line]()
        for mark in self._request.marks(flag):
            grid = self._sheet_of(mark, home)
            pasted_at = self._other_files(home).get(grid)
            lines = lines_marked(mark, grid, block, direction, self._panels, pasted_at)
            found |= {line.place: line for line in lines}
        return tuple(found.values())

    def _output(self, block: FlowBlock) -> Line | None:
        if not (mark := self._request.mark("--output")):
            return None
        is_row = mark.rows and len(mark.rows) == 1
        return self._lines("--output", block, "row" if is_row else "column")[0]

    def _completed(self, use: FlowBlock, supply: Supply | None) -> list[Proposal]:
        labels = self._label_columns(use.panel.grid)
        if not set(labels) <= set(use.panel.rows.labels):
            raise InputError(f"--labels {self._request.labels} needs --flows", "Mark them too.")
        block = MarkedBlock(
            use.panel,
            use.rows,
            use.columns,
            labels,
            self._lines("--primary-inputs", use, "row"),
            self._lines("--final-demand", use, "column"),
            tuple(self._other_files(use.panel.grid).items()),
        )
        output = self._output(use)
        if supply:
            made = supply_use_proposals(_labelled_as(block, supply), block, self._panels)
            found = [replace(one, output=output) for one in made]
        else:
            found = list(_symmetric(use, block, output, self._panels))
        return [
            replace(
                one,
                inputs=_as_marked(one.inputs) if block.marked_below else one.inputs,
                demand=_as_marked(one.demand) if block.marked_beside else one.demand,
            )
            for one in found
        ]


def _in_file(grids: list[Grid], request: Request, number: int) -> list[Grid]:
    """Those of the sheets that are in this file, if any is."""
    return [grid for grid in grids if grid.sheet.source.path == request.files[number]] or grids


def _go_together(use: FlowBlock, supply: Supply | None) -> bool:
    if supply is None:
        return len(use.rows) == len(use.columns)
    products, industries = supply.by_product.shape
    fits = industries == len(use.columns) and products <= len(use.rows)
    return fits and not use.overlaps(supply.block)


def _labelled_as(use: MarkedBlock, supply: Supply) -> Supply:
    """The supply table, under the labels that the user chose for the use table if it has them."""
    block = supply.block
    for label in use.marked_labels[-1:] if not supply.is_make else ():
        codes = set(use.panel.grid.texts(use.rows, label))
        for there in block.panel.rows.labels:
            if codes.issuperset(block.panel.grid.texts(block.rows, there)):
                return Supply(MarkedBlock(block.panel, block.rows, block.columns, (there,)), False)
    return supply


def _symmetric(
    plain: FlowBlock, block: MarkedBlock, output: Line | None, panels: Sequence[Panel]
) -> Iterator[Proposal]:
    """A reading for the marked output, or else for each that the search would try."""
    searched = list(symmetric_proposals(plain, panels, Request([])))
    like = (
        searched[0]
        if searched
        else Proposal(plain, Fit(plain.below(), {}), Fit(plain.beside(), {}))
    )
    if like.coefficients and not output:
        demand = Fit(block.beside(), {}) if block.marked_beside else like.demand
        inputs = Fit(block.below(), {}) if block.marked_below else like.inputs
        yield replace(like, block=block, inputs=inputs, demand=demand)
        return
    outputs = [output] if output else list(dict.fromkeys(k.output for k in searched if k.output))
    for line in [output] if output else [*outputs, None]:
        by_sales = block.marked_beside or (accounts_in(block.beside()) and not block.marked_below)
        summed = block.beside() if by_sales else block.below()
        values = line.values if line else summed.sum_with(accounts_in(summed))
        inputs = _fit(block, "row", values, panels)
        counted = {k.place for k in (*inputs.kept, *block.marked_beside)}
        unmarked = [*plain.below().lines, *(plain.beside().lines if block.marked_beside else ())]
        imports = [k for k in unmarked if k.kind is LineKind.IMPORTS and k.place not in counted]
        demand = _fit(block, "column", values, panels, imports if line else ())
        yield Proposal(block, inputs, demand, line, like.labelled, spare_lines=outputs)


def _fit(
    block: MarkedBlock,
    direction: Direction,
    output: Array,
    panels: Sequence[Panel],
    deductible: Sequence[Line] = (),
) -> Fit:
    """The lines of one side that add up: its own, or else with those of another panel."""
    is_row = direction == "row"
    border_with = block.below if is_row else block.beside
    is_marked = block.marked_below if is_row else block.marked_beside

    def fit(more: Sequence[Line] = ()) -> Fit:
        border = border_with(more)
        printed = next(iter(border.lines_equal_to(output)), None)
        return fit_by_convention(border, output, printed, deductible)

    own, others = fit(), () if is_marked else totals_from_other_panels(block, direction, panels)
    return next((k for k in chain([own], map(fit, others)) if k.balanced >= BALANCED), own)


def _as_marked(fit: Fit) -> Fit:
    """Keep every marked line but subtotals. Only a table that then adds up can change a sign."""
    border = fit.border
    parts = [line for line in accounts_in(border) if not line.meaning.of_which] or border.lines
    counted = set(fit.kept).union(*(k.parts for k in sums_in(border) if k.line in fit.kept))
    lost = [k for k in parts if k not in counted and k.values.any() and not k.is_named_sum]
    if fit.balanced >= BALANCED and not lost:
        empty = {line for line in parts if not line.values.any() and not line.meaning.total}
        kept = {k: fit.kept.get(k, 1) for k in border.lines if k in fit.kept or k in empty}
        return replace(fit, kept=kept)
    signs = {k: fit.kept.get(k, 1) if k.kind is LineKind.IMPORTS else 1 for k in parts}
    return replace(fit, kept=signs, balanced=0.0)
