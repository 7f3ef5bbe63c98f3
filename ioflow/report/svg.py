"""Charts as SVG, whose text a browser sets in any script, and as PNG for Word."""

import io
import math
import re
import textwrap
import unicodedata
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ioflow.charts import Bars, Chart, Curves, Intervals, Series, Timeline
from ioflow.errors import printable
from ioflow.report.palette import FAINT, INK, RULE, series_style
from ioflow.report.phrases import parameter_text
from ioflow.words import about

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "text.color": INK,
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.edgecolor": FAINT,
    "axes.axisbelow": True,
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "ytick.left": False,
    "grid.color": RULE,
    "hatch.linewidth": 0.6,
    "hatch.color": "white",
}
_WIDTH, _HEIGHT, _ROW = 4.4, 2.6, 0.37  # inches
_LETTERS_ACROSS = 56  # Latin letters across a chart
_LETTERS_IN_TITLE, _LINE, _DOTS_PER_INCH = 52, 0.24, 200
# Each letter is taken from the first font that has it. matplotlib brings DejaVu Sans.
_FONTS = (
    *("Arial", "Liberation Sans", "DejaVu Sans", "Noto Sans CJK JP", "Microsoft YaHei"),
    *("Yu Gothic", "Malgun Gothic", "Arial Unicode MS"),
)
_MOST_POINTS, _MOST_MARKED = 500, 30


def svg(chart: Chart, number: int) -> str:
    """Draw a chart. `number` keeps the ids of a page's charts apart."""
    style: Any = _STYLE | {"svg.hashsalt": str(number)}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the browser has the glyphs that matplotlib lacks
        text = io.StringIO()
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        _draw(chart).savefig(text, format="svg", metadata=blank, transparent=True)
    image = text.getvalue()
    return re.sub(r'<g id="[^"]*">', "<g>", image[image.index("<svg") :])


def png(chart: Chart) -> bytes | None:
    """Draw a chart with its title and legend. None if no font here has all of its letters."""
    installed = set(font_manager.get_font_names())
    style: Any = _STYLE | {"font.family": [name for name in _FONTS if name in installed]}
    with matplotlib.rc_context(style), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        drawing, picture = _draw(chart), io.BytesIO()
        _add_title_and_legend(drawing, chart)
        drawing.savefig(picture, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
    lacks_letters = any("missing from" in str(warning.message) for warning in caught)
    return None if lacks_letters else picture.getvalue()


def _add_title_and_legend(drawing: Figure, chart: Chart) -> None:
    title = textwrap.wrap(_shorten(chart.title, 2 * _LETTERS_IN_TITLE), _LETTERS_IN_TITLE)
    drawing.suptitle("\n".join(title), x=0.027, ha="left", fontweight="bold", fontsize=10)
    lines = len(title) + _add_legend(drawing, chart)
    drawing.set_figheight(drawing.get_figheight() + _LINE * lines)
    drawing.set_layout_engine("constrained", w_pad=0.12)


def _add_legend(drawing: Figure, chart: Chart) -> int:
    """Put a legend under a chart, and return its number of lines."""
    if isinstance(chart, Intervals) or not any(chart.series):
        return 0
    (axes,), names = drawing.axes, [_shorten(name, _LETTERS_ACROSS - 6) for name in chart.series]
    marks: Any = axes.lines if isinstance(chart, Curves) else axes.containers
    across = max(1, min(3, _LETTERS_ACROSS // (max(map(len, names)) + 7)))
    drawing.legend(marks, names, loc="outside lower left", ncols=across, frameon=False)
    return math.ceil(len(names) / across)


def pyplot_axes(chart: Bars) -> Any:
    """Draw bars on a figure that a notebook shows and keeps."""
    from matplotlib import pyplot

    with matplotlib.rc_context(_STYLE):
        drawing = _bars(chart, pyplot.figure)
        _add_title_and_legend(drawing, chart)
    return drawing.axes[0]


def _draw(chart: Chart) -> Figure:
    match chart:
        case Bars():
            return _bars(chart)
        case Timeline():
            return _timeline(chart)
        case Curves():
            return _curves(chart)
        case Intervals():
            return _intervals(chart)


def _shorten(text: str, room: int) -> str:
    """Cut text to fit. A Chinese, Japanese or Korean character takes the room of two letters."""
    text = " ".join(printable(text).split())
    widths = np.cumsum([2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text])
    if not text or widths[-1] <= room:
        return text
    return f"{text[: np.searchsorted(widths, room - 1, 'right')]}…"


def _set_ticks(axis: Any) -> None:
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value + 0.0:,.10g}"))
    axis.grid(True)


def _figure_with_rows(
    labels: Sequence[str], ends: Sequence[str], height: float = _ROW, new_figure: Any = Figure
) -> tuple[Figure, Any]:
    """Make a figure with a row for each label. Labels stand above bars, where long ones fit."""
    drawing = new_figure(figsize=(_WIDTH, 0.35 + height * len(labels)), layout="constrained")
    axes = drawing.subplots()
    on_paper = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    common: dict[str, Any] = {
        "transform": axes.get_yaxis_transform(),
        "in_layout": False,
        "bbox": on_paper,
    }
    for row, (label, end) in enumerate(zip(labels, ends, strict=True)):
        above = row - 0.5 + 0.085 / height
        axes.text(0, above, _shorten(label, _LETTERS_ACROSS - len(end) - 2), **common)
        axes.text(1, above, end, ha="right", color=FAINT, **common)
    axes.set(ylim=(len(labels) - 0.5, -0.5 - 0.06 / height), yticks=[])
    _set_ticks(axes.xaxis)
    return drawing, axes


def _fill(name: str, position: int) -> dict[str, Any]:
    style = series_style(name, position)
    return {"color": style.colour, "hatch": style.hatch, "edgecolor": "white", "linewidth": 0.5}


def _bar_starts(series: Series) -> list[np.ndarray[Any, Any]]:
    """Where each series' bars start: rises stack on one side of zero, and falls on the other."""
    values = np.array(list(series.values()), float)
    rises, falls = (
        np.cumsum(side, axis=0) - side for side in (values.clip(0), values.clip(None, 0))
    )
    return list(np.where(values >= 0, rises, falls))


def _bars(chart: Bars, new_figure: Any = Figure) -> Figure:
    values, count = np.array(list(chart.series.values()), float), len(chart.series)
    scale = float(np.abs(values.sum(axis=0) if chart.stacked else values).max())
    if chart.stacked:
        ends = [about(total, scale) for total in values.sum(axis=0).tolist()]
    else:
        ends = [" | ".join(about(x, scale) for x in row) for row in values.T.tolist()]
    beside = 1 if chart.stacked else count
    height = _ROW + 0.12 * (beside - 1)
    drawing, axes = _figure_with_rows(chart.labels, chart.ends or ends, height, new_figure)
    thickness, rows = 0.14 / height, np.arange(len(chart.labels))
    starts = _bar_starts(chart.series) if chart.stacked else [0.0] * count
    for k, (name, figures) in enumerate(chart.series.items()):
        middles = rows - 0.5 + 0.2 / height + (0 if chart.stacked else k * thickness)
        axes.barh(middles, figures, thickness, starts[k], **_fill(name, k))
    if (values < 0).any():
        axes.axvline(0, color=FAINT, linewidth=0.8, zorder=1)
    return drawing


def _intervals(chart: Intervals) -> Figure:
    drawing, axes = _figure_with_rows(chart.labels, chart.ends)
    rows = np.arange(len(chart.labels)) + 0.06
    axes.hlines(rows, chart.low, chart.high, color=series_style("", 1).colour, linewidth=5)
    axes.plot(chart.middle, rows, "o", color=series_style("", 0).colour, markersize=6)
    axes.axvline(100, color=FAINT, linewidth=0.8, zorder=1)
    return drawing


def _timeline(chart: Timeline) -> Figure:
    drawing = Figure((_WIDTH, _HEIGHT), layout="constrained")
    axes = drawing.subplots()
    for k, (start, (name, figures)) in enumerate(
        zip(_bar_starts(chart.series), chart.series.items(), strict=True)
    ):
        axes.bar(chart.years, figures, 0.8, start, **_fill(name, k))
    axes.set_xlim(chart.years[0] - 0.6, chart.years[-1] + 0.6)
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda year, _: parameter_text(year)))
    axes.use_sticky_edges = False
    _include_zero(axes)
    return drawing


def _curves(chart: Curves) -> Figure:
    drawing = Figure((_WIDTH, _HEIGHT), layout="constrained")
    axes = drawing.subplots()
    for k, (name, points) in enumerate(chart.series.items()):
        style, points = (
            series_style(name, k),
            sorted(points)[:: max(1, len(points) // _MOST_POINTS)],
        )
        is_marked = len(points) <= _MOST_MARKED or not chart.joined
        axes.plot(
            *zip(*points, strict=True),
            color=style.colour,
            linestyle=style.dashes if chart.joined else "none",
            marker=style.marker if is_marked else "",
            markersize=5,
            markeredgecolor=INK,
            markeredgewidth=0.4,
        )
    whole = all(float(x).is_integer() for points in chart.series.values() for x, _ in points)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=whole, steps=[1, 2, 2.5, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: parameter_text(value + 0.0)))
    axes.set_xlabel(_shorten(chart.parameter, _LETTERS_ACROSS), color=FAINT)
    _include_zero(axes)
    return drawing


def _include_zero(axes: Any) -> None:
    """Make the axis include zero, since without it a small difference looks large."""
    lowest, highest = axes.dataLim.intervaly
    axes.set_ylim(min(0, 1.08 * lowest), max(0, 1.08 * highest) or (0 if lowest else 1))
    _set_ticks(axes.yaxis)
