"""The steps that derive one table from another, as they are written."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, model_validator

from ioflow.config.addresses import Part
from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import (
    EMPTY,
    Amount,
    Label,
    Labels,
    Number,
    Whole,
    numbers_by_label,
    or_short,
)
from ioflow.config.satellites import Satellite
from ioflow.config.side_files import AmountsFile, Groups
from ioflow.words import fold_label

_SHARES_OFF_BY = 1e-5  # so that thirds may be written to six digits


class OptionalKeys(Schema):
    @classmethod
    def expand_short_form(cls, data: Any) -> Any:
        return {} if data in EMPTY else data


class Domestic(OptionalKeys):
    imports: Labels | None = Field(None, description="The negative final demand that is imports.")
    exports: Labels | None = Field(None, description="The categories that hold no imports.")
    matrix: Part | None = Field(None, description="The import matrix: a file, or addresses.")

    @model_validator(mode="after")
    def _has_file(self) -> Self:
        if self.matrix and not self.matrix.file:
            raise Invalid("`matrix` has no file", "Give `file`.", "matrix")
        return self


class Aggregate(Schema):
    sectors: Groups | None = Field(None, description="A file of two columns: sector and group.")
    regions: Groups | None = Field(None, description="A file of two columns: region and group.")

    @classmethod
    def expand_short_form(cls, data: Any) -> Any:
        return {"sectors": data} if isinstance(data, str) or "file" in data else data

    @model_validator(mode="after")
    def _has_groups(self) -> Self:
        if not self.sectors and not self.regions:
            raise Invalid("`aggregate` needs groups", "Give a file for `sectors` or `regions`.")
        return self


def _by_label(value: Any) -> Any:
    return numbers_by_label(value) if isinstance(value, dict) else value


Figures = Annotated[dict[Label, Number], BeforeValidator(_by_label)]


class Split(Schema):
    sector: Label = Field(description="The sector to divide.")
    into: Figures = Field(description="Each part's name, and its share of output.")
    region: Labels | None = Field(None, description="Where to divide it. Default: everywhere.")
    inputs: dict[Label, Figures] = Field(
        {}, description="A part's own purchases and primary inputs, as totals."
    )
    uses: dict[Label, dict[Label, Amount]] = Field(
        {}, description="A part's own satellites, as totals: each a number, or one for each item."
    )

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if len(self.into) < 2:
            raise Invalid("`into` has one part", "Name the rest of the sector too.", "into")
        for name, share in self.into.items():
            if share <= 0:
                raise Invalid(f'the share of "{name}" is {share:g}', "Make it positive.", "into")
        if abs((total := sum(self.into.values())) - 1) > _SHARES_OFF_BY:
            hint = "They are fractions of output, such as 0.2 and 0.8, and must sum to 1."
            raise Invalid(f"the shares sum to {total:g}", hint, "into")
        for key, parts in (("inputs", self.inputs), ("uses", self.uses)):
            if len(set(map(fold_label, parts))) < len(parts):
                raise Invalid(f"`{key}` names a part twice", "Keep one entry.", key)
        return self


class CategorySplit(Satellite):
    category: Label = Field(description="The final demand category to divide among groups.")
    count: Amount | None = Field(
        None, description="The households in each group: one number, or one for each."
    )
    per_household: bool = Field(False, description="Whether the figures are for one household.")

    @property
    def holds_rates(self) -> bool:
        return True  # a product's shares can hold for it in every region

    @model_validator(mode="after")
    def _has_households(self) -> Self:
        keys = ("unit", "per_unit", "splits", "additive", "missing", "final_demand", "weights")
        self.refuse(keys, "is for a satellite, and this file only gives the groups' shares")
        counts = self.count.values() if isinstance(self.count, dict) else [self.count]
        if any(count is not None and count <= 0 for count in counts):
            raise Invalid("a group has no households", "Make each count positive.", "count")
        if self.per_household and self.count is None:
            hint = "Give the households in each group."
            raise Invalid("`per_household` needs `count`", hint, "per_household")
        return self


def _split(value: Any) -> Any:
    """The keys tell which it is, so that a mistake is reported against one schema alone."""
    of_category = isinstance(value, dict) and {"category", "file"} & set(value)
    return (CategorySplit if of_category else Split).model_validate(value)


AnySplit = Annotated[
    SerializeAsAny[Schema], BeforeValidator(_split, json_schema_input_type=Split | CategorySplit)
]


class Regionalize(AmountsFile):
    measure: Label = Field(description="What the file holds: `output`, or a satellite's name.")
    method: Literal["simple", "cross-industry", "flegg"] = Field(
        "simple", description="The location quotient."
    )
    delta: Number | None = Field(None, ge=0, lt=1, description="Flegg's exponent, such as 0.3.")
    final_users: Literal["same", "simple"] | None = Field(
        None, description="`simple` leaves Flegg's factor out of final demand. Default: `same`."
    )
    name: Label | None = Field(None, description="With `rest`: the region, in a table of two.")
    rest: Label | None = Field(None, description="What the rest of the nation is called there.")

    @model_validator(mode="after")
    def _names_both_regions(self) -> Self:
        if len(given := self.given("name", "rest")) == 1:
            hint = "Give both for a table of two regions, or neither for the region alone."
            raise Invalid("`name` and `rest` go together", hint, given[0])
        if self.name and self.rest and fold_label(self.name) == fold_label(self.rest):
            raise Invalid("`name` and `rest` are the same", "Name the two regions apart.", "rest")
        return self

    @model_validator(mode="after")
    def _has_delta(self) -> Self:
        if self.method != "flegg":
            self.refuse(["delta"], "is for `method: flegg`")
        elif self.delta is None:
            raise Invalid("`method: flegg` needs `delta`, which moves the results", "Try 0.3.")
        return self


class Balance(AmountsFile):
    column_keys = (*AmountsFile.column_keys, "row_total", "column_total", "output")

    row_total: Label | None = Field(None, description="In a list: the heading of the sales.")
    column_total: Label | None = Field(None, description="In a list: that of the purchases.")
    output: Label | None = Field(None, description="In a list: that of output.")
    year: Whole | None = Field(None, ge=0, le=9999, description="The year of the totals' prices.")

    @property
    def reads_every_column(self) -> bool:
        return not (self.row_total and self.column_total)


def _capital(value: Any) -> Any:
    return value.upper() if isinstance(value, str) else value


class StepEntry(Schema):
    basic_prices: OptionalKeys | None = Field(
        None, description="Takes each product's margins and taxes off its users' purchases."
    )
    domestic: Domestic | None = Field(None, description="Takes competitive imports out.")
    symmetric: Annotated[Literal["A", "B", "C", "D"], BeforeValidator(_capital)] | None = Field(
        None, description="From supply and use, by Eurostat's model A, B, C or D."
    )
    aggregate: Annotated[Aggregate, or_short(Aggregate)] | None = Field(
        None, description="Merges sectors or regions. A file alone gives sectors' groups."
    )
    split: AnySplit | None = Field(
        None, description="Divides a sector by shares of its output, or a category among groups."
    )
    regionalize: Regionalize | None = Field(None, description="Estimates a region's table.")
    balance: Annotated[Balance, or_short(Balance)] | None = Field(
        None, description="GRAS, to a file's `row_total`, `column_total` and perhaps `output`."
    )
    monetary: OptionalKeys | None = Field(
        None, description="Values a physical table at its own prices."
    )

    @classmethod
    def expand_short_form(cls, data: Any) -> Any:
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
