"""What a report says, in order. The page and the workbook only set it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from ioflow.notes import CodedWarning
from ioflow.report import comparison_blocks
from ioflow.report.analyses import analysis_blocks, warnings_of
from ioflow.report.answer import answer
from ioflow.report.blocks import Block
from ioflow.report.details import breakdowns
from ioflow.report.impact import as_it_stands, effects_chart, impact, unknown_taxes
from ioflow.report.phrases import name_of, question_of
from ioflow.report.shocks import shocks
from ioflow.report.side_by_side import SideBySide, is_one_sweep
from ioflow.report.timeline import parts_and_years
from ioflow.results.causes import causes_of_difference
from ioflow.results.comparison import Comparison
from ioflow.results.folders import ResultFolder
from ioflow.words import capitalized, counted, listed

_MOST_IN_FULL = 4  # scenarios that get a chapter each


@dataclass(frozen=True)
class Document:
    title: str
    question: str
    answer: Sequence[str]
    results: Sequence[ResultFolder]
    blocks: Sequence[Block]
    in_full: Sequence[ResultFolder] = ()  # whose analyses are shown, each with its own warnings
    cautions: Sequence[CodedWarning] = ()  # about the result folders themselves

    @property
    def warnings(self) -> list[str]:
        """Those that bear on the answer. One that only some scenarios have says which."""
        owners: dict[str, list[str]] = {}
        for result in self.results:
            elsewhere = warnings_of(result).values() if result in self.in_full else ()
            damage = [f"{name} is not as ioflow wrote it" for name in result.damaged()]
            for text in (*damage, *result.record.warnings):
                if not any(text in texts for texts in elsewhere):
                    owners.setdefault(text, []).append(name_of(result))
        texts = [
            text if len(names) == len(self.results) else f"in {listed(names, 3)}: {text}"
            for text, names in owners.items()
        ]
        cautions = [caution.text for caution in self.cautions]
        return [f"{capitalized(text)}." for text in (*cautions, *texts)]


def in_full(result: ResultFolder) -> Iterator[Block]:
    if result.record.shocks:
        table = impact(result)
        yield replace(table, notes=[*table.notes, *unknown_taxes(result)])
        yield from effects_chart(result)
        yield shocks(result)
        yield from parts_and_years(result)
        yield from breakdowns(result)
    else:
        yield as_it_stands(result)
    yield from analysis_blocks(result)


def of_results(results: Sequence[ResultFolder], most_rows: int | None) -> Document:
    if len(results) == 1:
        (only,) = results
        blocks = list(in_full(only))
        return Document(
            name_of(only), question_of(only), list(answer(only)), results, blocks, results
        )
    together, questions = SideBySide(results), set(map(question_of, results))
    blocks = [replace(together.table(most_rows), charts=together.charts())]
    if is_one_sweep(results):
        chapters = results[-1:]
    else:
        chapters = results if len(results) <= _MOST_IN_FULL else ()
        blocks += _sweeps_among(results) + _differences(chapters)
    for result in chapters:
        own_question = question_of(result) if len(questions) > 1 else ""
        intro = [text for text in (own_question, " ".join(answer(result))) if text]
        blocks += [Block(name_of(result), intro=intro, chapter=True), *in_full(result)]
    folders = {result.name.rpartition("/")[0] for result in results}
    title = (folders.pop() if len(folders) == 1 else "") or counted(len(results), "scenario")
    question = questions.pop() if len(questions) == 1 else ""
    return Document(title, question, together.answer(), results, blocks, chapters)


def _sweeps_among(results: Sequence[ResultFolder]) -> list[Block]:
    blocks = []
    swept = [result for result in results if result.record.parameters]
    for name, members in groupby(swept, lambda result: result.name.rpartition("/")[0]):
        if len(points := list(members)) > 1 and (charts := SideBySide(points).charts()):
            blocks.append(Block(f"{name}, against its parameters", charts=charts))
    return blocks[:_MOST_IN_FULL]


def _differences(results: Sequence[ResultFolder]) -> list[Block]:
    why = [
        f"{name_of(other)}: {cause}"
        for other in results[1:]
        for cause in causes_of_difference(results[0].record, other.record, other.record.versions)
    ]
    return [Block(f"What differs from {name_of(results[0])}", notes=why)] if why else []


def of_comparison(comparison: Comparison) -> Document:
    results = [result for match in comparison.matches for result in match.results if result]
    blocks = list(comparison_blocks.comparison_blocks(comparison))
    return Document(
        " vs ".join(comparison.sides), "", comparison_blocks.answer(comparison), results, blocks
    )
