"""The years in which a shock holds, and the rate at which later ones count for less."""

import math
import re
from typing import Annotated, Any

from pydantic import Field, PlainValidator

from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import Amount, Number, Whole, amount, numbers_by_label
from ioflow.notes import warn

MOST_YEARS = 300  # from the first to the last
_SPAN = re.compile(r"(\d{1,4})(?:\s*(?:[-–—]|to|\.\.)\s*(\d{1,4}))?")
_LOOKS_LIKE_A_FRACTION = 0.2  # no appraisal discounts by less, in percent


def _span(value: Any) -> str:
    if not (found := _SPAN.fullmatch(str(value).strip())):
        message = f'"{str(value)[:80]}" is not a year or a range of years'
        raise Invalid(message, "Write it as 2029, or 2029-2038.")
    first, last = int(found[1]), int(found[2] or found[1])
    if last < first:
        raise Invalid(f"the years {value} end before they start", "Write both in full: 2029-2038.")
    return str(first) if first == last else f"{first}-{last}"


Years = Annotated[str, PlainValidator(_span, json_schema_input_type=str | int)]


def years_in(span: str) -> range:
    first, _, last = span.partition("-")
    return range(int(first), int(last or first) + 1)


def _profile(value: Any) -> dict[str, float]:
    if not isinstance(value, dict):
        hint = "Write it as {2027: 0.6, 2028-2030: 1}."
        raise Invalid("a `profile` has a factor for each year or range of years", hint)
    factors, seen = {}, set[int]()
    for written, factor in numbers_by_label(value).items():
        span = _span(written)
        if twice := seen.intersection(years_in(span)):
            raise Invalid(f"{min(twice)} has two factors", "Give each year one.", written)
        seen.update(years_in(span))
        factors[span] = factor
    return factors


Profile = Annotated[
    dict[str, float], PlainValidator(_profile, json_schema_input_type=dict[str, Number])
]


def _in_percent(rate: float) -> float:
    if not -50 <= rate <= 100:
        raise Invalid(f"the discount rate cannot be {rate:g}%", "Give percent a year, such as 3.5.")
    if 0 < rate < _LOOKS_LIKE_A_FRACTION:
        warn(
            "small-discount-rate",
            f"the discount rate is {rate:g}% a year: for {100 * rate:g}%, write {100 * rate:g}",
        )
    return rate


def _discount_rates(value: Any) -> float | dict[str, float]:
    rates = amount(value)
    if not isinstance(rates, dict):
        return _in_percent(rates)
    starts = [int(start) for start in rates if start.isdecimal() and int(start) <= MOST_YEARS]
    if len(set(starts)) < len(rates) or min(starts) > 0:
        raise Invalid(
            "each rate needs the number of years after `to` from which it holds, starting with 0",
            "Write it as {0: 3.5, 31: 3}.",
        )
    in_order = sorted(zip(starts, rates.values(), strict=True))
    return {str(start): _in_percent(rate) for start, rate in in_order}


class Discount(Schema):
    rate: Annotated[
        float | dict[str, float], PlainValidator(_discount_rates, json_schema_input_type=Amount)
    ] = Field(description="A real rate, in percent a year, or the rate from so many years on.")
    to: Whole = Field(ge=0, le=9999, description="The year that counts in full.")

    def factor(self, year: int) -> float:
        """What a year counts for. Each year on the way to it is discounted at its own rate."""
        rates = self.rate if isinstance(self.rate, dict) else {"0": self.rate}
        if len(rates) == 1 or year <= self.to:
            return float((1 + rates["0"] / 100) ** (self.to - year))
        yearly = (
            next(rate for start, rate in reversed(rates.items()) if int(start) <= age)
            for age in range(1, year - self.to + 1)
        )
        return 1 / math.prod(1 + rate / 100 for rate in yearly)
