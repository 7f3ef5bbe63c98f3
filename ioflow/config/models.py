"""A model as it is asked for."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ioflow.config.base import Schema
from ioflow.config.fields import one_of
from ioflow.config.households import Households


@dataclass(frozen=True)
class ModelKeys:
    """What may be written with a model."""

    drivers: tuple[str, ...]  # the usual one first
    households: bool = False
    satellites: bool = True
    years: bool = True  # whether its changes can be added up over years


MODEL_KEYS = {
    "open": ModelKeys(drivers=("final_demand", "primary_input")),
    "household-closed": ModelKeys(drivers=("final_demand",), households=True),
    "physical": ModelKeys(drivers=("final_demand",)),
    "price": ModelKeys(drivers=("primary_input",), satellites=False, years=False),
    "ghosh": ModelKeys(drivers=("primary_input", "final_demand"), years=False),
}
ModelName = Annotated[str, one_of(MODEL_KEYS)]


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
    def allows(self) -> ModelKeys:
        return MODEL_KEYS[self.type]

    @property
    def unusual_driver(self) -> str | None:
        return None if self.driver == self.allows.drivers[0] else self.driver

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.allows.households:
            self.refuse(["households"], "needs the closed model", "Set `type: household-closed`.")
        if self.driver and self.driver not in self.allows.drivers:
            two_sided = [name for name, keys in MODEL_KEYS.items() if len(keys.drivers) > 1]
            self.refuse(["driver"], f"is for the {' and '.join(two_sided)} models")
        return self
