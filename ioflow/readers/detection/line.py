"""A row or column beside the flows, as one figure for each sector."""

from collections.abc import Sequence
from dataclasses import dataclass

from ioflow.arrays import Array
from ioflow.files import addresses
from ioflow.vocabulary.meanings import (
    BROAD,
    NOT_VALUE_ADDED,
    PARTS_OF_VALUE_ADDED,
    LineKind,
    Meaning,
    says,
    says_output,
    says_total,
)

OUTPUT_OR_SUPPLY = (LineKind.OUTPUT, LineKind.SUPPLY)


def is_named_total(name: str) -> bool:
    is_account_total = says(name, "final_demand") or says(name, "value_added")
    return says_total(name) or says_output(name) or is_account_total


@dataclass(frozen=True, eq=False)
class Line:
    name: str
    meaning: Meaning
    values: Array
    positions: Sequence[int]  # several, for an import matrix that stands under the flows
    direction: addresses.Direction
    in_corner: bool = False  # whether it has figures where final demand meets primary inputs
    elsewhere: str = ""  # its address, if it does not lie along the flows

    @property
    def kind(self) -> LineKind:
        return self.meaning.kind

    @property
    def is_named_sum(self) -> bool:
        return self.meaning.total or self.kind in (*OUTPUT_OR_SUPPLY, *BROAD)

    @property
    def is_bare_total(self) -> bool:
        """Whether it is called a total, without saying of what."""
        return self.meaning.total and not self.meaning.known

    @property
    def may_be_a_purchase(self) -> bool:
        """Whether its name says so, or final users pay it too: they pay no value added."""
        if self.kind in (*PARTS_OF_VALUE_ADDED, LineKind.VALUE_ADDED):
            return False
        return self.kind in (*NOT_VALUE_ADDED, LineKind.INTERMEDIATE) or self.in_corner

    @property
    def place(self) -> str:
        spans = ", ".join(addresses.spans(self.direction, self.positions))
        return self.elsewhere or f"{self.direction}{'s' if len(self.positions) > 1 else ''} {spans}"

    def addresses(self, sign: int = 1) -> list[str]:
        if self.elsewhere:
            return [f"{'-' if sign < 0 else ''}{self.elsewhere}"]
        return addresses.spans(self.direction, self.positions, sign)


SignedLines = dict[Line, int]  # each to be added (1) or subtracted (-1)
