"""Supply and use in one square, as in the production accounts of a social accounting matrix."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ioflow.importing.panels.panel import Panel
from ioflow.importing.proposals.proposal import FlowBlock, Supply
from ioflow.importing.proposals.supply_use import looks_like_supply
from ioflow.readers.detection.side import Side

_STRAY = 0.25  # products may trade this much among themselves, as margins, next to their supply


def supply_and_use_in_square(block: FlowBlock) -> Iterator[tuple[Supply, FlowBlock]]:
    """Each split of a square into supply and use: industries sell only to products."""
    values, size = np.abs(block.values), len(block.rows)
    sums = np.pad(values.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    for split in range(2, size - 1):
        first = sums[split, split]
        second = sums[size, size] - sums[split, size] - sums[size, split] + first
        head, tail = slice(0, split), slice(split, size)
        for industries, products, among, stray in (
            (head, tail, first, second),
            (tail, head, second, first),
        ):
            if among > 1e-9 * sums[size, size]:
                continue
            made, used = values[industries, products], values[products, industries]
            complete = made.any(axis=1).mean() > 0.9 and used.any(axis=0).mean() > 0.9
            if complete and stray < _STRAY * made.sum() and looks_like_supply(made.T):
                yield _parts(block, industries, products)


def _parts(block: FlowBlock, industries: slice, products: slice) -> tuple[Supply, FlowBlock]:
    def part(rows: slice, columns: slice) -> FlowBlock:
        panel = block.panel
        down = _without(panel.rows, block.rows[columns])
        across = _without(panel.columns, block.columns[rows])
        return FlowBlock(
            Panel(down, across, panel.titles, panel.marks, whole=panel),
            block.rows[rows],
            block.columns[columns],
        )

    return Supply(part(industries, products), is_make=True), part(products, industries)


def _without(side: Side, lines: tuple[int, ...]) -> Side:
    return replace(side, lines=[line for line in side.lines if line not in lines])
