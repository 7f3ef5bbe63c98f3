"""What is said of a table, wherever its figures lie: in files, or in frames from Python."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ioflow.config.accept import AcceptedCodes
from ioflow.config.addresses import Part
from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import (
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
from ioflow.config.tax_rates import TaxRates
from ioflow.errors import Place
from ioflow.table.roles import Role
from ioflow.words import BUILT_IN_ACCOUNTS, fold_label


class TableDescription(Schema):
    title: str = Field("", description="What the table is.")
    source: str = Field("", description="Who published it.")
    year: Whole | None = Field(None, ge=0, le=9999, description="The year of its prices.")
    unit: str | None = Field(None, description="The unit of the flows, such as GBP million.")
    kind: Literal["monetary", "physical", "supply-use", "sam"] = Field(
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
    accept: AcceptedCodes = Field(
        (), description="The codes of warnings that are not to be printed."
    )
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
    tax_rates: TaxRates = Field({}, description="Further taxes to report, and each tax's level.")
    units: dict[Label, str] = Field({}, description="Physical: each row's unit.")
    prices: dict[Label, Number] = Field({}, description="Physical: each primary input's price.")
    currency: str = Field("", description="Physical: the money that the prices are in.")
    exclude: Labels | None = Field(None, description="Sectors to leave out.")
    parent: TableName | None = Field(None, alias="from", description="The table to derive from.")
    steps: Annotated[
        tuple[StepEntry, ...],
        BeforeValidator(as_list, json_schema_input_type=list[StepEntry | str]),
    ] = Field((), description="Changes to the table, in order.")

    @model_validator(mode="after")
    def _description_is_consistent(self) -> Self:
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
