"""`{from, to, step}` in a sweep. The arithmetic is decimal, so three steps of 0.1 make 0.3."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ioflow.config.base import Invalid
from ioflow.config.fields import number
from ioflow.config.yaml_document import YamlMap, YamlText, place_in, placed
from ioflow.errors import InputError, Place
from ioflow.notes import warn

_KEYS = ("from", "to", "step")


@dataclass(frozen=True)
class SweepRange:
    """A range of values that knows its count first, so that too many are refused at once."""

    start: Decimal
    step: Decimal
    count: int
    place: Place

    def __iter__(self) -> Iterator[YamlText]:
        for k in range(self.count):
            yield placed(YamlText(_plain(self.start + k * self.step)), self.place)


def is_range(written: Any) -> bool:
    """Whether a mapping is a range. Any other is one value, such as amounts by sector."""
    return isinstance(written, YamlMap) and len(set(_KEYS) & set(written)) > 1


def read_range(name: str, written: YamlMap) -> SweepRange:
    if set(written) != set(_KEYS):
        message = f'the range of "{name}" must have exactly `from`, `to` and `step`'
        raise InputError(message, "Write {from: 0, to: 100, step: 25}.", written.place)
    start, end, step = (_decimal(written, key) for key in _KEYS)
    if step == 0 or (end - start) * step < 0:
        raise InputError(
            f'steps of {_plain(step)} never take "{name}" from {_plain(start)} to {_plain(end)}',
            f"Give a {'negative' if end < start else 'positive'} `step`.",
            place_in(written, "step"),
        )
    steps, short_by = divmod(Fraction(end) - Fraction(start), Fraction(step))
    if short_by:
        warn(
            "range-ends-early",
            f'the range of "{name}" ends at {_plain(start + steps * step)}, because steps of '
            f"{_plain(step)} do not land on {_plain(end)}: change `to` or `step`, or list the "
            "values",
        )
    return SweepRange(start, step, steps + 1, written.place)


def _decimal(written: YamlMap, key: str) -> Decimal:
    try:
        return Decimal(repr(number(written[key])))
    except Invalid as error:
        raise InputError(str(error), error.hint, place_in(written, key)) from None


def _plain(value: Decimal) -> str:
    """A value as it would be typed, so that its point has the same folder: 1, and not 1.0."""
    return format(value.normalize(), "f") if value else "0"
