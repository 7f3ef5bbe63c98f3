"""A satellite account in table.yaml: a file of figures, or an indicator made from another."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from ioflow.config.addresses import Columns, Rows
from ioflow.config.base import Schema
from ioflow.config.fields import (
    FileOptions,
    Label,
    Labels,
    Number,
    numbers_by_label,
)
from ioflow.config.side_files import CodedEntry, SideData, SideFileEntry, as_written


class SatelliteOptions(Schema):
    # What a satellite's figures mean, whether they come from a file or from a frame.
    unit: Annotated[str | dict[str, str], Field(union_mode="left_to_right")] = Field(
        "", description="The unit, or a mapping from item to unit."
    )
    per_unit: bool = Field(False, description="Whether the values are per unit of output.")
    splits: Label | None = Field(None, description="The account that these shares divide.")
    items: Labels | None = Field(None, description="The items to keep. Default: all but totals.")
    additive: bool = Field(False, description="Whether the items are parts of a whole.")
    missing: Literal["error", "zero"] = Field("error", description="For a sector not in the file.")

    @property
    def label(self) -> str:
        """What messages call its figures."""
        raise NotImplementedError

    @property
    def holds_rates(self) -> bool:
        """Rates and shares, unlike totals, can hold for a sector in every region."""
        return self.per_unit or bool(self.splits)

    @model_validator(mode="after")
    def _shares_stand_alone(self) -> Self:
        if self.splits:
            self.refuse(["per_unit", "final_demand"], "does not apply to shares of another account")
        return self


class Satellite(SatelliteOptions, CodedEntry):
    final_demand: SideData | None = Field(
        None, description="A file of what final users add themselves, by category."
    )

    @property
    def label(self) -> str:
        return self.file.name


class AddressedSatellite(SatelliteOptions, FileOptions):
    """Figures printed in the table's own workbook. `file` and `sheet` default to the table's."""

    row: Rows | None = Field(None, description="The rows that hold it, one for each item.")
    column: Columns | None = Field(None, description="Or the columns that hold it.")
    effects: bool = Field(
        False, description="The figures are Type I effects per unit of final demand."
    )

    @property
    def label(self) -> str:
        return f"{'row' if self.row else 'column'} {', '.join(self.row or self.column or ())}"

    @model_validator(mode="after")
    def _runs_one_way(self) -> Self:
        if self.row:
            self.refuse(["column"], "does not go with `row`")
        if self.effects:
            self.refuse(["per_unit", "splits"], "does not go with `effects`")
        return self


def _factors(value: Any) -> dict[str, float] | SideFileEntry:
    if isinstance(value, dict) and "file" not in value:
        return numbers_by_label(value)
    return SideFileEntry.model_validate(value)


class Indicator(Schema):
    of: Label = Field(description="The account whose items are weighted.")
    factors: Annotated[
        dict[str, float] | SideFileEntry,
        PlainValidator(_factors, json_schema_input_type=dict[str, Number] | str | SideFileEntry),
        PlainSerializer(as_written),
    ] = Field(description="A factor for each item or glob that counts, or a file of them.")
    unit: str = Field("", description="The indicator's unit. Masses are converted to it.")


def _entry(value: Any) -> Any:
    """The keys tell which it is, so that a mistake is reported against one schema alone."""
    if isinstance(value, SatelliteOptions | Indicator):
        return value
    if isinstance(value, dict) and {"of", "factors"} & set(value):
        return Indicator.model_validate(value)
    if isinstance(value, dict) and {"row", "column"} & set(value):
        return AddressedSatellite.model_validate(value)
    return Satellite.model_validate(value)


SatelliteEntry = Annotated[
    SatelliteOptions | Indicator,
    PlainValidator(_entry, json_schema_input_type=str | Satellite | AddressedSatellite | Indicator),
    PlainSerializer(as_written),
]
