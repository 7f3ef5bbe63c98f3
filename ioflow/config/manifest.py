"""table.yaml: what the data files beside it hold, and where."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ioflow.config.addresses import ADDRESS_KEYS, Addresses, Part
from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import (
    Data,
    File,
    Label,
    Labels,
    Number,
    Whole,
    as_list,
)
from ioflow.config.households import Households
from ioflow.config.roles import LabelsOrNone, RolesEntry
from ioflow.config.satellites import SatelliteEntry
from ioflow.config.steps import StepEntry
from ioflow.config.table_location import TableName
from ioflow.errors import Place
from ioflow.table.roles import Role
from ioflow.words import BUILT_IN_ACCOUNTS, fold_label

FormatName = Literal["pymrio", "oecd-icio", "figaro", "wiod", "adb", "eora26", "gloria", "eurostat"]
_VALUATION = ("margins", "product_taxes")
_READING = ("file", "sheet", "decimal", "encoding")


class Matrices(Schema):
    """A table in several labelled files."""

    flows: Data = Field(description="The flows: a matrix, or a Parquet list of cells.")
    final_demand: Data | None = Field(None, description="Sectors by categories.")
    primary_inputs: Data | None = Field(None, description="Items by sectors.")
    output: Data | None = Field(None, description="One figure for each sector.")


class Manifest(Addresses):
    title: str = Field("", description="What the table is.")
    source: str = Field("", description="Who published it.")
    year: Whole | None = Field(None, ge=0, le=9999, description="The year of its prices.")
    unit: str | None = Field(None, description="The unit of the flows, such as GBP million.")
    kind: Literal["monetary", "physical", "supply-use"] = Field(
        "monetary", description="What the flows are."
    )
    values: Literal["flows", "coefficients"] = Field(
        "flows", description="`coefficients` if flows and primary inputs are per unit of output."
    )
    rounding: Number | None = Field(
        None, ge=0, description="What the figures were rounded to. Default: the last digit printed."
    )
    value_added: Annotated[tuple[Label, ...], BeforeValidator(as_list)] | None = Field(
        None, description="The primary inputs that make up value added. Default: all."
    )
    roles: RolesEntry | None = Field(
        None, description="Which lines are exports, wages and so on. Default: by their words."
    )
    wages: LabelsOrNone | None = Field(None, description="Short for `wages` under `roles`.")
    valuation: Literal["basic", "producers", "purchasers"] | None = Field(
        None, description="The prices that the flows are valued at."
    )
    unusual: bool = Field(False, description="It is meant to be unlike a whole economy.")
    households: Households | None = Field(None, description="One group, or a list of groups.")
    satellites: dict[Label, SatelliteEntry] = Field(
        {}, description="Accounts such as employment, each with its file."
    )
    import_matrices: dict[Label, Part] = Field(
        {}, description="For a row of imports, a matrix that divides it by product."
    )
    taxes_in_imports: Number | None = Field(
        None, description="The duties that the rows of imports hold, which GDP counts."
    )
    units: dict[Label, str] = Field({}, description="Physical: each row's unit.")
    prices: dict[Label, Number] = Field({}, description="Physical: each primary input's price.")
    currency: str = Field("", description="Physical: the money that the prices are in.")
    use: Part | None = Field(None, description="Supply-use: products by industries.")
    supply: Part | None = Field(None, description="Supply-use: products by industries.")
    make: Part | None = Field(None, description="Supply-use: industries by products.")
    by_order: Annotated[
        tuple[Literal["products", "industries"], ...],
        BeforeValidator(as_list, json_schema_input_type=str | list[str]),
    ] = Field((), description="Supply-use: what is matched by its order, and not by its labels.")
    format: FormatName | None = Field(None, description="A named format. Detected where possible.")
    select: dict[Label, Label] = Field(
        {},
        description="Named formats: the `year` to read. Eurostat: `country`, `unit`, `flow` too.",
    )
    other_files: Annotated[
        tuple[File, ...], BeforeValidator(as_list, json_schema_input_type=str | list[str])
    ] = Field((), description="Eora26 and GLORIA: the labels or satellites that come apart.")
    matrices: Matrices | None = Field(None, description="A table in several labelled files.")
    exclude: Labels | None = Field(None, description="Sectors to leave out.")
    parent: TableName | None = Field(None, alias="from", description="The table to derive from.")
    steps: Annotated[
        tuple[StepEntry, ...],
        BeforeValidator(as_list, json_schema_input_type=list[StepEntry | str]),
    ] = Field((), description="Changes to the table, in order.")

    @classmethod
    def spelled_out(cls, data: Any) -> Any:
        if isinstance(data, dict) and "unfinished" in data:
            hint = "Check its addresses against the file, and then delete this line."
            raise Invalid("`ioflow import` was not sure of this manifest", hint, "unfinished")
        if isinstance(data, dict) and "kind" not in data and "use" in data:
            return {"kind": "supply-use", **data}
        return data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        parts = ("use", "supply", "make", "by_order")
        layout_keys = (*ADDRESS_KEYS, "format", "select", "other_files", "matrices")
        if self.parent:
            keys = (*_READING, *layout_keys, *parts, "kind", "values", "units", "rounding")
            self.refuse(keys, "comes from the table that this one is derived from")
        elif self.kind == "supply-use":
            self._check_supply_use(layout_keys)
        else:
            self.refuse(parts, "is for a supply-use table", "Set `kind: supply-use`.")
            self.refuse(_VALUATION, "belongs to a supply table", "Subtract it as final demand.")
            if self.matrices:
                self.refuse((*_READING, *layout_keys[:-1]), "does not go with `matrices`")
            elif self.format:
                self.refuse(ADDRESS_KEYS, "does not go with a named `format`")
        if self.kind != "physical" and not self.parent:
            physical = ("units", "prices", "currency")
            self.refuse(physical, "is for a physical table", "Set `kind: physical`, or use `unit`.")
        if self.wages is not None and set(self.given_roles["wages"]) != set(self.wages):
            raise Invalid("`wages` is also under `roles`, with other labels", "Keep one.", "wages")
        for item, part in self.import_matrices.items():
            if not part.file:
                raise Invalid(
                    f'the matrix of "{item}" has no file', "Give `file`.", "import_matrices"
                )
        for name in self.satellites:
            if fold_label(name) in BUILT_IN_ACCOUNTS:
                raise Invalid(f'"{name}" is a built-in account', "Rename it.", "satellites")
        return self

    @property
    def given_roles(self) -> dict[Role, tuple[str, ...]]:
        wages: dict[Role, tuple[str, ...]] = {} if self.wages is None else {"wages": self.wages}
        return wages | (self.roles.by_role() if self.roles else {})

    def place_of_role(self, role: Role) -> Place | None:
        is_short = role == "wages" and self.wages is not None
        return self.place("wages") if is_short else self.place("roles", role)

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
