"""A sentence for each key of a shock that its target's own sentence leaves out."""

import math
from collections.abc import Callable, Collection, Iterator
from typing import Any

from ioflow.config.shocks import OPERATIONS
from ioflow.models.amounts import with_unit
from ioflow.words import and_listed, capitalized

# `deflator` is in the method, and `additionality` under the table from gross to net.
_SAID_ELSEWHERE = (
    *("target", *OPERATIONS, "unit", "in", "year", "part", "times", "deflator", "additionality"),
)
_SPREADS = {
    "each": "That applies to each of them.",
    "even": "That is shared evenly among them.",
    "proportional": "That is shared among them by their size.",
}


def describe_keys(shock: dict[str, Any], unit: str, described: Collection[str]) -> Iterator[str]:
    """`described` are the keys that the target has worded."""
    if "times" in shock:
        yield _times(shock["times"], shock["add"], unit)
    left = [key for key in shock if key not in (*_SAID_ELSEWHERE, *described)]
    yield from (_SENTENCES[key](shock[key]) for key in _SENTENCES if key in left)
    for key in (key for key in left if key not in _SENTENCES):
        yield f"{capitalized(key.replace('_', ' '))}: {_in_words(shock[key])}."


def _times(times: list[float] | dict[str, float], added: Any, unit: str) -> str:
    named = times.items() if isinstance(times, dict) else [("", factor) for factor in times]
    factors = [
        f"{x:,.10g} ({name.replace('_', ' ')})" if name else f"{x:,.10g}" for name, x in named
    ]
    stated = sum(added.values()) if isinstance(added, dict) else added
    product = with_unit(stated * math.prod(factor for _, factor in named), unit)
    # Amounts for several sectors may be rates, which have no sum.
    makes = f", which makes {product}" if unit or not isinstance(added, dict) else ""
    return f"That is multiplied by {and_listed(factors)}{makes}."


def _when(years: str) -> str:
    return f"in each year from {years.replace('-', ' to ')}" if "-" in years else f"in {years}"


def _profile(factors: dict[str, float]) -> str:
    (share, when), *rest = [(f"{100 * x:,.10g}%", _when(years)) for years, x in factors.items()]
    return f"Of that, {and_listed([f'{share} applies {when}', *map(' '.join, rest)])}."


def _local_share(shares: float | dict[str, float] | str) -> str:
    if isinstance(shares, str):
        return "Local suppliers meet the share of it that they do in the table."
    if not isinstance(shares, dict):
        return f"Local suppliers meet {100 * shares:.4g}% of it."
    each = [f"{100 * share:.4g}% of the spending on {label}" for label, share in shares.items()]
    return f"Local suppliers meet {and_listed(each)}."


def _in_words(value: Any) -> str:
    if isinstance(value, dict):
        return and_listed([f"{_in_words(part)} for {label}" for label, part in value.items()])
    if isinstance(value, list):
        return and_listed([_in_words(part) for part in value])
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


_SENTENCES: dict[str, Callable[[Any], str]] = {
    "spread": _SPREADS.__getitem__,
    "each_year": lambda years: f"It applies {_when(years)}.",
    "spread_over": lambda years: f"It is spread evenly over {years.replace('-', ' to ')}.",
    "profile": _profile,
    "region": lambda regions: f"It is in {and_listed(regions)}.",
    "category": lambda categories: f"The demand is that of {and_listed(categories)}.",
    "buyer": lambda regions: f"The buyers are in {and_listed(regions)}.",
    "margins": lambda _: (
        "It is at the prices that buyers pay, so taxes are taken out, and the margins of trade and "
        "transport go to the sectors that earn them."
    ),
    "local_share": _local_share,
}
