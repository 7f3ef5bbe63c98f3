"""A report's warnings: all in its annex, and under the answer those that undermine the figures."""

from collections.abc import Sequence

from ioflow.notes import CodedWarning
from ioflow.report.phrases import name_of
from ioflow.results.folders import ResultFolder
from ioflow.words import capitalized, counted, first_few, listed

_MOST_NUMBERS = 4
# By code, in the client's words: a warning's own text names keys and files.
_UNDERMINING: dict[str | None, str] = {
    "negative-result": "the result has a negative output or price, which cannot happen",
    "negative-output-in-table": "the table gives a sector a negative output",
    "imports-in-flows": (
        "the table counts imports among what is made at home, so the effects at home are overstated"
    ),
    "purchasers-prices": (
        "the table is at purchasers' prices, so trade margins and taxes count as demand for the "
        "makers of each product"
    ),
    "shock-above-output": (
        "a change is larger than the whole output of its sector, so the table is a poor guide to it"
    ),
    "coefficients-or-flows": "the table may hold coefficients, though it was read as amounts",
    "nearly-singular": "sectors use up nearly all that they make, so the effects are unstable",
    "result-altered": "the results were altered after they were computed",
    "result-outdated": "the study's inputs have changed since these results were computed",
    None: "these results are older, and do not record how serious their warnings are",
}


class ReportWarnings:
    def __init__(self, results: Sequence[ResultFolder], cautions: Sequence[CodedWarning]) -> None:
        """`cautions` are about the result folders themselves."""
        scenarios_with: dict[CodedWarning, list[str]] = {}
        for result in results:
            damage = [
                CodedWarning("result-altered", f"{name} is not as ioflow wrote it")
                for name in result.damaged()
            ]
            for warning in (*damage, *result.provenance.coded_warnings):
                scenarios_with.setdefault(warning, []).append(name_of(result))
        every = list(cautions)
        for warning, names in scenarios_with.items():
            where = f"in {listed(names, 3)}: " if len(names) < len(results) else ""
            every.append(CodedWarning(warning.code, where + warning.text))
        self._every = sorted(every, key=lambda warning: warning.code not in _UNDERMINING)

    @property
    def count(self) -> str:
        """The line that says how many there are. Empty if there are none."""
        return f"The annex has {counted(len(self._every), 'warning')}." if self._every else ""

    @property
    def under_the_answer(self) -> list[str]:
        numbers: dict[str, list[str]] = {}
        for number, warning in enumerate(self._every, 1):
            if warning.code in _UNDERMINING:
                numbers.setdefault(_UNDERMINING[warning.code], []).append(str(number))
        return [f"Read with care: {words} ({_cited(of)})." for words, of in numbers.items()]

    @property
    def in_full(self) -> list[str]:
        return [
            f"{number}. {capitalized(warning.text)}."
            + (f" [{warning.code}]" if warning.code else "")
            for number, warning in enumerate(self._every, 1)
        ]


def _cited(numbers: Sequence[str]) -> str:
    return f"warning{'s' if numbers[1:] else ''} {first_few(numbers, _MOST_NUMBERS)}"
