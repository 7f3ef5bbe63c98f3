"""A report as one HTML page that needs nothing else."""

from importlib.resources import files
from itertools import count
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from ioflow.errors import printable
from ioflow.files.writing import replacing
from ioflow.report import assumptions, charts
from ioflow.report.document import Document, Section


def write_page(document: Document, path: Path) -> None:
    source = files("ioflow.report").joinpath("page.html").read_text(encoding="utf-8")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    numbers = count()
    closing = [*assumptions.assumptions(document.results), assumptions.provenance(document.results)]
    page = environment.from_string(source).render(
        document=document,
        warnings=document.warnings,
        closing=list(map(Section, closing)),
        draw=lambda chart: Markup(charts.svg(chart, next(numbers))),  # matplotlib escapes its text
    )
    with replacing(path) as draft:
        draft.write_text(printable(page), encoding="utf-8")
