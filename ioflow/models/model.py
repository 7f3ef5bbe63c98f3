"""What a model declares of itself."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from ioflow.errors import InputError
from ioflow.models.case import Case
from ioflow.models.solution import Posed
from ioflow.table.table import Table


class Moves(Enum):
    QUANTITIES = auto()  # at fixed prices
    PRICES = auto()  # at fixed quantities
    VALUES = auto()  # prices times the fixed quantities


@dataclass(frozen=True)
class Model:
    name: str
    pose: Callable[[Case], Posed]
    moves: Moves
    takes: tuple[str, ...]  # the targets of its shocks
    assumes: str  # in a report's words
    check: Callable[[Table], object] = lambda table: None  # raises on a table that it cannot use
    driver: str | None = None  # set only where it is not the usual one
    closed: bool = False  # whether households are part of its system

    @property
    def in_quantities(self) -> bool:
        """Whether final demand pulls output through the Leontief system."""
        return self.moves is Moves.QUANTITIES and not self.driver

    def require_quantities(self, purpose: str) -> None:
        if not self.in_quantities:
            raise InputError(
                f"{purpose} follows final demand up the supply chain, which this model does not",
                "Use the open, household-closed or physical model, with no `driver`.",
            )
