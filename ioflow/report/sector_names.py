"""The names of the sectors that a shock gives by code or by glob, which a client cannot read."""

from fnmatch import fnmatchcase
from typing import Any

from ioflow.results.folders import ResultFolder
from ioflow.words import and_listed, without_leading_zeros

_ACCOUNTS_WITH_NAMES = ("output", "product_output", "price")
_LISTS, _MAPPINGS = ("sector", "input"), ("add", "percent", "set", "local_share", "buys")
_MOST_NAMED = 4


def sector_names(result: ResultFolder) -> dict[str, str]:
    """The table's name for each sector's code, unless two share a code or a name."""
    ungrouped = result.ungrouped
    lines = [k for k in ungrouped.lines("results") if k[0] in _ACCOUNTS_WITH_NAMES]
    pairs = ungrouped.frame("results", lines, ["sector", "sector_name"]).drop_duplicates()
    pairs = pairs[
        ~pairs.duplicated("sector", keep=False) & ~pairs.duplicated("sector_name", keep=False)
    ]
    return dict(zip(pairs["sector"], pairs["sector_name"], strict=True))


def with_sector_names(shock: dict[str, Any], names: dict[str, str]) -> dict[str, Any]:
    """A shock as it is written, with a name wherever it has a sector's code or a glob."""
    named = dict(shock)
    for key, value in shock.items():
        if key in _LISTS:
            named[key] = [_name(label, names) for label in value]
        elif key in _MAPPINGS and isinstance(value, dict):
            by_name = {_name(label, names): amount for label, amount in value.items()}
            named[key] = by_name if len(by_name) == len(value) else value
    return named


def _name(label: str, names: dict[str, str]) -> str:
    if label in names or label == "*":
        return names.get(label, "every sector")
    wanted = without_leading_zeros(label)
    spellings = {name: {*map(without_leading_zeros, (code, name))} for code, name in names.items()}
    found = [name for name, both in spellings.items() if wanted in both][:1] or [
        name for name, both in spellings.items() if any(fnmatchcase(s, wanted) for s in both)
    ]
    if len(found) > _MOST_NAMED:
        return f"{len(found):,} sectors, from {found[0]} to {found[-1]},"
    return and_listed(found) or label
