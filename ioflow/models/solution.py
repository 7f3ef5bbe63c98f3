"""A model's two halves: the system that it poses, and what it reads from the answer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from ioflow.arrays import Array
from ioflow.models.account_change import AccountChange, account_effects, total_account_effects
from ioflow.models.case import Case
from ioflow.models.economy import AccountCoefficients
from ioflow.solver.border import Bordered
from ioflow.solver.system import System
from ioflow.table.satellite_selection import SatelliteSelection


@dataclass(frozen=True, eq=False)
class Chain:
    """A matrix and the impulse that it passes on, round after round."""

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
    case: Case
    ledgers: tuple[AccountChange, ...]
    rounds: Callable[[], Iterator[Array]]  # they sum to the change in the first ledger
    output: Array | None = None  # effects by sector, where quantities or values move
    price_change: Array | None = None  # by product, where prices do
    chain: Chain | None = None  # where final demand pulls output
    own_growth: Array | None = None  # effects on each category's own amounts, as shares of them

    def ledger(self, account: str) -> AccountChange:
        return next(ledger for ledger in self.ledgers if ledger.account == account)

    def satellites(
        self, reported: SatelliteSelection, detail: SatelliteSelection
    ) -> list[AccountChange]:
        """Totals for all that is `reported`, and figures by sector for the items in `detail`."""
        if self.output is None:
            return []
        economy, ledgers = self.case.economy, []
        for name, items in reported.items():
            ledger = self.following(economy.satellite(name, detail.get(name, ())))
            if ledger.items != items:
                totals = total_account_effects(economy, name, items, self.output, self.own_growth)
                ledger = replace(ledger, summary=(totals,))
            ledgers.append(ledger)
        return ledgers

    def following(self, rated: AccountCoefficients) -> AccountChange:
        assert self.output is not None
        return account_effects(rated, self.case.economy.table, self.output, self.own_growth)


@dataclass(frozen=True, eq=False)
class Posed:
    """Solve `system` for `impulse`, and `read` the answer. With no system, it is the impulse."""

    system: System | None
    impulse: Array
    transposed: bool
    read: Callable[[Array], Solution]
    rests_on: tuple[System, ...] = ()  # the economy before its shocks, and before any is fixed
