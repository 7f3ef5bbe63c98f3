"""What differs between two files of results, in words."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from ioflow.arrays import Mask
from ioflow.results.matched_rows import MatchedRows
from ioflow.words import counted

MOST_LABELS = 8
_NEGLIGIBLE = 1e-6  # of the widest gap; a change that moved by less is not the story


def findings(
    rows: MatchedRows, names: tuple[str, str], unlisted: Mapping[str, int] | None = None
) -> list[str]:
    """How many rows differ and the worst of them, and the labels on one side only.

    `unlisted` counts, by status, further rows that were not matched one by one.
    """
    further, found = Counter(unlisted), []
    if rows.differs.any():
        different, total = int(rows.differs.sum()) + further["differs"], len(rows) + further.total()
        found.append(f"{different:,} of {total:,} rows differ, most of all {_widest_gap(rows)}")
    for name, status, alone in zip(
        names, ("only_a", "only_b"), (rows.only_a, rows.only_b), strict=True
    ):
        if alone.any():
            count = counted(int(alone.sum()) + further[status], "row")
            labels = _distinguishing_labels(rows, alone) or _label(rows, int(alone.argmax()))
            found.append(f"{count} only in {name}: {labels}")
    return found


def _widest_gap(rows: MatchedRows) -> str:
    """Describe the widest gap: in `change`, which readers care about, unless that hardly moved."""
    moved = np.flatnonzero(rows.differs)
    gaps = {name: np.abs(old[moved] - rows.new[name][moved]) for name, old in rows.old.items()}
    gaps = {name: np.fmax(gap, 0) for name, gap in gaps.items()}  # a missing figure has none
    column = max(gaps, key=lambda name: gaps[name].max())
    if "change" in gaps and gaps["change"].max() >= _NEGLIGIBLE * gaps[column].max():
        column = "change"
    row = int(moved[gaps[column].argmax()])
    old, new = rows.old[column][row], rows.new[column][row]
    return f"the {column} of {_label(rows, row)}: {old:,.10g} -> {new:,.10g}"


def _label(rows: MatchedRows, row: int) -> str:
    labels = (rows.labels[key][row].as_py() for key in rows.keys)
    return " / ".join(str(label) for label in labels if label not in ("", None))


def _distinguishing_labels(rows: MatchedRows, alone: Mask) -> str:
    """The labels that set these rows apart from all the others, as in "sector Mining"."""
    phrases = []
    for key in rows.keys:
        of_these = rows.labels[key].filter(alone).unique().to_pylist()
        others = set(rows.labels[key].filter(~alone).unique().to_pylist())
        new = [label for label in of_these if label not in others]
        sets_apart = key == "unit" or bool(others - set(of_these))
        if sets_apart and set(new) - {"", None}:
            shown = [*new[:MOST_LABELS], "..."] if len(new) > MOST_LABELS else new
            phrases.append(f"{key} {', '.join(map(str, shown))}")
    return "; ".join(phrases)
