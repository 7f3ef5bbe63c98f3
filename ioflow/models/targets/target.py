"""What a shock's target declares of itself."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from ioflow.models.economy import Economy
from ioflow.models.model import Model
from ioflow.models.shock import Portion, Shock
from ioflow.models.targets.draft import Draft
from ioflow.models.targets.stated import StatedShock

# From a shock's keys, as provenance has them, and its unit. It takes out the keys that it words.
Wording: TypeAlias = Callable[[dict[str, Any], str], str]
_MOST_AMOUNTS_WORDED = 8
_MONEY = re.compile(r"(?!FTE)([A-Z]{3})( thousand| [mb]illion|/.*| per .*)?")


@dataclass(frozen=True)
class Target:
    """It either pushes the economy or restructures it."""

    bind: Callable[[StatedShock], Shock]  # labels go no further than this
    words: Wording
    push: Callable[[Draft, Shock, Portion], bool] | None = None  # says whether anything changed
    review: Callable[[Draft, Shock], None] | None = None  # once every shock has pushed
    restructure: Callable[[Economy, Model, Shock], Economy] | None = None
    review_structure: Callable[[Economy, Model], None] | None = None  # once all have restructured
    in_table_unit: bool = False  # whether an amount with no `unit` is in that of the flows


def a_change_in(subject: str, everyone: str = "every sector") -> Wording:
    """The usual wording: "Output of Mining falls by 10%"."""

    def words(keys: dict[str, Any], unit: str) -> str:
        operation = next(key for key in ("add", "percent", "set") if key in keys)
        amounts = keys.pop(operation)
        if not isinstance(amounts, dict):
            selected = keys.pop("sector", None) or keys.pop("group", [everyone])
            amounts = {", ".join(selected): amounts}
        where = f" in {', '.join(keys.pop('region'))}" if "region" in keys else ""
        sentences = [
            f"{subject} {label}{where} {_change(operation, amount, unit)}"
            for label, amount in list(amounts.items())[:_MOST_AMOUNTS_WORDED]
        ]
        if (more := len(amounts) - len(sentences)) > 0:
            sentences.append(f"And likewise in {more:,} more")
        return ". ".join(sentences)

    return words


def _change(operation: str, amount: float, unit: str) -> str:
    if operation == "set":
        return f"is set to {with_unit(amount, unit)}"
    return f"{'rises' if amount >= 0 else 'falls'} by {with_unit(abs(amount), unit)}"


def with_unit(amount: float, unit: str) -> str:
    """The amount in full, where people would put it: 5%, USD 800 million, 40 t."""
    if money := _MONEY.fullmatch(unit):
        return f"{money[1]} {amount:,.10g}{money[2] or ''}"
    return f"{amount:,.10g}%" if unit == "%" else f"{amount:,.10g} {unit}".strip()
