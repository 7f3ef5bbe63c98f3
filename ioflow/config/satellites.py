"""A satellite account in table.yaml."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ioflow.config.base import Invalid
from ioflow.config.fields import Data, DataFile, Label, Labels


class Satellite(DataFile):
    unit: Annotated[str | dict[str, str], Field(union_mode="left_to_right")] = Field(
        "", description="The unit, or a mapping from item to unit."
    )
    per_unit: bool = Field(False, description="Whether the values are per unit of output.")
    splits: Label | None = Field(None, description="The account that these shares divide.")
    items: Labels | None = Field(None, description="The items to keep. Default: all but totals.")
    additive: bool = Field(False, description="Whether the items are parts of a whole.")
    missing: Literal["error", "zero"] = Field("error", description="For a sector not in the file.")
    final_demand: Data | None = Field(
        None, description="A file of what final users add themselves, by category."
    )
    sector: Label | None = Field(None, description="In a list: the column of sectors or codes.")
    region: Label | None = Field(None, description="In a list: the column of regions.")
    item: Labels | None = Field(None, description="In a list: the column that names the items.")
    value: Labels | None = Field(None, description="In a list: the column of figures.")
    where: dict[Label, Labels] = Field(
        {}, description="In a list: the lines to read, by what these columns hold."
    )
    concordance: Data | None = Field(
        None, description="A file of two columns: this file's code, and the table's sector."
    )

    @property
    def holds_rates(self) -> bool:
        """Rates and shares, unlike totals, can hold for a sector in every region."""
        return self.per_unit or bool(self.splits)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.splits:
            self.refuse(["per_unit", "final_demand"], "does not apply to shares of another account")
        if not self.sector:
            hint = "Name its column of sectors with `sector`."
            self.refuse(["item"], "names a column of a list", f"{hint} Or did you mean `items`?")
            self.refuse(["region", "value", "where"], "is for a list", hint)
        if self.item and len(self.value or ()) > 1:
            hint = "Keep one, or leave out `item`, and each column is then an item."
            raise Invalid("a list with `item` has one column of figures", hint, "value")
        return self
