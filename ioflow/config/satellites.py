"""A satellite account in table.yaml: a file of figures, or an indicator made from another."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainSerializer, PlainValidator, SerializationInfo, model_validator

from ioflow.config.addresses import Columns, Rows
from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import (
    Data,
    DataFile,
    FileOptions,
    Label,
    Labels,
    Number,
    numbers_by_label,
)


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


class Satellite(SatelliteOptions, DataFile):
    final_demand: Data | None = Field(
        None, description="A file of what final users add themselves, by category."
    )
    sector: Label | None = Field(None, description="In a list: the column of sectors or codes.")
    region: Label | None = Field(None, description="In a list: the column of regions.")
    item: Labels | None = Field(None, description="In a list: the column that names the items.")
    value: Labels | None = Field(None, description="In a list: the column of figures.")
    where: dict[Label, Labels] = Field(
        {}, description="In a list: the lines to read, by what these columns hold."
    )
    ignore: Labels | None = Field(
        None, description="Columns of the file or its concordance that do not bear on the figures."
    )
    concordance: Data | None = Field(
        None, description="A file of two columns: this file's code, and the table's sector."
    )

    @property
    def label(self) -> str:
        return self.file.name

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.sector:
            hint = "Name its column of sectors with `sector`."
            self.refuse(["item"], "names a column of a list", f"{hint} Or did you mean `items`?")
            self.refuse(["region", "value", "where"], "is for a list", hint)
        if self.item and len(self.value or ()) > 1:
            hint = "Keep one, or leave out `item`, and each column is then an item."
            raise Invalid("a list with `item` has one column of figures", hint, "value")
        return self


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


def _factors(value: Any) -> dict[str, float] | DataFile:
    if isinstance(value, dict) and "file" not in value:
        return numbers_by_label(value)
    return DataFile.model_validate(value)


def _as_written(value: Any, info: SerializationInfo) -> Any:
    return value.plain(info.context or str) if isinstance(value, Schema) else value


class Indicator(Schema):
    of: Label = Field(description="The account whose items are weighted.")
    factors: Annotated[
        dict[str, float] | DataFile,
        PlainValidator(_factors, json_schema_input_type=dict[str, Number] | str | DataFile),
        PlainSerializer(_as_written),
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
    PlainSerializer(_as_written),
]
