"""A report as one HTML page that needs nothing else."""

from importlib.resources import files
from itertools import count
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from ioflow.charts import Chart, Curves, Intervals
from ioflow.errors import printable
from ioflow.files.safe_output import replace_whole
from ioflow.report.document import Document
from ioflow.report.palette import SeriesStyle, series_style
from ioflow.report.svg import svg


def write_page(document: Document, path: Path) -> None:
    source = files("ioflow.report").joinpath("page.html").read_text(encoding="utf-8")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    numbers = count()
    page = environment.from_string(source).render(
        document=document,
        closing=[document.method(), *document.annex()],
        draw=lambda chart: Markup(svg(chart, next(numbers))),  # matplotlib escapes its text
        legend=_legend,
        is_curves=lambda chart: isinstance(chart, Curves),
    )
    with replace_whole(path) as draft:
        draft.write_text(printable(page), encoding="utf-8")


def _legend(chart: Chart) -> dict[str, SeriesStyle]:
    """A chart's legend, which the page lays out so that a long name in any script can wrap."""
    if isinstance(chart, Intervals):
        return {}
    return {name: series_style(name, k) for k, name in enumerate(chart.series) if name}
