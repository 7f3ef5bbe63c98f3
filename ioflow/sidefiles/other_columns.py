"""The columns of a list or a concordance that no key names.

One that differs among the lines of an item may be a unit, a year or a weight, so it is never
passed over in silence.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import combinations

import numpy as np

from ioflow.errors import InputError
from ioflow.sidefiles.records import Records, in_yaml
from ioflow.table.axis import Axis
from ioflow.units import contradicts, conversion_factor, read_unit
from ioflow.vocabulary.headings import heading_mentions, heads_remarks, is_heading_of
from ioflow.words import fold_label, listed, without_leading_zeros

# 2019, and 2019.0, FY2019, Dec 2019, 2019-20, 2019Q1 and 2019-06-30
_DATE = re.compile(
    r"(?:FY ?|(?:Q\d|[JFMASOND][a-z]{2,8})[ -])?(19[89]\d|20[0-3]\d)"
    r"(?:\.0|(?:[-/]\d{2,4}){1,2}|[- ]?[QM]\d\d?)?"
)
_YEARS_APART = 10  # four-digit figures that lie further apart are hardly years
_CODE = re.compile(r"[A-Z]([-_]?[A-Z])?|[\w.-]*\d[\w.-]*")
_MANY_NAMES = 10  # among so many, a name may be repeated at several levels of a classification
_MOST_UNITS = 30  # a column with more texts than this holds something else


@dataclass(frozen=True, eq=False)
class OtherColumns:
    listing: Records
    labelling: Sequence[int]  # the columns of sectors, codes and regions
    read: Sequence[int]  # those of items and figures
    ignore: Sequence[str] = ()

    @property
    def columns(self) -> list[int]:
        taken = {*self.labelling, *self.read}
        filled = np.flatnonzero(self.listing.grid.kinds[self.listing.rows].any(axis=0)).tolist()
        return [column for column in filled if column not in taken]

    def refuse_unlike_units_and_years(self, items: Sequence[Records]) -> None:
        """Refuse a column whose units or years differ, unless `ignore` names it exactly."""
        for column in self.columns:
            heading = self.listing.name(column)
            is_certain = is_heading_of("unit", heading) or is_heading_of("scale", heading)
            if is_certain or fold_label(heading) not in map(fold_label, self.ignore):
                holds_years = _holds_years(heading, self.listing.texts(column))
                for lines in items:
                    _refuse_unlike(lines, column, holds_years)

    def unread(
        self, items: Sequence[Records], known: Axis, chosen: Sequence[int] = ()
    ) -> list[int]:
        """The columns that differ within an item, but for names and the columns `chosen` by."""
        labelling = [*self.labelling, *chosen]
        return [
            column
            for column in self.columns
            if column not in chosen and not self.is_ignored(column)
            if any(_differs(lines, column) for lines in items)
            if not any(self._are_codes_and_names(key, column, known) for key in labelling)
        ]

    def is_plainly_apart(self, column: int) -> bool:
        """Whether a list's column is another measure, a flag, or says more about a code."""
        heading = self.listing.headings[column]
        if heading_mentions("weight", heading):
            return False
        stems = {_stem(self.listing.headings[key]) for key in self.labelling}
        is_of_a_key = any(
            is_heading_of("of a code", f"its {heading[len(stem) :]}")
            for stem in stems
            if stem and heading.casefold().startswith(stem)
        )
        has_figures = self.listing.grid.figures[self.listing.rows, column].any()
        is_measure = has_figures and is_heading_of("measure", heading)
        return bool(
            is_of_a_key
            or is_measure
            or is_heading_of("flag", heading)
            or is_heading_of("bookkeeping", heading)
        )

    def is_ignored(self, column: int) -> bool:
        name = fold_label(self.listing.name(column))
        return any(name == glob or fnmatchcase(name, glob) for glob in map(fold_label, self.ignore))

    def how_to_ignore(self, columns: Sequence[int]) -> str:
        names = [*self.ignore, *(map(self.listing.name, columns) if len(columns) < 7 else "*")]
        return f"`ignore: [{', '.join(map(in_yaml, names))}]`"

    def _are_codes_and_names(self, key: int, other: int, known: Axis) -> bool:
        """Whether another column only says again what each line's label says."""
        pairs = set(zip(self.listing.texts(key), self.listing.texts(other), strict=True))
        beside = {label: text for label, text in pairs if label and text}
        if not beside or len(beside) < sum(all(pair) for pair in pairs):
            return False  # one label has two of them
        label_spellings = {
            frozenset(map(without_leading_zeros, pair))
            for pair in zip(known.codes, known.names, strict=True)
        }
        spellings = [frozenset(map(without_leading_zeros, pair)) for pair in beside.items()]
        if all(len(spelling) == 1 or spelling in label_spellings for spelling in spellings):
            return True  # the same label, or the table's own code and name
        distinct = len(set(beside.values()))
        is_one_to_one = distinct == len(beside) or distinct > max(_MANY_NAMES, len(beside) / 2)
        return is_one_to_one and self._looks_like_labels(other, key)

    def _looks_like_labels(self, other: int, key: int) -> bool:
        """Whether a column's texts read as names. In a short list, nothing else can tell."""
        listing, heading = self.listing, self.listing.headings[other]
        labels, texts = (list(set(listing.texts(column)) - {""}) for column in (key, other))
        if 2 * listing.grid.figures[listing.rows, other].sum() > len(listing.rows):
            return _are_numbered_codes(heading, listing.grid.numbers[listing.rows, other].tolist())
        if any(re.fullmatch(r"[\d.,/ ]+%?", text) and re.search("[%/]", text) for text in texts):
            return False  # shares, such as 90% or 1/3
        if any(heading_mentions(kind, heading) for kind in ("name", "code", "sector")):
            return True
        if 2 * len(texts) <= len(labels) or (len(texts) < len(labels) <= _MANY_NAMES):
            return False  # a note on some lines
        if len(texts) > _MANY_NAMES:
            return True
        if heading_mentions("code", listing.headings[key]) or _are_codes(labels):
            has_names = any(heading_mentions("name", listing.headings[c]) for c in self.columns)
            return not has_names and not heads_remarks(heading) and all(map(_may_be_name, texts))
        return _are_codes(texts)


def _stem(heading: str) -> str:
    """What a heading is about: "industry", of INDUSTRY_NAME."""
    return re.sub(r"[ _](name|code|title|label)$", "", heading.casefold())


def _may_be_name(text: str) -> bool:
    """Whether a text can be a name. Flags and remarks are short, or in lower case."""
    is_word = (len(text) > 2 or not text.isascii()) and not text.islower()
    return is_word and not _is_unit(text)


def _are_numbered_codes(heading: str, numbers: list[float]) -> bool:
    counts_lines = len(numbers) > 2 and numbers == list(range(1, len(numbers) + 1))
    says_so = heading_mentions("code", heading) or is_heading_of("sector", heading)
    return counts_lines or (says_so and max(numbers) > 1)


def _are_codes(texts: Sequence[str]) -> bool:
    return 2 * sum(bool(_CODE.fullmatch(text)) for text in texts) > len(texts)


def _differs(lines: Records, column: int) -> bool:
    texts = list({fold_label(text): text for text in lines.texts(column)}.values())
    if is_heading_of("unit", lines.headings[column]):
        return False  # units that differ are refused, and one may be written once or in two ways
    return len(texts) > 1 and not all(_is_same_unit(texts[0], text) for text in texts[1:])


def _is_same_unit(one: str, other: str) -> bool:
    return _is_unit(one) and _is_unit(other) and conversion_factor(one, other) == 1


def _refuse_unlike(lines: Records, column: int, holds_years: bool) -> None:
    rows: dict[str, int] = {}
    for row in lines.rows:
        rows.setdefault(lines.text(row, column), row)
    rows.pop("", None)
    if len(set(map(fold_label, rows))) < 2:
        return
    heading, name = lines.headings[column], in_yaml(lines.name(column))
    are_figures = bool(lines.grid.numeric[list(rows.values()), column].all())
    if is_heading_of("scale", heading):
        what, hint = "at unlike scales", "Bring them to one scale in the file."
    elif holds_years and len(set(map(_year, rows))) > 1:
        what = "of unlike years"
        hint = f"Give figures of one year. If they are meant so, write `ignore: [{name}]`."
    elif not are_figures and _are_unlike_units(heading, list(rows)):
        what, hint = "in unlike units", "Convert them to one unit in the file."
        if not is_heading_of("unit", heading):
            hint += f" If these are no units, write `ignore: [{name}]`."
    else:
        return
    raise InputError(
        f'the figures of one item are {what}: "{lines.name(column)}" has {listed(rows)}',
        hint,
        lines.grid.place(list(rows.values())[1], column),
    )


def _holds_years(heading: str, texts: list[str]) -> bool:
    if is_heading_of("year", heading):
        return True
    dates = [_DATE.fullmatch(text) for text in set(texts) - {""}]
    years = [int(date[1]) for date in dates if date]
    are_dates = len(years) == len(dates) > 0 and not heading_mentions("code", heading)
    return are_dates and max(years) - min(years) <= _YEARS_APART


def _year(text: str) -> str:
    date = _DATE.fullmatch(text)
    return date[1] if date else fold_label(text)


def _are_unlike_units(heading: str, texts: list[str]) -> bool:
    if is_heading_of("unit", heading):
        return any(conversion_factor(texts[0], text) != 1 for text in texts[1:])
    if (
        len(texts) > _MOST_UNITS
        or heading_mentions("name", heading)
        or all(len(t) == 1 for t in texts)
    ):
        return False
    if all(map(_is_unit, texts)):
        return any(conversion_factor(texts[0], text) != 1 for text in texts[1:])
    half_are_units = 2 * sum(map(_is_unit, texts)) >= len(texts)
    return half_are_units and any(contradicts(*pair) for pair in combinations(texts, 2))


def _is_unit(text: str) -> bool:
    """Whether a text is a unit. A bare number such as 1000 is more often a figure or a code."""
    return read_unit(text).is_understood and not re.fullmatch(r"[\d.,\s-]+", text)
