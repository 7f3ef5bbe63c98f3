"""Which lines of a margin, added or subtracted, make up what the flows leave of output."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from ioflow.arrays import Array
from ioflow.grids.subtotals import agree, find_subtotals, same, tolerance
from ioflow.importing.proposals.lines import Line
from ioflow.importing.proposals.signs import balancing
from ioflow.vocabulary.meanings import (
    BROAD,
    FINAL_USERS,
    NOT_VALUE_ADDED,
    PARTS_OF_VALUE_ADDED,
    LineKind,
)

Signed = dict[Line, int]
_FLOWS = -1  # stands for the flows among the parts of a total
_FEW_SECTORS = 4  # with fewer, a sum may be chance, and a telling name counts for more
_SPECIFIC = FINAL_USERS | PARTS_OF_VALUE_ADDED
_OTHER_CONSUMERS = (LineKind.GOVERNMENT, LineKind.NON_PROFITS)
_WHOLES = (LineKind.OUTPUT, LineKind.SUPPLY)
_SUPPLY_SIDE = {LineKind.IMPORTS, LineKind.PRODUCT_TAXES, LineKind.TAXES, LineKind.MARGINS}


@dataclass(frozen=True, eq=False)
class Fit:
    kept: Signed
    beyond: Signed  # lines of the other margin, or of a supply table, that had to be taken off
    balanced: float  # the share of sectors that then add up


@dataclass(frozen=True, eq=False)
class Sum:
    line: Line
    parts: set[Line]  # the finest
    with_flows: bool


@dataclass(frozen=True, eq=False)
class Margin:
    """The other rows of a table, or its other columns."""

    lines: Sequence[Line]
    flows: Array  # their sum for each sector
    first_sector: int
    terms: int
    rounding: float

    @cached_property
    def totals(self) -> dict[int, list[int]]:
        """Each line that is a sum, with its parts."""
        leading = sum(k.positions[0] < self.first_sector and not k.elsewhere for k in self.lines)
        order = [*range(leading), _FLOWS, *range(leading, len(self.lines))]
        values = np.array([self.flows if k == _FLOWS else self.lines[k].values for k in order])
        found = {k: [_FLOWS] for k in order if k != _FLOWS and self._sums_the_flows(k, leading)}
        values[[order.index(k) for k in found]] = 0
        named = [at for at, k in enumerate(order) if k != _FLOWS and _is_named_sum(self.lines[k])]
        # A sum that takes in the flows carries the rounding of every one of them.
        loose = self.rounding * max(1, self.terms / 4)
        for total, parts in find_subtotals(values, loose, named, [leading]).items():
            if self._may_be_total(order[total], [order[part] for part in parts]):
                found[order[total]] = [order[part] for part in parts]
        return found

    def _sums_the_flows(self, line: int, leading: int) -> bool:
        expected = line in (leading, leading - 1) or _is_named_sum(self.lines[line])
        if len(self.flows) < _FEW_SECTORS and (not expected or self.lines[line].role in _SPECIFIC):
            return False
        return same(self.flows, self.lines[line].values, self.terms, self.rounding)

    def _may_be_total(self, total: int, parts: list[int]) -> bool:
        line = self.lines[total]
        if _FLOWS in parts:
            return line.role not in (LineKind.VALUE_ADDED, LineKind.FINAL_DEMAND, *_SPECIFIC)
        alike = any(self.lines[part].role is line.role for part in parts) and line.meaning.known
        telling = int(np.count_nonzero(line.values)) >= _FEW_SECTORS
        return _is_named_sum(line) or alike or telling or not line.meaning.known

    def holds_the_flows(self, line: int) -> bool:
        if _FLOWS in self.totals.get(line, ()):
            return True
        return self.lines[line].role in (*_WHOLES, LineKind.INTERMEDIATE) and self._covers(line)

    def _covers(self, line: int) -> bool:
        return bool(self.lines[line].values.sum() >= 0.99 * self.flows.sum())

    def outputs(self) -> list[Line]:
        """The lines that may be output, the likeliest first."""

        def rank(k: int) -> int | None:
            line, parts = self.lines[k], self.totals.get(k)
            if parts == [_FLOWS] or not line.values.any():
                return None
            if line.role in _WHOLES:
                return _WHOLES.index(line.role)
            if (line.meaning.known and not line.meaning.total) or not self._covers(k):
                return None
            if parts is not None:
                return 2 if _FLOWS in parts else None
            return 2 if line.meaning.total and not line.meaning.known else None

        ranks = {k: found for k in range(len(self.lines)) if (found := rank(k)) is not None}
        return [self.lines[k] for k in sorted(ranks, key=lambda k: (ranks[k], -k))]

    def with_roles_inherited(self) -> "Margin":
        """The parts of "Household consumption" are households' too, whatever they are called."""
        lines = list(self.lines)
        for total, parts in sorted(self.totals.items(), key=lambda pair: len(pair[1])):
            role = self.lines[total].role
            if _FLOWS not in parts and self.lines[total].meaning.known and role not in _WHOLES:
                if role is LineKind.VALUE_ADDED and any(lines[k].may_be_a_purchase for k in parts):
                    continue  # "Total primary inputs"
                for part in parts:
                    own = lines[part].meaning
                    mistaken = not own.plainly and own.role not in _OTHER_CONSUMERS
                    if not own.known or (role is LineKind.HOUSEHOLDS and mistaken):
                        lines[part] = replace(lines[part], meaning=replace(own, role=role))
        return self if lines == list(self.lines) else replace(self, lines=lines)

    def sums(self) -> list[Sum]:
        def finest(line: int) -> list[int]:
            parts = self.totals.get(line)
            return [line] if parts is None else [k for part in parts for k in finest(part)]

        return [
            Sum(self.lines[total], {self.lines[k] for k in parts if k != _FLOWS}, _FLOWS in parts)
            for total, parts in zip(self.totals, map(finest, self.totals), strict=True)
        ]

    def leaves(self) -> list[Line]:
        """The lines that hold no flows, with those that sum others left out."""
        return [line for line, sign in zip(self.lines, self._usual(), strict=True) if sign]

    def _usual(self) -> Array:
        def counts(k: int, line: Line) -> bool:
            bare_total = line.meaning.total and not line.meaning.known
            unusable = k in self.totals or self.holds_the_flows(k) or line.role is LineKind.MEMO
            return not (unusable or bare_total or line.role in _WHOLES)

        return np.array([counts(k, line) for k, line in enumerate(self.lines)], float)

    def implied_output(self) -> Array:
        return np.asarray(self.flows + sum(line.values for line in self.leaves()))

    def fit(self, output: Array, own: Line | None = None, beyond: Sequence[Line] = ()) -> Fit:
        """`own` is the line of output itself, and `beyond` are lines that may be taken off."""
        every = [*self.lines, *beyond]
        if not every:
            return Fit({}, {}, 0.0)
        values = np.array([line.values for line in every])
        barred = [k for k, line in enumerate(self.lines) if line is own or self._is_barred(k)]
        values[barred] = 0
        rest = output - self.flows
        start = min(self._starts(own, beyond), key=lambda s: np.abs(s @ values - rest).sum())
        start[barred] = 0
        allowed = tolerance(output, self.terms, self.rounding)
        signs = self._refined(balancing(values, start, rest, allowed))
        adds_up = agree(self.flows + signs @ values, output, self.terms, self.rounding)
        signed = {
            line: int(s) for line, s in zip(every, signs, strict=True) if s and _matters(line)
        }
        kept = {line: sign for line, sign in signed.items() if line not in beyond}
        taken = {line: -sign for line, sign in signed.items() if line in beyond}
        return Fit(kept, {k: s for k, s in taken.items() if k.values.any()}, float(adds_up.mean()))

    def _is_barred(self, line: int) -> bool:
        by_chance = len(self.flows) < _FEW_SECTORS and not _is_named_sum(self.lines[line])
        return (self.holds_the_flows(line) and not by_chance) or self.lines[
            line
        ].role is LineKind.OUTPUT

    def _starts(self, own: Line | None, beyond: Sequence[Line]) -> Iterator[Array]:
        """The signs that the usual ways of printing a margin would have, the plainest first."""
        roles = [line.role for line in self.lines]
        at = self.lines.index(own) if own in self.lines else len(roles)
        usual = self._usual()
        trailing = np.arange(len(roles)) >= (at if usual[:at].any() else len(roles))
        broad = np.isin(roles, list(BROAD)) & bool(set(roles) & _SPECIFIC)
        broad &= np.array([line.meaning.plainly or line.meaning.total for line in self.lines], bool)
        positive = [
            line.side == "column" and line.role in _SUPPLY_SIDE and line.values.sum() > 0
            for line in self.lines
        ]
        taken_off = [
            (),
            (LineKind.IMPORTS, LineKind.ADJUSTMENT),
            (*NOT_VALUE_ADDED, LineKind.TAXES),
        ]
        offs = taken_off if beyond else [()]
        for off, flip, with_broad, with_trailing in product(offs, (1, -1), (0, 1), (0, 1)):
            signs = usual * np.where(broad, with_broad, 1) * np.where(trailing, with_trailing, 1)
            signs = np.where(positive, flip * (signs if flip > 0 else usual), signs)
            yield np.array([*signs, *(-float(line.role in off) for line in beyond)])

    def _refined(self, signs: Array) -> Array:
        """A total gives way to its parts, which say more."""
        signs = signs.copy()
        for total, parts in self.totals.items():
            if signs[total] and _FLOWS not in parts and not signs[parts].any():
                signs[parts], signs[total] = signs[total], 0
        return signs


def _is_named_sum(line: Line) -> bool:
    return line.meaning.total or line.role in (*_WHOLES, *BROAD)


def _matters(line: Line) -> bool:
    """An empty line is kept only for what final users pay themselves, such as purchases abroad."""
    if line.values.any():
        return True
    if line.side == "row":
        return line.in_corner and line.role in NOT_VALUE_ADDED and not line.meaning.total
    return not line.meaning.total and (line.role in FINAL_USERS or line.role is LineKind.ADJUSTMENT)
