"""Checking an analysis against its model, and running it over a study's years."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ioflow.analyses.analysis import AnalysisInput, Work
from ioflow.analyses.registry import ANALYSES
from ioflow.errors import InputError
from ioflow.models.model import Gives, Model
from ioflow.models.registry import MODELS
from ioflow.notes import warn
from ioflow.table.result_columns import Columns, added

_WHY_NEEDED = {
    Gives.QUANTITIES: "needs the change in quantities, which this model does not give",
    Gives.PRICES: "needs the change in prices, which this model does not give",
    Gives.VALUES: "needs the change in values, which this model does not give",
    Gives.ROUNDS: "follows a change round by round, which this model does not",
    Gives.LEONTIEF_SYSTEM: "follows final demand up the supply chain, which this model does not",
    Gives.MATRICES: "needs one fixed matrix of coefficients, which this model does not have",
    Gives.MULTIPLIERS: "gives the table's multipliers, which do not hold in this model",
    Gives.FLOWS: "takes recipes to be fixed, which this model does not",
}


def prepare_analysis(name: str, scenario: AnalysisInput, options: Mapping[str, Any]) -> Work:
    """Check all that can be checked without a solution, and give the work that is left."""
    _require_needs(name, scenario.model)
    return ANALYSES[name].prepare(scenario, **options)


def _require_needs(name: str, model: Model) -> None:
    needs = ANALYSES[name].needs
    for missing in needs & ~model.gives:
        if model.driver and missing is Gives.MATRICES:
            message = f"a model with a `driver` has no {name}"
            raise InputError(message, "Leave out one or the other.")
        *others, last = [m.name for m in MODELS if needs in m.gives and not m.driver]
        able = f"{', '.join(others)} or {last}" if others else last
        raise InputError(
            f"the analysis `{name}` {_WHY_NEEDED[missing]}",
            f"Use the {able} model, with no `driver`.",
        )


def run_analysis(name: str, scenario: AnalysisInput, options: Mapping[str, Any]) -> Columns:
    """An analysis of the change is summed over the years. One of the economy is of the last."""
    analysis, years = ANALYSES[name], [len(period.years) for period in scenario.periods]
    if not analysis.is_of_the_sum and (absent := scenario.economy.absent).any():
        warn(
            "new-sector-absent",
            f"{scenario.table.sectors.named(np.flatnonzero(absent))} does not run in the last "
            "year, so analyses of that year's economy hold it as an empty sector: for its own "
            "figures, run it in a scenario without years",
        )
    if not analysis.over_years or sum(years) == 1:
        return prepare_analysis(name, scenario, options)()
    each = [prepare_analysis(name, scenario.in_period(p), options)() for p in scenario.periods]
    return added(each, years, analysis.over_years)
