"""Readings of two blocks as a supply table and a use table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from ioflow.arrays import Array
from ioflow.importing.panels.panel import Panel
from ioflow.importing.proposals.conventions import (
    accounts_in,
    fit_by_convention,
)
from ioflow.importing.proposals.labels import pairings, sector_edge
from ioflow.importing.proposals.other_panels import totals_from_other_panels
from ioflow.importing.proposals.proposal import FlowBlock, Proposal, Supply
from ioflow.importing.proposals.sector_runs import Run, sector_runs
from ioflow.importing.proposals.symmetric import BALANCED
from ioflow.readers.detection.border import Border, Fit
from ioflow.readers.detection.line import Line
from ioflow.readers.detection.side import Side
from ioflow.readers.layout import labels_along
from ioflow.table.axis import Axis
from ioflow.vocabulary.meanings import PARTS_OF_VALUE_ADDED, LineKind, Meaning

_MAIN_MAKERS = 0.55  # the share of all supply that comes from each product's main maker, at least
_TRIED_EXTENTS = 2


def looks_like_supply(by_product: Array) -> bool:
    total = by_product.sum()
    mostly_positive = total > 0.98 * np.abs(by_product).sum() > 0
    return bool(mostly_positive and by_product.max(axis=1).sum() > _MAIN_MAKERS * total)


def supply_blocks(panel: Panel) -> Iterator[Supply]:
    """The blocks of a panel that look like supply, with products running either way."""
    for rows in sector_runs(panel.rows)[:_TRIED_EXTENTS]:
        for columns in sector_runs(panel.columns)[:_TRIED_EXTENTS]:
            ways = [
                Supply(
                    FlowBlock(panel, _with_by_products(panel.rows, rows, columns), columns), False
                ),
                Supply(
                    FlowBlock(panel, rows, _with_by_products(panel.columns, columns, rows)), True
                ),
            ]
            yield from (way for way in ways if looks_like_supply(way.by_product))


def _with_by_products(side: Side, products: Run, industries: Run) -> Run:
    """The products, with scrap and the like: they sound like adjustments, but are made."""
    for line in side.lines[side.lines.index(products[-1]) + 1 :]:
        is_adjustment = line in side.leaves and side.meaning(line).kind is LineKind.ADJUSTMENT
        if not is_adjustment or side.values([line], industries).sum() <= 0:
            break
        products = (*products, line)
    return products


def use_blocks(supply: Supply, panel: Panel) -> Iterator[FlowBlock]:
    """The blocks of a panel that have the supply table's products and industries."""
    products, industries = supply.sides
    for rows in _counterparts(*products, panel.rows, may_have_more=True):
        for columns in _counterparts(*industries, panel.columns, may_have_more=False):
            block = FlowBlock(panel, rows, columns)
            # Industries use less than they make, and not a great deal less.
            if 0.1 < block.values.sum() / supply.by_product.sum() < 0.95:
                yield block


def _counterparts(in_supply: Side, lines: Run, other: Side, may_have_more: bool) -> list[Run]:
    """The runs of a use table that may be these lines. It may add products that nobody makes."""
    found = [run for run in sector_runs(other) if len(run) == len(lines)][:1]
    for pairing in pairings(in_supply, other)[:1]:
        there = {pairing.pairs[line] for line in lines if line in pairing.pairs}
        if len(there) == len(lines):
            covering = [run for run in sector_runs(other) if there <= set(run) and may_have_more]
            covering = [run for run in covering if not _has_value_added(other, set(run) - there)]
            found = [covering[0] if covering else tuple(sorted(there)), *found]
    return list(dict.fromkeys(found))


def _has_value_added(side: Side, lines: set[int]) -> bool:
    meanings = map(side.meaning, lines)
    return any(meaning.plainly and meaning.kind in PARTS_OF_VALUE_ADDED for meaning in meanings)


def supply_use_proposals(
    supply: Supply, use: FlowBlock, panels: Sequence[Panel]
) -> Iterator[Proposal]:
    products, industries = supply.sides
    by_product = _order((use.panel.rows, use.rows), products)
    by_industry = _order((use.panel.columns, use.columns), industries)
    orders = {"products": by_product, "industries": by_industry}
    by_order = tuple(name for name, order in orders.items() if order is None)
    if by_product is None and len(use.rows) != len(products[1]):
        return

    if len(use.columns) != len(industries[1]):  # as in a range that the user gave
        return

    def as_used(values: Array, order: list[int] | None) -> Array:
        return values if order is None else np.append(values, 0)[order]

    made = as_used(supply.by_product.sum(axis=1), by_product)
    output = as_used(supply.by_product.sum(axis=0), by_industry)
    supply_border = supply.block.below() if supply.is_make else supply.block.beside()
    deductible = [
        replace(k, values=as_used(k.values, by_product))
        for k in map(_margins_by_sum, accounts_in(supply_border))
    ]

    demand = _fit(use.beside(), made, deductible)
    if not accounts_in(demand.border):
        others = totals_from_other_panels(use, "column", panels)
        demand = _first_balanced(demand, (_fit(use.beside(k), made, deductible) for k in others))
    inputs = _fit(use.below(), output)
    if not accounts_in(inputs.border) and demand.balanced >= BALANCED:
        others = totals_from_other_panels(use, "row", panels)
        inputs = _first_balanced(inputs, (_fit(use.below(k), output) for k in others))
    labelled = not by_order or all(
        any(not way.numbered for way in pairings(in_supply[0], other))
        for in_supply, other in ((products, use.panel.rows), (industries, use.panel.columns))
    )
    yield Proposal(use, inputs, demand, None, labelled, supply=supply, by_order=by_order)


def _margins_by_sum(line: Line) -> Line:
    """Margins only move supply from traders to goods, so in any language they sum to nothing."""
    cancels = abs(line.values.sum()) < 1e-3 * np.abs(line.values).sum()
    is_unnamed_margins = cancels and not line.meaning.known
    return replace(line, meaning=Meaning(LineKind.MARGINS)) if is_unnamed_margins else line


def _fit(border: Border, output: Array, deductible: Sequence[Line] = ()) -> Fit:
    return fit_by_convention(border, output, _output_line(border, output), deductible)


def _output_line(border: Border, output: Array) -> Line | None:
    return next((k for k in border.lines_equal_to(output)[:1] if k.kind is LineKind.OUTPUT), None)


def _first_balanced(first: Fit, others: Iterator[Fit]) -> Fit:
    return next((fit for fit in chain([first], others) if fit.balanced >= BALANCED), first)


def _order(use: tuple[Side, Run], supply: tuple[Side, Run]) -> list[int] | None:
    """Where each line of use is in supply, as the reader will match them; -1 if it is not."""
    mine, theirs = _axis(*use), _axis(*supply)
    pairs = mine.paired(theirs)
    return [pairs.get(k, -1) for k in range(len(mine))] if len(pairs) == len(theirs) else None


def _axis(side: Side, lines: Run) -> Axis:
    edge = sector_edge(side, lines)
    if not edge.labels:
        return Axis.of(f"{id(side)} {line}" for line in lines)
    return labels_along(side.grid, edge)
