"""Figures by NACE or NAICS, taken to a table's sectors with no file of codes."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ioflow.arrays import Array, Mask
from ioflow.config.satellites import Satellite
from ioflow.errors import InputError, Place
from ioflow.notes import warn
from ioflow.sidefiles.classification import Classification, Code, classification
from ioflow.sidefiles.portions import Portion, are_shares, percent_of
from ioflow.table.axis import Axis
from ioflow.table.sector_figures import SectorFigures
from ioflow.table.table import Table
from ioflow.words import listed

Classes = frozenset[str]
_ROUNDING = 0.01  # of a group's figure
_HOUSEHOLDS, _THEIR_SPENDING = "HH", "P3_S14"  # in Eurostat's emission accounts, and its tables


@dataclass(frozen=True)
class _Line:
    """A code of the list."""

    label: str
    classes: Classes
    digits: int  # of two codes with the same classes, the longer is the member
    is_whole: bool  # else it is some of its classes: no group, and it covers none
    targets: tuple[int, ...] = ()  # if the table has this very label


class ClassifiedSectors:
    """A table's sectors and a list's codes, as sets of one classification's classes."""

    def __init__(self, scheme: Classification, sectors: Axis, labels: Sequence[str]) -> None:
        self.scheme, self.sectors = scheme, sectors
        self.own = scheme.read_table_codes(list(dict.fromkeys(sectors.codes)))
        self.listed = scheme.read_list_codes(labels)
        in_list = list(filter(None, self.listed.values()))
        self._every = scheme.classes([*filter(None, self.own.values()), *in_list], in_list)

    @property
    def unread(self) -> list[str]:
        return [label for label, code in self.own.items() if code is None]

    @property
    def fits_table(self) -> bool:
        has_other_numbers = any(label.isdigit() for label in self.unread)
        return 2 * len(self.unread) <= len(self.own) and not has_other_numbers

    @cached_property
    def imputed_rent(self) -> tuple[int, ...]:
        return self._positions(k for k, code in self.own.items() if code and code.is_imputed_rent)

    def classes(self, beginnings: Iterable[str]) -> Classes:
        every = self._every
        runs = (every[bisect_left(every, b) : bisect_left(every, f"{b}~")] for b in beginnings)
        return frozenset(found for run in runs for found in run)

    @cached_property
    def _owners(self) -> dict[str, list[str]]:
        """Each class's sectors. The longest code wins, and one with letters takes what is left."""
        claims: dict[str, dict[tuple[bool, int], list[str]]] = {}
        for label, code in self.own.items():
            for digits in code.digits if code and not code.is_imputed_rent else ():
                rank = (code is not None and digits in code.whole, len(digits))
                for one in self.classes([digits]):
                    claims.setdefault(one, {}).setdefault(rank, []).append(label)
        return {one: by_rank[max(by_rank)] for one, by_rank in claims.items()}

    def targets(self, classes: Classes) -> tuple[int, ...]:
        return self._positions({label for one in classes for label in self._owners.get(one, ())})

    def _positions(self, labels: Iterable[str]) -> tuple[int, ...]:
        return tuple(sorted(k for label in labels for k in self.sectors.lookup.find(label)))

    def line(self, label: str, categories: Axis) -> _Line:
        code = self.listed[label] or Code()
        digits = sum(map(str.isdigit, _number(label)))
        classes = self.classes(code.digits) - self._divided
        if code.is_imputed_rent:
            return _Line(label, classes, digits, False, self.imputed_rent)
        if code.whole and not code.partly:
            return _Line(label, classes, digits, True)
        if same := self.sectors.lookup.find(label):
            own = self.sectors.codes[same[0]]
            owned = frozenset(one for one, labels in self._owners.items() if own in labels)
            is_whole = bool(owned) and all(self._owners[one] == [own] for one in owned)
            return _Line(label, owned, digits, is_whole, tuple(same))
        found = categories.lookup.find(label)
        if not found and _number(label) == _HOUSEHOLDS:
            found = categories.lookup.find(_THEIR_SPENDING)
        users = tuple(len(self.sectors) + k for k in found)
        return _Line(label, classes, digits, False, users)

    @cached_property
    def _divided(self) -> Classes:
        """The classes that the table knows only by their parts, as BEA knows 541."""
        owners = self._owners
        return frozenset(one[:k] for one in owners for k in range(3, len(one))) - {*owners}

    @property
    def overlaid_sections(self) -> list[str]:
        """The table's sections that have classes which other sectors take, as in NACE Rev. 1."""
        return [
            label
            for label, code in self.own.items()
            if code and label in self.scheme.sections
            if any(self._owners[one] != [label] for one in self.classes(code.digits))
        ]

    def reaches_outside(self, classes: Classes) -> bool:
        return any(len(one) == 3 and one not in self._owners for one in classes)


def sectors_with_code(sectors: Axis, label: str) -> list[str]:
    """The sectors that a code belongs to, in whichever classification the table follows best."""
    readings = [ClassifiedSectors(classification(n), sectors, [label]) for n in ("nace", "naics")]
    best = min(readings, key=lambda reading: len(reading.unread))
    if not best.fits_table or not best.listed[label]:
        return []
    line = best.line(label, Axis.of([]))
    return [sectors.codes[k] for k in line.targets or best.targets(line.classes)]


def classified_portions(
    keyed: SectorFigures, codes: Axis, table: Table, entry: Satellite
) -> list[Portion]:
    """What each code gives to which sectors. A group gives only what its members leave."""
    scheme = classification(str(entry.concordance))
    labels = [label for label in dict.fromkeys(codes.codes) if _number(label) not in scheme.totals]
    if any(_number(label) == _HOUSEHOLDS for label in labels):  # it holds HH_HEAT and the like
        labels = [label for label in labels if not label.startswith(f"{_HOUSEHOLDS}_")]
    sectors = ClassifiedSectors(scheme, table.sectors, labels)
    check_codes(sectors, entry.label, entry.place("concordance"))
    lines = {label: sectors.line(label, table.categories) for label in labels}
    counted = [k for k in keyed.order if codes.codes[k] in lines]
    are_rates = entry.per_unit or are_shares(keyed.values[:, counted], entry)
    nothing = np.zeros(len(keyed.items))
    portions = []
    for region in codes.region_names:
        here = [k for k in counted if codes.regions[k] == region]
        given = np.ones(keyed.values.shape, bool) if keyed.given is None else keyed.given
        groups = _Groups(sectors, [lines[codes.codes[k]] for k in here], are_rates)
        found = groups.portions(keyed.values[:, here], given[:, here])
        portions += [Portion(code, region, targets, values) for code, targets, values in found]
        if sectors.imputed_rent:
            portions.append(Portion("", region, sectors.imputed_rent, nothing))
        if groups.outside:
            warn(
                "code-partly-outside",
                f"the table has no sector for a part of {listed(groups.outside)} in "
                f"{entry.label}: the whole figure went to the sectors that it has. To leave that "
                "part out, use a file of finer codes",
            )
    _warn_of_what_is_left_out(portions, keyed, entry, are_rates)
    total = [k for k in keyed.order if (_number(codes.codes[k]),) == scheme.totals[:1]]
    if total and not are_rates:
        _warn_of_shortfall(keyed.values[:, total].sum(), portions, entry)
    return portions


class _Groups:
    """The lines of one region, from the narrowest code to the widest."""

    def __init__(self, sectors: ClassifiedSectors, lines: list[_Line], are_rates: bool) -> None:
        self.sectors, self.lines, self.are_rates = sectors, lines, are_rates
        self.outside: list[str] = []
        order = sorted(range(len(lines)), key=self._width)
        self.narrower = {  # for each line, those that come first and share a class with it
            k: [j for j in order[:place] if not lines[j].classes.isdisjoint(lines[k].classes)]
            for place, k in enumerate(order)
        }

    def _width(self, k: int) -> tuple[bool, int, int]:
        line = self.lines[k]
        return line.is_whole, len(line.classes), -line.digits

    def portions(self, values: Array, given: Mask) -> Iterator[tuple[str, tuple[int, ...], Array]]:
        found: dict[tuple[int, Classes], Array] = {}
        for item, (figures, has_figure) in enumerate(zip(values, given, strict=True)):
            placed: dict[int, tuple[Classes, float]] = {}
            for k in self.narrower:
                classes, amount = self.lines[k].classes, 0.0
                if has_figure[k]:
                    classes, amount = placed[k] = self._beyond_members(k, figures[k], placed)
                found.setdefault((k, classes), np.zeros(len(values)))[item] = amount
        for (k, classes), amounts in sorted(found.items(), key=lambda entry: entry[0][0]):
            line = self.lines[k]
            targets = line.targets or self.sectors.targets(classes)
            if (
                targets
                and amounts.any()
                and not line.targets
                and self.sectors.reaches_outside(classes)
            ):
                self.outside.append(line.label)
            if amounts.any() or not self.are_rates or (targets and given[:, k].any()):
                yield line.label.partition(" : ")[0], targets, amounts

    def _beyond_members(
        self, k: int, figure: float, placed: dict[int, tuple[Classes, float]]
    ) -> tuple[Classes, float]:
        """What a line has that its members have not, and the classes that this goes to."""
        line = self.lines[k]
        others = [j for j in self.narrower[k] if j in placed] if line.is_whole else []
        members = [j for j in others if placed[j][0] <= line.classes]
        covered = [self.lines[j].classes for j in members if self.lines[j].is_whole]
        left = line.classes.difference(*covered)
        if self.are_rates:
            return left, figure if left else 0.0
        beyond = max(figure - sum(placed[j][1] for j in members), 0) if members else figure
        for j in others if figure else ():
            is_twin = self._width(j) == self._width(k) and j in members
            crosses = self.lines[j].is_whole and j not in members
            if is_twin or (crosses and min(beyond, placed[j][1]) > _ROUNDING * figure):
                raise InputError(
                    f'"{self.lines[j].label}" and "{line.label}" overlap, and neither is the '
                    "group of the other",
                    "Leave one of them out with `where`.",
                )
        return left or line.classes, beyond


def _number(label: str) -> str:
    return re.split(r"[\s:]", label)[0]


def check_codes(sectors: ClassifiedSectors, file_name: str, place: Place | None) -> None:
    """Refuse a table or a file whose codes are not the classification's."""
    title = sectors.scheme.title
    hint = "Give `concordance` a file of two columns: each code, and its sector."
    if not sectors.fits_table:
        message = f"the table's codes are not those of {title}: {listed(sectors.unread)}"
        raise InputError(message, hint, place)
    only_count = {"1", "2", "3", "4"} <= {_number(label).lstrip("0") for label in sectors.listed}
    if only_count or not any(sectors.listed.values()):
        message = f"the codes of {file_name} are not those of {title}: {listed(sectors.listed)}"
        raise InputError(message, f"Name the column of codes with `sector`. Or: {hint}", place)
    if overlaid := sectors.overlaid_sections:
        warn(
            "sections-overlap",
            f"in {title}, {listed(overlaid)} would include other sectors of the table, and took "
            f"only what they leave of {file_name}: if the table follows another revision, write "
            "a file for `concordance`",
        )
    named = {
        sectors.sectors.codes[k] for one in sectors.listed for k in sectors.sectors.lookup.find(one)
    }
    if unread := [label for label in sectors.unread if label not in named]:
        warn(
            "sector-without-code",
            f"{listed(unread)} of the table is no code of {title}, and takes nothing from "
            f"{file_name}. To give it its share, write a file for `concordance`",
        )


def _warn_of_what_is_left_out(
    portions: list[Portion], keyed: SectorFigures, entry: Satellite, are_rates: bool
) -> None:
    if left_out := [p for p in portions if not p.targets and p.values.any()]:
        share = "" if are_rates else f", with {percent_of(left_out, portions, keyed, entry)}"
        warn(
            "codes-left-out",
            f"{entry.label} has codes that fit no sector of the table and were left out{share}: "
            f"{listed(portion.code for portion in left_out)}. To count them, write a file for "
            "`concordance`",
        )


def _warn_of_shortfall(total: float, portions: list[Portion], entry: Satellite) -> None:
    counted = sum(portion.values.sum() for portion in portions)
    if 0 <= counted < (1 - _ROUNDING) * total:
        warn(
            "codes-short-of-total",
            f"the codes of {entry.label} come to {counted / total:.1%} of its line for all "
            "industries: the rest is withheld or not listed, and is in no sector. Add lines for "
            "it, or use a file of broader codes",
        )
