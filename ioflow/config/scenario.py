"""A scenario file."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ioflow.config.analyses import Analyses, AnalysisList
from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import DataFile, Label, as_list, or_short
from ioflow.config.households import Households
from ioflow.config.locating import TableName
from ioflow.config.shocks import ShockEntry

ModelName = Literal["open", "household-closed", "physical", "price", "ghosh"]
_USUAL_DRIVER = {"price": "primary_input", "ghosh": "primary_input"}


class ModelEntry(Schema):
    type: ModelName = Field("open", description="The model.")
    households: Households | None = Field(None, description="Groups that replace the table's.")
    technology: Literal["industry", "product"] | None = Field(
        None, description="For a supply-use table. Default: `industry`."
    )
    driver: Literal["final_demand", "primary_input"] | None = Field(
        None, description="Drives the open or the Ghosh model from the other side."
    )

    @classmethod
    def spelled_out(cls, data: Any) -> Any:
        return {"type": data} if isinstance(data, str) else data

    @property
    def unusual_driver(self) -> str | None:
        return None if self.driver == _USUAL_DRIVER.get(self.type, "final_demand") else self.driver

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.type != "household-closed":
            self.refuse(["households"], "needs the closed model", "Set `type: household-closed`.")
        if self.unusual_driver and self.type not in ("open", "ghosh"):
            self.refuse(["driver"], "is for the open and ghosh models")
        return self


class Scenario(Schema):
    """One scenario, once `extends`, `sweep` and sheets of shocks have been worked in."""

    name: str | None = Field(None, description="Default: the file's path below `scenarios`.")
    description: str = Field("", description="The question that it answers.")
    table: TableName = Field(description="A folder in `tables`, or a path from this file.")
    model: Annotated[ModelEntry, or_short(ModelEntry, ModelName)] = Field(
        default_factory=lambda: ModelEntry.read({}), description="A name, or `type` and options."
    )
    shocks: Annotated[
        tuple[ShockEntry, ...],
        BeforeValidator(as_list, json_schema_input_type=list[ShockEntry | DataFile]),
    ] = Field((), description="Applied in order, before the model is solved once.")
    satellites: (
        Annotated[
            tuple[Label, ...], BeforeValidator(as_list, json_schema_input_type=Label | list[Label])
        ]
        | None
    ) = Field(None, description="The accounts to report. Default: all that the table has.")
    analyses: AnalysisList = Field(
        default_factory=lambda: Analyses.read({}), description="Names, or `name: {options}`."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.model.type == "price" and self.satellites:
            raise Invalid(
                "the price model holds quantities fixed, so satellites do not move",
                "Leave them out, or use the open model.",
                "satellites",
            )
        return self


class ScenarioFile(Scenario):
    """What an editor should accept."""

    extends: str | None = Field(None, description="A file to inherit from.")
    sweep: dict[str, Any] | list[dict[str, Any]] | str | None = Field(
        None, description="Parameters and their values, a list of points, or a CSV file of them."
    )
