"""What every reader hands over: a table's blocks of numbers, with their labels."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ioflow.arrays import Array, Matrix
from ioflow.table.axis import Axis
from ioflow.table.roles import Roles
from ioflow.table.table import Account


@dataclass(frozen=True, eq=False)
class Blocks:
    rows: Axis
    columns: Axis
    flows: Matrix
    categories: Axis
    final_demand: Array
    primary: Account
    output: Array | None = None
    output_of: str = "columns"  # or "rows": the side whose order `output` is in
    imports: Array | None = None
    imports_of: str = "rows"
    rounding: float = 0.0
    valuation: Mapping[str, Array] = field(default_factory=dict)  # margins and taxes, by product
    margin_columns: Array | None = None  # each line of margins, with the supply table's signs
    # What a named format says for itself:
    coefficients: bool = False  # of the flows alone
    units: tuple[str, ...] = ()
    year: int | None = None
    valued_at: str = ""  # "purchasers", where it is not at basic prices
    value_added: tuple[str, ...] | None = None
    roles: Roles = field(default_factory=Roles)  # of the lines whose roles are known already
    satellites: Mapping[str, Account] = field(default_factory=dict)

    @classmethod
    def of(cls, rows: Axis, columns: Axis, flows: Matrix) -> "Blocks":
        nothing = primary_account([], np.zeros((0, len(columns))), 0)
        return cls(rows, columns, flows, Axis.of([]), np.zeros((len(rows), 0)), nothing)

    def with_demand(self, categories: Axis, demand: Array) -> "Blocks":
        primary = replace(self.primary, final=np.zeros((len(self.primary.items), len(categories))))
        return replace(self, categories=categories, final_demand=demand, primary=primary)


def primary_account(items: list[str], amounts: Array, final: Array | int) -> Account:
    """An account whose units are not yet known. `final` may be just the count of categories."""
    final = np.zeros((len(items), final)) if isinstance(final, int) else final
    return Account(tuple(items), ("",) * len(items), amounts, final)
