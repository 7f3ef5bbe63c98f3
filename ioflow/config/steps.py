"""The steps that derive one table from another, as they are written."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import EMPTY, Data, DataFile, Label, Labels, Number, or_short
from ioflow.config.layout import Part


class Bare(Schema):
    @classmethod
    def spelled_out(cls, data: Any) -> Any:
        return {} if data in EMPTY else data


class Domestic(Bare):
    imports: Labels | None = Field(None, description="The negative final demand that is imports.")
    exports: Labels | None = Field(None, description="The categories that hold no imports.")
    matrix: Part | None = Field(None, description="The import matrix: a file, or addresses.")

    @model_validator(mode="after")
    def _has_file(self) -> Self:
        if self.matrix and not self.matrix.file:
            raise Invalid("`matrix` has no file", "Give `file`.", "matrix")
        return self


class Aggregate(Schema):
    sectors: Data | None = Field(None, description="A file of two columns: sector and group.")
    regions: Data | None = Field(None, description="A file of two columns: region and group.")

    @classmethod
    def spelled_out(cls, data: Any) -> Any:
        return {"sectors": data} if isinstance(data, str) or "file" in data else data

    @model_validator(mode="after")
    def _has_groups(self) -> Self:
        if not self.sectors and not self.regions:
            raise Invalid("`aggregate` needs groups", "Give a file for `sectors` or `regions`.")
        return self


class Regionalize(DataFile):
    measure: Label = Field(description="What the file holds: `output`, or a satellite's name.")
    method: Literal["simple", "cross-industry", "flegg"] = Field(
        "simple", description="The location quotient."
    )
    delta: Number | None = Field(None, ge=0, lt=1, description="Flegg's exponent, such as 0.3.")

    @model_validator(mode="after")
    def _has_delta(self) -> Self:
        if self.method != "flegg":
            self.refuse(["delta"], "is for `method: flegg`")
        elif self.delta is None:
            raise Invalid("`method: flegg` needs `delta`, which moves the results", "Try 0.3.")
        return self


def _capital(value: Any) -> Any:
    return value.upper() if isinstance(value, str) else value


class StepEntry(Schema):
    domestic: Domestic | None = Field(None, description="Takes competitive imports out.")
    symmetric: Annotated[Literal["A", "B", "C", "D"], BeforeValidator(_capital)] | None = Field(
        None, description="From supply and use, by Eurostat's model A, B, C or D."
    )
    aggregate: Annotated[Aggregate, or_short(Aggregate)] | None = Field(
        None, description="Merges sectors or regions. A file alone gives sectors' groups."
    )
    regionalize: Regionalize | None = Field(None, description="Estimates a region's table.")
    balance: Data | None = Field(
        None, description="GRAS, to a file's `row_total`, `column_total` and perhaps `output`."
    )
    monetary: Bare | None = Field(None, description="Values a physical table at its own prices.")

    @classmethod
    def spelled_out(cls, data: Any) -> Any:
        if isinstance(data, str) and data not in cls.model_fields:
            raise Invalid(f'no step "{data}"', f"The steps are {', '.join(cls.model_fields)}.")
        return {data: ""} if isinstance(data, str) else data

    @property
    def name(self) -> str:
        return next(iter(self.model_fields_set))

    @model_validator(mode="after")
    def _just_one(self) -> Self:
        if len(self.model_fields_set) != 1:
            raise Invalid("each entry of `steps` is one step", "Put a - before each.")
        return self
