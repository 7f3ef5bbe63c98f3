"""Units as people write them, such as "£ million", "M.EUR", "kt CO2e" and "kg/USD"."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache

from ioflow.vocabulary import plain, section

MONEY = "money"
# Symbols are case-sensitive: Mg is a tonne, and mg is not.
_MEASURES = {
    "mass": {
        "mg": 1e-9,
        "g|(?i:grams?)": 1e-6,
        "[kK]g|KG|(?i:kilograms?)": 1e-3,
        "t|Mg|(?i:tonnes?|metric tons?)": 1.0,
        "[kK]t|Gg|(?i:kilotonnes?|ktonnes?)": 1e3,
        "Mt|Tg|(?i:megatonnes?)": 1e6,
        "Gt|Pg|(?i:gigatonnes?)": 1e9,
    },
    "volume": {
        "[lL]|(?i:lit(re|er)s?)": 1e-3,
        "m[3³]": 1.0,
        "M[lL]": 1e3,
        "(hm|Mm)[3³]|G[lL]": 1e6,
    },
    "energy": {
        **{f"{prefix}J": 1e3**power for power, prefix in enumerate("kMGTPE", 1)},
        **{f"{prefix}Wh": 3600 * 1e3**power for power, prefix in enumerate("kMGT", 1)},
    },
    "area": {"m[2²]": 1.0, "ha|(?i:hectares?)": 1e4, "km[2²]": 1e6},
}
_BESIDE_A_CURRENCY = {"k": 1e3, "t": 1e3, "m": 1e6, "mm": 1e6, "b": 1e9}  # as in £m and kEUR
_POWER_OF_TEN = re.compile(
    r"""
    (?<![\w.]) (?:[x×]\ ?)? (?:10\^|10\*\*|1e) (?P<exponent>\d+)
    | (?<![\d.]) (?:1|'|(?<!\w)(?=[ ,.]?000))
      (?P<zeros>(?:0|[ ,.]00,?0)+) s? (?!\d)  # 1 000, '000s and 1,00,000, but not 1.0
    """,
    re.VERBOSE,
)
_RAISED_EXPONENT = re.compile(r"(?<=10)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹])")
_YEAR = re.compile(r"\b(19|20)\d\d\b")
_PER = re.compile(r"\s*/\s*|\s+per\s+", re.IGNORECASE)
_LETTER = "a-zа-я"


@dataclass(frozen=True)
class Unit:
    text: str
    scale: float = 1.0
    measure: str = ""  # money, mass and so on, or empty if it is not known
    currencies: frozenset[str] = frozenset()  # "$" may be any of several
    rest: str = ""  # the words that were not understood, such as "persons" or "CO2e"

    @property
    def is_money(self) -> bool:
        """A scale alone will do: "million"."""
        return not self.rest and (self.measure == MONEY or (not self.measure and self.scale != 1))

    @property
    def tells_size(self) -> bool:
        return bool(self.measure) or self.scale != 1


def factor(source: str, target: str) -> float | None:
    """What turns amounts in one unit into the other; None unless that is certain."""
    if plain(source) == plain(target) and read_unit(source).scale == read_unit(target).scale:
        return 1.0
    a, b = read_unit(source), read_unit(target)
    if a.is_money and b.is_money:
        alike = not a.currencies or not b.currencies or bool(a.currencies & b.currencies)
    elif a.measure in _MEASURES:
        alike = a.measure == b.measure
    else:
        alike = bool(a.rest) and (a.measure, a.rest.rstrip("s")) == (b.measure, b.rest.rstrip("s"))
        alike = alike and a.currencies == b.currencies
    return a.scale / b.scale if alike else None


def contradicts(one: str, other: str) -> bool:
    """Whether two statements cannot both be true of the same figures."""
    (top, per), (other_top, other_per) = split_rate(one), split_rate(other)
    if per and other_per and factor(per, other_per) != 1:
        return True
    a, b = read_unit(top), read_unit(other_top)
    if a.currencies and b.currencies and not a.currencies & b.currencies:
        return True
    unlike = bool(a.measure and b.measure) and a.measure != b.measure
    return unlike or not math.isclose(a.scale, b.scale)


def split_rate(text: str) -> tuple[str, str]:
    """The parts of "kg/USD". With no money after a stroke, as in "m3/year", the second is empty."""
    for stroke in _PER.finditer(text):
        money = re.sub(r"(?i)\s+(of )?(output|production|sales)$", "", text[stroke.end() :])
        if read_unit(money).measure == MONEY or read_unit(money).is_money:
            return text[: stroke.start()], money
    return text, ""


def unit_in(heading: str) -> str:
    """The unit that a heading ends with, as in "CO2 (kt)" or "Jobs, thousands"; or else nothing."""
    if inside := re.search(r"[(\[（]([^()\[\]]+)[)\]）]\s*$", heading):
        top, per = split_rate(inside[1])
        if per or read_unit(top).tells_size:
            return inside[1].strip()
    for gap in re.finditer(r"^|[,:;_]\s*|\s+", heading):
        top, per = split_rate(tail := heading[gap.end() :].strip())
        unit = read_unit(top)
        counts = read_unit(top.partition(" ")[0]).is_money and len(top.split()) < 4
        if len(tail) > 1 and unit.tells_size and (not unit.rest or counts):
            return re.sub(r"(?i)^in ", "", tail)
        if per and len(top.split()) == 1:
            return tail
    return ""


@lru_cache(4096)
def read_unit(text: str) -> Unit:
    for measure, symbols in _MEASURES.items():
        for symbol, size in symbols.items():
            if found := re.search(rf"(?<![^\s\d(])(?:{symbol})(?![^\W_A-Z]|[A-Z]{{3}}\b)", text):
                before = _scaled(text[: found.start()], of_a_measure=True)
                if not before.rest and not before.measure:
                    after = text[found.end() :].strip()
                    return Unit(text, before.scale * size, measure, rest=after)
    return _scaled(text)


def _words(entries: Iterable[str]) -> re.Pattern[str]:
    """Whole words, in scripts that have them."""
    options = []
    for entry in sorted(entries, key=len, reverse=True):
        starts = rf"(?<![{_LETTER}])" if re.match(f"[{_LETTER}]", entry) else ""
        ends = rf"(?![{_LETTER}])" if re.search(f"[{_LETTER}?)\\]]$", entry) else ""
        options.append(f"{starts}(?:{entry}){ends}")
    return re.compile("|".join(options))


@cache
def _patterns(name: str) -> dict[str, re.Pattern[str]]:
    return {key: _words(entries) for key, entries in section(name).items()}


@cache
def _currency_codes() -> re.Pattern[str]:
    codes = "|".join(section("units")["currency_codes"])
    return re.compile(rf"(?<![a-z])([kmt]?)({codes})([km]?)(?![a-z])")


def _scaled(text: str, of_a_measure: bool = False) -> Unit:
    left = plain(_RAISED_EXPONENT.sub("^", text))  # or else 10³ would become 103
    left, scale = _YEAR.sub(" ", left), 1.0
    for power, pattern in _patterns("scales").items():
        left, count = pattern.subn(" ", left)
        scale *= float(power) ** count
    for number in _POWER_OF_TEN.finditer(left):
        zeros = int(number["exponent"] or number["zeros"].count("0"))
        # 10 alone may be a code. It stays among the words not understood, so nothing converts.
        if zeros > 1 or scale != 1 or of_a_measure:
            scale *= 10.0 ** min(zeros, 30)
            left = left.replace(number[0], " ", 1)
    left, currencies = _without_currency(left)
    words = re.findall(r"[^\W_]+", _patterns("units")["filler"].sub(" ", left))
    if currencies and len(words) == 1 and words[0] in _BESIDE_A_CURRENCY:
        scale *= _BESIDE_A_CURRENCY[words.pop()]
    return Unit(text, scale, MONEY if currencies else "", currencies, " ".join(words))


def _without_currency(text: str) -> tuple[str, frozenset[str]]:
    named = [frozenset([found[2].upper()]) for found in _currency_codes().finditer(text)]
    text = _currency_codes().sub(r" \1 \3 ", text)
    # "US$" comes before "$", which may be any of many.
    for codes, pattern in sorted(_patterns("currencies").items(), key=lambda pair: len(pair[0])):
        text, count = pattern.subn(" ", text)
        if count:
            named.append(frozenset(codes.split()))
    return text, named[0] if named else frozenset()
