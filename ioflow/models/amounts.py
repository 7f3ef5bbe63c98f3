"""Amounts with their units, as people write them. Money is written one way: £18.1 million."""

import re

from ioflow.units import price_year, read_unit, split_at_per
from ioflow.words import about, rounded

SCALES = {1e12: "trillion", 1e9: "billion", 1e6: "million", 1e3: "thousand"}
_SYMBOLS = {
    "GBP": "£",
    "EUR": "€",
    "USD": "$",
    "CAD": "C$",
    "AUD": "A$",
    "NZD": "NZ$",
    "JPY": "¥",
    "INR": "₹",
}


def currency_sign(unit: str) -> str:
    """The symbol of a unit's money, or else its code. Empty if it is no known currency."""
    known = read_unit(unit)
    if not known.is_money:
        return ""
    if len(known.currencies) == 1:
        (code,) = known.currencies
        return _SYMBOLS.get(code, code)
    return "$" if "USD" in known.currencies else ""  # dollars, of no stated country


def amount(value: float, unit: str) -> str:
    """Word an estimate: 1656 in USD million is $1.66 billion. An unclear unit stays as it is."""
    if not (sign := currency_sign(unit)):
        return _with_unit(about(value), unit)
    whole = rounded(value * read_unit(unit).scale)
    size, word = _in_millions_or_more(abs(whole))
    return _money(whole, sign, about(size) + word)


def with_unit(value: float, unit: str) -> str:
    """Word a stated amount, with all its digits: 5%, $812.5 million, €50 per tonne, 40 t."""
    money, per = split_at_per(unit)
    if not (sign := currency_sign(money)):
        return _with_unit(f"{value:,.10g}", unit)
    size, word = _in_millions_or_more(abs(value) * read_unit(money).scale)
    per = re.sub(r"^t\b", "tonne", per)
    return _money(value, sign, f"{size:,.10g}{word}") + (f" per {per}" if per else "")


def unit_heading(unit: str) -> str:
    """A unit as it heads a column: "£ million" for "Millions of pounds". Others are unchanged."""
    top, per = split_at_per(unit)
    if per and (currency_sign(top) or currency_sign(per)):
        return f"{unit_heading(top)} per {unit_heading(per)}"
    known = read_unit(unit)
    if not (sign := currency_sign(unit)) or (known.scale != 1 and known.scale not in SCALES):
        return unit
    heading = f"{sign} {SCALES.get(known.scale, '')}".strip()
    return f"{heading}, {year} prices" if (year := price_year(unit)) else heading


def _in_millions_or_more(size: float) -> tuple[float, str]:
    scale = next((scale for scale in SCALES if size >= scale > 1e3), None)
    return (size / scale, f" {SCALES[scale]}") if scale else (size, "")


def _money(value: float, sign: str, size: str) -> str:
    return f"{'-' if value < 0 else ''}{sign}{' ' if sign.isalpha() else ''}{size}"


def _with_unit(number: str, unit: str) -> str:
    return f"{number}%" if unit == "%" else f"{number} {unit}".strip()
