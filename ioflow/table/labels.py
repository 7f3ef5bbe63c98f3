"""Matching what users type, and what other files say, with a table's labels."""

import re
from collections.abc import Callable, Iterable, Sequence
from fnmatch import translate
from functools import cached_property

import numpy as np

from ioflow.arrays import Positions
from ioflow.errors import InputError, Problem, Problems
from ioflow.words import fold_label, listed, suggestion, without_leading_zeros

_SPELLINGS: tuple[Callable[[str], str], ...] = (str, fold_label, without_leading_zeros)


class LabelIndex:
    """Codes, perhaps repeated from region to region, and names that may stand for them."""

    def __init__(self, codes: Sequence[str], names: Sequence[str] = ()) -> None:
        self.codes, self._names = codes, names
        self._indexes: dict[tuple[int, bool], dict[str, list[int]]] = {}

    def _index(self, spelling: int, by_name: bool) -> dict[str, list[int]]:
        if (spelling, by_name) not in self._indexes:
            index: dict[str, list[int]] = {}
            for position, label in enumerate(self._names if by_name else self.codes):
                index.setdefault(_SPELLINGS[spelling](label), []).append(position)
            self._indexes[spelling, by_name] = index
        return self._indexes[spelling, by_name]

    @cached_property
    def choices(self) -> list[str]:
        return list(dict.fromkeys([*self.codes, *self._names]))

    def find(self, label: str) -> list[int]:
        """Where a label stands: as spelled, else in any case and spacing, else without zeros."""
        for spelling, respell in enumerate(_SPELLINGS):
            for by_name in (False, True):
                if found := self._index(spelling, by_name).get(respell(label)):
                    codes = dict.fromkeys(self.codes[i] for i in found)
                    if len(codes) > 1:
                        raise InputError(
                            f'"{label}" could mean any of {listed(codes)}',
                            "Write the code exactly as the table does.",
                        )
                    return found
        return []

    def glob(self, pattern: str) -> list[int]:
        if not any(mark in pattern for mark in "*?["):
            return []
        fits = re.compile(translate(fold_label(pattern))).match
        indexes = (self._index(1, False), self._index(1, True))
        return [i for index in indexes for key, found in index.items() if fits(key) for i in found]

    def select(self, patterns: Iterable[str], noun: str, where: str = "the table") -> Positions:
        """The positions of labels and globs, in the table's order. Each must find something."""
        problems = Problems()
        positions: set[int] = set()
        for pattern in patterns:
            if not (found := self.find(pattern) or self.glob(pattern)):
                message = f'no {noun} "{pattern}" in {where}'
                hint = suggestion(pattern, self.choices)
                problems.found.append(Problem(message, hint, unknown_label=pattern))
            positions.update(found)
        problems.raise_any()
        return np.array(sorted(positions), np.intp)


def select_labels(
    labels: Sequence[str], patterns: Iterable[str], noun: str, where: str = "the table"
) -> tuple[str, ...]:
    """The table's own spelling of each label that the patterns select."""
    return tuple(dict.fromkeys(labels[i] for i in LabelIndex(labels).select(patterns, noun, where)))


def pair_labels(wanted: Sequence[str], offered: Sequence[str]) -> dict[int, int]:
    """Positions in `offered` for those in `wanted`, one to one, closest spellings first."""
    pairs: dict[int, int] = {}
    for respell in _SPELLINGS:
        taken = set(pairs.values())
        alike: dict[str, tuple[list[int], list[int]]] = {}
        for side, (labels, paired) in enumerate([(wanted, set(pairs)), (offered, taken)]):
            for position, label in enumerate(labels):
                if label and position not in paired:
                    key = "\0".join(map(respell, label.split("\0")))
                    alike.setdefault(key, ([], []))[side].append(position)
        pairs |= {a[0]: b[0] for a, b in alike.values() if len(a) == len(b) == 1}
        if len(pairs) in (len(wanted), len(offered)):
            break
    return dict(sorted(pairs.items()))
