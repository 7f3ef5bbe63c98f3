"""Gauss-Seidel over regions: each in turn meets what the ones before it have asked of it.

Most inputs are bought at home, so one sweep is most of the answer. It reads each cell of the flows
once, and so gives the product that tells what is still missing as well.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Array, dense
from ioflow.machine import on_every_core
from ioflow.solver.coefficients import Coefficients, scalings, times_each, with_changes

_LARGEST_BLOCK = 600  # rows; a larger region takes longer to invert than that saves
_SMALLEST_BLOCK = 64  # rows; smaller regions are joined, or the interpreter sets the pace
_WILD = 2  # inputs per unit of output, from which a region's own inverse may do harm


@dataclass(frozen=True, eq=False)
class RegionBlock:
    sectors: slice
    inverse: Array | None  # of I - A as if it did not trade; None if that is not worth having


def inverted(a: Coefficients, blocks: Sequence[slice]) -> list[RegionBlock]:
    """The inverse of each region's own block of I - A. The blocks cover all sectors, in order."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):  # on matrices this small, its threads only wait for each other
        return on_every_core(lambda block: RegionBlock(block, _inverse(a, block)), _joined(blocks))


def _joined(blocks: Sequence[slice]) -> list[slice]:
    joined: list[slice] = []
    for block in blocks:
        if joined and max(map(_length, (joined[-1], block))) < _SMALLEST_BLOCK:
            joined[-1] = slice(joined[-1].start, block.stop)
        else:
            joined.append(block)
    return joined


def _length(block: slice) -> int:
    return int(block.stop - block.start)


def _inverse(a: Coefficients, block: slice) -> Array | None:
    if _length(block) > _LARGEST_BLOCK:
        return None
    local = a.rows[block, None] * dense(a.flows.matrix[block, block]) * a.columns[block]
    if not np.abs(local).sum(axis=0).max() < _WILD:
        return None
    try:
        return np.linalg.inv(np.eye(len(local)) - local)
    except np.linalg.LinAlgError:
        return None


class GaussSeidel:
    """Sweeps over regions, for a batch in which each vector has its own matrix.

    The matrices share their flows, and the sweeps work in the precision of those.
    """

    def __init__(
        self,
        matrices: Sequence[Coefficients],
        flows: Array,
        regions: Sequence[RegionBlock],
        transposed: bool,
    ) -> None:
        self._matrices, self._transposed = matrices, transposed
        self._flows = flows if transposed else flows.T  # vectors are rows, and stand on its left
        self._before, self._after = (s.astype(flows.dtype) for s in scalings(matrices, transposed))
        self._regions = [RegionBlock(r.sectors, self._facing(r.inverse)) for r in regions]

    def _facing(self, inverse: Array | None) -> Array | None:
        if inverse is None:
            return None
        return (inverse if self._transposed else inverse.T).astype(self._flows.dtype, copy=False)

    def step(self, demand: Array) -> tuple[Array, Array]:
        """A guess at the output that meets this demand, and A times that guess."""
        guess, bought = demand.astype(self._flows.dtype), np.zeros(demand.shape, self._flows.dtype)
        self._sweep(self._regions, guess, bought)
        if any(matrix.surcharges for matrix in self._matrices):
            return guess, times_each(self._matrices, guess, self._transposed)
        bought *= self._after
        return guess, with_changes(bought, self._matrices, guess, self._transposed)

    def _sweep(self, regions: Sequence[RegionBlock], guess: Array, bought: Array) -> None:
        """Solve the regions in turn, by halves, so that most work is in a few large products."""

        def buy(buyers: slice, sellers: slice) -> None:
            scaled = guess[:, buyers] * self._before[..., buyers]
            bought[:, sellers] += scaled @ self._flows[buyers, sellers]

        if len(regions) == 1:
            inside, inverse = regions[0].sectors, regions[0].inverse
            guess[:, inside] += bought[:, inside] * self._after[..., inside]
            if inverse is not None:
                guess[:, inside] = guess[:, inside] @ inverse
            buy(inside, inside)
            return
        first, second = regions[: len(regions) // 2], regions[len(regions) // 2 :]
        self._sweep(first, guess, bought)
        buy(_span(first), _span(second))
        self._sweep(second, guess, bought)
        buy(_span(second), _span(first))


def _span(regions: Sequence[RegionBlock]) -> slice:
    return slice(regions[0].sectors.start, regions[-1].sectors.stop)
