"""The keys that a shock may have: one schema for each target."""

import math
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, SerializeAsAny, model_validator

from ioflow.config.additionality import Additionality
from ioflow.config.base import Invalid, Schema
from ioflow.config.cell_formats import apply_cell_formats
from ioflow.config.fields import (
    Amount,
    ByLabel,
    DataFile,
    Label,
    Labels,
    Number,
    Whole,
    amount,
    keyword,
    number,
    one_of,
)
from ioflow.config.price_basis import Deflator
from ioflow.config.side_files import AnyConcordance, Margins
from ioflow.config.yaml_document import YamlMap
from ioflow.config.years import Profile, Years, years_in
from ioflow.notes import warn
from ioflow.units import price_year

OPERATIONS = ("add", "percent", "set")
_TARGET = Field(description="What the shock changes.")


def _local_share(value: Any) -> float | dict[str, float] | str:
    if keyword(value) == "table":
        return "table"
    shares = amount(value)
    for share in shares.values() if isinstance(shares, dict) else [shares]:
        if not 0 <= share <= 1:
            hint = "It is a fraction from 0 to 1: write 0.6 for 60%."
            raise Invalid(f"`local_share` cannot be {share:g}", hint)
    return shares


LocalShare = Annotated[
    float | dict[str, float] | str,
    PlainValidator(_local_share, json_schema_input_type=Amount | Literal["table"]),
]


def _times(value: Any) -> list[float] | dict[str, float]:
    if isinstance(value, list | tuple) and value:
        return [number(factor) for factor in value]
    factors = amount(value)
    return factors if isinstance(factors, dict) else [factors]


Times = Annotated[
    list[float] | dict[str, float],
    PlainValidator(_times, json_schema_input_type=Amount | list[Number]),
]


def _scaled(amounts: Any, factor: float, divisor: int) -> Any:
    if isinstance(amounts, dict):
        return {label: _scaled(value, factor, divisor) for label, value in amounts.items()}
    return amounts * factor / divisor


class ShockEntry(Schema):
    """The keys of every shock. Class variables say what planning must know of its target."""

    is_rate: ClassVar[bool] = False  # its amount applies to each sector, and is no total
    structural: ClassVar[bool] = False  # it changes the economy itself, not what is asked of it
    needs_years: ClassVar[bool] = False  # among years, an `add` might be for each or for all
    moves_demand_too: ClassVar[bool] = False  # it is structural, and is applied with the others too
    adds_sector: ClassVar[bool] = False  # the table has to make room for it
    fixes: ClassVar[bool] = False  # it holds an output or a price where it puts it
    amount_keys: ClassVar[tuple[str, ...]] = ("add",)  # those that `times` multiplies

    target: str
    add: Amount | None = Field(None, description="An amount to add, in the table's units.")
    percent: Amount | None = Field(None, description="A change in percent: 5 is five percent more.")
    set: Amount | None = Field(None, description="The new level.")
    sector: Labels | None = Field(None, description="Codes, names or globs. Default: all.")
    region: Labels | None = Field(None, description="The sectors' regions. Default: all.")
    spread: Annotated[Literal["each", "even", "proportional"], BeforeValidator(keyword)] | None = (
        Field(None, description="How a total is shared among several sectors.")
    )
    part: Label | None = Field(None, description="A label by which results are broken down.")
    each_year: Years | None = Field(None, description="The amount applies in each of these years.")
    spread_over: Years | None = Field(None, description="An `add` is divided over these years.")
    times: Times | None = Field(None, description="Factors on an `add`: {visitors: 900, days: 2}.")
    profile: Profile | None = Field(None, description="Years, each with a factor on an `add`.")

    @classmethod
    def expand_short_form(cls, data: Any) -> Any:
        """Other targets' keys are set aside, for `_check_keys` to say whose they are."""
        if not isinstance(data, YamlMap):
            return data
        data.allowed = SHOCK_KEYS  # a misspelt key may be meant for any target
        keys = apply_cell_formats(data, is_total=not cls.is_rate)
        if "target" in keys:
            keys["target"] = keyword(keys["target"])
        if "deflator" in keys and "year" not in keys and isinstance(keys.get("unit"), str):
            year = price_year(keys["unit"])
            keys |= {"year": str(year)} if year else {}
        return {key: value for key, value in keys.items() if key not in _foreign_keys(cls)}

    @property
    def operation(self) -> str:
        return next(key for key in OPERATIONS if getattr(self, key) is not None)

    @property
    def amount(self) -> float | dict[str, float]:
        amount: float | dict[str, float] = getattr(self, self.operation)
        return amount

    @property
    def is_total(self) -> bool:
        return self.percent is None and not self.is_rate

    @property
    def names_sectors(self) -> bool:
        return bool(self.sector) or isinstance(self.amount, dict)

    @property
    def is_only_demand(self) -> bool:
        """Whether it changes the final demand for products, and nothing else."""
        return False

    @property
    def ignores_other_demand(self) -> bool:
        """Whether it does the same, whatever final demand the shocks before it have left."""
        return self.structural and not self.moves_demand_too

    @property
    def years(self) -> range | None:
        """From its first to its last. A `profile` may leave out some between."""
        span = self.each_year or self.spread_over
        spans = [years_in(each) for each in ([span] if span else self.profile or ())]
        return range(min(s.start for s in spans), max(s.stop for s in spans)) if spans else None

    def factor_in(self, year: int | None) -> float | None:
        """What its `profile` multiplies it by in a year: 1 without one, and None if it is off."""
        if self.profile:
            return next((f for span, f in self.profile.items() if year in years_in(span)), None)
        return 1.0 if not self.years or year in self.years else None

    @property
    def multiple(self) -> float:
        """The product of `times`."""
        factors = self.times.values() if isinstance(self.times, dict) else self.times
        return math.prod(factors or (), start=1.0)

    @property
    def net_share(self) -> float:
        """The share of its amount that `additionality` leaves."""
        return 1.0

    @property
    def files(self) -> list[DataFile]:
        return [value for value in self.__dict__.values() if isinstance(value, DataFile)]

    def for_one_year(self, year: int | None) -> Self:
        """The shock as it holds in one of its years, with its amounts multiplied out."""
        if not self.years and not self.part and not self.times:
            return self
        keys: dict[str, Any] = dict.fromkeys(
            ("part", "each_year", "spread_over", "times", "profile")
        )
        factor = self.multiple * (self.factor_in(year) or 0.0)
        count = len(years_in(self.spread_over)) if self.spread_over else 1
        for key in self.given(*self.amount_keys):
            keys[key] = _scaled(getattr(self, key), factor, count)
        return self.model_copy(update=keys)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(operations := self.given(*OPERATIONS)) != 1:
            has = " and ".join(f"`{key}`" for key in operations) or "none"
            raise Invalid(
                f"a shock takes exactly one of `add`, `percent` and `set`, and this has {has}",
                "Write a shock for each change.",
            )
        self._check_keys()
        if isinstance(self.amount, dict):
            self.refuse(["sector", "group"], "is already given by the mapping of amounts")
        if self.spread not in (None, "each") and not self.is_total:
            self.refuse(["spread"], "is for totals: this amount applies to each sector")
        if self.each_year:
            self.refuse(["spread_over"], "does not go with `each_year`", "Keep one of them.")
        if self.profile:
            self.refuse(["each_year", "spread_over"], "does not go with `profile`", "Keep one.")
            self._warn_of_percents(self.profile)
        if self.add is None:
            self.refuse(["spread_over"], "divides an `add` over years", "Use `each_year`.")
            self.refuse(["times"], "multiplies an `add`", "Use `add`, or leave it out.")
            hint = "Use `add`, or write a shock for each level, with `each_year`."
            self.refuse(["profile"], "multiplies an `add`", hint)
        if self.spread_over and self.is_rate and self.structural:
            warn(
                "rate-spread-over-years",
                f"`spread_over` divides the change in a {self.target} rate among the years, and "
                "does not phase it in: for the whole change in every year, use `each_year`",
            )
        self._check_amount()
        return self

    def _check_amount(self) -> None:
        """Refuse the keys that convert an amount, where they do not fit it."""

    def _check_keys(self) -> None:
        """Refuse other targets' keys. A schema extends this with what it needs."""
        for key in sorted(_foreign_keys(type(self)).intersection(self._written)):
            owners = [name for name, schema in SHOCK_SCHEMAS.items() if key in _keys_of(schema)]
            message = f"`{key}` is for {' or '.join(owners)} shocks, not {self.target}"
            raise Invalid(message, "Leave it out.", key)

    def _require(self, *keys: str) -> None:
        for key in keys:
            if getattr(self, key) is None:
                meaning = type(self).model_fields[key].description
                raise Invalid(f"a {self.target} shock needs `{key}`", f"Add it. {meaning}")

    def _warn_of_percents(self, profile: dict[str, float]) -> None:
        """With an `add` of 1 the profile holds the amounts, as a sheet's yearly columns do."""
        total = sum(factor * len(years_in(span)) for span, factor in profile.items())
        if self.add != 1 and len(self.years or ()) > 1 and abs(total - 100) < 0.5:
            warn(
                "profile-in-percent",
                "a `profile` sums to 100, so its `add` is spent 100 times: for 60% of it, write "
                "0.6",
            )


class DatedEntry(ShockEntry):
    """A shock whose amount depends on which year's money is meant."""

    deflator: Deflator | None = Field(None, description="Price indexes. Default: the scenario's.")
    year: Whole | None = Field(None, description="The year whose money the amount is in.")

    @property
    def own_year(self) -> int | None:
        return self.year

    def _check_amount(self) -> None:
        if self.percent is not None:
            self.refuse(["deflator", "year"], "is for an amount of money", "Use `add`.")


class MoneyEntry(DatedEntry):
    """A shock whose amount may be money."""

    unit: Label | None = Field(None, description="The money that the amount is in: GBP thousand.")

    @property
    def own_year(self) -> int | None:
        return self.year or price_year(self.unit or "")

    def _check_amount(self) -> None:
        super()._check_amount()
        if self.percent is not None:
            self.refuse(["unit"], "is for an amount of money", "Leave it out, or use `add`.")
        if self.year and (in_unit := price_year(self.unit or "")) not in (None, self.year):
            message = f"`unit` is in the prices of {in_unit}, and `year` is {self.year}"
            raise Invalid(message, "Make them agree.", "year")


class ActivityEntry(MoneyEntry):
    """A shock that adds to activity, of which not all need be new to the area."""

    needs_years = True
    additionality: Additionality | None = Field(
        None, description="From gross to net, in place of the scenario's. {} takes nothing off."
    )

    @property
    def net_share(self) -> float:
        return self.additionality.net_share if self.additionality else 1.0

    @property
    def may_be_net(self) -> bool:
        return self.add is not None

    def _check_amount(self) -> None:
        super()._check_amount()
        if not self.may_be_net and self.additionality and self.additionality.percents:
            hint = "Leave it out, and state the net change."
            raise Invalid("`additionality` is taken off an `add`", hint, "additionality")


class LedgerCodes(Schema):
    """What the codes of a shock's `add` are, where it is the sum of some lines of a ledger."""

    label: Label = Field(description="What messages call the ledger.")
    sector: Label = Field(description="The heading of its codes.")
    concordance: AnyConcordance = None
    ignore: Labels | None = Field(None, description="Columns of the concordance to pass over.")


class ProductionEntry(ActivityEntry):
    """A shock to what is made, whose amount may be in another account, such as jobs."""

    in_account: Label | None = Field(
        None, alias="in", description="The account that the amount is in, such as employment."
    )
    ledger: LedgerCodes | None = Field(
        None, description="ioflow writes this, for a ledger's lines."
    )

    @property
    def files(self) -> list[DataFile]:
        concordance = self.ledger and self.ledger.concordance
        return [*super().files, concordance] if isinstance(concordance, DataFile) else super().files

    def _check_amount(self) -> None:
        super()._check_amount()
        if self.add is None:
            keys = ["in", "local_share", "margins"]
            self.refuse(keys, "converts an amount of spending", "Use `add`.")


class FinalDemandEntry(ProductionEntry):
    target: Literal["final_demand"] = _TARGET
    category: Labels | None = Field(None, description="Final demand categories. Default: all open.")
    buyer: Labels | None = Field(None, description="The regions whose final demand changes.")
    local_share: LocalShare | None = Field(
        None, description="The part of the spending that is met locally: 0 to 1, or `table`."
    )
    margins: Margins | None = Field(
        None, description="A file that splits purchasers' prices into margins and taxes."
    )

    @property
    def is_only_demand(self) -> bool:
        """A percentage on the categories' whole columns changes their own amounts too."""
        return self.percent is None or self.names_sectors or bool(self.region)

    @property
    def ignores_other_demand(self) -> bool:
        return self.add is not None and self.spread != "proportional"

    @property
    def is_dated_spending(self) -> bool:
        """Whether it is deflated product by product, on its way to being final demand."""
        return self.add is not None and bool(self.year or self.deflator)

    def _check_amount(self) -> None:
        super()._check_amount()
        if self.in_account:
            reason = "is for spending, and an amount `in` another account is the sector's own"
            self.refuse(["margins", "local_share"], reason)


class HouseholdIncomeEntry(ActivityEntry):
    target: Literal["household_income"] = _TARGET
    group: Labels | None = Field(None, description="Household groups. Default: all.")

    def _check_keys(self) -> None:
        super()._check_keys()
        self.refuse(["sector"], "does not apply to household income", "Use `group`.")


class OutputEntry(ProductionEntry):
    fixes = True
    target: Literal["output"] = _TARGET


class ContributionEntry(ProductionEntry):
    fixes = True
    target: Literal["contribution"] = _TARGET

    @property
    def may_be_net(self) -> bool:
        return False

    def _check_keys(self) -> None:
        super()._check_keys()
        self.refuse(["set"], "is no contribution", "Give a `percent` of the output, or an `add`.")
        self.refuse(["additionality"], "is for new activity, and a contribution is of what exists")
        amounts = self.amount.values() if isinstance(self.amount, dict) else [self.amount]
        if min(amounts) < 0 or (self.percent is not None and max(amounts) > 100):
            hint = "Give an amount of 0 or more, or a percent up to 100. For a cut, shock `output`."
            raise Invalid(
                "a contribution is that of some or all of an output", hint, self.operation
            )
        if not self.names_sectors and not self.region:
            raise Invalid("a contribution needs `sector`", "Name the activity's sectors.")


class PrimaryInputEntry(MoneyEntry):
    target: Literal["primary_input"] = _TARGET
    item: Labels | None = Field(None, description="Primary inputs. Default: all.")


class PriceEntry(ShockEntry):
    is_rate = fixes = True
    target: Literal["price"] = _TARGET


class CoefficientEntry(ShockEntry):
    is_rate = structural = True
    target: Literal["coefficient"] = _TARGET
    input: Labels | None = Field(None, description="The products bought. Default: all.")
    input_region: Labels | None = Field(None, description="Where those products come from.")
    offset: Label | None = Field(None, description="The primary input that takes up the saving.")


class SatelliteEntry(DatedEntry):
    is_rate = structural = True
    target: Literal["satellite"] = _TARGET
    item: Labels | None = Field(None, description="The satellite's items. Default: all.")
    account: Label | None = Field(None, description="The satellite that changes.")

    def _check_keys(self) -> None:
        super()._check_keys()
        self._require("account")


class NewSectorEntry(ActivityEntry):
    structural = adds_sector = True
    amount_keys = ("add", "buys", "pays", "uses")
    target: Literal["new_sector"] = _TARGET
    buys: ByLabel | None = Field(None, description="A new sector's purchases at home, by sector.")
    pays: ByLabel | None = Field(None, description="Its primary inputs, imports too.")
    uses: dict[Label, Amount] | None = Field(
        None, description="Its satellites: for each a total, or one for each item."
    )

    def _check_keys(self) -> None:
        super()._check_keys()
        self._require("sector", "add")
        if isinstance(self.add, dict) or len(self.sector or ()) > 1:
            raise Invalid("a new_sector shock adds one sector", "Write a shock for each.")


class TaxEntry(MoneyEntry):
    is_rate = True
    target: Literal["tax"] = _TARGET
    category: Labels | None = Field(None, description="The final demand categories that pay.")
    item: Labels | None = Field(None, description="The satellite's items. Default: all.")
    input: Labels | None = Field(None, description="The products taxed. Default: all.")
    input_region: Labels | None = Field(None, description="Where those products come from.")
    account: Label | None = Field(None, description="The satellite that is taxed.")
    embodied: bool | None = Field(
        None, description="Whether a border levy counts the seller's whole supply chain."
    )

    @property
    def is_border_levy(self) -> bool:
        return bool(self.account and self.input_region)


class LimitEntry(MoneyEntry):
    target: Literal["limit"] = _TARGET
    account: Label | None = Field(
        None, description="The satellite that is capped. Default: output."
    )
    item: Labels | None = Field(None, description="The satellite's items. Default: all.")

    @property
    def is_total(self) -> bool:
        """A cap on an account is one total, and is not spread over the sectors."""
        return super().is_total and not self.account

    def _check_keys(self) -> None:
        super()._check_keys()
        if self.account:
            self.refuse(["spread"], "does not apply: an account is capped as one total")
        else:
            self.refuse(["item"], "needs the `account` that it is an item of", "Add `account`.")


class SourcingEntry(ShockEntry):
    is_rate = structural = moves_demand_too = True
    target: Literal["sourcing"] = _TARGET
    input: Labels | None = Field(None, description="The products that move. Default: all.")
    origin: Labels | None = Field(None, alias="from", description="The regions that lose sales.")
    to: Label | None = Field(None, description="The region that gains them.")
    category: Labels | None = Field(None, description="The final demand categories that buy.")

    def _check_keys(self) -> None:
        super()._check_keys()
        self.refuse(["add", "set"], "does not apply to sourcing", "Give the `percent` that moves.")
        if not self.origin or not self.to:
            raise Invalid("a sourcing shock needs `from` and `to`", "Name a region for each.")
        percents = self.amount.values() if isinstance(self.amount, dict) else [self.amount]
        if min(percents) < 0 or max(percents) > 100:
            hint = "To move purchases the other way, swap `from` and `to`."
            raise Invalid("the `percent` that moves is from 0 to 100", hint, "percent")


SHOCK_SCHEMAS: dict[str, type[ShockEntry]] = {
    "final_demand": FinalDemandEntry,
    "household_income": HouseholdIncomeEntry,
    "output": OutputEntry,
    "primary_input": PrimaryInputEntry,
    "price": PriceEntry,
    "coefficient": CoefficientEntry,
    "satellite": SatelliteEntry,
    "new_sector": NewSectorEntry,
    "tax": TaxEntry,
    "limit": LimitEntry,
    "sourcing": SourcingEntry,
    "contribution": ContributionEntry,
}


def _keys_of(schema: type[ShockEntry]) -> list[str]:
    return [field.alias or name for name, field in schema.model_fields.items()]


SHOCK_KEYS = tuple({key: None for schema in SHOCK_SCHEMAS.values() for key in _keys_of(schema)})


@cache
def _foreign_keys(schema: type[ShockEntry]) -> frozenset[str]:
    return frozenset(SHOCK_KEYS).difference(_keys_of(schema))


class _UnknownTarget(MoneyEntry):
    """Always fails, and reports the shock's other problems along with its `target`."""

    target: Annotated[str, one_of(SHOCK_SCHEMAS)]


def _validate_by_target(data: Any) -> ShockEntry:
    target = keyword(data.get("target")) if isinstance(data, dict) else None
    return SHOCK_SCHEMAS.get(str(target), _UnknownTarget).model_validate(data)


# Not a union, so that a run builds only the schemas that it uses.
AnyShockEntry = Annotated[ShockEntry, PlainValidator(_validate_by_target), SerializeAsAny()]
