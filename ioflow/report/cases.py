"""One scenario's named cases: which to give in detail, and what each assumes."""

from collections.abc import Sequence

from ioflow.config.sweep import CASE
from ioflow.report.blocks import Block
from ioflow.report.phrases import parameter_text
from ioflow.results.folders import ResultFolder
from ioflow.words import capitalized, fold_label

_CENTRAL = ("central", "base", "medium")


def are_cases(results: Sequence[ResultFolder]) -> bool:
    """Whether these are all cases of one scenario."""
    return all(result.case and result.family == results[0].family for result in results)


def central_case(cases: Sequence[ResultFolder]) -> ResultFolder:
    """The case called central, base or medium, with or without "case". Else the first."""
    by_name = {fold_label(result.case).removesuffix("case"): result for result in cases}
    return next((by_name[name] for name in _CENTRAL if name in by_name), cases[0])


def central_point(points: Sequence[ResultFolder]) -> ResultFolder:
    """The last point of a sweep that a parameter calls central, base or medium. Else the last."""
    central = [
        result
        for result in points
        if any(
            fold_label(str(value)) in _CENTRAL for value in result.provenance.parameters.values()
        )
    ]
    return central[-1] if central else points[-1]


def case_title(result: ResultFolder) -> str:
    """As in "the Central case"."""
    return f"the {result.case}{'' if result.case.lower().endswith('case') else ' case'}"


def assumptions_table(cases: Sequence[ResultFolder]) -> Block:
    """Each parameter once, with its value in each case."""
    points = [result.provenance.parameters for result in cases]
    rows = [
        [capitalized(name.replace("_", " ")), *(parameter_text(p.get(name, "")) for p in points)]
        for name in points[0]
        if name != CASE
    ]
    return Block("What each case assumes", ["", *(result.case for result in cases)], rows)
