"""An analysis of a study that runs for several years."""

from collections.abc import Mapping
from typing import Any

from ioflow.analyses.subject import Analysis, Subject
from ioflow.table.columns import Columns, added


def over_the_years(analysis: Analysis, subject: Subject, options: Mapping[str, Any]) -> Columns:
    """One of the change is of its sum over the years, and one of the economy is of the last."""
    years = [len(period.years) for period in subject.periods]
    if not analysis.over_years or sum(years) == 1:
        return analysis.prepare(subject, **options)()
    each = [analysis.prepare(subject.in_period(period), **options)() for period in subject.periods]
    return added(each, years, analysis.over_years)
