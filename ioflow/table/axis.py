"""The labels along one side of a table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np

from ioflow.arrays import Positions
from ioflow.errors import InputError, Problem
from ioflow.table.labels import LabelIndex, pair_labels
from ioflow.words import listed, suggestion


@dataclass(frozen=True)
class Axis:
    """Sectors, products or final demand categories. Regions are empty in a national table."""

    codes: tuple[str, ...]
    names: tuple[str, ...]
    regions: tuple[str, ...]

    @classmethod
    def of(
        cls, codes: Iterable[str], names: Iterable[str] = (), regions: Iterable[str] = ()
    ) -> "Axis":
        all_codes = tuple(codes)
        named = (
            tuple(name or code for name, code in zip(names, all_codes, strict=False)) or all_codes
        )
        return cls(all_codes, named, tuple(regions) or ("",) * len(all_codes))

    def __hash__(self) -> int:
        """Hash only the last label, since a world table's axis is looked up for every result."""
        return hash((len(self), self.codes[-1:], self.regions[-1:]))

    def __len__(self) -> int:
        return len(self.codes)

    def __add__(self, other: "Axis") -> "Axis":
        return Axis(
            self.codes + other.codes, self.names + other.names, self.regions + other.regions
        )

    def take(self, positions: Iterable[int]) -> "Axis":
        kept = list(positions)
        return Axis(*(tuple(s[i] for i in kept) for s in (self.codes, self.names, self.regions)))

    @cached_property
    def region_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.regions))

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """How a message names each position."""
        return tuple(
            (f"{region} / " if region else "") + (code if name == code else f"{code} ({name})")
            for code, name, region in zip(self.codes, self.names, self.regions, strict=True)
        )

    def named(self, positions: Iterable[int]) -> str:
        """These positions' labels, for a message."""
        return listed(self.labels[i] for i in positions)

    @cached_property
    def blocks(self) -> list[slice]:
        """The runs of positions that belong to one region."""
        ends = np.cumsum([0, *(len(list(run)) for _, run in groupby(self.regions))])
        return [slice(a, b) for a, b in pairwise(ends)] if len(ends) > 2 else []

    @cached_property
    def lookup(self) -> LabelIndex:
        return LabelIndex(self.codes, self.names if self.names != self.codes else ())

    @cached_property
    def _by_region(self) -> LabelIndex:
        return LabelIndex(self.regions)

    def select(
        self,
        patterns: Sequence[str] | None,
        regions: Sequence[str] | None = None,
        noun: str = "sector",
        where: str = "the table",
    ) -> Positions:
        """The positions with one of these labels in one of these regions. None is any."""
        found = np.arange(len(self))
        if patterns is not None:
            found = self.lookup.select(patterns, noun, where)
        if regions is None:
            return found
        if not any(self.region_names):
            raise InputError(f"{where} has no regions", f"Leave out {listed(regions)}.")
        inside = np.zeros(len(self), bool)
        inside[self._by_region.select(regions, "region", where)] = True
        for pattern in patterns or ():
            if not inside[self.lookup.select([pattern], noun, where)].any():
                message = f'no {noun} "{pattern}" in region {listed(regions)}'
                hint = suggestion(pattern, self.take(np.flatnonzero(inside)).lookup.choices)
                raise InputError.of([Problem(message, hint, unknown_label=pattern)])
        return found[inside[found]]

    def keys(self, by_name: bool = False) -> list[str]:
        labels = self.names if by_name else self.codes
        return [f"{region}\0{label}" for region, label in zip(self.regions, labels, strict=True)]

    def paired(self, other: "Axis") -> dict[int, int]:
        """Each position's counterpart in another file's axis: by code, or else by name."""
        pairs = pair_labels(self.keys(), other.keys())
        for mine, theirs in ((True, False), (True, True), (False, True)):
            if len(pairs) < min(len(self), len(other)):
                taken = set(pairs.values())
                wanted = ["" if i in pairs else key for i, key in enumerate(self.keys(mine))]
                offered = ["" if i in taken else key for i, key in enumerate(other.keys(theirs))]
                pairs |= pair_labels(wanted, offered)
        return dict(sorted(pairs.items()))

    def order_in(self, other: "Axis", what: str) -> Positions:
        """Where each position stands in another axis, which must have the same labels."""
        pairs = self.paired(other)
        if len(pairs) < max(len(self), len(other)):
            raise InputError(*self.mismatch(other, pairs, what))
        return np.array(list(pairs.values()), np.intp)

    def mismatch(self, other: "Axis", pairs: dict[int, int], what: str) -> tuple[str, str]:
        """A message and a hint about the labels that found no counterpart."""
        missing = [i for i in range(len(self)) if i not in pairs]
        unknown = sorted(set(range(len(other))) - set(pairs.values()))
        faults = [f"{self.named(missing)} missing"] if missing else []
        if unknown:
            faults.append(f"{other.named(unknown)} unknown")
        hint = "Use the same codes or names on both sides."
        if missing and unknown:
            choices = self.take(missing).lookup.choices
            hint += f' For "{other.codes[unknown[0]]}": '
            hint += suggestion(other.codes[unknown[0]], choices)
        return f"{what} do not match: {' and '.join(faults)}", hint
