"""A shock as it is written."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from ioflow.config.base import Invalid, Schema
from ioflow.config.cell_formats import as_shown
from ioflow.config.fields import (
    Amount,
    ByLabel,
    Data,
    DataFile,
    Label,
    Labels,
    Whole,
    amount,
    keyword,
    one_of,
)
from ioflow.config.yaml_document import YamlMap
from ioflow.config.years import Years, years_in
from ioflow.notes import warn
from ioflow.units import price_year


@dataclass(frozen=True)
class TargetKeys:
    """What may be written with a target, and what has to be known of it before a table is read."""

    keys: str  # besides its amount, `sector`, `region` and `spread`
    needs: tuple[str, ...] = ()
    is_rate: bool = False  # its amount applies to each sector, and is no total
    structural: bool = False  # it changes the economy itself, and not what is asked of it
    needs_years: bool = False  # in a scenario with years, an `add` might be for each or for all
    adds_sector: bool = False  # the table has to make room for it
    fixes: bool = False  # it holds a result where it puts it

    def takes(self, key: str) -> bool:
        return key in self.keys.split()


TARGET_KEYS = {
    "final_demand": TargetKeys(
        "category buyer local_share margins deflator year unit in", needs_years=True
    ),
    "household_income": TargetKeys("group unit", needs_years=True),
    "output": TargetKeys("unit in", fixes=True, needs_years=True),
    "primary_input": TargetKeys("item unit"),
    "price": TargetKeys("", is_rate=True, fixes=True),
    "coefficient": TargetKeys("input input_region offset", is_rate=True, structural=True),
    "satellite": TargetKeys("account item", needs=("account",), is_rate=True, structural=True),
    "new_sector": TargetKeys(
        "buys pays uses unit",
        needs=("sector", "add"),
        structural=True,
        adds_sector=True,
        needs_years=True,
    ),
    "tax": TargetKeys("account item input input_region category unit", is_rate=True),
}
_OPTIONAL = sorted({key for target in TARGET_KEYS.values() for key in target.keys.split()})
OPERATIONS = ("add", "percent", "set")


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


def _divided(amounts: Any, count: int) -> Any:
    if isinstance(amounts, dict):
        return {label: _divided(value, count) for label, value in amounts.items()}
    return amounts / count


class ShockEntry(Schema):
    target: Annotated[str, one_of(TARGET_KEYS), BeforeValidator(keyword)] = Field(
        description="What the shock changes."
    )
    add: Amount | None = Field(None, description="An amount to add, in the table's units.")
    percent: Amount | None = Field(None, description="A change in percent: 5 is five percent more.")
    set: Amount | None = Field(None, description="The new level.")
    unit: Label | None = Field(None, description="The money that the amount is in: GBP thousand.")
    measure: Label | None = Field(
        None, alias="in", description="The account that the amount is in, such as employment."
    )
    sector: Labels | None = Field(None, description="Codes, names or globs. Default: all.")
    region: Labels | None = Field(None, description="The sectors' regions. Default: all.")
    spread: Annotated[Literal["each", "even", "proportional"], BeforeValidator(keyword)] | None = (
        Field(None, description="How a total is shared among several sectors.")
    )
    category: Labels | None = Field(None, description="Final demand categories. Default: all open.")
    buyer: Labels | None = Field(None, description="The regions whose final demand changes.")
    group: Labels | None = Field(None, description="Household groups. Default: all.")
    item: Labels | None = Field(None, description="Primary inputs, or a satellite's items.")
    input: Labels | None = Field(None, description="The products bought. Default: all.")
    input_region: Labels | None = Field(None, description="Where those products come from.")
    offset: Label | None = Field(None, description="The primary input that takes up the saving.")
    account: Label | None = Field(None, description="The satellite that changes, or is taxed.")
    local_share: LocalShare | None = Field(
        None, description="The part of the spending that is met locally: 0 to 1, or `table`."
    )
    margins: Data | None = Field(
        None, description="A file that splits purchasers' prices into margins and taxes."
    )
    deflator: Data | None = Field(None, description="A file of price indexes by year.")
    year: Whole | None = Field(None, description="The year whose money the amount is in.")

    part: Label | None = Field(None, description="A label by which results are broken down.")
    each_year: Years | None = Field(None, description="The amount applies in each of these years.")
    spread_over: Years | None = Field(None, description="An `add` is divided over these years.")
    buys: ByLabel | None = Field(None, description="A new sector's purchases at home, by sector.")
    pays: ByLabel | None = Field(None, description="Its primary inputs, imports too.")
    uses: dict[Label, Amount] | None = Field(
        None, description="Its satellites: for each a total, or one for each item."
    )

    @classmethod
    def spelled_out(cls, data: Any) -> Any:
        if not isinstance(data, YamlMap):
            return data
        target = TARGET_KEYS.get(str(keyword(data.get("target"))))
        keys = as_shown(data, is_total=not (target and target.is_rate))
        if "deflator" in keys and "year" not in keys and isinstance(keys.get("unit"), str):
            year = price_year(keys["unit"])
            keys |= {"year": str(year)} if year else {}
        return keys

    @property
    def allows(self) -> TargetKeys:
        return TARGET_KEYS[self.target]

    @property
    def operation(self) -> str:
        return self.given(*OPERATIONS)[0]

    @property
    def amount(self) -> float | dict[str, float]:
        stated: float | dict[str, float] = getattr(self, self.operation)
        return stated

    @property
    def years(self) -> range | None:
        span = self.each_year or self.spread_over
        return years_in(span) if span else None

    def for_one_year(self) -> Self:
        """As it holds in any one of its years, whichever part it is in."""
        if not self.years and not self.part:
            return self
        keys: dict[str, Any] = dict.fromkeys(("part", "each_year", "spread_over"))
        if self.spread_over:
            count = len(years_in(self.spread_over))
            keys |= {
                k: _divided(getattr(self, k), count)
                for k in self.given("add", "buys", "pays", "uses")
            }
        return self.model_copy(update=keys)

    @property
    def files(self) -> list[DataFile]:
        return [value for value in self.__dict__.values() if isinstance(value, DataFile)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(operations := self.given(*OPERATIONS)) != 1:
            has = " and ".join(f"`{key}`" for key in operations) or "none"
            raise Invalid(
                f"a shock takes exactly one of `add`, `percent` and `set`, and this has {has}",
                "Write a shock for each change.",
            )
        self._check_keys()
        if self.allows.adds_sector and (isinstance(self.add, dict) or len(self.sector or ()) > 1):
            raise Invalid("a new_sector shock adds one sector", "Write a shock for each.")
        if isinstance(self.amount, dict):
            self.refuse(["sector", "group"], "is already given by the mapping of amounts")
        is_total = self.operation != "percent" and not self.allows.is_rate
        if self.spread not in (None, "each") and not is_total:
            self.refuse(["spread"], "is for totals: this amount applies to each sector")
        if self.each_year:
            self.refuse(["spread_over"], "does not go with `each_year`", "Keep one of them.")
        if self.operation != "add":
            self.refuse(["spread_over"], "divides an `add` over years", "Use `each_year`.")
        if self.spread_over and self.allows.is_rate and self.allows.structural:
            warn(
                "rate-spread-over-years",
                f"`spread_over` divides the change in a {self.target} rate among the years, and "
                "does not phase it in: for the whole change in every year, use `each_year`",
            )
        self._check_conversion()
        return self

    def _check_keys(self) -> None:
        for key in self.given(*_OPTIONAL):
            if not self.allows.takes(key):
                owners = [name for name, target in TARGET_KEYS.items() if target.takes(key)]
                self.refuse([key], f"is for {' or '.join(owners)} shocks, not {self.target}")
        if self.allows.takes("group"):
            self.refuse(["sector"], "does not apply to household income", "Use `group`.")
        for key in self.allows.needs:
            if getattr(self, key) is None:
                meaning = type(self).model_fields[key].description
                raise Invalid(f"a {self.target} shock needs `{key}`", f"Add it. {meaning}")

    def _check_conversion(self) -> None:
        if self.operation == "percent":
            self.refuse(["unit"], "is for an amount of money", "Leave it out, or use `add`.")
        if self.operation != "add":
            keys = ["in", "local_share", "margins", "deflator", "year"]
            self.refuse(keys, "converts an amount of spending", "Use `add`.")
        if self.year and (in_unit := price_year(self.unit or "")) not in (None, self.year):
            message = f"`unit` is in the prices of {in_unit}, and `year` is {self.year}"
            raise Invalid(message, "Make them agree.", "year")
        if len(self.given("year", "deflator")) == 1:
            raise Invalid(
                "`year` and `deflator` go together",
                "Give the year of the money, and a file of price indexes that reaches the table's. "
                "For the year in which a shock holds, use `each_year`.",
            )
        if self.measure:
            reason = "is for spending, and an amount `in` another account is the sector's own"
            self.refuse(["margins", "local_share"], reason)
