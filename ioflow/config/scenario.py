"""A scenario file."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from ioflow.config.analyses import Analyses, AnalysisList
from ioflow.config.base import Invalid, Schema
from ioflow.config.choices import Choices
from ioflow.config.fields import DataFile, as_list, or_short
from ioflow.config.locating import TableName
from ioflow.config.models import ModelEntry, ModelName
from ioflow.config.shocks import ShockEntry
from ioflow.errors import Place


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
    satellites: Choices | None = Field(
        None, description="The accounts to report: names, or `name: [items]`. Default: all."
    )
    detail: Choices | None = Field(
        None, description="Those of them to give by sector, written the same way. Default: all."
    )
    analyses: AnalysisList = Field(
        default_factory=lambda: Analyses.read({}), description="Names, or `name: {options}`."
    )

    @property
    def file_place(self) -> Place | None:
        """Its file as a whole, if it has one."""
        return Place(place.file) if (place := self.place()) else None

    @property
    def fixes(self) -> bool:
        """Whether it fixes an output or a price."""
        return any(shock.allows.fixes for shock in self.shocks)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.satellites or self.detail) and not self.model.allows.satellites:
            raise Invalid(
                f"the {self.model.type} model holds quantities fixed, so satellites do not move",
                "Leave them out, or use the open model.",
                "satellites" if self.satellites else "detail",
            )
        return self


class ScenarioFile(Scenario):
    """What an editor should accept."""

    extends: str | None = Field(None, description="A file to inherit from.")
    sweep: dict[str, Any] | list[dict[str, Any]] | str | None = Field(
        None, description="Parameters and their values, a list of points, or a CSV file of them."
    )
