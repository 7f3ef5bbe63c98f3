"""What the words around a panel say of it: its year, its unit and its prices."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from ioflow.importing.panels.segments import YEARS
from ioflow.units import Unit, contradicts, read_unit
from ioflow.vocabulary import plain
from ioflow.vocabulary.headings import heads_units
from ioflow.vocabulary.meanings import meaning, title_mentioning, word_pattern

_YEAR = re.compile(r"(?<![\d.,/])(?<!\d[-–])(?:19|20)\d\d(?![\d]|[-–/.,]\d)")
_QUESTIONNAIRE = re.compile("1950")  # the number of one of Eurostat's tables, on many a sheet
_PHRASE_ENDS = re.compile(r"[;:()（）：\[\]]|[,.] | [-–] ")
_SPLIT_UNIT = re.compile(r"[^\d(,:]{1,12}(, \w+| ?\(\w+\))")  # NZ$(million)
_AMOUNT = re.compile(r"[$£€][\d.,]+")  # as in "sales of $3 billion"
_MOST_WORDS_IN_A_UNIT = 6
_LONGEST_TITLE = 200
_TABLES = ("symmetric", "use", "supply")
_VALUATIONS = ("basic", "producers", "purchasers")


@dataclass(frozen=True)
class Quoted:
    """A fact, and the text that gives it."""

    value: str
    text: str


@dataclass(frozen=True, eq=False)
class Titles:
    """The texts that may speak of a panel, from the nearest outwards."""

    above: Sequence[str]  # above it, and in its line of a table of contents
    headers: Sequence[str]  # the tiers over its columns
    sheet_name: str
    sheet: Sequence[str]  # footnotes and the like
    workbook: Sequence[str]  # on sheets without figures
    file_name: str

    def mention(self, topic: str) -> str:
        return title_mentioning([*self.above, self.sheet_name], topic)

    def goes_with(self, other: "Titles") -> bool:
        """Whether both may be of one table: neither has another year, or another year's prices."""
        years = {titles.year.value for titles in (self, other) if titles.year}
        earlier = {bool(titles.mention("earlier_prices")) for titles in (self, other)}
        return len(years) < 2 and len(earlier) == 1

    @property
    def title(self) -> str:
        """The first text that names a kind of table, or else the first that may be a title."""
        texts = [text for text in self.above if _may_be_a_title(text)]
        naming = (text for text in texts if any(title_mentioning([text], k) for k in _TABLES))
        return next(naming, texts[0] if texts else "")

    @cached_property
    def year(self) -> Quoted | None:
        """The year, if the nearest texts that give one all agree."""
        alone = [text for text in self.above if len(text) < 12]
        named = [_QUESTIONNAIRE.sub("", self.sheet_name)]
        for texts in (named, alone, self.above):
            if found := _years(texts, self.above):
                return Quoted(*found.popitem()) if len(found) == 1 else None
        filed = _years([self.file_name], ())
        noted = _years([*self.sheet, *self.workbook], ())
        if len(filed) == 1 and (not noted or filed.keys() <= noted.keys()):
            return Quoted(*filed.popitem())
        return None

    @cached_property
    def unit(self) -> Quoted | None:
        """The nearest that gives a scale, unless another as near contradicts it."""
        for texts in (self.above, self.headers, self.sheet, self.workbook):
            found = [(unit, text) for text in texts for unit in _units_in(text[:1000])]
            scaled = [pair for pair in found if pair[0].scale != 1]
            found = [pair for pair in scaled if pair[0].currencies] or scaled or found
            if found:
                unit, text = found[0]
                agreed = not any(contradicts(unit.text, other.text) for other, _ in found)
                return Quoted(unit.text, text) if agreed else None
        return None

    @cached_property
    def valuation(self) -> Quoted | None:
        """The prices that a title names. One that names two, as for supply, settles nothing."""
        found = [Quoted(name, text) for name in _VALUATIONS if (text := self.mention(name))]
        return found[0] if len(found) == 1 else None


def _may_be_a_title(text: str) -> bool:
    """Whether it is no note, error message, unit or column heading."""
    is_remark = title_mentioning([text], "not_a_title") or len(text) > _LONGEST_TITLE
    is_heading = (said := meaning(text)).known and said.plainly
    return len(text.encode()) > 14 and not (is_remark or is_heading or read_unit(text).is_money)


def _years(texts: Sequence[str], context: Sequence[str]) -> dict[str, str]:
    """The years in the texts, but for those of a base, a classification or a release."""
    other = word_pattern("titles", "not_the_year")
    before = dict(zip(context[1:], context, strict=False))
    found = {}
    for text in texts:
        lead = before.get(text, "") if _YEAR.fullmatch(text) else ""
        spoken = plain(f"{lead} {text}")
        for year in _YEAR.finditer(spoken, len(plain(lead))):
            ends = (match.end() for match in other.finditer(spoken, 0, year.start()))
            explained = any(re.fullmatch(r"[\W\d]{0,8}", spoken[e : year.start()]) for e in ends)
            priced = re.match(r" ?(prices|= ?100|基準|年基準)", spoken[year.end() :])
            if not explained and not priced and YEARS[0] <= int(year[0]) <= YEARS[1]:
                found[year[0]] = text
    return found


@lru_cache(5000)
def _units_in(text: str) -> tuple[Unit, ...]:
    if (whole := read_unit(text)).is_money and whole.currencies and _SPLIT_UNIT.fullmatch(text):
        return (whole,)
    phrases = [phrase.strip() for phrase in _PHRASE_ENDS.split(text.replace(". ", ".\xa0"))]
    announced = any(map(heads_units, phrases))
    found = (max(_windows(phrase), key=_fullness, default=None) for phrase in phrases)
    units = [unit for unit in found if unit and (unit.scale != 1 or announced)]
    return tuple(
        unit for unit in units if unit.currencies or not title_mentioning([text], "counts")
    )


def _windows(phrase: str) -> Iterator[Unit]:
    """Every short run of words that is a sum of money and nothing else."""
    phrase = re.sub(r"\bR(?= ?(million|billion|thousand|'000))", "R ", phrase)
    if not read_unit(phrase).tells_size:
        return
    parts = phrase.split()
    for start in range(len(parts)):
        for end in range(start + 1, min(start + _MOST_WORDS_IN_A_UNIT, len(parts)) + 1):
            unit = read_unit(" ".join(parts[start:end]).strip(" .,"))
            before = parts[start - 1] if start else ""
            cuts_a_number = before.isdigit() and parts[start].startswith("000")
            cuts_a_number |= bool(_AMOUNT.fullmatch(before))
            if unit.is_money and not cuts_a_number and not _is_a_bare_number(unit, phrase):
                yield unit


def _is_a_bare_number(unit: Unit, phrase: str) -> bool:
    return not re.search(r"[^\d\s.,]", unit.text) and (unit.text != phrase or "0 0" not in phrase)


def _fullness(unit: Unit) -> tuple[float, bool, int]:
    return unit.scale, bool(unit.currencies), -len(unit.text)
