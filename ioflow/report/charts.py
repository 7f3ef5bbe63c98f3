"""Charts as SVG, narrow enough to be read on a phone."""

import io
import re
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ioflow.errors import printable
from ioflow.report.document import Bars, Curves
from ioflow.words import figure

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#000000")
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#767676",
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
}
_WIDTH = 4.6  # inches


def svg(chart: Bars | Curves, number: int) -> str:
    """`number` keeps the ids of a page's charts apart."""
    style: Any = _STYLE | {"svg.hashsalt": str(number)}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the browser has the glyphs that matplotlib lacks
        drawing = _bars(chart) if isinstance(chart, Bars) else _curves(chart)
        text = io.StringIO()
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        drawing.savefig(text, format="svg", metadata=blank, transparent=True)
    image = text.getvalue()
    return re.sub(r'<g id="[^"]*">', "<g>", image[image.index("<svg") :])


def _short(text: str, most: int = 52) -> str:
    text = " ".join(printable(text).split())
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _ticks(axis: Any) -> None:
    axis.set_major_locator(MaxNLocator(4))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value + 0.0:,.10g}"))
    axis.grid(True)


def _bars(chart: Bars) -> Figure:
    """Each label stands above its bar, where a long one has room."""
    count, scale = len(chart.values), max(map(abs, chart.values))
    drawing = Figure((_WIDTH, 0.6 + 0.36 * count), layout="constrained")
    axes = drawing.subplots()
    axes.barh(range(count), chart.values, 0.36, color=[_COLOURS[v < 0] for v in chart.values])
    for row, (label, value) in enumerate(zip(chart.labels, chart.values, strict=True)):
        where = axes.get_yaxis_transform()
        axes.text(0.005, row - 0.27, _short(label, 46), transform=where, in_layout=False)
        axes.text(1, row - 0.27, figure(value, scale), transform=where, ha="right", color="#555555")
    axes.set(ylim=(count - 0.6, -0.75), yticks=[], xlabel=_short(chart.axis, 60))
    axes.spines["left"].set_visible(False)
    _ticks(axes.xaxis)
    return drawing


def _curves(chart: Curves) -> Figure:
    named = [label for label in chart.series if label]
    drawing = Figure((_WIDTH, 3.0 + 0.2 * len(named)), layout="constrained")
    axes = drawing.subplots()
    lines = []
    for k, points in enumerate(chart.series.values()):
        points = sorted(points)[:: max(1, len(points) // 500)]
        marker = "osD^v<>P"[k] if len(points) <= 30 else "" if chart.joined else "."
        style = f"{marker}{'-' * chart.joined}"
        lines += axes.plot(*zip(*points, strict=True), style, color=_COLOURS[k], markersize=4)
    axes.set(xlabel=_short(chart.parameter), ylabel=_short(chart.axis, 44))
    _ticks(axes.xaxis)
    _ticks(axes.yaxis)
    if named:
        labels = [f" {_short(label)}" for label in named]  # matplotlib hides one that starts with _
        drawing.legend(lines, labels, loc="outside lower left", frameon=False)
    return drawing
