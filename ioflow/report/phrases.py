"""Amounts and labels as they stand in a sentence."""

from collections.abc import Mapping

from ioflow.report.headline import SCALES, Measure, MeasureKind
from ioflow.results.folders import ResultFolder
from ioflow.units import read_unit
from ioflow.words import about, lowered, rounded

VALUATIONS = {"basic": "basic", "producers": "producers'", "purchasers": "purchasers'"}
_LONGEST_YEAR = 9999  # a whole number up to here may be a year, so it gets no separator


def amount(value: float, unit: str) -> str:
    """Word an amount: 1656 in USD million is USD 1.66 billion. An unclear unit stays as it is."""
    if unit == "%":
        return f"{about(value)}%"
    known = read_unit(unit)
    if not known.is_money or len(known.currencies) != 1:
        return f"{about(value)} {unit}".strip()
    (currency,), whole = known.currencies, rounded(value * known.scale)
    sign, size = "-" if whole < 0 else "", abs(whole)
    for scale, word in SCALES.items():
        if size >= scale > 1e3:
            return f"{sign}{currency} {about(size / scale)} {word}"
    return f"{sign}{currency} {about(size)}"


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
        return value
    return f"{value:.10g}" if abs(value) <= _LONGEST_YEAR else f"{value:,.15g}"


def sweep_point_label(parameters: Mapping[str, float | str]) -> str:
    return ", ".join(f"{name}: {parameter_text(value)}" for name, value in parameters.items())


def name_of(result: ResultFolder) -> str:
    """A result's name in a report. A case goes by its name, and a point by its parameters."""
    if not (parameters := result.provenance.parameters):
        return result.name
    return f"{result.family} ({result.case or sweep_point_label(parameters)})"


def question_of(result: ResultFolder) -> str:
    return str(result.provenance.scenario.get("description", "")).strip()
