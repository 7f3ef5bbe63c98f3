"""The options of each analysis."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import EMPTY, Label, Labels, Number, Whole, as_list
from ioflow.config.table_location import TableLocation, TableName
from ioflow.config.yaml_document import YamlMap, YamlText, placed


class AnalysisOptions(Schema):
    reads_solution: ClassVar[bool] = True
    is_of_the_change: ClassVar[bool] = False  # alone, and not of the economy that it leaves
    needs_inverse: ClassVar[bool] = True

    @classmethod
    def expand_short_form(cls, data: Any) -> Any:
        return {} if data in EMPTY else data

    @property
    def tables(self) -> dict[str, TableLocation]:
        """The options that name another table. The analysis is given its economy."""
        return {key: value for key, value in self if isinstance(value, TableLocation)}


class EconomyOptions(AnalysisOptions):
    """An analysis of the economy itself, which scenarios can share whatever their demand."""

    reads_solution: ClassVar[bool] = False


class NoInverseOptions(EconomyOptions):
    """One that needs no inverse, which a completely closed economy lacks."""

    needs_inverse: ClassVar[bool] = False


class Rounds(AnalysisOptions):
    is_of_the_change = True
    count: Whole = Field(10, ge=1, le=10_000, description="How many rounds.")


class FactorReturns(AnalysisOptions):
    labor: Labels = Field(description="The primary inputs that are labour income.")
    capital: Labels = Field(description="The primary inputs that are capital income.")


class Extraction(AnalysisOptions):
    sector: Labels | None = Field(None, description="The sectors to remove in turn. Default: all.")
    region: Labels | None = Field(None, description="Their regions. Default: all.")


class Paths(AnalysisOptions):
    is_of_the_change = True
    account: Label = Field("output", description="The account whose change is traced.")
    item: Labels | None = Field(None, description="Its items. Default: all.")
    count: Whole = Field(20, ge=1, le=10_000, description="How many paths.")
    depth: Whole = Field(8, ge=1, le=100, description="The most sectors on one path.")


def _one_or_more(key: Any) -> BeforeValidator:
    return BeforeValidator(as_list, json_schema_input_type=key | list[key] | None)


_FootprintKey = Literal["product", "producer_sector"]
_TradeKey = Literal["importer", "sector"]


class Footprints(AnalysisOptions):
    account: Labels | None = Field(None, description="The accounts. Default: all those reported.")
    item: Labels | None = Field(None, description="Their items. Default: all those reported.")
    by: Annotated[tuple[_FootprintKey, ...], _one_or_more(_FootprintKey)] = Field(
        (), description="Also by what final users bought, by the sector where it arises, or both."
    )


class Trade(AnalysisOptions):
    by: Annotated[tuple[_TradeKey, ...], _one_or_more(_TradeKey)] = Field(
        (), description="Also by importer, by exporting sector, or both."
    )
    region: Labels | None = Field(None, description="The exporters. Default: all.")


class Decomposition(AnalysisOptions):
    since: TableName | None = Field(
        None, description="The earlier table. Default: the scenario's own, before its shocks."
    )


class Uncertainty(AnalysisOptions):
    is_of_the_change = True
    shocks: Number = Field(0, ge=0, le=2, description="Each shock's relative standard deviation.")
    coefficients: Number = Field(0, ge=0, le=2, description="Likewise, each coefficient's.")
    draws: Whole = Field(500, ge=2, le=100_000, description="How many draws.")
    seed: Whole = Field(0, ge=0, lt=2**63, description="The same seed gives the same draws.")
    level: Number = Field(0.9, gt=0, lt=1, description="The share of draws inside the interval.")

    @model_validator(mode="after")
    def _varies(self) -> Self:
        if not self.shocks and not self.coefficients:
            raise Invalid(
                "`uncertainty` needs something to vary",
                "Say by how much, as in `uncertainty: {shocks: 0.2, coefficients: 0.1}`.",
            )
        return self


class Analyses(Schema):
    multipliers: EconomyOptions | None = Field(
        None, description="Type I and II, for every account."
    )
    coefficients: NoInverseOptions | None = Field(None, description="The model's coefficients.")
    inverse: EconomyOptions | None = Field(None, description="The Leontief or Ghosh inverse.")
    flows: AnalysisOptions | None = Field(None, description="The new table of intermediate flows.")
    rounds: Rounds | None = Field(None, description="The change, round by round.")
    balanced_growth: NoInverseOptions | None = Field(
        None, description="The fastest balanced growth."
    )
    factor_returns: FactorReturns | None = Field(None, description="The return to capital.")
    linkages: EconomyOptions | None = Field(None, description="Backward and forward linkages.")
    extraction: Extraction | None = Field(None, description="The loss without each sector.")
    paths: Paths | None = Field(None, description="The supply chains that carry the impact.")
    footprints: Footprints | None = Field(None, description="Accounts by consumer and producer.")
    trade: Trade | None = Field(None, description="Value added in each region's exports.")
    decomposition: Decomposition | None = Field(None, description="Why two tables differ.")
    uncertainty: Uncertainty | None = Field(None, description="Monte Carlo intervals.")

    _as_written: tuple[str, ...] = ()

    @model_validator(mode="wrap")
    @classmethod
    def _keep_order(cls, entries: Any, validated: Callable[[Any], Self]) -> Self:
        analyses = validated(entries)
        if isinstance(entries, dict):
            analyses._as_written = tuple(map(str, entries))
        return analyses

    def chosen(self) -> dict[str, AnalysisOptions]:
        """The analyses asked for, in the order written, since the first may give the headline."""
        every = dict.fromkeys(self._as_written) | self.__dict__
        return {name: options for name, options in every.items() if options is not None}


def by_name(entries: Any) -> Any:
    """A list of names and of `name: {options}`, as one mapping."""
    if isinstance(entries, Analyses | dict):
        return entries
    merged = YamlMap()
    for entry in as_list(entries):
        if isinstance(entry, str):
            nothing = (
                placed(YamlText("null"), entry.place) if isinstance(entry, YamlText) else "null"
            )
            entry = {entry: nothing}
        if not isinstance(entry, dict):
            raise Invalid("an analysis is a name, or `name: {options}`", "Remove the inner list.")
        if twice := [name for name in entry if name in merged]:
            raise Invalid(f'the analysis "{twice[0]}" is repeated', "Keep one of them.")
        merged.update(entry)
    return placed(merged, entries.place) if hasattr(entries, "place") else merged


_NAME = Annotated[str, Field(json_schema_extra={"enum": list(Analyses.model_fields)})]
AnalysisList = Annotated[
    Analyses, BeforeValidator(by_name, json_schema_input_type=list[_NAME | Analyses] | Analyses)
]
