"""Sorting the lines beside the flows into final demand or primary inputs, totals and output."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ioflow.arrays import Array
from ioflow.grids.grid import Grid
from ioflow.grids.subtotals import agree, find_subtotals, same
from ioflow.readers.detection.signs import balancing
from ioflow.vocabulary.meanings import (
    FINAL_USERS,
    PARTS_OF_VALUE_ADDED,
    LineKind,
    meaning,
    says,
    says_output,
    says_total,
)

_PARTS = {
    *FINAL_USERS,
    *PARTS_OF_VALUE_ADDED,
    LineKind.IMPORTS,
    LineKind.PRODUCT_TAXES,
    LineKind.TAXES,
}


def _says_final_or_added(name: str) -> bool:
    return says(name, "final_demand") or says(name, "value_added")


def named_total(name: str) -> bool:
    return says_total(name) or says_output(name) or _says_final_or_added(name)


# Beside the share of sectors that balance, which is up to 1 on each side:
_TRUST_IN_A_NAME = 0.9  # just short of a whole side
_COST_OF_IMPORT_ROWS = 0.05  # so that the plainer reading wins a tie


@dataclass(frozen=True, eq=False)
class Margin:
    """The other rows of a table, or its other columns, as figures for each sector."""

    positions: list[int]
    names: list[str]
    values: Array
    inner: Array  # the sum of the flows
    leading: int  # how many of them stand before the flows
    terms: int
    rounding: float
    partial: Collection[int] = ()  # positions that sum some of the sectors
    adds: bool = True  # if its lines are in unlike units, only their names can tell totals

    @classmethod
    def of(
        cls,
        grid: Grid,
        sectors: Sequence[int],
        across: Sequence[int],
        others: dict[int, str],
        rounding: float,
    ) -> "Margin":
        positions = sorted(others)
        inner = grid.peek(sectors, across).sum(axis=0)
        leading = sum(position < min(sectors) for position in positions)
        values, terms = grid.peek(positions, across), len(sectors) + len(positions) + 1
        names = [others[k] for k in positions]
        return cls(
            positions, names, values, inner=inner, leading=leading, terms=terms, rounding=rounding
        )

    @cached_property
    def totals(self) -> dict[int, list[int]]:
        """Each line that is a sum, with its parts. The flows are part -1."""
        order = [*range(self.leading), -1, *range(self.leading, len(self.names))]
        lines = np.vstack([self.values, self.inner])[order]
        named = [k for k, line in enumerate(order) if line >= 0 and named_total(self.names[line])]
        found = {k: [-1] for k, values in enumerate(self.values) if self._is_inner(k, values)}
        found = {k: [] for k, at in enumerate(self.positions) if at in self.partial} | found
        lines[[order.index(k) for k in found]] = 0
        # A sum that takes in the flows carries the rounding of every one of them.
        loose = self.rounding * max(1, self.terms / 4)
        for total, parts in find_subtotals(lines, loose, named, [self.leading]).items():
            found[order[total]] = [order[part] for part in parts]
        found = {k: parts for k, parts in found.items() if -1 not in parts or not self._is_part(k)}
        unnamed = [k for k in found if not named_total(self.names[k])]
        if self.adds and len(found) + len(self._named_outputs - set(found)) < len(self.names):
            # In two or three sectors a sum may be chance, and a telling name counts for more.
            few = len(self.inner) < 4
            unnamed = [k for k in unnamed if few and meaning(self.names[k]).role in _PARTS]
        elif self.adds and len(self.inner) > 3:
            unnamed = []
        return {k: parts for k, parts in found.items() if k not in unnamed}

    @property
    def _named_outputs(self) -> set[int]:
        return {k for k, name in enumerate(self.names) if says_output(name)}

    def _is_part(self, line: int) -> bool:
        """Value added and final demand never include the flows, whatever the figures say."""
        name = self.names[line]
        return _says_final_or_added(name) and not says(name, "intermediate")

    def _is_inner(self, line: int, values: Array) -> bool:
        beside = line in (self.leading, self.leading - 1) or says_total(self.names[line])
        return bool(beside or len(values) > 3) and same(
            self.inner, values, self.terms, self.rounding
        )

    def outputs(self) -> list[int]:
        """The lines that may be output, the likeliest first."""

        def rank(line: int) -> int:
            name, parts = self.names[line], self.totals.get(line)
            if says_output(name) and (parts is None or -1 in parts):
                return 1 if says(name, "supply") and not says(name, "output") else 0
            if parts is not None:
                return 2 if -1 in parts and len(parts) > 1 and not says(name, "intermediate") else 9
            plain = says_total(name) and not (says(name, "intermediate") or self._is_part(line))
            larger = np.abs(self.values[line]).sum() >= np.abs(self.values).sum(axis=1).max()
            covers = self.values[line].sum() > self.inner.sum()
            return 2 if plain and larger and covers and not says(name, "imports") else 9

        ranks = {line: rank(line) for line in range(len(self.names)) if self.values[line].any()}
        return sorted((k for k in ranks if ranks[k] < 9), key=lambda k: (ranks[k], -k))

    def named_output(self, line: int) -> bool:
        return says_output(self.names[line]) or says_total(self.names[line])

    def usual(self, output: int | None) -> Array:
        """Every line but totals, and but the memo lines that follow output."""
        signs = np.ones(len(self.names))
        signs[[*self.totals, *self.outputs()]] = 0
        if output is not None and output >= self.leading and signs[:output].any():
            signs[output:] = 0
        signs[[] if output is None else [output]] = 0
        return signs

    def total(self, signs: Array) -> Array:
        return np.asarray(self.inner + signs @ self.values)


@dataclass
class Sorted:
    """One margin, once it is known what each line is."""

    margin: Margin
    signs: Array
    output: int | None = None
    imports: dict[int, int] = field(default_factory=dict)  # lines that hold each product's
    balanced: float = 0.0  # the share of sectors whose lines add up to output

    @property
    def kept(self) -> dict[int, str]:
        lines = zip(self.margin.positions, self.margin.names, self.signs, strict=True)
        return {position: name for position, name, sign in lines if sign}

    @property
    def empty(self) -> bool:
        return not self.signs.any()


def fit(
    margin: Margin, own: int | None, output: Array, extra: Array | None = None
) -> tuple[Sorted, Array]:
    """The margin against this output, and a sign for each `extra` line, which may be imports."""
    lines, usual = margin.values.copy(), margin.usual(own)
    for line, values in enumerate(lines):
        if line == own or (-1 in margin.totals.get(line, ()) and len(output) > 3):
            values[:] = usual[line] = 0
    rest = output - margin.inner
    added: Array = np.zeros(0 if extra is None else len(extra))

    def share(total: Array) -> float:
        return float(agree(total, output, margin.terms, margin.rounding).mean())

    if not margin.adds:
        return Sorted(margin, usual, own, balanced=1.0), added
    signs = balancing(lines, usual, rest, output, margin.terms, margin.rounding)
    balanced = share(margin.total(signs))
    if balanced < 0.8 and extra is not None and len(extra) and usual.any():
        start = np.concatenate([usual, added])
        both = balancing(
            np.vstack([lines, -extra]), start, rest, output, margin.terms, margin.rounding
        )
        if both[len(lines) :].any() and both[: len(lines)].any():
            signs, added = both[: len(lines)], both[len(lines) :]
            balanced = share(margin.total(signs) - added @ extra)
    return Sorted(margin, signs, own, balanced=balanced), added


def reconcile(rows: Margin, columns: Margin) -> tuple[Sorted, Sorted]:
    """Both margins of a symmetric table, against the output that balances them best."""
    options: list[tuple[int | None, int | None, Array]] = []
    for line in rows.outputs()[:4]:
        options.append((line, _twin(columns, rows.values[line]), rows.values[line]))
    for line in columns.outputs()[:4]:
        options.append((_twin(rows, columns.values[line]), line, columns.values[line]))
    if not options:  # an output that neither name nor sum gives away is printed on both sides
        for line, values in enumerate(rows.values):
            if len(values) > 2 and values.sum() > rows.inner.sum() and (values >= 0).all():
                twin = _twin(columns, values, anywhere=True)
                if twin is not None:
                    options.append((line, twin, values))
    if not any(
        (r is not None and rows.named_output(r)) or (c is not None and columns.named_output(c))
        for r, c, _ in options
    ):
        totals = [m.total(m.usual(None)) for m in (columns, rows) if m.adds and m.usual(None).any()]
        options += [(None, None, total) for total in totals or [columns.inner]]
    results = []
    for row, column, output in options:
        down, _ = fit(rows, row, output)
        spare = [k for k in range(len(rows.names)) if k != row and not down.signs[k]]
        spare = [k for k in spare if -1 not in rows.totals.get(k, ())]
        spare = [k for k in spare if not _says_final_or_added(rows.names[k])]
        across, added = fit(columns, column, output, rows.values[spare])
        down.imports = {spare[k]: int(added[k]) for k in np.flatnonzero(added)}
        results.append((down, across))
        if down.balanced + across.balanced == 2 and not down.imports:
            break

    def merit(result: tuple[Sorted, Sorted]) -> float:
        """A table's own word for output stands against anything but a much better balance."""
        balance = sum(side.balanced for side in result if not side.empty)
        row, column = (side.output for side in result)
        named = (row is not None and rows.named_output(row)) or (
            column is not None and columns.named_output(column)
        )
        trust = _TRUST_IN_A_NAME if result is results[0] and named else 0.0
        return balance + trust - (_COST_OF_IMPORT_ROWS if result[0].imports else 0.0)

    return max(results, key=merit)


def _twin(margin: Margin, output: Array, anywhere: bool = False) -> int | None:
    """The line on the other side that holds output too."""
    for line in reversed(range(len(margin.names))):
        if same(margin.values[line], output, 1, margin.rounding) and (
            anywhere or len(output) > 3 or line in margin.outputs()
        ):
            return line
    return next(iter(margin.outputs()), None) if not anywhere else None
