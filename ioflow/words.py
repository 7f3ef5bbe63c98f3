"""Comparing labels, and putting labels and numbers into sentences."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

ESTIMATE_DIGITS = 3
UNALLOCATED = "Unallocated"
STATED_SPENDING_TAXES = "Taxes on the stated spending"
BUILT_IN_ACCOUNTS = (
    "output",
    "product_output",
    "final_demand",
    "primary_input",
    "value_added",
    "household_income",
    "price",
)


def tidy_label(label: str) -> str:
    """A label as it is kept: trimmed, on one line."""
    return " ".join(label.replace("\u200b", "").replace("\ufeff", "").split())


def fold_label(label: str) -> str:
    """What is left of a label without its case and spacing."""
    return "".join(unicodedata.normalize("NFKC", label).casefold().split())


def without_leading_zeros(label: str) -> str:
    """What is left without leading zeros either."""
    return re.sub(r"^0+(?=\d)", "", fold_label(label))


def listed(labels: Iterable[str], most: int = 6) -> str:
    """Labels in quotes, for a message: the first few, and how many more."""
    distinct = list(dict.fromkeys(labels))
    text = ", ".join(f'"{label}"' for label in distinct[:most])
    return text + (f" and {len(distinct) - most:,} more" if len(distinct) > most else "")


def suggestion(label: str, choices: Iterable[str]) -> str:
    """The nearest of the choices, or else what they are."""
    by_fold = {fold_label(choice): choice for choice in choices if choice}
    wanted = fold_label(label)[:200]
    near = get_close_matches(wanted, by_fold, 1)
    near = near or [key for key in by_fold if len(wanted) > 2 and wanted in key][:3]
    if near:
        return "Did you mean " + " or ".join(f'"{by_fold[key]}"' for key in near) + "?"
    return f"The choices are {listed(by_fold.values(), 12)}." if by_fold else "There are none."


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def first_few(texts: Sequence[str], most: int) -> str:
    return ", ".join([*texts[:most], "..."] if len(texts) > most else texts)


def figure(value: float | None, scale: float | None = None, signed: bool = False) -> str:
    """A number to read: four significant digits of `scale`, the largest figure beside it."""
    if value is None or math.isnan(value):
        return ""
    scale = abs(value if scale is None else scale)
    if value == 0 or scale == 0:
        return "0"
    sign = "+" if signed else ""
    if not 1e-7 < scale < 1e18:
        return f"{value:{sign}.3g}"
    decimals = max(0, 3 - math.floor(math.log10(scale)))
    return f"{value:{sign},.{decimals}f}" if round(value, decimals) else "0"


def decimals_for(scale: float, digits: int) -> int:
    """How many places show this many significant digits of `scale`. Below 0 for tens and more."""
    return digits - 1 - math.floor(math.log10(abs(scale))) if scale else 0


def rounded(value: float, scale: float | None = None) -> float:
    """A value to the three digits that an estimate can bear, and no finer than `scale` is."""
    finest = max(0, decimals_for(scale or value, ESTIMATE_DIGITS))
    half_up = value * (1 + 1e-14)  # as spreadsheets do: 41.25 is 41.3
    return round(half_up, min(finest, decimals_for(value, ESTIMATE_DIGITS))) + 0.0


def about(value: float, scale: float | None = None) -> str:
    """An estimate to read: 14,600, where 14,601 would claim to know each person."""
    size = abs(rounded(scale or value))
    if math.isnan(value) or (size and not 1e-7 < size < 1e18):
        return figure(value, scale)
    places = max(0, decimals_for(size, ESTIMATE_DIGITS))
    return f"{shown:,.{places}f}" if (shown := rounded(value, size)) else "0"


def and_listed(texts: Sequence[str]) -> str:
    return f"{', '.join(texts[:-1])} and {texts[-1]}" if len(texts) > 1 else "".join(texts)


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def account_name(account: str, item: str = "") -> str:
    name = capitalized(account.replace("_", " "))
    if item in ("", account):
        return name
    return item if account == "primary_input" else f"{name}: {item}"


def lowered(name: str) -> str:
    """A name as it stands inside a sentence: "Output" changes, and "CO2" does not."""
    return name[:1].lower() + name[1:] if name[1:2].islower() else name


def title_with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
