"""table.yaml: what the data files beside it hold, and where."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ioflow.config.addresses import ADDRESS_KEYS, Addresses, Part
from ioflow.config.base import Invalid, Schema
from ioflow.config.downloads import Downloads
from ioflow.config.fields import (
    Data,
    File,
    Label,
    as_list,
)
from ioflow.config.sam_accounts import AccountsEntry
from ioflow.config.table_description import TableDescription

FormatName = Literal["pymrio", "oecd-icio", "figaro", "wiod", "adb", "eora26", "gloria", "eurostat"]
_VALUATION = ("margins", "product_taxes")
_OF_A_SQUARE = ("flows", "labels", "names", "column_labels", "column_names", "skip", "zero")
_READING = ("file", "sheet", "decimal", "encoding")


class Matrices(Schema):
    """A table in several labelled files."""

    flows: Data = Field(description="The flows: a matrix, or a Parquet list of cells.")
    final_demand: Data | None = Field(None, description="Sectors by categories.")
    primary_inputs: Data | None = Field(None, description="Items by sectors.")
    output: Data | None = Field(None, description="One figure for each sector.")


class Manifest(TableDescription, Addresses):
    # A description, and where its figures lie.
    use: Part | None = Field(None, description="Supply-use: products by industries.")
    supply: Part | None = Field(None, description="Supply-use: products by industries.")
    make: Part | None = Field(None, description="Supply-use: industries by products.")
    by_order: Annotated[
        tuple[Literal["products", "industries"], ...],
        BeforeValidator(as_list, json_schema_input_type=str | list[str]),
    ] = Field((), description="Supply-use: what is matched by its order, and not by its labels.")
    accounts: AccountsEntry | None = Field(
        None, description="A social accounting matrix: the accounts of each kind."
    )
    format: FormatName | None = Field(None, description="A named format. Detected where possible.")
    select: dict[Label, Label] = Field(
        {},
        description="Named formats: the `year` to read. Eurostat: `country`, `unit`, `flow` too.",
    )
    other_files: Annotated[
        tuple[File, ...], BeforeValidator(as_list, json_schema_input_type=str | list[str])
    ] = Field((), description="Eora26 and GLORIA: the labels or satellites that come apart.")
    matrices: Matrices | None = Field(None, description="A table in several labelled files.")
    downloads: Downloads = Field(
        {}, description="For `ioflow fetch`: each file's address and hash."
    )

    @classmethod
    def expand_short_form(cls, data: Any) -> Any:
        if isinstance(data, dict) and "unfinished" in data:
            hint = "Check its addresses against the file, and then delete this line."
            raise Invalid("`ioflow import` was not sure of this manifest", hint, "unfinished")
        if isinstance(data, dict) and "kind" not in data and "use" in data:
            return {"kind": "supply-use", **data}
        if isinstance(data, dict) and "accounts" in data and not {"kind", "from"} & set(data):
            return {"kind": "sam", **data}
        return data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        parts = ("use", "supply", "make", "by_order")
        layout_keys = (*ADDRESS_KEYS, "format", "select", "other_files", "matrices")
        if self.kind != "sam":
            self.refuse(["accounts"], "is for a social accounting matrix", "Set `kind: sam`.")
        if self.parent:
            keys = (*_READING, *layout_keys, *parts, "kind", "values", "units", "rounding")
            self.refuse(keys, "comes from the table that this one is derived from")
        elif self.kind == "sam":
            self._check_sam((*parts, *layout_keys))
        elif self.kind == "supply-use":
            self._check_supply_use(layout_keys)
        else:
            self.refuse(parts, "is for a supply-use table", "Set `kind: supply-use`.")
            self.refuse(_VALUATION, "belongs to a supply table", "Subtract it as final demand.")
            if self.matrices:
                self.refuse((*_READING, *layout_keys[:-1]), "does not go with `matrices`")
            elif self.format:
                self.refuse(ADDRESS_KEYS, "does not go with a named `format`")
        return self

    def _check_sam(self, keys: tuple[str, ...]) -> None:
        self.refuse(
            [key for key in keys if key not in _OF_A_SQUARE],
            "is not for a social accounting matrix, whose `flows` are the whole square",
        )
        if self.values == "coefficients":
            self.refuse(["values"], "cannot be coefficients in a social accounting matrix")
        if not self.accounts:
            hint = 'Give the kind of each, as in {activities: "a*", households: "hhd-*"}.'
            raise Invalid("a social accounting matrix needs `accounts`", hint, "kind")

    def _check_supply_use(self, layout_keys: tuple[str, ...]) -> None:
        if self.format in (None, "eurostat"):
            layout_keys = tuple(key for key in layout_keys if key not in ("format", "select"))
        self.refuse(
            layout_keys, "does not describe a whole supply-use table", "Move it under `use`."
        )
        if self.values == "coefficients":
            self.refuse(["values"], "cannot be coefficients in a supply-use table")
        if not self.use or len(self.given("supply", "make")) != 1:
            raise Invalid(
                "a supply-use table needs `use`, and one of `supply` and `make`",
                "Give each a file, or a mapping of addresses.",
            )
        for key in self.given("use", "supply", "make"):
            part = getattr(self, key)
            if not part.file and not self.file:
                raise Invalid(f"`{key}` has no file", "Give `file`, here or at the top.", key)
            if key == "use" and (extra := part.given(*_VALUATION)):
                raise Invalid(f"`{extra[0]}` belongs under `supply` or `make`", "Move it.", key)
            if self.by_order and not part.flows:
                raise Invalid("`by_order` needs addresses", f"Give `flows` under `{key}`.", key)
            if key != "use" and (extra := part.given("final_demand", "primary_inputs")):
                raise Invalid(f"`{extra[0]}` belongs under `use`", "Move it there.", key)
