"""Charts that Excel draws itself, from figures on a separate sheet."""

import re
from collections.abc import Sequence
from typing import Any

from ioflow.charts import Bars, Chart, Curves, Intervals, Series, Timeline
from ioflow.files import workbook_writer
from ioflow.report.palette import FAINT, RULE, series_style

SHEET = "Chart data"
WIDTH = 560  # pixels
_MARKERS = {"o": "circle", "s": "square", "D": "diamond", "^": "triangle", "v": "x", "P": "plus"}
_DASHES = {"solid": "solid", "dashed": "dash", "dotted": "round_dot", "dashdot": "dash_dot"}
_PATTERNS = {"////": "wide_upward_diagonal", "....": "percent_80", "xxxx": "trellis"}
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_GRID = {"visible": True, "line": {"color": RULE}}
_FIGURES = {
    "num_format": "[>=1000]#,##0;[<=-1000]-#,##0;General",
    "major_gridlines": _GRID,
    "line": {"none": True},
}


def height_of(chart: Chart) -> int:
    """A chart's height in pixels."""
    return max(240, 110 + 26 * len(chart.labels)) if isinstance(chart, Bars | Intervals) else 300


def xml_safe(text: str) -> str:
    """Blank out control characters, which XlsxWriter escapes in cells but not in charts."""
    return _NOT_IN_XML.sub(" ", text)


def _as_text(title: str) -> str:
    """Keep a title as text: XlsxWriter takes anything like Sheet!A1 for a reference."""
    return xml_safe(title).replace("!", "! ").rstrip()


class ChartWriter:
    """Draws charts. Labels reach them through cells, so that none is taken for a formula."""

    def __init__(self, book: Any, sheet: Any) -> None:
        self._book, self._sheet, self._row = book, sheet, 0
        sheet.set_column(0, 0, 44)
        sheet.set_column(1, 8, 16)

    def draw(self, chart: Chart) -> Any:
        workbook_writer.write_row(self._sheet, self._row, [chart.title])
        self._row += 1
        match chart:
            case Bars():
                drawn = self._bars("bar", chart.labels, chart.series, chart.stacked)
            case Timeline():
                drawn = self._bars(
                    "column", list(map(str, chart.years)), chart.series, stacked=True
                )
            case Intervals():
                drawn = self._intervals(chart)
            case Curves():
                drawn = self._curves(chart)
        drawn.set_title({"name": _as_text(chart.title), "name_font": {"size": 11}})
        is_named = not isinstance(chart, Intervals) and any(chart.series)
        drawn.set_legend({"position": "bottom"} if is_named else {"none": True})
        drawn.set_chartarea({"border": {"none": True}})
        drawn.set_size({"width": WIDTH, "height": height_of(chart)})
        self._row += 1
        return drawn

    def _write_series(self, labels: Sequence[Any], series: Series) -> list[dict[str, Any]]:
        """Write series to the sheet, and give their addresses."""
        top, bottom = self._row, self._row + len(labels)
        workbook_writer.write_row(self._sheet, top, ["", *series])
        for row, cells in enumerate(zip(labels, *series.values(), strict=True), top + 1):
            workbook_writer.write_row(self._sheet, row, cells)
        self._row = bottom + 1
        shown = [xml_safe(label) if isinstance(label, str) else label for label in labels]
        return [
            {
                "name": [SHEET, top, column],
                "categories": [SHEET, top + 1, 0, bottom, 0],
                "values": [SHEET, top + 1, column, bottom, column],
                # For viewers that do not work the references out.
                "name_data": [xml_safe(name)],
                "categories_data": shown,
                "values_data": list(values),
            }
            for column, (name, values) in enumerate(series.items(), 1)
        ]

    def _empty_chart(self, kind: str, stacked: bool) -> Any:
        drawn = self._book.add_chart({"type": kind} | ({"subtype": "stacked"} if stacked else {}))
        labels = {"label_position": "low", "line": {"color": FAINT}, "major_tick_mark": "none"}
        if kind == "bar":  # the first label on top, and the figures still below
            drawn.set_y_axis(labels | {"reverse": True, "interval_unit": 1})
            drawn.set_x_axis(_FIGURES | {"label_position": "high"})
        else:
            drawn.set_x_axis(labels)
            drawn.set_y_axis(_FIGURES)
        return drawn

    def _bars(self, kind: str, labels: Sequence[str], series: Series, stacked: bool) -> Any:
        drawn = self._empty_chart(kind, stacked)
        for k, (name, where) in enumerate(
            zip(series, self._write_series(labels, series), strict=True)
        ):
            style = series_style(name, k)
            fill: dict[str, Any] = {"fill": {"color": style.colour}}
            if style.hatch:
                colours = {"fg_color": style.colour, "bg_color": "#ffffff"}
                fill = {"pattern": {"pattern": _PATTERNS[style.hatch], **colours}}
            drawn.add_series(where | fill | {"gap": 50, "border": {"color": "#ffffff"}})
        return drawn

    def _intervals(self, chart: Intervals) -> Any:
        """A bar that floats from low to high, and changes colour at the middle."""
        series = {
            "Up to low": chart.low,
            "Low to middle": [b - a for a, b in zip(chart.low, chart.middle, strict=True)],
            "Middle to high": [b - a for a, b in zip(chart.middle, chart.high, strict=True)],
        }
        fills = [{"none": True}, *({"color": series_style("", k).colour} for k in (1, 0))]
        if min(chart.low) < 0:  # a stack cannot cross zero
            ends = {"Low": chart.low, "Middle": chart.middle, "High": chart.high}
            return self._bars("bar", chart.labels, ends, stacked=False)
        drawn = self._empty_chart("bar", stacked=True)
        for where, fill in zip(self._write_series(chart.labels, series), fills, strict=True):
            drawn.add_series(where | {"fill": fill, "gap": 120})
        return drawn

    def _curves(self, chart: Curves) -> Any:
        subtype = "straight_with_markers" if chart.joined else "marker_only"
        drawn = self._book.add_chart({"type": "scatter", "subtype": subtype})
        axis = {
            "name": _as_text(chart.parameter),
            "num_format": "General",
            "label_position": "low",
        }
        values = [x for points in chart.series.values() for x, _ in points]
        drawn.set_x_axis(axis | {"min": min(values), "max": max(values)})
        drawn.set_y_axis(_FIGURES)
        for k, (name, points) in enumerate(chart.series.items()):
            style, (xs, ys) = series_style(name, k), zip(*sorted(points), strict=True)
            (where,) = self._write_series(xs, {name: ys})
            colour = {"color": style.colour}
            where["marker"] = {"type": _MARKERS[style.marker], "fill": colour, "border": colour}
            if chart.joined:
                where["line"] = colour | {"dash_type": _DASHES[style.dashes], "width": 1.75}
            drawn.add_series(where)
        return drawn
