"""`additionality`: what is taken off a stated amount, because it would not be new to the area."""

import math
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import Number
from ioflow.config.yaml_document import YamlText, placed
from ioflow.notes import warn

DEDUCTIONS = ("deadweight", "leakage", "displacement", "substitution")  # in the order taken


def _as_shown(value: Any) -> Any:
    """A spreadsheet's cell that shows 10% holds 0.1."""
    if isinstance(value, YamlText) and value.shown.percent:
        return placed(YamlText(Decimal(value) * 100), value.place)
    return value


Percent = Annotated[Number, BeforeValidator(_as_shown)]


class Additionality(Schema):
    """Each is a percent, from 0 to 100, of what those before it leave."""

    deadweight: Percent | None = Field(None, description="What would have happened anyway.")
    leakage: Percent | None = Field(None, description="What benefits those outside the area.")
    displacement: Percent | None = Field(None, description="What is taken from others in the area.")
    substitution: Percent | None = Field(None, description="What replaces a firm's other activity.")

    @property
    def percents(self) -> dict[str, float]:
        """Those that were given, in order."""
        return {
            name: percent for name in DEDUCTIONS if (percent := getattr(self, name)) is not None
        }

    @property
    def net_share(self) -> float:
        return math.prod((100 - percent) / 100 for percent in self.percents.values())

    def first(self, count: int) -> Self:
        """With only the first `count` of the four deductions."""
        return self.model_copy(update=dict.fromkeys(DEDUCTIONS[count:]))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name, percent in self.percents.items():
            if not 0 <= percent <= 100:
                hint = "It is a percent from 0 to 100: write 25 for a quarter."
                raise Invalid(f"`{name}` cannot be {percent:g}", hint, name)
            if 0 < percent < 1:
                warn(
                    "small-percent",
                    f"`{name}` is a percent, so {percent:g} takes off next to nothing: "
                    f"for {100 * percent:g}%, write {100 * percent:g}",
                )
        return self
