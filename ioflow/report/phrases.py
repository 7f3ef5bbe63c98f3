"""Amounts and labels as they stand in a sentence."""

import re
from collections.abc import Mapping

from ioflow.models.amounts import amount
from ioflow.report.headline import Measure, MeasureKind
from ioflow.results.folders import ResultFolder
from ioflow.units import read_unit
from ioflow.words import about, capitalized, lowered

VALUATIONS = {"basic": "basic", "producers": "producers'", "purchasers": "purchasers'"}
_LONGEST_YEAR = 9999  # a whole number up to here may be a year, so it gets no separator


def amount_of(measure: Measure, value: float, yearly: bool = False) -> str:
    unit = measure.yearly_unit if yearly else measure.unit
    if measure.kind is not MeasureKind.JOBS or not measure.yearly_unit:
        return amount(value, unit)
    noun = "jobs" if unit == measure.yearly_unit else "job-years"
    basis = "full-time equivalent " if "fte" in measure.yearly_unit.lower() else ""
    return f"{about(value * read_unit(measure.yearly_unit).scale)} {basis}{noun}"


def change_in(result: ResultFolder, measure: Measure) -> str:
    """What a total's figure is: "change in output", or "contribution to output"."""
    what = "contribution to" if result.provenance.is_contribution else "change in"
    return f"{what} {lowered(measure.label)}"


def share_heading(result: ResultFolder, whole: str = "economy") -> str:
    return f"% of {whole}" if result.provenance.is_contribution else "% of base"


def year_span(years: range) -> str:
    return f"{years[0]} to {years[-1]}" if len(years) > 1 else str(years[0])


def discount_rate(rate: float | Mapping[str, float]) -> str:
    """Word a rate, which may fall with time: "3.5% a year (3% from year 31)"."""
    (_, first), *later = rate.items() if isinstance(rate, Mapping) else [("0", rate)]
    steps = ", ".join(f"{percent:g}% from year {start}" for start, percent in later)
    return f"{first:g}% a year ({steps})" if later else f"{first:g}% a year"


def parameter_text(value: float | str) -> str:
    if isinstance(value, str):
        return _mapping_text(value)
    return f"{value:.10g}" if abs(value) <= _LONGEST_YEAR else f"{value:,.15g}"


def _mapping_text(spelled: str) -> str:
    """A parameter that is a mapping is recorded as A=5+B=2, and read as "A: 5, B: 2"."""
    first, *rest = spelled.split("=")
    if not first or not rest:
        return spelled
    between = [re.sub(r"(?<=[^eE])\+|\+(?=\D)", ", ", text, count=1) for text in rest[:-1]]
    return ": ".join([first, *between, rest[-1]])


def sweep_point_label(parameters: Mapping[str, float | str]) -> str:
    return ", ".join(
        f"{name.replace('_', ' ')}: {parameter_text(value)}" for name, value in parameters.items()
    )


def plain_name(name: str) -> str:
    """A scenario's name for a client, who has no folders: studies/rail-line is "Rail line"."""
    return capitalized(re.sub(r"_|(?<=[^\W\d])-(?=[^\W\d])", " ", name.rpartition("/")[2]))


def name_of(result: ResultFolder, plain: bool = False) -> str:
    """A result's name in a report. A case goes by its name, and a point by its parameters."""
    parameters = result.provenance.parameters
    name = result.family if parameters else result.name
    name = plain_name(name) if plain else name
    return f"{name} ({result.case or sweep_point_label(parameters)})" if parameters else name


def question_of(result: ResultFolder) -> str:
    return str(result.provenance.scenario.get("description", "")).strip()
