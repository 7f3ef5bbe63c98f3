"""Two frames of results side by side, row for row by label."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from ioflow.errors import InputError
from ioflow.solver.matrices import Array, Mask, Positions
from ioflow.words import counted

Figures: TypeAlias = Mapping[str, Array]  # by column
_COUNTERS = ("round", "rank", "year")
_UNCOMPARED = ("scenario", "sector_name", "percent_change")
_PARTS = ("change", "direct", "indirect", "induced")


@dataclass(frozen=True)
class Tolerance:
    """On top of what solvers may differ by: 1e-9 of an item's largest change, 1e-12 of its base."""

    rtol: float = 0.0
    atol: float = 0.0

    def __post_init__(self) -> None:
        if not (self.rtol >= 0 and self.atol >= 0):
            raise InputError("a tolerance is a number of at least 0", "Try --rtol 1e-6.")


def matched(a: pd.DataFrame, b: pd.DataFrame, tolerance: Tolerance) -> pd.DataFrame:
    """Each figure as `_a` and `_b`, and a `status`: same, differs, only_a or only_b.

    The unit is part of the label, so unlike units are never compared.
    """
    shared = [c for c in a if c in b and is_compared(c)]
    figures = [c for c in shared if c not in _COUNTERS and _is_figure(a[c])]
    keys = [c for c in shared if c not in figures]
    named = ["sector_name"] * ("sector_name" in a and "sector_name" in b)
    sides = [
        frame[[*keys, *named, *figures]]
        .astype(dict.fromkeys(figures, float))
        .assign(_at=np.arange(len(frame)), _nth=frame.groupby(keys, sort=False).cumcount())
        for frame in (a, b)
    ]
    both = sides[0].merge(sides[1], "outer", [*keys, "_nth"], suffixes=("_a", "_b"))
    both = both.sort_values(["_at_a", "_at_b"], ignore_index=True)
    line = [key for key in ("account", "item", "unit") if key in keys]
    lines = both.groupby(line, sort=False).ngroup().to_numpy() if line else np.zeros(len(both), int)
    old, new = ({c: both[f"{c}_{side}"].to_numpy() for c in figures} for side in "ab")
    differs = differing(old, new, lines, tolerance)
    states = [both["_at_b"].isna(), both["_at_a"].isna(), differs]
    both["status"] = np.select(states, ["only_a", "only_b", "differs"], "same")
    if named:
        both["sector_name"] = both["sector_name_a"].fillna(both["sector_name_b"])
    if "change" in figures:
        both["difference"] = both["change_b"] - both["change_a"]
    columns = [*keys, *named, *(f"{c}_{side}" for c in figures for side in "ab")]
    return both[[*columns, *["difference"] * ("change" in figures), "status"]]


def differing(old: Figures, new: Figures, lines: Positions, tolerance: Tolerance) -> Mask:
    """Which rows differ. `lines` numbers each row's account, item and unit."""

    def size(columns: list[str], gather: np.ufunc = np.fmax) -> Array:
        """Of each row's line: its largest figure, or their sum."""
        own, sizes = np.zeros(len(lines)), np.zeros(lines.max(initial=0) + 1)
        for column in columns:
            own = np.fmax(own, np.fmax(np.abs(old[column]), np.abs(new[column])))
        gather.at(sizes, lines, own)
        return sizes[lines]

    base = 1e-12 * size(["base"], np.add) if "base" in old else 0.0
    change = 1e-9 * size([c for c in _PARTS if c in old]) if "change" in old else 0.0
    differs = np.zeros(len(lines), bool)
    for column, a in old.items():
        b = new[column]
        is_change = "change" in old and column in (*_PARTS, "base", "value", "intensity")
        allowed = base + (change if is_change else 1e-9 * size([column]))
        allowed = allowed + tolerance.atol + tolerance.rtol * np.maximum(np.abs(a), np.abs(b))
        differs |= (np.abs(a - b) > allowed) | (np.isnan(a) != np.isnan(b))
    return differs


def is_compared(column: str) -> bool:
    return column not in _UNCOMPARED and not column.startswith("param_")


def _is_figure(column: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(column)) or column.name == "key_sector"


def findings(
    both: pd.DataFrame, names: tuple[str, str], unlisted: Mapping[str, int] | None = None
) -> list[str]:
    """In words: how many rows differ and the worst of them, and the labels on one side only.

    `unlisted` counts, by status, further rows that are not in `both`.
    """
    counts = Counter(both["status"].value_counts().to_dict()) + Counter(unlisted)
    keys = [c for c in both if c[-2:] not in ("_a", "_b") and c not in ("difference", "status")]
    keys = [key for key in keys if key != "sector_name"]

    def label(row: pd.Series) -> str:
        return " / ".join(str(row[key]) for key in keys if row[key] != "")

    found = []
    if len(moved := both[both.status == "differs"]):
        columns = [c[:-2] for c in both if c.endswith("_a")]
        gaps = pd.DataFrame({c: (moved[f"{c}_a"] - moved[f"{c}_b"]).abs() for c in columns}).fillna(
            0
        )
        worst = gaps.max().idxmax()
        if "change" in gaps and gaps["change"].max() >= 1e-6 * gaps[worst].max():
            worst = "change"
        row = moved.loc[gaps[worst].idxmax()]
        found.append(
            f"{counts['differs']:,} of {counts.total():,} rows differ, most of all the {worst} of "
            f"{label(row)}: {row[f'{worst}_a']:,.10g} -> {row[f'{worst}_b']:,.10g}"
        )
    for status, name in zip(("only_a", "only_b"), names, strict=True):
        if len(lone := both[both.status == status]):
            others = both[both.status != status]
            news = {
                key: new
                for key in keys
                if (new := list(dict.fromkeys(lone[key][~lone[key].isin(others[key])])))
                and set(new) != {""}
            }
            what = "; ".join(
                f"{key} {', '.join(map(str, new[:8]))}{', ...' * (len(new) > 8)}"
                for key, new in news.items()
                if len(set(lone[key])) < len(set(both[key])) or key == "unit"
            )
            found.append(
                f"{counted(counts[status], 'row')} only in {name}: {what or label(lone.iloc[0])}"
            )
    return found
