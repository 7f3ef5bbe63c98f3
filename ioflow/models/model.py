"""What a model declares: how it is solved, what it takes and gives, and what reports say of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from typing import Any

from ioflow.arrays import Mask
from ioflow.models.solution import LinearProblem, Solution
from ioflow.models.summary import Rows, Summary


class Gives(Flag):
    """What a model's solutions hold, and so which analyses have a meaning for it."""

    NOTHING = 0
    QUANTITIES = auto()  # output at base prices
    PRICES = auto()  # the account `price`
    VALUES = auto()  # output as new prices times fixed quantities
    ROUNDS = auto()  # `Solution.rounds`
    LEONTIEF_SYSTEM = auto()  # `Solution.series`: final demand pulls output through I - A
    MATRICES = auto()  # the table's coefficients and their inverse are the model's
    MULTIPLIERS = auto()  # the table's multipliers hold in the model
    FLOWS = auto()  # recipes are fixed, so new flows follow from output or from prices
    FIXED_RECIPES = ROUNDS | MULTIPLIERS | FLOWS
    LINEAR = FIXED_RECIPES | MATRICES


@dataclass(frozen=True, kw_only=True)
class Model:
    """Give `linear_problem` if it is one linear solve, so that many scenarios share a batch.

    Any other model gives `solve`. Both take a `ShockedEconomy`, and `check` takes the `Table` and
    raises if it cannot be used. All three get the options of the model's schema by name.
    """

    name: str
    driver: str | None = None  # set only where it is not the usual one
    linear_problem: Callable[..., LinearProblem] | None = None
    solve: Callable[..., Solution] | None = None
    no_change: Callable[..., Solution] | None = None  # for an economy that may have no inverse
    check: Callable[..., object] = lambda table, **options: None
    takes: tuple[str, ...]  # the targets of its shocks
    gives: Gives
    # The names in `Solution.files`, each with the columns that are summed over a study's years.
    files: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # For `price_year`: the columns of money in those of them that have no column `unit`.
    money: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    summaries: Mapping[str, Callable[[Rows], Summary]] = field(default_factory=dict)  # of those
    closed: bool = False  # whether household groups are part of its system
    # In a model of a whole social accounting matrix: what it solves for, given that and options.
    endogenous_accounts: Callable[..., Mask] | None = None
    # For a report's method:
    assumes: str
    effects: str = (
        "Direct effects are the shock itself, and indirect ones are passed on to customers."
    )
    describe_options: Callable[[Mapping[str, Any]], list[str]] = lambda written: []
    # For the answer: where a tax's revenue goes, or a subsidy's cost comes from, given the options.
    describe_revenue: Callable[[Mapping[str, Any], bool], str] | None = None
    caveat: Callable[[Mapping[str, Any]], str] = lambda written: ""  # it ends the answer
    options: Mapping[str, Any] = field(default_factory=dict)  # the scenario's: see `with_options`

    def with_options(self, options: Mapping[str, Any]) -> "Model":
        return replace(self, options=options) if options else self

    @property
    def gives_prices(self) -> bool:
        return Gives.PRICES in self.gives

    @property
    def gives_quantities(self) -> bool:
        return Gives.QUANTITIES in self.gives

    @property
    def is_demand_driven(self) -> bool:
        return self.gives_quantities and "final_demand" in self.takes
