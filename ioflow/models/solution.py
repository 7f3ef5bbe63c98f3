"""A model's solution, and the linear problem that most models solve to get it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ioflow.arrays import Array
from ioflow.models.account_change import AccountChange, account_effects, total_account_effects
from ioflow.models.economy import AccountCoefficients
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.solver.border import Bordered
from ioflow.solver.system import System
from ioflow.table.result_columns import Columns
from ioflow.table.satellite_selection import SatelliteSelection


@dataclass(frozen=True, eq=False)
class PowerSeries:
    """b + A b + A² b + ...: an impulse, passed on round after round."""

    system: System | Bordered
    impulse: Array
    transposed: bool = False

    def rounds(self) -> Iterator[Array]:
        vector = self.impulse
        while True:
            yield vector
            vector = self.system.times(vector, self.transposed)


@dataclass(frozen=True, eq=False)
class Solution:
    """The accounts to report, and the other parts that the model says it `gives`."""

    shocked: ShockedEconomy
    accounts: Sequence[AccountChange]
    output: Array | None = None  # three effects by sector, which satellites follow
    price_change: Array | None = None  # by product
    own_growth: Array | None = None  # effects on each category's own amounts, as shares of them
    rounds: Callable[[], Iterator[Array]] | None = None  # they sum to Δp, or else to Δx
    series: PowerSeries | None = None
    files: Callable[[], Mapping[str, Columns]] = dict  # made only if they are to be written
    taxes: Mapping[str, Array] = field(
        default_factory=dict
    )  # each one's effects, if it solves for them

    def account(self, name: str) -> AccountChange:
        return next(account for account in self.accounts if account.name == name)

    def satellites(
        self, reported: SatelliteSelection, detail: SatelliteSelection
    ) -> list[AccountChange]:
        """Totals for all that is `reported`, and figures by sector for the items in `detail`."""
        if self.output is None:
            return []
        economy, accounts = self.shocked.economy, []
        for name, items in reported.items():
            account = self.change_in(economy.satellite(name, detail.get(name, ())))
            if account.items != items:
                totals = total_account_effects(economy, name, items, self.output, self.own_growth)
                account = replace(account, summary=(totals,))
            accounts.append(account)
        return accounts

    def change_in(self, coefficients: AccountCoefficients) -> AccountChange:
        """The change in an account that is proportional to output."""
        assert self.output is not None
        return account_effects(coefficients, self.shocked.table, self.output, self.own_growth)


@dataclass(frozen=True, eq=False)
class LinearProblem:
    """(I - A) x = b, or its transpose, and how to make a solution of x."""

    system: System
    impulse: Array
    transposed: bool
    solution: Callable[[Array], Solution]
    must_be_productive: tuple[System, ...] = ()  # those before the shocks, and with nothing fixed

    def require_productive(self) -> None:
        for system in (*self.must_be_productive, self.system):
            system.require_productive()

    def solve(self) -> Solution:
        """Solve it alone, as one step of a model that takes several."""
        self.require_productive()
        return self.solution(self.system.solve(self.impulse, transposed=self.transposed))
