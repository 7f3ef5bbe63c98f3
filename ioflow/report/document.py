"""What a report says, in order. The page, the workbook and Word only lay it out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby

from ioflow.notes import CodedWarning
from ioflow.report import comparison_blocks
from ioflow.report.additionality import gross_to_net_table
from ioflow.report.analyses import analysis_blocks
from ioflow.report.answer import answer
from ioflow.report.blocks import Block
from ioflow.report.cases import (
    are_cases,
    assumptions_table,
    case_title,
    central_case,
    central_point,
)
from ioflow.report.impact import (
    base_table,
    effects_chart,
    impact_table,
    with_terms_explained,
    with_unknown_taxes_note,
)
from ioflow.report.method import method_block, provenance_block
from ioflow.report.money import dated_blocks, money_note, with_money_headings
from ioflow.report.parts_and_years import parts_and_years, year_table
from ioflow.report.phrases import name_of, plain_name, question_of
from ioflow.report.report_warnings import ReportWarnings
from ioflow.report.sector_tables import sector_tables
from ioflow.report.shocks import shocks_block
from ioflow.report.side_by_side import SideBySide, is_one_sweep
from ioflow.report.taxes import tax_table
from ioflow.report.who_pays import who_pays
from ioflow.results.causes import causes_of_difference
from ioflow.results.comparison import Comparison
from ioflow.results.folders import ResultFolder
from ioflow.words import capitalized, counted

_MOST_FILES = 40
_MOST_CHAPTERS = 4  # scenarios that get a chapter each


@dataclass(frozen=True)
class OwnWords:
    """What the analyst adds to a report."""

    title: str = ""
    author: str = ""
    paragraphs: Sequence[str] = ()


@dataclass(frozen=True)
class Document:
    """All before the method is the client's: it names no file or key."""

    name: str
    question: str
    answer: Sequence[str]
    results: Sequence[ResultFolder]
    parts: Sequence[Block]
    own_words: OwnWords = field(default_factory=OwnWords)
    cautions: Sequence[CodedWarning] = ()  # about the result folders themselves

    @property
    def title(self) -> str:
        return self.own_words.title or self.question or self.name

    @property
    def byline(self) -> list[str]:
        """What stands under the title."""
        question = self.question if self.question != self.title else ""
        return [text for text in (question, self.own_words.author) if text]

    @cached_property
    def warnings(self) -> ReportWarnings:
        return ReportWarnings(self.results, self.cautions)

    @cached_property
    def blocks(self) -> list[Block]:
        """The client's part. It gives a price year once: in an answer, or under a table."""
        unsaid = {money_note([result]) for result in self.results}
        year_notes, text, blocks = frozenset(unsaid), " ".join(self.answer), []
        for block in self.parts:
            text = " ".join([text, *block.intro]) if block.chapter else text
            unsaid = {note for note in unsaid if note.removeprefix("Money is") not in text}
            notes = [note for note in block.notes if note in unsaid or note not in year_notes]
            unsaid -= set(notes)
            blocks.append(with_money_headings(replace(block, notes=notes)))
        return blocks

    def method(self) -> Block:
        return method_block(self.results)

    def annex(self, every_file: bool = False) -> list[Block]:
        workings = list(dict.fromkeys(note for block in self.parts for note in block.workings))
        return [
            Block("Annex", chapter=True),
            *([Block("Warnings", intro=self.warnings.in_full)] if self.warnings.in_full else []),
            *([Block("Workings", notes=workings)] if workings else []),
            provenance_block(self.results, None if every_file else _MOST_FILES),
        ]


def _result_blocks(result: ResultFolder) -> Iterator[Block]:
    if result.provenance.shocks:
        yield with_unknown_taxes_note(with_terms_explained(impact_table(result), result), result)
        yield from who_pays(result)
        yield from effects_chart(result)
        yield shocks_block(result)
        yield from gross_to_net_table(result)
        yield from tax_table(result)
        yield from parts_and_years(result)
        yield from year_table(result)
        yield from sector_tables(result)
        yield from analysis_blocks(result)
    else:
        yield from analysis_blocks(result)
        yield base_table(result)


def results_document(results: Sequence[ResultFolder], most_rows: int | None) -> Document:
    if len(results) == 1:
        (only,) = results
        blocks = list(dated_blocks(_result_blocks(only), results))
        name = name_of(only, plain=True)
        return Document(name, question_of(only), list(answer(only)), results, blocks)
    together, questions = SideBySide(results, plain=True), set(map(question_of, results))
    overview = replace(together.table(most_rows), charts=together.charts())
    if are_cases(results):
        chapters: Sequence[ResultFolder] = [central_case(results)]
        questions, more = {question_of(chapters[0])}, [assumptions_table(results)]
    elif is_one_sweep(results):
        chapters, more = [central_point(results)], []
    else:
        chapters, more = results if len(results) <= _MOST_CHAPTERS else (), _sweep_charts(results)
        overview = replace(overview, workings=list(_differences(chapters)))
    blocks = [*dated_blocks([overview], results), *more]
    for result in chapters:
        its_question = question_of(result) if len(questions) > 1 else ""
        intro = [text for text in (its_question, " ".join(answer(result))) if text]
        label = together.labels[results.index(result)]
        heading = capitalized(case_title(result) if are_cases(results) else label)
        blocks.append(Block(heading, intro=intro, chapter=True))
        for block in dated_blocks(_result_blocks(result), [result]):
            blocks.append(replace(block, workings=[f"{label}: {n}" for n in block.workings]))
    folders = {plain_name(result.family) for result in results}
    name = (folders.pop() if len(folders) == 1 else "") or counted(len(results), "scenario")
    question = questions.pop() if len(questions) == 1 else ""
    return Document(name, question, together.answer(), results, blocks)


def _sweep_charts(results: Sequence[ResultFolder]) -> list[Block]:
    blocks = []
    swept = [result for result in results if result.provenance.parameters]
    for name, members in groupby(swept, lambda result: result.family):
        if len(points := list(members)) > 1 and (charts := SideBySide(points).charts()):
            how = "by case" if are_cases(points) else "against its parameters"
            blocks.append(Block(f"{plain_name(name)}, {how}", charts=charts))
    return blocks[:_MOST_CHAPTERS]


def _differences(results: Sequence[ResultFolder]) -> Iterator[str]:
    for other in results[1:]:
        first, record = results[0], other.provenance
        if causes := causes_of_difference(first.provenance, record, record.versions):
            yield f"How {name_of(other)} differs from {name_of(first)}: {'; '.join(causes)}."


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
