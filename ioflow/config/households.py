"""Household groups, as a table or a scenario declares them."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field, PlainValidator, SerializeAsAny, TypeAdapter

from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import Label, Labels, Number, as_list, number, numbers_by_label

_HINT = "Give a positive number, `income` (the whole row) or `spending` (the whole column)."


def _total(value: Any) -> float | str | dict[str, float]:
    if value in ("income", "spending"):
        return str(value)
    if isinstance(value, dict):
        return numbers_by_label(value)
    try:
        if (total := number(value)) > 0:
            return total
    except Invalid:
        pass
    raise Invalid(f'`total_income` cannot be "{value}"', _HINT)


_LABELS = TypeAdapter(Labels, config=ConfigDict(defer_build=True))


def _income(value: Any) -> tuple[str, ...] | dict[str, float]:
    if not isinstance(value, dict):
        return _LABELS.validate_python(value)
    shares = numbers_by_label(value)
    for label, share in shares.items():
        if not 0 <= share <= 1:
            hint = "Give a fraction from 0 to 1, such as 0.3."
            raise Invalid(f'the share of "{label}" is {share:g}', hint, label)
    return shares


class HouseholdsEntry(Schema):
    name: Label = Field("Households", description="The group's name in results and shocks.")
    income: Annotated[
        tuple[str, ...] | dict[str, float],
        PlainValidator(_income, json_schema_input_type=Labels | dict[str, Number]),
        SerializeAsAny(),
    ] = Field(description="The primary inputs that it earns, or its share of each.")
    spending: Labels = Field(description="The final demand categories that it spends.")
    total_income: Annotated[
        float | str | dict[str, float],
        PlainValidator(
            _total,
            json_schema_input_type=Number | Literal["income", "spending"] | dict[str, Number],
        ),
    ] = Field(
        description="What its spending is divided by: a number, `income`, `spending`, "
        "or a number for each region."
    )
    guessed: bool = Field(
        False, description="Written by `import`: a closed run warns that total_income is a guess."
    )

    @classmethod
    def expand_short_form(cls, data: Any) -> Any:
        if isinstance(data, dict) and set(data) - {"name", "guessed"} == {"income", "spending"}:
            raise Invalid("`total_income` is missing, and it moves the results", _HINT)
        return data


Households = Annotated[
    tuple[HouseholdsEntry, ...],
    BeforeValidator(as_list, json_schema_input_type=HouseholdsEntry | list[HouseholdsEntry]),
]
