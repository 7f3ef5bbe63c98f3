"""An analysis of a study that runs for several years."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ioflow.analyses.analysis import Analysis, AnalysisInput
from ioflow.notes import warn
from ioflow.table.result_columns import Columns, added


def over_the_years(
    analysis: Analysis, subject: AnalysisInput, options: Mapping[str, Any]
) -> Columns:
    """One of the change is of its sum over the years, and one of the economy is of the last."""
    years = [len(period.years) for period in subject.periods]
    if not analysis.is_of_the_sum and (absent := subject.economy.absent).any():
        warn(
            "new-sector-absent",
            f"{subject.table.sectors.named(np.flatnonzero(absent))} does not run in the last year, "
            "so analyses of that year's economy hold it as an empty sector: for its own figures, "
            "run it in a scenario without years",
        )
    if not analysis.over_years or sum(years) == 1:
        return analysis.prepare(subject, **options)()
    each = [analysis.prepare(subject.in_period(period), **options)() for period in subject.periods]
    return added(each, years, analysis.over_years)
