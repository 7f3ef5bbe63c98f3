"""Two files of results side by side, row for row by label."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from ioflow.arrays import Array, Mask, Positions
from ioflow.errors import InputError

Figures: TypeAlias = Mapping[str, Array]  # by column

_COUNTERS = ("round", "rank", "year")  # numbers that label a row
_UNCOMPARED = ("scenario", "sector_name", "percent_change")
_LINE = ("account", "item", "unit")
_EFFECTS = ("change", "direct", "indirect", "induced")
_MOVE_WITH_CHANGE = (*_EFFECTS, "base", "value", "intensity")
_SOLVERS_DIFFER_BY = 1e-9  # of a line's largest figure
_SUMS_DIFFER_BY = 1e-12  # of a line's whole base
_ABSENT = -1


@dataclass(frozen=True)
class Tolerance:
    """The difference to allow, beyond what solvers may differ by.

    That is 1e-9 of an item's largest change, and 1e-12 of its base.
    """

    rtol: float = 0.0
    atol: float = 0.0

    def __post_init__(self) -> None:
        if not (self.rtol >= 0 and self.atol >= 0):
            raise InputError("a tolerance is a number of at least 0", "Try --rtol 1e-6.")


class MatchedRows:
    """The rows of the Arrow table `a` in their order, and then those that only `b` has.

    The unit is part of the label, so unlike units are never compared.
    """

    def __init__(self, a: Any, b: Any, tolerance: Tolerance) -> None:
        self._tolerance = tolerance
        in_both = set(a.column_names) & set(b.column_names)
        compared = [
            field for field in a.schema if field.name in in_both and is_compared(field.name)
        ]
        figures = [field.name for field in compared if _is_figure(field)]
        self.keys = [field.name for field in compared if field.name not in figures]
        shown = [*self.keys, "sector_name"] if "sector_name" in in_both else self.keys
        rows_a, rows_b, self.labels = _pair_rows(a.select(shown), b.select(shown), self.keys)
        self.only_a, self.only_b = rows_b == _ABSENT, rows_a == _ABSENT
        self.old = {name: _figures_at(a[name], rows_a) for name in figures}
        self.new = {name: _figures_at(b[name], rows_b) for name in figures}

    def __len__(self) -> int:
        return len(self.only_a)

    @cached_property
    def differs(self) -> Mask:
        """Which of the rows that both files have differ in their figures."""
        lines = key_numbers(self.labels, [key for key in _LINE if key in self.keys])
        differs = differing_rows(self.old, self.new, lines, self._tolerance)
        differs[self.only_a | self.only_b] = False
        return differs

    def frame(self) -> pd.DataFrame:
        """Each figure as `_a` and `_b`, and a `status`: same, differs, only_a or only_b."""
        columns: dict[str, Any] = {}
        for name in self.old:
            columns[f"{name}_a"], columns[f"{name}_b"] = self.old[name], self.new[name]
        if "change" in self.old:
            columns["difference"] = self.new["change"] - self.old["change"]
        statuses = {"only_a": self.only_a, "only_b": self.only_b, "differs": self.differs}
        columns["status"] = np.select(list(statuses.values()), list(statuses), "same")
        return pd.concat([self.labels.to_pandas(use_threads=False), pd.DataFrame(columns)], axis=1)


def is_compared(column: str) -> bool:
    return column not in _UNCOMPARED and not column.startswith("param_")


def _is_figure(field: Any) -> bool:
    tests = (pa.types.is_floating, pa.types.is_integer, pa.types.is_boolean)
    return field.name not in _COUNTERS and any(test(field.type) for test in tests)


def _pair_rows(a: Any, b: Any, keys: Sequence[str]) -> tuple[Positions, Positions, Any]:
    """For each row of the comparison: its place in `a`, its place in `b`, and its labels."""
    if len(a) == len(b) and all(a[key].equals(b[key]) for key in keys):
        return np.arange(len(a)), np.arange(len(b)), a
    labels = pa.concat_tables([a, b], promote_options="permissive")
    identities = []
    for numbers in np.split(key_numbers(labels, keys), [len(a)]):
        # A label that is repeated meets its repeats on the other side in their order.
        repeat = pd.Series(numbers).groupby(numbers).cumcount().to_numpy()
        identities.append(pd.Index(repeat * len(labels) + numbers))
    partners = identities[1].get_indexer(identities[0])
    unpaired = np.flatnonzero(~identities[1].isin(identities[0]))
    rows_a = np.concatenate([np.arange(len(a)), np.full(len(unpaired), _ABSENT)])
    rows_b = np.concatenate([partners, unpaired])
    return rows_a, rows_b, labels.take(np.where(rows_a == _ABSENT, len(a) + rows_b, rows_a))


def _figures_at(column: Any, rows: Positions) -> Array:
    """A column's figures at these rows, with NaN where a row is absent or has none."""
    figures = column if column.type == pa.float64() else column.cast(pa.float64(), safe=False)
    return np.asarray(np.append(figures.to_numpy(), np.nan)[rows])


def key_numbers(labels: Any, keys: Sequence[str]) -> Positions:
    """A small number for each row of an Arrow table, which those with the same keys share."""
    numbers = np.zeros(len(labels), np.intp)
    for key in keys:
        coded = labels[key].combine_chunks().dictionary_encode("encode")
        numbers = pd.factorize(numbers * len(coded.dictionary) + coded.indices.to_numpy())[0]
    return numbers


def differing_rows(old: Figures, new: Figures, lines: Positions, tolerance: Tolerance) -> Mask:
    """Which rows differ. `lines` numbers each row's account, item and unit."""
    sizes = {column: np.fmax(np.abs(old[column]), np.abs(new[column])) for column in old}

    def of_each_line(gather: np.ufunc, *columns: str) -> Array:
        by_row, by_line = np.zeros(len(lines)), np.zeros(lines.max(initial=0) + 1)
        for column in sizes.keys() & columns:
            by_row = np.fmax(by_row, sizes[column])
        gather.at(by_line, lines, by_row)
        return by_line[lines]

    always_allowed = tolerance.atol + _SUMS_DIFFER_BY * of_each_line(np.add, "base")
    largest_change = of_each_line(np.maximum, *_EFFECTS)
    differs = np.zeros(len(lines), bool)
    for column, size in sizes.items():
        moves_with_change = "change" in old and column in _MOVE_WITH_CHANGE
        largest = largest_change if moves_with_change else of_each_line(np.maximum, column)
        allowed = always_allowed + _SOLVERS_DIFFER_BY * largest + tolerance.rtol * size
        differs |= np.abs(old[column] - new[column]) > allowed
        differs |= np.isnan(old[column]) != np.isnan(new[column])
    return differs
