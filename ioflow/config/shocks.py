"""A shock as it is written."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ioflow.config.base import Invalid, Schema
from ioflow.config.cell_formats import as_shown
from ioflow.config.document import Map
from ioflow.config.fields import Amount, Data, Label, Labels, Whole, keyword

# What each target takes besides its amount.
KEYS = {
    "final_demand": (
        "category",
        "buyer",
        "local_share",
        "margins",
        "deflator",
        "year",
        "spread",
        "unit",
    ),
    "household_income": ("group", "spread", "unit"),
    "output": ("spread", "unit"),
    "primary_input": ("item", "spread", "unit"),
    "price": ("spread",),
    "coefficient": ("input", "input_region", "offset", "spread"),
    "satellite": ("account", "item", "spread"),
}
RATES = ("price", "coefficient", "satellite")  # an amount of these applies to each sector
_OPTIONAL = sorted({key for keys in KEYS.values() for key in keys})


class ShockEntry(Schema):
    target: Annotated[
        Literal[
            "final_demand",
            "household_income",
            "output",
            "primary_input",
            "price",
            "coefficient",
            "satellite",
        ],
        BeforeValidator(keyword),
    ] = Field(description="What the shock changes.")
    add: Amount | None = Field(None, description="An amount to add, in the table's units.")
    percent: Amount | None = Field(None, description="A change in percent: 5 is five percent more.")
    set: Amount | None = Field(None, description="The new level.")
    unit: Label | None = Field(None, description="The money that the amount is in: GBP thousand.")
    sector: Labels | None = Field(None, description="Codes, names or globs. Default: all.")
    region: Labels | None = Field(None, description="The sectors' regions. Default: all.")
    spread: Annotated[Literal["each", "even", "proportional"], BeforeValidator(keyword)] | None = (
        Field(None, description="How a total is shared among several sectors.")
    )
    category: Labels | None = Field(None, description="Final demand categories. Default: all open.")
    buyer: Labels | None = Field(None, description="The regions whose final demand changes.")
    group: Labels | None = Field(None, description="Household groups. Default: all.")
    item: Labels | None = Field(None, description="Primary inputs, or a satellite's items.")
    input: Labels | None = Field(None, description="The products whose use changes. Default: all.")
    input_region: Labels | None = Field(None, description="Where those products come from.")
    offset: Label | None = Field(None, description="The primary input that takes up the saving.")
    account: Label | None = Field(None, description="The satellite whose intensity changes.")
    local_share: Amount | None = Field(
        None, description="The part of the spending that is met locally, from 0 to 1."
    )
    margins: Data | None = Field(
        None, description="A file that splits purchasers' prices into margins and taxes."
    )
    deflator: Data | None = Field(None, description="A file of price indexes by year.")
    year: Whole | None = Field(None, description="The year whose money the amount is in.")

    @classmethod
    def spelled_out(cls, data: Any) -> Any:
        if not isinstance(data, Map):
            return data
        return as_shown(data, is_total=keyword(data.get("target")) not in RATES)

    @property
    def how(self) -> str:
        return self.given("add", "percent", "set")[0]

    @property
    def amount(self) -> float | dict[str, float]:
        amount: float | dict[str, float] = getattr(self, self.how)
        return amount

    @property
    def structural(self) -> bool:
        """Whether it changes the economy itself, and not what is asked of it."""
        return self.target in ("coefficient", "satellite")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(given := self.given("add", "percent", "set")) != 1:
            has = " and ".join(f"`{key}`" for key in given) or "none"
            raise Invalid(
                f"a shock takes exactly one of `add`, `percent` and `set`, and this has {has}",
                "Write a shock for each change.",
            )
        for key in self.given(*_OPTIONAL):
            if key not in KEYS[self.target]:
                owners = " or ".join(target for target, keys in KEYS.items() if key in keys)
                self.refuse([key], f"is for {owners} shocks, not {self.target}")
        if self.target == "household_income":
            self.refuse(["sector"], "does not apply to household income", "Use `group`.")
        if isinstance(self.amount, dict):
            self.refuse(["sector", "group"], "is already given by the mapping of amounts")
        if self.spread not in (None, "each") and (self.how == "percent" or self.target in RATES):
            self.refuse(["spread"], "is for totals: this amount applies to each sector")
        if self.target == "satellite" and not self.account:
            raise Invalid("a satellite shock needs `account`", "Name one, such as employment.")
        self._check_conversion()
        return self

    def _check_conversion(self) -> None:
        if self.how == "percent":
            self.refuse(["unit"], "is for an amount of money", "Leave it out, or use `add`.")
        if self.how != "add":
            keys = ["local_share", "margins", "deflator", "year"]
            self.refuse(keys, "converts an amount of spending", "Use `add`.")
        if len(self.given("year", "deflator")) == 1:
            raise Invalid(
                "`year` and `deflator` go together",
                "Give the year of the money, and a file of price indexes that reaches the table's.",
            )
        shares = self.local_share
        for share in shares.values() if isinstance(shares, dict) else [shares or 0]:
            if not 0 <= share <= 1:
                hint = "It is a fraction from 0 to 1: write 0.6 for 60%."
                raise Invalid(f"`local_share` cannot be {share:g}", hint, "local_share")
