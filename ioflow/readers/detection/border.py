"""The lines beside the flows: which are totals, which may be output, and how the rest add up."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ioflow.arrays import Array
from ioflow.grids.subtotals import agree, find_subtotals, same, tolerance
from ioflow.readers.detection.line import OUTPUT_OR_SUPPLY, Line, SignedLines, is_named_total
from ioflow.readers.detection.signs import balancing_signs
from ioflow.vocabulary.meanings import FINAL_USERS, PARTS_OF_VALUE_ADDED, LineKind

FLOWS = -1  # stands for the flows among the parts of a total
_FEW_SECTORS = 4  # with fewer, a sum may be chance, and a telling name counts for more
_NEVER_WITH_FLOWS = {
    LineKind.VALUE_ADDED,
    LineKind.FINAL_DEMAND,
    *FINAL_USERS,
    *PARTS_OF_VALUE_ADDED,
}


@dataclass(frozen=True, eq=False)
class Border:
    """The rows of a table that are not sectors, or such columns."""

    lines: Sequence[Line]
    flows: Array  # their sum for each sector
    sectors: Sequence[int]  # the positions of the rows, or columns, that are sectors
    rounding: float
    sector_subtotals: Collection[int] = ()  # the positions of lines that sum some of the sectors
    additive: bool = True  # if the lines are in unlike units, only their names can tell totals

    @property
    def terms(self) -> int:
        """How many rounded figures a sector's sum may have."""
        return len(self.sectors) + len(self.lines) + 1

    @cached_property
    def totals(self) -> dict[int, list[int]]:
        """Each line that is a sum, with its parts, by their indices in `lines`."""
        lines, first = self.lines, min(self.sectors)
        leading = sum(line.positions[0] < first and not line.elsewhere for line in lines)
        order = [*range(leading), FLOWS, *range(leading, len(lines))]
        values = np.array([self.flows if k == FLOWS else lines[k].values for k in order])
        found = {
            k: list[int]()
            for k, line in enumerate(lines)
            if line.positions[0] in self.sector_subtotals
        }
        found |= {k: [FLOWS] for k in range(len(lines)) if self._sums_the_flows(k, leading)}
        values[[order.index(k) for k in found]] = 0
        named = [at for at, k in enumerate(order) if k != FLOWS and lines[k].is_named_sum]
        # A sum that takes in the flows carries the rounding of every one of them.
        loose = self.rounding * max(1, self.terms / 4)
        for total, parts in find_subtotals(values, loose, named, [leading]).items():
            found[order[total]] = [order[part] for part in parts]
        found = {k: parts for k, parts in found.items() if self._may_be_total(lines[k], parts)}
        leaves_nothing = all(
            k in found or line.kind in OUTPUT_OR_SUPPLY for k, line in enumerate(lines)
        )
        if not self.additive or (leaves_nothing and len(self.flows) < _FEW_SECTORS):
            found = {k: parts for k, parts in found.items() if is_named_total(lines[k].name)}
        if not self.additive:
            found |= {k: [FLOWS] for k in range(len(lines)) if self._is_named_for_flows(k, leading)}
        return found

    def _is_named_for_flows(self, k: int, leading: int) -> bool:
        """Whether a line is the flows' total by its name, where no sum can show it."""
        line = self.lines[k]
        if line.kind is LineKind.INTERMEDIATE:
            return line.meaning.total or self.covers_flows(line)
        following = self.lines[k + 1 : k + 2]
        opens_final_demand = k == leading and any(other.kind in FINAL_USERS for other in following)
        return line.is_bare_total and opens_final_demand

    def _sums_the_flows(self, k: int, leading: int) -> bool:
        expected = k in (leading, leading - 1) or is_named_total(self.lines[k].name)
        if len(self.flows) < _FEW_SECTORS and not expected:
            return False
        return same(self.flows, self.lines[k].values, self.terms, self.rounding)

    def _may_be_total(self, line: Line, parts: list[int]) -> bool:
        """Whether a line's name lets it be the total that its figures make it."""
        if FLOWS in parts and line.kind in _NEVER_WITH_FLOWS:
            return False
        if line.is_named_sum or not line.meaning.known:
            return True
        if len(self.flows) < _FEW_SECTORS:
            return False
        alike = any(part == FLOWS or self.lines[part].kind is line.kind for part in parts)
        return alike or int(np.count_nonzero(line.values)) >= _FEW_SECTORS

    def covers_flows(self, line: Line) -> bool:
        return bool(line.values.sum() >= 0.99 * self.flows.sum())

    @cached_property
    def outputs(self) -> list[Line]:
        """The lines that may be output, the likeliest first."""
        largest = max((np.abs(line.values).sum() for line in self.lines), default=0)

        def may_be_output(k: int, line: Line) -> bool:
            parts = self.totals.get(k)
            if line.kind in OUTPUT_OR_SUPPLY:
                return parts is None or FLOWS in parts
            if parts is not None:
                return FLOWS in parts and len(parts) > 1 and line.kind is not LineKind.INTERMEDIATE
            is_largest = np.abs(line.values).sum() >= largest
            return line.is_bare_total and is_largest and self.covers_flows(line)

        found = [
            line
            for k, line in enumerate(self.lines)
            if line.values.any() and may_be_output(k, line)
        ]
        return sorted(found, key=output_rank)

    def lines_equal_to(self, values: Array) -> list[Line]:
        return [line for line in self.lines if same(line.values, values, 1, self.rounding)]

    def sum_with(self, lines: Collection[Line]) -> Array:
        """The flows and these lines together, for each sector."""
        return np.asarray(self.flows + sum(line.values for line in lines))

    def fit(
        self,
        output: Array,
        guesses: Sequence[Array],
        output_line: Line | None = None,
        deductible: Sequence[Line] = (),
        barred: Collection[Line] = (),
        thorough: bool = False,
    ) -> "Fit":
        """Find the lines that, with the flows, add up to `output`.

        Each of the `guesses` has a sign for every line, and then for every `deductible` line of
        another border. The closest guess stands unless other signs plainly do better.
        No figures can make a `barred` line count.
        """
        every = [*self.lines, *deductible]
        if not every:
            return Fit(self, {})
        values = np.array([line.values for line in every])
        unusable = [
            k
            for k, line in enumerate(self.lines)
            if line is output_line or line in barred or self._includes_flows(k)
        ]
        values[unusable] = 0
        rest = output - self.flows
        signs = min(guesses, key=lambda guess: np.abs(guess @ values - rest).sum()).copy()
        signs[unusable] = 0
        balanced = 1.0
        if self.additive:
            allowed = tolerance(output, self.terms, self.rounding)
            signs = self._parts_for_totals(balancing_signs(values, signs, rest, allowed, thorough))
            balanced = agree(self.flows + signs @ values, output, self.terms, self.rounding).mean()
        signed = [(line, int(sign)) for line, sign in zip(every, signs, strict=True) if sign]
        kept = {line: sign for line, sign in signed if line not in deductible}
        deducted = {
            line: -sign for line, sign in signed if line in deductible and line.values.any()
        }
        return Fit(self, kept, deducted, float(balanced), output_line)

    def _includes_flows(self, k: int) -> bool:
        by_chance = len(self.flows) < _FEW_SECTORS and not self.lines[k].is_named_sum
        return FLOWS in self.totals.get(k, ()) and not by_chance

    def _parts_for_totals(self, signs: Array) -> Array:
        """Replace each total by its parts, which say more. Drop both if they only cancel out."""
        signs = signs.copy()
        for total, parts in self.totals.items():
            if signs[total] and parts and FLOWS not in parts and all(signs[parts] == -signs[total]):
                signs[[total, *parts]] = 0
            if signs[total] and parts and FLOWS not in parts and not signs[parts].any():
                signs[parts], signs[total] = signs[total], 0
        return signs


def output_rank(line: Line) -> tuple[bool, bool, int]:
    """A key that sorts lines called output first, then supply, and the later before the earlier."""
    return line.kind is not LineKind.OUTPUT, line.kind is not LineKind.SUPPLY, -line.positions[0]


@dataclass(frozen=True, eq=False)
class Fit:
    """A border's primary inputs, or its final demand, and how well they add up to output."""

    border: Border
    kept: SignedLines
    deducted: SignedLines = field(default_factory=dict)  # from another border, as imports may be
    balanced: float = 0.0  # the share of sectors that add up
    output_line: Line | None = None
