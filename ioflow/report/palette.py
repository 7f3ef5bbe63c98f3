"""How series are told apart: by lightness first, so that grey print and any eye can do it."""

from typing import NamedTuple


class SeriesStyle(NamedTuple):
    colour: str
    hatch: str  # where lightness alone no longer does
    marker: str
    dashes: str


# Each effect has one style in every chart, which no other series has.
_EFFECTS = {
    "Direct": SeriesStyle("#16365c", "", "o", "solid"),
    "Indirect": SeriesStyle("#4a93c6", "", "s", "dashed"),
    "Induced": SeriesStyle("#f0c46c", "", "D", "dotted"),
}
_OTHERS = (
    SeriesStyle("#17574d", "", "o", "solid"),
    SeriesStyle("#e08a3c", "", "s", "dashed"),
    SeriesStyle("#b9c9dc", "", "D", "dotted"),
    SeriesStyle("#7a3b78", "////", "^", "dashdot"),
    SeriesStyle("#5ba58f", "....", "v", "solid"),
    SeriesStyle("#8a8a8a", "xxxx", "P", "dashed"),
)
INK, FAINT, RULE = "#1b1b1b", "#595959", "#e2e2e2"


def series_style(name: str, position: int) -> SeriesStyle:
    return _EFFECTS.get(name) or _OTHERS[position % len(_OTHERS)]
