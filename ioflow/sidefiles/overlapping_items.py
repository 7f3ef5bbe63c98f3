"""Which of a satellite's items overlap: totals, subtotals, and groups beside their members."""

import re
from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Array
from ioflow.grids.grid import last_digit
from ioflow.grids.subtotals import find_subtotals
from ioflow.notes import warn
from ioflow.vocabulary.meanings import says_total
from ioflow.words import listed

_ALL = re.compile(r"all(\s|$)(?!other)", re.IGNORECASE)
_OF_WHICH = re.compile(r"\W*(of which|o/w|thereof|darunter|dont|waarvan|うち|其中)", re.IGNORECASE)
_CODE = re.compile(r"([A-Z]?)(\d[\d.-]*)(?=\s|$|:)")
_MOST_COMPARED = 2000  # items
_CLOSE = 0.02  # rounded shares, or counts from two surveys, still agree within this
_NO_CHANCE = 4  # sectors; a sum that holds in fewer may be a coincidence
_LEAST_LISTED = 0.5  # of a group, in its members: the rest may be withheld
_CHOOSE = "name the items to keep under `items`"


@dataclass(frozen=True, eq=False)
class OverlappingItems:
    file: str
    labels: list[str]
    values: Array  # items by sectors

    def without_exact_totals(self) -> list[int]:
        """The items but for exact totals, in an account whose items are never added up."""
        sums = self._sums()
        unnamed = sorted(set(sums) - set(self._named))
        if unnamed and np.count_nonzero(self.values[unnamed[0]]) >= _NO_CHANCE - 1:
            warn(
                "overlapping-items",
                f"{self.file}: {self._listed(unnamed)} adds up other items, so sums of the account "
                f"count it twice: if it is their total, call it Total, or {_CHOOSE}",
            )
        return self._other_than(set(sums) & set(self._named))

    def parts(self, whole: Array | None) -> list[int]:
        """The items that make up a whole once. `whole` is the account that they divide, if any."""
        every = self._other_than(set())
        if self._make_up(every, whole):
            return every
        sums = self._sums()
        telling = {
            k for k in sums if len(sums[k]) > 1 or np.count_nonzero(self.values[k]) >= _NO_CHANCE
        }
        dropped = {k for k in self._named if k in telling or self._is_largest(k)}
        if not self._make_up(self._other_than(dropped), whole):
            dropped |= self._details(dropped)
            dropped |= self._unnamed_sums(telling - dropped, sums, dropped, whole)
        kept = self._other_than(dropped)
        self._warn_if_still_overlapping(kept, whole)
        return kept

    @property
    def _named(self) -> list[int]:
        return [k for k, item in enumerate(self.labels) if says_total(item) or _ALL.match(item)]

    def _sums(self) -> dict[int, list[int]]:
        if not 1 < len(self.labels) <= _MOST_COMPARED:
            return {}
        return find_subtotals(self.values, last_digit(self.values), self._named)

    def _other_than(self, dropped: set[int]) -> list[int]:
        return [k for k in range(len(self.labels)) if k not in dropped]

    def _listed(self, positions: list[int]) -> str:
        return listed(self.labels[k] for k in positions)

    def _is_largest(self, item: int) -> bool:
        """Whether an item is at least as large as every other, as a total must be."""
        others = np.delete(self.values, [item, *self._named], axis=0)
        given = self.values[item] != 0  # elsewhere it may be withheld
        if (
            not len(others)
            or not given.any()
            or given.sum() < _LEAST_LISTED * self.values.any(axis=0).sum()
        ):
            return False
        return bool((self.values[item] >= others.max(axis=0))[given].mean() > 0.9)

    def _multiples(self, kept: list[int], whole: Array | None) -> list[Array]:
        """What these items come to, against each thing that they might be meant to make."""
        sums = self.values[kept].sum(axis=0)
        wholes = [
            np.ones(len(sums)),
            np.full(len(sums), 100.0),
            *([] if whole is None else [whole]),
        ]
        return [sums[both] / w[both] for w in wholes if (both := (sums != 0) & (w != 0)).any()]

    def _make_up(self, kept: list[int], whole: Array | None) -> bool:
        return any(np.allclose(m, 1, rtol=_CLOSE) for m in self._multiples(kept, whole))

    def _details(self, dropped: set[int]) -> set[int]:
        """Lines that are part of another, by their codes (11-1000 of 11-0000) or their words."""
        details = {k for k, item in enumerate(self.labels) if _OF_WHICH.match(item)}
        stems = {
            k: found[1] + re.sub(r"\D", "", found[2])
            for k, item in enumerate(self.labels[:_MOST_COMPARED])
            if (found := _CODE.match(item)) and k not in dropped
        }
        counted = [stem.lstrip("0") for stem in stems.values()]
        if counted == [str(number + 1) for number in range(len(counted))]:  # running numbers
            stems = {}
        if len(set(map(len, stems.values()))) == 1:  # a group's code is padded with zeros
            stems = {k: stem[:2] + stem[2:].rstrip("0") for k, stem in stems.items()}
        for group, stem in sorted(stems.items(), key=lambda pair: -len(pair[1])):
            below = [
                k
                for k, other_stem in stems.items()
                if other_stem != stem and other_stem.startswith(stem)
            ]
            members = self.values[[k for k in below if k not in details]].sum(axis=0)
            size = self.values[group]
            if (members <= size * (1 + 5 * _CLOSE)).mean() > 0.9 and (
                members.sum() >= _LEAST_LISTED * size.sum()
            ):
                details.update(below)
        if details:
            warn(
                "subtotal-left-out",
                f"{self.file} lists groups with their members, which would count them twice, so "
                f"{self._listed(sorted(details))} was left out: {_CHOOSE}",
            )
        return details

    def _unnamed_sums(
        self, found: set[int], sums: dict[int, list[int]], dropped: set[int], whole: Array | None
    ) -> set[int]:
        found = {k for k in found if not dropped.issuperset(sums[k])}
        if not found or self._make_up(self._other_than(dropped), whole):
            return set()
        what = f"{self.file}: {self._listed(sorted(found))} adds up other items"
        many = all(np.count_nonzero(self.values[k]) >= _NO_CHANCE for k in found)
        if many or self._make_up(self._other_than(dropped | found), whole):
            warn("subtotal-left-out", f"{what}, and was left out as a subtotal: {_CHOOSE}")
            return found
        warn("overlapping-items", f"{what}, perhaps by chance, and was kept: {_CHOOSE}")
        return set()

    def _warn_if_still_overlapping(self, kept: list[int], whole: Array | None) -> None:
        for multiples in self._multiples(kept, whole):
            if multiples.min() > 1.4 and multiples.max() < min(6, 1.25 * multiples.min()):
                warn(
                    "overlapping-items",
                    f"the items of {self.file} add up to {np.median(multiples):.1f} times their "
                    f"whole, so some may be counted twice: {_CHOOSE}",
                )
