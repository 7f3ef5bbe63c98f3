"""A scenario file."""

from functools import reduce
from operator import or_
from types import GenericAlias
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from ioflow.config.accept import AcceptedCodes
from ioflow.config.additionality import DEDUCTIONS, Additionality
from ioflow.config.analyses import Analyses, AnalysisList
from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import Whole, as_list
from ioflow.config.models import AnyModel, OpenModel
from ioflow.config.price_basis import Deflator, Inflation, PriceBasis
from ioflow.config.satellite_choices import Choices
from ioflow.config.shock_sheets import ShockSheet
from ioflow.config.shocks import (
    SHOCK_KEYS,
    SHOCK_SCHEMAS,
    ActivityEntry,
    AnyShockEntry,
    ContributionEntry,
    DatedEntry,
    ShockEntry,
)
from ioflow.config.table_location import TableName
from ioflow.config.tax_rates import TaxRates
from ioflow.config.years import MOST_YEARS, Discount
from ioflow.errors import Place
from ioflow.notes import warn
from ioflow.words import fold_label


class Scenario(Schema):
    """One scenario, once `extends`, `sweep` and sheets of shocks have been worked in."""

    name: str | None = Field(None, description="Default: the file's path below `scenarios`.")
    description: str = Field("", description="The question that it answers.")
    table: TableName = Field(description="A folder in `tables`, or a path from this file.")
    model: AnyModel = Field(
        default_factory=lambda: OpenModel.read({}), description="A name, or `type` and options."
    )
    shocks: Annotated[tuple[AnyShockEntry, ...], BeforeValidator(as_list)] = ()
    satellites: Choices | None = Field(
        None, description="The accounts to report: names, or `name: [items]`. Default: all."
    )
    detail: Choices | None = Field(
        None, description="Those of them to give by sector, written the same way. Default: all."
    )
    price_year: Whole | None = Field(
        None, ge=1, le=9999, description="The money of amounts and results. Default: the table's."
    )
    deflator: Deflator | None = Field(None, description="A price index for the economy, by year.")
    inflation: Inflation | None = Field(None, description="Percent a year, past an index's end.")
    discount: Discount | None = Field(None, description="For present values. It needs years.")
    tax_rates: TaxRates = Field({}, description="Further taxes to report, and each tax's level.")
    additionality: Additionality | None = Field(
        None, description="From gross to net: percents to take off each `add` to activity."
    )
    analyses: AnalysisList = Field(
        default_factory=lambda: Analyses.read({}), description="Names, or `name: {options}`."
    )
    accept: AcceptedCodes = Field(
        (), description="The codes of warnings that are not to be printed."
    )

    @property
    def file_place(self) -> Place | None:
        """Its file as a whole, if it has one."""
        return Place(place.file) if (place := self.place()) else None

    @property
    def years(self) -> range | None:
        """From the first that any shock has to the last."""
        spans = [shock.years for shock in self.shocks if shock.years]
        return range(min(s.start for s in spans), max(s.stop for s in spans)) if spans else None

    @property
    def price_basis(self) -> PriceBasis:
        is_dated = any(
            shock.year or (self.deflator and shock.own_year)
            for shock in self.shocks
            if isinstance(shock, DatedEntry)
        )
        return PriceBasis(self.price_year, self.deflator, self.inflation, is_dated)

    @property
    def part_of_each_shock(self) -> list[str]:
        """Labels that differ only in case or spacing are one part, spelled as it first was."""
        spelled: dict[str, str] = {}
        labels = (shock.part or "" for shock in self.shocks)
        return [spelled.setdefault(fold_label(label), label) for label in labels]

    @property
    def parts(self) -> list[str]:
        """In the order of their first shocks. Shocks without one form the part with no name."""
        return list(dict.fromkeys(self.part_of_each_shock))

    @property
    def fixes(self) -> bool:
        """Whether it fixes an output or a price."""
        return any(shock.fixes for shock in self.shocks)

    def additionality_of(self, shock: ShockEntry) -> Additionality | None:
        """The shock's own, or else the scenario's. None if nothing is allowed for."""
        if not isinstance(shock, ActivityEntry) or not shock.may_be_net:
            return None
        chosen = shock.additionality or self.additionality
        return chosen if chosen and chosen.percents else None

    @property
    def is_net(self) -> bool:
        return any(map(self.additionality_of, self.shocks))

    def after_deductions(self, count: int = len(DEDUCTIONS)) -> Self:
        """The scenario with the first `count` deductions of `additionality` on each shock."""
        if not self.is_net:
            return self
        shocks = [
            shock.model_copy(update={"additionality": allowed.first(count)})
            if (allowed := self.additionality_of(shock))
            else shock
            for shock in self.shocks
        ]
        return self.model_copy(update={"shocks": tuple(shocks)})

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.satellites or self.detail) and not self.model.moves_satellites:
            raise Invalid(
                f"the {self.model.type} model holds quantities fixed, so satellites do not move",
                "Leave them out, or use the open model.",
                "satellites" if self.satellites else "detail",
            )
        self._check_years()
        self._check_additionality()
        self._check_contribution()
        self._check_prices()
        return self

    def _check_prices(self) -> None:
        dated = [shock for shock in self.shocks if isinstance(shock, DatedEntry)]
        for shock in dated:
            lacks_year = shock.deflator and not (shock.year or self.price_year)
            has_index = shock.deflator or self.deflator
            if lacks_year or (shock.year not in (None, self.price_year) and not has_index):
                raise Invalid(
                    "`year` and `deflator` go together",
                    "Give the year of the money, and a file of price indexes that reaches the "
                    "table's. For the year in which a shock holds, use `each_year`.",
                    self._shock_at(shock),
                )
        if not self.deflator and not any(shock.deflator for shock in dated):
            self.refuse(["inflation"], "carries an index past its last year", "Give a `deflator`.")
        if self.deflator and not self.price_year and not self.price_basis.has_dated_shocks:
            warn(
                "deflator-unused",
                "`deflator` changes nothing, so amounts and results are in the table's money: "
                "say which year's is meant with `price_year`",
            )

    def _check_additionality(self) -> None:
        for number, shock in enumerate(self.shocks, 1):
            allowed = self.additionality_of(shock)
            if allowed and allowed.leakage and shock.given("local_share"):
                warn(
                    "leakage-twice",
                    f"shock {number} has both `leakage` and `local_share`, so what is bought "
                    "elsewhere may be taken off twice: keep both only if they are different losses",
                )
        if not (self.additionality and self.additionality.percents and self.shocks):
            return
        activities = {k: s for k, s in enumerate(self.shocks, 1) if isinstance(s, ActivityEntry)}
        if not any(shock.may_be_net for shock in activities.values()):
            warn(
                "additionality-unused",
                "`additionality` takes nothing off, so the results are gross: it is for an `add` "
                "to final_demand, output, household_income or new_sector. Leave it out, or give "
                "the shock as such an `add`",
            )
            return
        for number, shock in activities.items():
            if not shock.may_be_net and not shock.additionality:
                warn(
                    "additionality-unused",
                    f"`additionality` takes nothing off shock {number}, which is a "
                    f"`{shock.operation}`, though the results are called net: state it as an "
                    "`add`, or give it `additionality: {}` if it is net already",
                )

    def _check_contribution(self) -> None:
        others = [shock for shock in self.shocks if not isinstance(shock, ContributionEntry)]
        if len(others) == len(self.shocks):
            return
        if others:
            raise Invalid(
                f"a contribution is of the economy as it is, and takes no {others[0].target} shock",
                "Put the other shocks in a scenario of their own.",
                self._shock_at(others[0]),
            )
        for name, options in self.analyses.chosen().items():
            if options.reads_solution and not options.is_of_the_change:
                raise Invalid(
                    f"`{name}` is of the economy after a change, and a contribution changes "
                    "nothing",
                    "Ask for it in a scenario without shocks, or with an `output` shock.",
                    ("analyses", name),
                )

    def _check_years(self) -> None:
        if not (years := self.years):
            self.refuse(
                ["discount"], "needs years", "Give the shocks `each_year` or `spread_over`."
            )
            return
        if len(years) > 1 and self.model.options.get("months", 12) > 12:
            raise Invalid(
                "`months` holds in each year of the study, so more than 12 would count twice",
                "Leave it out, and give the limits all their years with `each_year`.",
                ("model", "months"),
            )
        if not self.model.sums_over_years:
            raise Invalid(
                f"the {self.model.type} model gives a level, which has no sum over years",
                "Leave out the years. For a rate that rises, use `sweep`, with a point for each.",
                self._shock_at(next(shock for shock in self.shocks if shock.years)),
            )
        if len(years) > MOST_YEARS or (
            self.discount and abs(self.discount.to - years[0]) > MOST_YEARS
        ):
            message = f"the years, from {years[0]} to {years[-1]}, or `discount`, span too long"
            raise Invalid(
                message, f"Keep within {MOST_YEARS}, and write each year in full.", "shocks"
            )
        span = f"{years[0]}-{years[-1]}"
        for number, shock in enumerate(self.shocks, 1):
            if shock.years or shock.operation != "add":
                continue
            if shock.needs_years:
                raise Invalid(
                    "other shocks have years, so this amount may be for each year or for all",
                    f"Give it `each_year` or `spread_over`, such as {span}.",
                    self._shock_at(shock),
                )
            if not shock.is_rate and len(years) > 1:
                warn(
                    "shock-without-years",
                    f"shock {number} has no years, so its amount counts {len(years)} times: write "
                    f"`each_year: {span}` if that is meant, or `spread_over` if it is a total",
                )

    def _shock_at(self, shock: ShockEntry) -> tuple[str, int]:
        return "shocks", next(k for k, other in enumerate(self.shocks) if other is shock)


class _SheetWithKeys(ShockSheet):
    """A file with a shock on each row. Any key of a shock beside it holds for every row."""

    model_config = ConfigDict(
        json_schema_extra={"patternProperties": {f"^({'|'.join(SHOCK_KEYS)})$": {}}}
    )


_SHOCKS = GenericAlias(list, reduce(or_, [*SHOCK_SCHEMAS.values(), _SheetWithKeys]))


class ScenarioFile(Scenario):
    """What an editor should accept."""

    shocks: Annotated[tuple[Any, ...], BeforeValidator(as_list, json_schema_input_type=_SHOCKS)] = (
        Field((), description="Applied in order, before the model is solved once.")
    )
    extends: str | None = Field(None, description="A file to inherit from.")
    sweep: dict[str, Any] | list[dict[str, Any]] | str | None = Field(
        None, description="Parameters and their values, a list of points, or a CSV file of them."
    )
    cases: dict[str, dict[str, Any]] | None = Field(
        None, description="Named cases, such as Low and High, each with its parameters."
    )
