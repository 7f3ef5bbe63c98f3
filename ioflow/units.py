"""Units as people write them, such as "£ million", "M.EUR", "kt CO2e" and "kg/USD".

A unit is understood whole, or it is only a label. Every word must be a scale, a currency, a
measure, a thing counted, a substance, a note on its method or a price basis. Any other is kept in
`Unit.unknown`, and `factor` then converts the unit to none that lacks that same word.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby, pairwise, takewhile

from ioflow.vocabulary import plain
from ioflow.vocabulary.unit_words import Token, TokenKind, tokens

MONEY = "money"
_PER = re.compile(r"\s*/\s*|\s+(?:per|pro|par|por|je)\s+", re.IGNORECASE)
_LAST_BRACKET = re.compile(r"(.*)[(\[（]([^()\[\]]+)[)\]）]\s*", re.DOTALL)
_TWO_HALVES = re.compile(r"([^(\[:]+)[(\[:]([^()\[\]:]+)[)\]]?\s*")
_MEASURES = (TokenKind.MEASURE, TokenKind.INEXACT)
_SCALES = (TokenKind.SCALE, TokenKind.NUMBER, TokenKind.LETTER)
_IDLE = (TokenKind.FILLER, TokenKind.OF)
_AMONG_COUNTRIES = 0.2  # how far their tons, or their gallons, differ


@dataclass(frozen=True)
class Unit:
    """Of a label, `scale` and `measure` are only what its known words suggest."""

    text: str
    scale: float = 1.0  # with a measure, its size in tonnes, cubic metres, joules or square metres
    measure: str = ""  # money, mass, volume, energy or area
    currencies: frozenset[str] = frozenset()  # "$" may be any of several
    counted: str = ""  # persons, jobs, FTE, hours and the like
    substance: str = ""  # CO2e
    is_inexact: bool = False  # tons or gallons, of no stated country
    unknown: str = ""  # the words that were not understood
    tells_size: bool = False  # whether any word is a scale, a currency or a measure

    @property
    def is_understood(self) -> bool:
        return not self.unknown and (self.tells_size or bool(self.counted))

    @property
    def is_money(self) -> bool:
        """A scale alone will do: "million"."""
        return self.is_understood and not self.counted and self.measure in (MONEY, "")


def conversion_factor(source: str, target: str) -> float | None:
    """What turns amounts in one unit into the other; None unless that is certain.

    Unknown words that both have cancel out: a thousand widgets are 1,000 widgets.
    """
    a, b = read_unit(source), read_unit(target)
    if plain(source) == plain(target) and a.scale == b.scale and a.measure == b.measure:
        return 1.0
    if a.is_money and b.is_money:
        alike = not a.currencies or not b.currencies or bool(a.currencies & b.currencies)
    else:
        alike = _kind(a) == _kind(b) and bool(a.is_understood or a.unknown)
    return a.scale / b.scale if alike else None


def _kind(unit: Unit) -> tuple[object, ...]:
    return unit.measure, unit.currencies, unit.counted, unit.is_inexact, unit.unknown.rstrip("s")


def contradicts(one: str, other: str) -> bool:
    """Whether two statements, as far as they are understood, cannot be true of the same figures."""
    (top, per), (other_top, other_per) = split_rate(one), split_rate(other)
    if per and other_per and conversion_factor(per, other_per) != 1:
        return True
    a, b = read_unit(top), read_unit(other_top)
    if a.currencies and b.currencies and not a.currencies & b.currencies:
        return True
    unlike = bool(a.measure and b.measure) and a.measure != b.measure
    leeway = _AMONG_COUNTRIES if a.is_inexact or b.is_inexact else 1e-9
    return unlike or not math.isclose(a.scale, b.scale, rel_tol=leeway)


def refutes(own: str, declared: str) -> bool:
    """Whether a file's own unit rules out the user's, who may explain one that is only a label."""
    if read_unit(declared).measure == "mass":
        own = re.sub(r"(?i)\bpounds?\b", "lb", own)
    is_known = (
        read_unit(split_rate(own)[0]).is_understood or conversion_factor(own, declared) is not None
    )
    return is_known and contradicts(own, declared)


@lru_cache(maxsize=256)
def price_year(text: str) -> int | None:
    """The year whose money it is, as in "EUR million, 2024 prices" and "2020 USD per tonne"."""
    if not read_unit(split_at_per(text)[0]).is_money and not read_unit(text).is_money:
        return None
    return next((_year(token) for token in tokens(text) if token.kind is TokenKind.YEAR), None)


def split_at_per(text: str) -> tuple[str, str]:
    """The parts of "kg CO2e per tonne". The second is empty if it is no ratio."""
    top, *per = _PER.split(text, maxsplit=1)
    return top, "".join(per)


def split_rate(text: str) -> tuple[str, str]:
    """The parts of "kg/USD". With no money after a stroke, as in "m3/year", the second is empty."""
    for stroke in _PER.finditer(text):
        money = re.sub(r"(?i)\s+(of )?(output|production|sales)$", "", text[stroke.end() :])
        if read_unit(money).measure == MONEY or read_unit(money).is_money:
            return text[: stroke.start()], money
    return text, ""


def unit_in(heading: str) -> str:
    """The unit that a heading ends with, as in "CO2 (kt)" or "Jobs, thousands"; or else nothing."""
    if bracket := _LAST_BRACKET.fullmatch(heading):
        before, inside = bracket[1], bracket[2].strip()
        top, per = split_rate(inside)
        if per or read_unit(top).tells_size:
            begun = "" if per else unit_in(before)  # as in "Waste, tonnes ('000)"
            return f"{begun} ({inside})" if begun else inside
    for gap in re.finditer(r"^|[,:;_]\s*|\s+", heading):
        tail = re.sub(r"^\((.*)\)$", r"\1", heading[gap.end() :].strip())
        top, per = split_rate(tail)
        if len(tail.strip("_")) > 1 and _stands_as_a_unit(top):
            return re.sub(r"(?i)^in ", "", tail)
        if per and len(top.split()) == 1:
            return tail
    return ""


def _stands_as_a_unit(text: str) -> bool:
    """Not "CO2 kt" or "Jobs in thousands", which begin with the item's name."""
    unit = read_unit(text)
    if not unit.tells_size:
        return False
    if unit.is_understood:
        first = next(token for token in tokens(text) if token.kind not in _IDLE)
        return first.kind in (
            *_MEASURES,
            *_SCALES,
            TokenKind.CURRENCY,
            TokenKind.YEAR,
            TokenKind.BREAK,
        )
    return read_unit(text.partition(" ")[0]).is_money and len(text.split()) < 4  # thousand visits


@lru_cache(4096)
def read_unit(text: str) -> Unit:
    if twice := _said_twice(text):
        return twice
    found = tokens(text)
    per = next((k for k, token in enumerate(found) if token.kind is TokenKind.PER), len(found))
    words = list(_in_context(_with_substances(_with_thousands_or_trillions(found[:per]))))
    scale, stray_scales = _scale(words)
    unit, stray_names = _named(text, words)
    unknown = [token for token in words if token.kind is TokenKind.UNKNOWN]
    unknown += [*stray_scales, *stray_names, *found[per:]]
    sizes = [*words, *found[per:]]
    return replace(
        unit,
        scale=scale * unit.scale,
        unknown=" ".join("per" if t.kind is TokenKind.PER else plain(t.text) for t in unknown),
        tells_size=any(token.kind in (*_MEASURES, *_SCALES, TokenKind.CURRENCY) for token in sizes),
    )


def _said_twice(text: str) -> Unit | None:
    """The unit of "thousand tonnes (kt)" or "THS_T: Thousand tonnes", whose halves agree."""
    if not (halves := _TWO_HALVES.fullmatch(text)):
        return None
    first, second = read_unit(halves[1]), read_unit(halves[2])
    if not first.is_understood or first.measure != second.measure:
        return None
    is_same = math.isclose(conversion_factor(first.text, second.text) or 0, 1)
    substance = first.substance or second.substance
    return replace(first, text=text, substance=substance) if is_same else None


def _with_thousands_or_trillions(words: list[Token]) -> list[Token]:
    """Beside a currency, T is no tonne: TEUR is thousands, and $T is trillions."""
    read = list(words)
    for k, (left, right) in enumerate(pairwise(words)):
        if left.text in "tT" and right.kind is TokenKind.CURRENCY and right.text != "$":
            read[k] = Token(TokenKind.LETTER, size=1e3, text=left.text)
        elif left.kind is TokenKind.CURRENCY and right.text in "tT":
            # After a code it is less sure: "EUR T" may be either, and "USD t" may lack a stroke.
            if left.text.isalpha() and (right.text == "t" or left.text == "EUR"):
                continue
            read[k + 1] = Token(TokenKind.LETTER, size=1e12, text=right.text)
    return read


def _with_substances(words: list[Token]) -> list[Token]:
    """After a measure, words that are in no list may name a substance or be a note on it."""
    start = next((k + 1 for k, token in enumerate(words) if token.kind in _MEASURES), None)
    if start is None:
        notes = (TokenKind.SUBSTANCE, TokenKind.METHOD)
        return [replace(t, kind=TokenKind.UNKNOWN) if t.kind in notes else t for t in words]
    read = words[:start]
    for _, group in groupby(words[start:], lambda token: token.kind is TokenKind.BREAK):
        # Here SAR is the IPCC's second report, and no riyal.
        phrase = [replace(t, kind=TokenKind.METHOD) if t.text == "SAR" else t for t in group]
        kind = _kind_of_unknown_words(phrase, any(t.kind is TokenKind.SUBSTANCE for t in read))
        for token in phrase:
            is_a_name = token.kind is TokenKind.UNKNOWN and token.text[0].isalpha()
            read.append(replace(token, kind=kind) if is_a_name else token)
    return read


def _kind_of_unknown_words(phrase: list[Token], follows_substance: bool) -> TokenKind:
    """One such word with nothing to vouch for it may be a scale in another language."""
    unknown = [token for token in phrase if token.kind is TokenKind.UNKNOWN]
    are_words = all(token.text.isalpha() for token in unknown)
    lead = takewhile(lambda token: token.kind is not TokenKind.UNKNOWN, phrase)
    if are_words and any(token.kind is TokenKind.OF for token in lead):  # tonnes of cocoa
        return TokenKind.SUBSTANCE
    if any(
        token.kind is TokenKind.SUBSTANCE and token.text.lower()[:2] == "eq" for token in phrase
    ):
        return TokenKind.SUBSTANCE  # kg U235 eq
    if any(token.kind is TokenKind.METHOD for token in phrase):
        return TokenKind.METHOD
    return (
        TokenKind.METHOD
        if follows_substance and are_words and len(unknown) > 1
        else TokenKind.UNKNOWN
    )


def _in_context(words: list[Token]) -> Iterator[Token]:
    """Numbers and single letters mean something only beside certain words."""
    words = [token for token in words if token.kind not in _IDLE]
    kinds = [token.kind for token in words]
    is_money = TokenKind.CURRENCY in kinds
    for k, token in enumerate(words):
        before, after = kinds[:k], kinds[k + 1 :]
        following = after[0] if after else None
        is_scaled = following in (*_MEASURES, TokenKind.SCALE)
        match token.kind:
            case TokenKind.LETTER:  # £m, M.hr and k tonnes; but m alone may be metres
                is_beside = following in (*_MEASURES, TokenKind.COUNT) or TokenKind.COUNT in before
                fits = is_money or (is_beside and token.text.lower() != "mm")
            case TokenKind.NUMBER:  # 10 alone may be a code, and 100 after CO2e a number of years
                is_plain = token.size == 100 and (is_money or following is TokenKind.COUNT)
                is_plain |= token.text[0] in "xX×"
                fits = token.size > 100 or is_plain or is_scaled or before[-1:] == [TokenKind.SCALE]
            case TokenKind.YEAR:  # 2000 t is an amount
                fits = is_money or following not in (*_MEASURES, *_SCALES, TokenKind.COUNT)
            case TokenKind.YEARLY:  # a shock's money says its years with `each_year`
                fits = not is_money
            case TokenKind.UNKNOWN if token.text == "1" and (
                is_scaled or following is TokenKind.CURRENCY
            ):
                continue
            case _:
                fits = True
        yield token if fits else replace(token, kind=TokenKind.UNKNOWN)


def _scale(words: list[Token]) -> tuple[float, list[Token]]:
    """Scales multiply side by side, as in "lakh crore". One further on may only be a repetition."""
    groups = groupby(words, lambda token: token.kind in _SCALES)
    first, *others = [list(group) for is_scale, group in groups if is_scale] or [[]]
    return math.prod((t.size for t in first), start=1.0), [t for group in others for t in group]


def _named(text: str, words: list[Token]) -> tuple[Unit, list[Token]]:
    """What is measured or counted, and the words that name something else besides."""

    def those(*kinds: TokenKind) -> list[Token]:
        return [token for token in words if token.kind in kinds]

    measures, money, counts = those(*_MEASURES), those(TokenKind.CURRENCY), those(TokenKind.COUNT)
    if money:
        named = [frozenset((token.name or token.text.upper()).split()) for token in money]
        shared = frozenset.intersection(*named)
        years = those(TokenKind.YEAR)
        stray = [*measures, *counts, *(t for t in years if _year(t) != _year(years[0]))]
        unit = Unit(text, 1.0, MONEY, shared or named[0])
        return unit, stray if shared else [*stray, *money]
    if measures:
        first = measures[0]
        stray = [t for t in measures if (t.name, t.size) != (first.name, first.size)]
        substance = " ".join(token.text for token in those(TokenKind.SUBSTANCE))
        is_inexact = not those(TokenKind.MEASURE)
        unit = Unit(text, first.size, first.name, substance=substance, is_inexact=is_inexact)
        return unit, [*stray, *counts]
    names = sorted({token.name for token in counts})
    if "FTE" in names and "hours" not in names:  # FTE jobs
        names = ["FTE"]
    return Unit(text, counted=" ".join(names)), []


def _year(token: Token) -> int:
    return int(token.text[:4]) if token.text[0].isdigit() else 2000 + int(token.text[-2:])
