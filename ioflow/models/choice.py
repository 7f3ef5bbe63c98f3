"""Which model a scenario runs, and what that model can be asked."""

from dataclasses import dataclass

from ioflow.errors import InputError
from ioflow.table.costs import input_prices
from ioflow.table.table import Table


@dataclass(frozen=True)
class Model:
    type: str = "open"
    driver: str | None = None  # set only where it is not the model's usual one

    @property
    def in_quantities(self) -> bool:
        """Whether final demand pulls output through the Leontief system."""
        return self.type in ("open", "household-closed", "physical") and not self.driver

    def require_quantities(self, purpose: str) -> None:
        if not self.in_quantities:
            raise InputError(
                f"{purpose} follows final demand up the supply chain, which this model does not",
                "Use the open, household-closed or physical model, with no `driver`.",
            )

    def check(self, table: Table) -> None:
        if self.type == "physical" and not table.physical:
            raise InputError(
                "the physical model needs a physical table, and this one is in money",
                "Use `model: open`, or set `kind: physical` in table.yaml.",
            )
        if self.type == "price":
            input_prices(table)
        if self.type == "ghosh" or self.driver:
            purpose = f"the {self.type} model" + (" with a `driver`" if self.driver else "")
            table.require_base(purpose)
            if not table.columns_add_up:
                raise InputError(
                    f"{purpose} adds up each sector's inputs, which here have unlike units",
                    "Derive a table in money, with `from` and the step `monetary`.",
                )
