"""What each shock target declares, and the wording that most of them share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from ioflow.config.shocks import ShockEntry
from ioflow.models.amounts import with_unit
from ioflow.models.economy import Economy
from ioflow.models.model import Model
from ioflow.models.shock import Selection
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.targets.binder import Binder, Bound, Entry
from ioflow.words import and_listed

_MOST_AMOUNTS_WORDED = 8


@dataclass(frozen=True)
class Target(Generic[Entry, Bound]):
    """A structural target has `change_structure`, any other `apply`, and a few have both."""

    bind: Callable[[Binder[Entry]], Bound]  # labels go no further than this
    describe: Callable[[Entry, str], str]  # in a sentence, given the amount's unit
    described_keys: tuple[str, ...] = ("sector", "region")  # a report lists the others after it
    apply: Callable[[ShockedEconomy, Model, Bound, Selection], bool] | None = (
        None  # did anything change?
    )
    check: Callable[[ShockedEconomy, Bound], None] | None = None  # once every shock is applied
    change_structure: Callable[[Economy, Model, Bound], Economy] | None = None
    check_structure: Callable[[Economy, Model], None] | None = None  # once all have changed it
    in_table_unit: bool = False  # whether an amount with no `unit` is in that of the flows


def change_in(subject: str, default: str = "every sector") -> Callable[[ShockEntry, str], str]:
    """The usual wording: "Output of Mining falls by 10%, and that of Farming by 5%"."""

    def describe(entry: ShockEntry, unit: str) -> str:
        amounts = entry.amount
        if not isinstance(amounts, dict):
            amounts = {and_listed(entry.sector or [default]): amounts}
        where = f" in {and_listed(entry.region)}" if entry.region else ""
        clauses: list[str] = []
        last_verb = ""
        for label, amount in list(amounts.items())[:_MOST_AMOUNTS_WORDED]:
            verb, size = _change(entry.operation, amount, unit)
            opening = f"that {subject.split()[-1]}" if clauses else subject
            clauses.append(f"{opening} {label}{where} {'' if verb == last_verb else verb}{size}")
            last_verb = verb
        if (more := len(amounts) - len(clauses)) > 0:
            clauses.append(f"likewise in {more:,} more")
        return and_listed(clauses)

    return describe


def _change(operation: str, amount: float, unit: str) -> tuple[str, str]:
    if operation == "set":
        return "is set ", f"to {with_unit(amount, unit)}"
    return "rises " if amount >= 0 else "falls ", f"by {with_unit(abs(amount), unit)}"
