"""Tables and results as Jupyter shows them: the blocks of `inspect` and `show`, as HTML."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from ioflow.analyses.inspection import inspection
from ioflow.api.from_frames import table_checks
from ioflow.api.solved_scenario import SolvedScenario
from ioflow.errors import IoflowError, printable
from ioflow.pipeline.in_memory import LoadedTable
from ioflow.report import table_summary
from ioflow.report.answer import answer
from ioflow.report.blocks import Block
from ioflow.report.impact import opening
from ioflow.report.sector_tables import sector_chart
from ioflow.results.folders import Lines, ResultFolder


@dataclass(frozen=True, eq=False)
class _Unsaved(ResultFolder):
    solved: SolvedScenario

    @classmethod
    def of(cls, solved: SolvedScenario) -> "_Unsaved":
        record = solved.record(solved.project, dict.fromkeys(solved.computed.files, b""))
        return cls(solved.project, record, solved)

    def lines(self, file: str) -> list[tuple[str, str]]:
        rows = self.table(file, columns=["account", "item"]).to_pydict()
        return list(dict.fromkeys(zip(rows["account"], rows["item"], strict=True)))

    def table(self, file: str, lines: Lines = None, columns: Sequence[str] | None = None) -> Any:
        table = self.solved.arrow(file)
        if lines is not None:
            pairs = zip(table["account"].to_pylist(), table["item"].to_pylist(), strict=True)
            table = table.filter([line in lines for line in pairs])
        return table.select(columns or table.column_names)


def refusal_html(error: IoflowError) -> str:
    return _html([Block("This table cannot be solved as it is", notes=str(error).split("\n"))])


def table_html(loaded: LoadedTable) -> str:
    with table_checks():
        facts = inspection(loaded.table)
    verdicts = [table_summary.checks(facts), table_summary.plausibility(facts)]
    return _html(
        [table_summary.summary(loaded.name, facts), *verdicts, _warnings(loaded.notes.texts)]
    )


def result_html(solved: SolvedScenario) -> str:
    result = _Unsaved.of(solved)
    return _html([opening(result, answer(result)), _warnings(solved.computed.notes.texts)])


def result_sentence(solved: SolvedScenario) -> str:
    return printable(next(answer(_Unsaved.of(solved))))


def result_axes(solved: SolvedScenario, account: str) -> Any:
    from ioflow.report.svg import pyplot_axes  # matplotlib is slow to import

    return pyplot_axes(sector_chart(_Unsaved.of(solved), account))


def _warnings(texts: list[str]) -> Block:
    return Block("Warnings", notes=[f"{text[:1].upper()}{text[1:]}." for text in texts])


def _html(blocks: Iterable[Block]) -> str:
    sections = "".join(_section(block) for block in blocks if block.rows or block.notes)
    # Without these classes, Jupyter sets the text between two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{sections}</div>'


def _section(block: Block) -> str:
    sides = ["right" if block.is_numeric(k) else "left" for k in range(len(block.header))]

    def row(tag: str, cells: Iterable[str]) -> str:
        pairs = zip(sides, map(_text, cells), strict=True)
        return (
            "<tr>"
            + "".join(f'<{tag} style="text-align: {s}">{t}</{tag}>' for s, t in pairs)
            + "</tr>"
        )

    lines = [f"<h4>{_text(block.title)}</h4>"]
    lines += [f"<p>{_text(sentence)}</p>" for sentence in block.intro]
    if block.rows:
        body = "".join(row("td", cells) for cells in block.texts())
        lines.append(
            f"<table><thead>{row('th', block.header)}</thead><tbody>{body}</tbody></table>"
        )
    if block.notes:
        lines.append("<ul>" + "".join(f"<li>{_text(note)}</li>" for note in block.notes) + "</ul>")
    return "\n".join(lines)


def _text(text: str) -> str:
    return escape(printable(text))
