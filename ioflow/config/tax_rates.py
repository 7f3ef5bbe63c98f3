"""`tax_rates`: taxes that a table lacks, and the level of government that each tax goes to."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import Label, Labels, Number
from ioflow.notes import warn
from ioflow.words import fold_label


class TaxRateEntry(Schema):
    of: Labels | None = Field(
        None, description="What is taxed: a primary input, `wages` or `value_added`."
    )
    percent: Number | None = Field(None, ge=-100, le=100, description="The average rate.")
    level: Label | None = Field(None, description="Who receives it, such as Federal or State.")

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.of is None) != (self.percent is None) or not (self.of or self.level):
            raise Invalid(
                "a tax rate needs both `of` and `percent`",
                "Write {of: wages, percent: 17}, or `level` alone for a tax that the table has.",
            )
        if self.percent and 0 < self.percent < 1:
            warn(
                "small-percent",
                f"a tax's `percent` is {self.percent:g}, which raises next to nothing: "
                f"for {100 * self.percent:g}%, write {100 * self.percent:g}",
            )
        return self


def _each_once(rates: dict[str, TaxRateEntry]) -> dict[str, TaxRateEntry]:
    first: dict[str, str] = {}
    for name in rates:
        if first.setdefault(fold_label(name), name) != name:
            raise Invalid(f'"{name}" is repeated', "Keep one of them.", name)
    return rates


TaxRates = Annotated[dict[Label, TaxRateEntry], AfterValidator(_each_once)]
