"""What each shock target declares, and the wording that most of them share."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from ioflow.config.shocks import ShockEntry
from ioflow.models.economy import Economy
from ioflow.models.model import Model
from ioflow.models.shock import Selection
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.targets.binder import Binder, Bound, Entry

_MOST_AMOUNTS_WORDED = 8
_MONEY = re.compile(r"(?!FTE)([A-Z]{3})( thousand| [mb]illion|/.*| per .*)?")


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
    """The usual wording: "Output of Mining falls by 10%"."""

    def describe(entry: ShockEntry, unit: str) -> str:
        operation, amounts = entry.operation, entry.amount
        if not isinstance(amounts, dict):
            amounts = {", ".join(entry.sector or [default]): amounts}
        where = f" in {', '.join(entry.region)}" if entry.region else ""
        sentences = [
            f"{subject} {label}{where} {_change(operation, amount, unit)}"
            for label, amount in list(amounts.items())[:_MOST_AMOUNTS_WORDED]
        ]
        if (more := len(amounts) - len(sentences)) > 0:
            sentences.append(f"And likewise in {more:,} more")
        return ". ".join(sentences)

    return describe


def _change(operation: str, amount: float, unit: str) -> str:
    if operation == "set":
        return f"is set to {with_unit(amount, unit)}"
    return f"{'rises' if amount >= 0 else 'falls'} by {with_unit(abs(amount), unit)}"


def with_unit(amount: float, unit: str) -> str:
    """The amount in full, where people would put it: 5%, USD 800 million, 40 t."""
    if money := _MONEY.fullmatch(unit):
        return f"{money[1]} {amount:,.10g}{money[2] or ''}"
    return f"{amount:,.10g}%" if unit == "%" else f"{amount:,.10g} {unit}".strip()
