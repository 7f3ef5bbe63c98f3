"""The options of each model."""

from functools import reduce
from operator import or_
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, model_validator

from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import Label, Labels, Number, as_list, one_of
from ioflow.config.households import Households
from ioflow.table.account_kinds import AccountKind

MODEL_SCHEMAS: dict[str, type["ModelEntry"]] = {}  # each subclass enters itself, by its `name`
ModelName = Annotated[str, one_of(MODEL_SCHEMAS)]


class ModelEntry(Schema):
    """The keys of every model. A subclass adds one model's options."""

    drivers: ClassVar[tuple[str, ...]] = ("final_demand",)  # the usual one first
    moves_satellites: ClassVar[bool] = True
    sums_over_years: ClassVar[bool] = False  # true of quantities, and never of prices
    pulls_output: ClassVar[bool] = False  # its usual driver does, in proportion, through I - A

    type: ModelName = Field("open", description="The model.")
    technology: Literal["industry", "product"] | None = Field(
        None, description="For a supply-use table. Default: `industry`."
    )
    driver: Literal["final_demand", "primary_input"] | None = Field(
        None, description="Drives the open or the Ghosh model from the other side."
    )

    def __init_subclass__(cls, name: str) -> None:
        MODEL_SCHEMAS[name] = cls

    @classmethod
    def expand_short_form(cls, data: Any) -> Any:
        return {"type": data} if isinstance(data, str) else data

    @property
    def options(self) -> dict[str, Any]:
        """The keys that this model adds, which its functions are given by name."""
        return {key: value for key, value in self if key not in _READ_BY_THE_PIPELINE}

    @property
    def household_groups(self) -> Households | None:
        return None

    @property
    def unusual_driver(self) -> str | None:
        return None if self.driver == self.drivers[0] else self.driver

    @property
    def is_leontief(self) -> bool:
        return self.pulls_output and not self.unusual_driver

    @model_validator(mode="after")
    def _check_driver(self) -> Self:
        if self.driver and self.driver not in self.drivers:
            two_sided = [name for name, schema in MODEL_SCHEMAS.items() if len(schema.drivers) > 1]
            self.refuse(["driver"], f"is for the {' and '.join(two_sided)} models")
        return self


_READ_BY_THE_PIPELINE = {*ModelEntry.model_fields, "households"}


class OpenModel(ModelEntry, name="open"):
    drivers = ("final_demand", "primary_input")
    sums_over_years = pulls_output = True


class ClosedModel(ModelEntry, name="household-closed"):
    sums_over_years = pulls_output = True
    households: Households | None = Field(None, description="Groups that replace the table's.")

    @property
    def household_groups(self) -> Households | None:
        return self.households


class PhysicalModel(ModelEntry, name="physical"):
    sums_over_years = pulls_output = True


class PriceModel(ModelEntry, name="price"):
    drivers = ("primary_input",)
    moves_satellites = False


class Elasticities(Schema):
    products: Number = Field(0, ge=0, description="Between the products that final users buy.")
    origins: Number = Field(0, ge=0, description="Between the regions that make one product.")
    exports: Number = Field(0, ge=0, description="Of exports, to their price.")


class PriceQuantityModel(ModelEntry, name="price-quantity"):
    drivers = ("primary_input",)
    elasticities: Elasticities = Field(description="How strongly buyers react to prices.")
    respond: Labels | None = Field(
        None, description="Who keeps to a budget. Default: all but exports and inventories."
    )
    recycle: Label | None = Field(None, description="The category that gets the revenue.")

    @model_validator(mode="before")
    @classmethod
    def _require_elasticities(cls, data: Any) -> Any:
        if isinstance(data, dict) and "elasticities" not in data:
            raise Invalid(
                "the price-quantity model needs `elasticities`, since they decide its result",
                "Write `model: {type: price-quantity, elasticities: {products: 0.5}}`, and add "
                "`origins` for a table of several regions, or `exports` for one with exports.",
            )
        return data


class GhoshModel(ModelEntry, name="ghosh"):
    drivers = ("primary_input", "final_demand")


class ConstrainedModel(ModelEntry, name="constrained"):
    sums_over_years = True
    rationing: Literal["best", "even"] = Field(
        "best", description="`best` for the least loss, `even` to cut all final demand alike."
    )
    maximize: Label = Field("value_added", description="Or `final_demand`, or a satellite.")
    floor: Number = Field(
        0, ge=0, le=1, description="The least share of what is wanted that each product delivers."
    )
    months: Number = Field(12, gt=0, le=120, description="How long the shortage lasts.")

    @model_validator(mode="after")
    def _maximizes_only_if_best(self) -> Self:
        if self.rationing == "even":
            self.refuse(["maximize"], "is for `rationing: best`")
        return self


class SamModel(ModelEntry, name="sam"):
    sums_over_years = True
    endogenous: Annotated[
        tuple[AccountKind, ...],
        BeforeValidator(as_list, json_schema_input_type=AccountKind | list[AccountKind]),
    ] = Field((), description="More kinds of account that spend what they receive.")

    @model_validator(mode="after")
    def _has_no_technology(self) -> Self:
        self.refuse(["technology"], "is not for the sam model, which keeps the matrix's own shares")
        return self


def _read_by_its_schema(written: Any) -> Any:
    keys = ModelEntry.expand_short_form(written)
    if not isinstance(keys, dict):
        return written
    name = keys.get("type", "open")
    if not isinstance(name, str) or name not in MODEL_SCHEMAS:
        return {"type": name}  # refused for that alone, since its options are not known
    for other, schema in MODEL_SCHEMAS.items():
        for key in keys:
            if key in schema.model_fields and key not in MODEL_SCHEMAS[name].model_fields:
                message = f"`{key}` needs the {other.removeprefix('household-')} model"
                raise Invalid(message, f"Set `type: {other}`.", key)
    return MODEL_SCHEMAS[name].model_validate(written)


_AS_WRITTEN: Any = reduce(or_, [ModelName, *MODEL_SCHEMAS.values()])
AnyModel = Annotated[
    SerializeAsAny[ModelEntry],
    BeforeValidator(_read_by_its_schema, json_schema_input_type=_AS_WRITTEN),
]
