"""What a report says, in order. The page and the workbook only lay it out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from ioflow.notes import CodedWarning
from ioflow.report import comparison_blocks
from ioflow.report.additionality import gross_to_net_table
from ioflow.report.analyses import analysis_blocks
from ioflow.report.answer import answer
from ioflow.report.blocks import Block
from ioflow.report.cases import are_cases, assumptions_table, case_title, central_case
from ioflow.report.impact import base_table, effects_chart, impact_table, unknown_taxes_note
from ioflow.report.money import dated_blocks
from ioflow.report.parts_and_years import parts_and_years
from ioflow.report.phrases import name_of, question_of
from ioflow.report.sector_tables import sector_tables
from ioflow.report.shocks import shocks_block
from ioflow.report.side_by_side import SideBySide, is_one_sweep
from ioflow.report.taxes import tax_table
from ioflow.report.who_pays import who_pays
from ioflow.results.causes import causes_of_difference
from ioflow.results.comparison import Comparison
from ioflow.results.folders import ResultFolder
from ioflow.words import capitalized, counted, listed

_MOST_CHAPTERS = 4  # scenarios that get a chapter each


@dataclass(frozen=True)
class Document:
    title: str
    question: str
    answer: Sequence[str]
    results: Sequence[ResultFolder]
    blocks: Sequence[Block]
    detailed: Sequence[ResultFolder] = ()  # whose analyses are shown, each with its warnings
    cautions: Sequence[CodedWarning] = ()  # about the result folders themselves

    @property
    def warnings(self) -> list[str]:
        """The warnings that bear on the answer, with their scenarios if not all have them."""
        scenarios_with: dict[str, list[str]] = {}
        for result in self.results:
            by_analysis = result.provenance.analysis_warnings if result in self.detailed else {}
            damage = [f"{name} is not as ioflow wrote it" for name in result.damaged()]
            for text in (*damage, *result.provenance.warnings):
                if not any(text in texts for texts in by_analysis.values()):
                    scenarios_with.setdefault(text, []).append(name_of(result))
        texts = [
            text if len(names) == len(self.results) else f"in {listed(names, 3)}: {text}"
            for text, names in scenarios_with.items()
        ]
        cautions = [caution.text for caution in self.cautions]
        return [f"{capitalized(text)}." for text in (*cautions, *texts)]


def _result_blocks(result: ResultFolder) -> Iterator[Block]:
    if result.provenance.shocks:
        table = impact_table(result)
        yield replace(table, notes=[*table.notes, *unknown_taxes_note(result)])
        yield from who_pays(result)
        yield from effects_chart(result)
        yield shocks_block(result)
        yield from gross_to_net_table(result)
        yield from tax_table(result)
        yield from parts_and_years(result)
        yield from sector_tables(result)
    else:
        yield base_table(result)
    yield from analysis_blocks(result)


def results_document(results: Sequence[ResultFolder], most_rows: int | None) -> Document:
    if len(results) == 1:
        (only,) = results
        blocks = list(dated_blocks(_result_blocks(only), results))
        return Document(
            name_of(only), question_of(only), list(answer(only)), results, blocks, results
        )
    together, questions = SideBySide(results), set(map(question_of, results))
    overview = replace(together.table(most_rows), charts=together.charts())
    blocks = list(dated_blocks([overview], results))
    if are_cases(results):
        chapters: Sequence[ResultFolder] = [central_case(results)]
        questions = {question_of(chapters[0])}
        blocks.append(assumptions_table(results))
    elif is_one_sweep(results):
        chapters = results[-1:]
    else:
        chapters = results if len(results) <= _MOST_CHAPTERS else ()
        blocks += _sweep_charts(results) + _differences(chapters)
    for result in chapters:
        its_question = question_of(result) if len(questions) > 1 else ""
        intro = [text for text in (its_question, " ".join(answer(result))) if text]
        heading = capitalized(case_title(result)) if are_cases(results) else name_of(result)
        blocks += [
            Block(heading, intro=intro, chapter=True),
            *dated_blocks(_result_blocks(result), [result]),
        ]
    folders = {result.family for result in results}
    title = (folders.pop() if len(folders) == 1 else "") or counted(len(results), "scenario")
    question = questions.pop() if len(questions) == 1 else ""
    return Document(title, question, together.answer(), results, blocks, chapters)


def _sweep_charts(results: Sequence[ResultFolder]) -> list[Block]:
    blocks = []
    swept = [result for result in results if result.provenance.parameters]
    for name, members in groupby(swept, lambda result: result.family):
        if len(points := list(members)) > 1 and (charts := SideBySide(points).charts()):
            how = "by case" if are_cases(points) else "against its parameters"
            blocks.append(Block(f"{name}, {how}", charts=charts))
    return blocks[:_MOST_CHAPTERS]


def _differences(results: Sequence[ResultFolder]) -> list[Block]:
    why = [
        f"{name_of(other)}: {cause}"
        for other in results[1:]
        for cause in causes_of_difference(
            results[0].provenance, other.provenance, other.provenance.versions
        )
    ]
    return [Block(f"What differs from {name_of(results[0])}", notes=why)] if why else []


def comparison_document(comparison: Comparison) -> Document:
    results = [result for match in comparison.matches for result in match.results if result]
    blocks = list(comparison_blocks.comparison_blocks(comparison))
    return Document(
        " vs ".join(comparison.sides),
        "",
        comparison_blocks.comparison_answer(comparison),
        results,
        blocks,
    )
