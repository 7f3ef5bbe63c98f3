"""How series are told apart: by lightness first, so that grey print and any eye can do it."""

from typing import NamedTuple


class Look(NamedTuple):
    colour: str
    hatch: str  # where lightness alone no longer does
    marker: str
    dashes: str


# The effects keep their looks in every chart, and nothing else wears them.
_EFFECTS = {
    "Direct": Look("#16365c", "", "o", "solid"),
    "Indirect": Look("#4a93c6", "", "s", "dashed"),
    "Induced": Look("#f0c46c", "", "D", "dotted"),
}
_OTHERS = (
    Look("#17574d", "", "o", "solid"),
    Look("#e08a3c", "", "s", "dashed"),
    Look("#b9c9dc", "", "D", "dotted"),
    Look("#7a3b78", "////", "^", "dashdot"),
    Look("#5ba58f", "....", "v", "solid"),
    Look("#8a8a8a", "xxxx", "P", "dashed"),
)
INK, FAINT, RULE = "#1b1b1b", "#595959", "#e2e2e2"


def look_of(name: str, position: int) -> Look:
    return _EFFECTS.get(name) or _OTHERS[position % len(_OTHERS)]
