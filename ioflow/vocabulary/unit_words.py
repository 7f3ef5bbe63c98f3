"""A unit's text as a list of tokens, in which every word has a kind, if only UNKNOWN."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache

from ioflow.vocabulary import plain, section


class TokenKind(Enum):
    MEASURE = auto()  # kt
    INEXACT = auto()  # tons, which may be metric, short or long
    SCALE = auto()  # million
    NUMBER = auto()  # '000
    LETTER = auto()  # the m of £m
    CURRENCY = auto()
    COUNT = auto()  # persons
    YEAR = auto()
    SUBSTANCE = auto()  # CO2e
    METHOD = auto()  # GWP100
    OF = auto()
    PER = auto()
    YEARLY = auto()
    FILLER = auto()
    BREAK = auto()  # a comma or a bracket
    UNKNOWN = auto()


@dataclass(frozen=True)
class Token:
    kind: TokenKind
    name: str = ""  # of its measure, of what it counts, or of the currencies that it may be
    size: float = 1.0
    text: str = ""


# Symbols are case-sensitive: Mg is a tonne, and mg is not. Those in capitals are agencies' codes.
# MT is left out, since it is a metric ton to some and a million of them to others.
_SYMBOLS = {
    "mass": {
        "mg": 1e-9,
        "[gG]": 1e-6,
        "[kK]g|KG": 1e-3,
        "[tT]|Mg": 1.0,
        "[kK][tT]|Gg": 1e3,
        "Mt|Tg|(?i:mmt)": 1e6,
        "Gt|Pg": 1e9,
    },
    "volume": {
        "[lL]": 1e-3,
        "h[lL]": 0.1,
        "[mM]3|k[lL]": 1.0,
        "M[lL]|dam3": 1e3,
        "(hm|Mm)3|G[lL]": 1e6,
        "(km|KM)3": 1e9,
    },
    "energy": {
        **{f"{prefix}J": 1e3**power for power, prefix in enumerate("kMGTPE", 1)},
        "(?i:kwh)": 3.6e6,
        "MW[hH]|Mwh": 3.6e9,
        "(?i:gwh)": 3.6e12,
        "(?i:twh)": 3.6e15,
    },
    "area": {"[mM]2": 1.0, "(?i:ha)": 1e4, "(?i:km2)": 1e6, "kha": 1e7, "Mha": 1e10},
}
_LETTERS = {"k": 1e3, "m": 1e6, "mm": 1e6, "b": 1e9}
_LETTER = "a-zа-я"
_JOINED_TO_SUBSTANCE = re.compile(r"\b([kKmMGT]{0,2}[gtT])(?=(?i:co2|ch4|n2o)|(?<=[gt])[CNPS])")
_ELEMENT = "(?:Cl|Br|Pb|Hg|Cd|Sb|Ni|Cu|Zn|Cr|Fe|[HCNOFPS])"
# Several capitals with no digit are more likely a code, as PC is for per capita.
_FORMULA = rf"(?:(?=[A-Za-z]+\d)(?:{_ELEMENT}\d?)+|[CN]O|{_ELEMENT})(?:e|eq)?(?![A-Za-z\d])"
_YEAR = r"(?:19|20)\d\d(?:[-–/](?:20)?\d\d)?(?!\d)|clv ?\d\d(?!\d)"  # Eurostat's CLV15 is 2015
_POWER_OF_TEN = r"""(?x)
    (?:[x×*]\ ?)?
    (?: (?:10\^|10\*\*|1e\+?) (?P<exponent>\d\d?)
      | (?:1|['‘`]|(?=000)) (?P<zeros>(?:0|[ ,.']00,?0){1,30}) (?:'?s\b)?  # 1 000, '000s, 1,00,000
    ) (?![.,]?\d)
"""
_RAISED_EXPONENT = re.compile(r"(?<=10)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹])")
_ANY_WORD = re.compile(rf"\d+(?:[.,]\d+)*|[{_LETTER}][{_LETTER}\d]*|[\w%‰]")


def tokens(text: str) -> list[Token]:
    """The longest reading at each place. Only spaces and idle punctuation are passed over."""
    cased = _joined_to_currency().sub(r" \1 \2 \3 ", _without_accents(text))
    cased = " ".join(_JOINED_TO_SUBSTANCE.sub(r"\1 ", cased).split())  # MtCO2e
    lower, found, start = cased.lower(), [], 0
    while start < len(cased):
        readings = _readings(cased, lower, start)
        end, token = max(readings, key=lambda reading: reading[0], default=(start + 1, None))
        if token:
            found.append(replace(token, text=cased[start:end]))
        start = end
    return found


def _readings(cased: str, lower: str, start: int) -> Iterator[tuple[int, Token]]:
    """Each token that may begin here, with its end. Of two as long, the first is right."""
    if cased[start] == " ":
        return
    for pattern, minds_case, token in _patterns():
        if found := pattern.match(cased if minds_case else lower, start):
            yield found.end(), token
    if found := re.compile(_POWER_OF_TEN).match(lower, start):
        zeros = int(found["exponent"] or found["zeros"].count("0"))
        yield found.end(), Token(TokenKind.NUMBER, size=10.0**zeros)
    if found := _ANY_WORD.match(lower, start):
        yield found.end(), Token(TokenKind.UNKNOWN)


def _without_accents(text: str) -> str:
    """As `plain`, but capitals stay."""
    text = unicodedata.normalize("NFKC", _RAISED_EXPONENT.sub("^", text))  # or 10³ would be 103
    text = re.sub(r"(?<=\w)_", " ", text)  # THS_T is two words, and SDMX's _T is no unit
    return "".join(
        " " if c.isspace() else plain(c).upper() if c.isupper() else plain(c) for c in text
    )


@cache
def _joined_to_currency() -> re.Pattern[str]:
    """kEUR, Tkr and USDbn are two words each."""
    codes = "|".join([*section("units")["currency_codes"], "euros?", "(?<=t)kr"])
    return re.compile(rf"(?i)(?<![a-z])([kmt]|mio|mrd|)({codes})([km]|[mb]n|)(?![a-z])")


def _words(entries: Iterable[str]) -> str:
    """Whole words, in scripts that have them."""
    options = []
    for entry in sorted(entries, key=len, reverse=True):
        is_spaced = re.search(f"[{_LETTER}]", entry) and not entry.endswith(r"\$")
        options.append(f"(?:{entry})(?![{_LETTER}])" if is_spaced else entry)
    return "|".join(options)


@cache
def _patterns() -> list[tuple[re.Pattern[str], bool, Token]]:
    """Each with whether it minds case."""
    symbols = [
        (re.compile(rf"(?:{symbol})(?![A-Za-z\d])"), True, Token(TokenKind.MEASURE, measure, size))
        for measure, sizes in _SYMBOLS.items()
        for symbol, size in sizes.items()
    ]
    words = [(re.compile(_words(entries)), False, token) for entries, token in _vocabulary()]
    return [
        *symbols,
        *words,
        (re.compile(_FORMULA), True, Token(TokenKind.SUBSTANCE)),
        (re.compile(_YEAR), False, Token(TokenKind.YEAR)),
        (re.compile(r"[,;:()\[\]]"), False, Token(TokenKind.BREAK)),
    ]


def _vocabulary() -> Iterator[tuple[list[str], Token]]:
    for measure in _SYMBOLS:
        for size, entries in section(measure).items():
            yield entries, Token(TokenKind.MEASURE, measure, float(size))
    for key, entries in section("inexact").items():
        measure, size = key.split()
        yield entries, Token(TokenKind.INEXACT, measure, float(size))
    for size, entries in section("scales").items():
        yield entries, Token(TokenKind.SCALE, size=float(size))
    for letter, power in _LETTERS.items():
        yield [letter], Token(TokenKind.LETTER, size=power)
    units = section("units")
    yield units["currency_codes"], Token(TokenKind.CURRENCY)
    for codes, entries in section("currencies").items():
        yield entries, Token(TokenKind.CURRENCY, codes)
    for name, entries in section("counts").items():
        yield entries, Token(TokenKind.COUNT, name)
    yield units["of"], Token(TokenKind.OF)
    yield units["per"], Token(TokenKind.PER)
    yield units["yearly"], Token(TokenKind.YEARLY)
    yield units["filler"], Token(TokenKind.FILLER)
    yield units["substances"], Token(TokenKind.SUBSTANCE)
    yield units["methods"], Token(TokenKind.METHOD)
