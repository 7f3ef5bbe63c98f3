"""Codes that stand beside their own members, as publishers list 31-33 beside 311 and 321."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Array

# 31-33, C10-C12, C10T12, C31_32 and 10.2-3
_SPAN = re.compile(r"([A-Z]?)(\d[\d.]*)[-–_T]\1?(\d[\d.]*)")
_SECTIONS = re.compile(r"([A-Z])[-–_T]([A-Z])")  # B-E
# Members that come to this much of a code are its parts: some may be withheld, and all are rounded.
_PARTS_COME_TO = (0.5, 1.05)
_ROUNDING = 0.01
_LONGEST_SUM = 50  # codes
_FEW_CODES = 12  # among more, some figure is the sum of its neighbours by chance
_ODDS = 50  # against such a chance, in the whole file


@dataclass(frozen=True, eq=False)
class CodedFigures:
    figures: Mapping[str, Array]  # of each item, by code, in the order of the file
    sectors: Mapping[str, Collection[int]]  # that each code goes to

    def parents(self) -> dict[str, list[str]]:
        """Each code that seems to include others, with those others."""
        codes = [code for code, figures in self.figures.items() if figures.any()]
        found = {}
        for parent, members in _members_by_prefix(codes).items():
            shared = [code for code in members if self._share_a_sector(parent, code)]
            if self._are_most_of(parent, members) or shared:
                found[parent] = shared or members
        for parent, members in _members_by_zeros(codes).items():
            if self._are_most_of(parent, members):
                found.setdefault(parent, members)
        for k, parent in enumerate(codes):
            after, before = codes[k + 1 :], codes[:k][::-1]
            if members := self._summed_in(parent, after) or self._summed_in(parent, before):
                found.setdefault(parent, members)
        return {code: found[code] for code in codes if code in found}

    def _share_a_sector(self, one: str, other: str) -> bool:
        return not set(self.sectors[one]).isdisjoint(self.sectors[other])

    def _are_most_of(self, parent: str, members: list[str]) -> bool:
        least, most = _PARTS_COME_TO
        depth = min(len(_stem(code).rstrip("0")) for code in members)
        highest = [code for code in members if len(_stem(code).rstrip("0")) == depth]
        whole = self.figures[parent].sum()
        sums = (sum(self.figures[code].sum() for code in some) for some in (highest, members))
        return any(least * whole < total <= most * whole for total in sums)

    def _summed_in(self, parent: str, neighbours: Sequence[str]) -> list[str]:
        """The next two or more codes, if they add up to its figures and that is hardly chance."""
        whole, total = self.figures[parent], np.zeros_like(self.figures[parent])
        head = _stem(parent).rstrip("0")
        for count, code in enumerate(neighbours[:_LONGEST_SUM], 1):
            total = total + self.figures[code]
            if abs(total.sum()) > abs(whole.sum()) * (1 + _ROUNDING):
                break
            if count == 1 or (abs(total - whole) > _ROUNDING * abs(whole)).any():
                continue
            members = list(neighbours[:count])
            family = [other for other in self.figures if _stem(other).startswith(head)]
            if head != _stem(parent) and {*family} == {parent, *members}:  # 500, of 510 and 530
                return members
            if np.allclose(total, whole, rtol=1e-9, atol=0) and self._is_no_chance(parent, members):
                return members
        return []

    def _is_no_chance(self, parent: str, members: list[str]) -> bool:
        digits = sum(len(re.sub(r"\D", "", f"{x:.12g}").strip("0")) for x in self.figures[parent])
        if 10 ** (digits - 1) >= _ODDS * len(self.figures):
            return True
        are_together = all(self._share_a_sector(parent, code) for code in members)
        return are_together and len(self.figures) <= _FEW_CODES


def _members_by_prefix(codes: Sequence[str]) -> dict[str, list[str]]:
    """For each code, those that begin with it, or that lie in its span."""
    stems = [_stem(code) for code in codes]
    if _are_running_numbers(stems):
        return {}
    restored = zip(codes, _zeros_restored(stems), strict=True)
    covered = {code: _span(code) or [stem] for code, stem in restored}
    beginning_with: dict[str, list[str]] = {}
    for code, (first, *_) in covered.items():
        for end in range(1, len(first) + 1):
            if not first[end - 1 : end + 1].isalpha() or end == len(first):  # G has no GOV
                beginning_with.setdefault(first[:end], []).append(code)

    def is_inside(code: str, parent: str) -> bool:
        narrower, wider = covered[code], covered[parent]
        if re.fullmatch(r"\D*\d", wider[0]):  # 1 is a group of 1.1, but not of 11
            is_listed = narrower != wider and set(narrower) <= set(wider)
            return is_listed or _bare(code).startswith(tuple(f"{stem}." for stem in wider))
        return narrower != wider and all(stem.startswith(tuple(wider)) for stem in narrower)

    found = {}
    for parent, prefixes in covered.items():
        below = [code for prefix in prefixes for code in beginning_with.get(prefix, ())]
        if members := [code for code in below if is_inside(code, parent)]:
            found[parent] = members
    return found


def _members_by_zeros(codes: Sequence[str]) -> dict[str, list[str]]:
    """For each padded code, such as 310000, the codes that it covers, such as 311000."""
    stems = _zeros_restored([_stem(code) for code in codes])
    if len(set(map(len, stems))) > 1:
        return {}
    found = {}
    for code, stem in zip(codes, stems, strict=True):
        head = stem[:2] + stem[2:].rstrip("0")
        others = zip(codes, stems, strict=True) if head != stem else ()
        if members := [
            other
            for other, other_stem in others
            if other_stem != stem and other_stem.startswith(head)
        ]:
            found[code] = members
    return found


def _bare(code: str) -> str:
    """The code without a name after it, as in "01110 : Growing of cereals"."""
    first = re.split(r"[\s:]", code.removeprefix("CPA_"))[0]
    return first if re.search(r"\d", first) else code.removeprefix("CPA_")


def _stem(code: str) -> str:
    return re.sub(r"[._-]", "", _bare(code))


def _span(code: str) -> list[str]:
    """The codes that a span covers: 31, 32 and 33 for 31-33, and none for a single code."""
    if span := _SPAN.fullmatch(_bare(code)):
        letter, first, end = (part.replace(".", "") for part in span.groups())
        last = first[: -len(end)] + end
        if len(last) == len(first) and 0 < int(last) - int(first) < 100:
            return [f"{letter}{k:0{len(first)}}" for k in range(int(first), int(last) + 1)]
    if (span := _SECTIONS.fullmatch(_bare(code))) and span[1] < span[2]:
        return [chr(k) for k in range(ord(span[1]), ord(span[2]) + 1)]
    return []


def _are_running_numbers(stems: list[str]) -> bool:
    """Whether the codes only count, as from 1 to 120 with few gaps. Then 10 is no group."""
    numbers = [int(found[1]) for stem in stems if (found := re.fullmatch(r"\D*(\d{1,9})", stem))]
    return len(numbers) == len(stems) > 0 and 100 <= max(numbers) < 1.5 * len(set(numbers))


def _zeros_restored(stems: list[str]) -> list[str]:
    """The codes with the leading zeros that a spreadsheet took off.

    Otherwise 01610 would be 1610, and would seem to be the group of 16100.
    """
    lengths = [len(stem) for stem in stems]
    longest = max(lengths, default=0)
    were_padded = longest > 3 and min(lengths) == longest - 1 and lengths == sorted(lengths)
    are_numbers = all(stem.isdigit() for stem in stems)
    return [stem.zfill(longest) for stem in stems] if were_padded and are_numbers else stems
