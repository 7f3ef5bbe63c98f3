"""The years in which a shock holds, and the rate at which later ones count for less."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainValidator

from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import Number, Whole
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


def _in_percent(rate: float) -> float:
    if not -50 <= rate <= 100:
        raise Invalid(f"the discount rate cannot be {rate:g}%", "Give percent a year, such as 3.5.")
    if 0 < rate < _LOOKS_LIKE_A_FRACTION:
        warn(
            "small-discount-rate",
            f"the discount rate is {rate:g}% a year: for {100 * rate:g}%, write {100 * rate:g}",
        )
    return rate


class Discount(Schema):
    rate: Annotated[Number, AfterValidator(_in_percent)] = Field(
        description="A real rate, in percent a year."
    )
    to: Whole = Field(ge=0, le=9999, description="The year that counts in full.")

    def factor(self, year: int) -> float:
        return float((1 + self.rate / 100) ** (self.to - year))
