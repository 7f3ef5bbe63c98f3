"""The key `roles` of a table: what its lines are."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import EMPTY, Label, as_list
from ioflow.table.roles import ROLES, Role

LabelsOrNone = Annotated[
    tuple[Label, ...], BeforeValidator(as_list, json_schema_input_type=Label | list[Label])
]


class RolesEntry(Schema):
    """Labels or globs. A role that is given is whole, and [] means that no line has it."""

    households: LabelsOrNone | None = Field(None, description="Households' own spending.")
    government: LabelsOrNone | None = Field(None, description="Government's spending.")
    investment: LabelsOrNone | None = Field(None, description="Fixed capital formation.")
    inventories: LabelsOrNone | None = Field(None, description="Changes in inventories.")
    exports: LabelsOrNone | None = Field(None, description="Sales abroad, or to other regions.")
    wages: LabelsOrNone | None = Field(None, description="Every part of employees' pay.")
    surplus: LabelsOrNone | None = Field(None, description="Profits, mixed income, depreciation.")
    production_taxes: LabelsOrNone | None = Field(
        None, description="Taxes less subsidies on production."
    )
    imports: LabelsOrNone | None = Field(None, description="Rows, or negative columns, of imports.")
    product_taxes: LabelsOrNone | None = Field(
        None, description="Taxes less subsidies on products, such as VAT and duties."
    )
    margins: LabelsOrNone | None = Field(None, description="Trade and transport margins.")
    adjustments: LabelsOrNone | None = Field(
        None, description="Other lines that are no part of GDP, such as cif/fob."
    )
    jobs: LabelsOrNone | None = Field(None, description="The satellites that count jobs.")

    @classmethod
    def expand_short_form(cls, data: Any) -> Any:
        for role, labels in data.items() if isinstance(data, dict) else ():
            if labels in EMPTY:
                raise Invalid(f"`{role}` has no label", "Give one, or [] if no line has it.", role)
        return data

    def by_role(self) -> dict[Role, tuple[str, ...]]:
        return {role: labels for role in ROLES if (labels := getattr(self, role)) is not None}
