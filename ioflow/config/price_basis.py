"""Which year's money a scenario is in, and the price index that links it to the table's."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import AfterValidator, Field

from ioflow.config.base import Invalid
from ioflow.config.fields import Label, Number, or_short
from ioflow.config.side_files import SideFileEntry
from ioflow.notes import warn

_LOOKS_LIKE_A_FRACTION = 0.2  # in percent a year


class DeflatorFile(SideFileEntry):
    """A file of price indexes by year."""

    column: Label | None = Field(None, description="The index's heading or letter, among several.")


def _in_percent(rate: float) -> float:
    if not -50 <= rate <= 1000:
        raise Invalid(f"`inflation` cannot be {rate:g}%", "Give percent a year, such as 2.")
    if 0 < rate < _LOOKS_LIKE_A_FRACTION:
        warn(
            "small-inflation-rate",
            f"`inflation` is {rate:g}% a year: for {100 * rate:g}%, write {100 * rate:g}",
        )
    return rate


Deflator = Annotated[DeflatorFile, or_short(DeflatorFile)]
Inflation = Annotated[Number, AfterValidator(_in_percent)]


@dataclass(frozen=True)
class PriceBasis:
    """What a scenario says of the money of all its shocks."""

    price_year: int | None = None
    deflator: DeflatorFile | None = None
    inflation: float | None = None
    has_dated_shocks: bool = False  # whether any gives a year of its own
