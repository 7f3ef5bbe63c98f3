"""What a report says, in order. The page and the workbook only set it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ioflow.report import assumptions, comparing
from ioflow.report.analyses import analysis_blocks
from ioflow.report.blocks import Block
from ioflow.report.details import breakdowns
from ioflow.report.headline import impact, sentence, side_by_side
from ioflow.results.causes import causes
from ioflow.results.comparison import Comparison
from ioflow.results.folders import Result
from ioflow.words import counted, figure, lowered, titled

_MOST_IN_FULL, _MOST_ROWS, _MOST_BARS, _MOST_SERIES = 4, 100, 25, 8


@dataclass(frozen=True)
class Bars:
    axis: str
    labels: Sequence[str]
    values: Sequence[float]


@dataclass(frozen=True)
class Curves:
    parameter: str
    axis: str
    series: dict[str, list[tuple[float, float]]]
    joined: bool


@dataclass(frozen=True)
class Section:
    block: Block
    charts: Sequence[Bars | Curves] = ()
    chapter: bool = False  # it only heads what follows


@dataclass(frozen=True)
class Document:
    title: str
    question: str
    headline: str
    results: Sequence[Result]
    sections: Sequence[Section]
    cautions: Sequence[str] = ()

    @property
    def warnings(self) -> list[str]:
        return [*self.cautions, *assumptions.warnings(self.results)]


def _bars(block: Block, column: int = 1) -> list[Bars]:
    pairs = [(str(row[0]), row[column]) for row in block.rows]
    known = [(label, value) for label, value in pairs if isinstance(value, float)]
    if not 1 < len(known) <= _MOST_BARS:
        return []
    return [Bars(block.header[column], [k for k, _ in known], [v for _, v in known])]


def _in_full(result: Result) -> Iterator[Section]:
    yield Section(assumptions.shocks(result))
    yield Section(replace(impact(result), title="Impact"))
    yield from (Section(block, _bars(block)) for block in breakdowns(result))
    yield from map(Section, analysis_blocks(result))


def _question(result: Result) -> str:
    return str(result.record["scenario"].get("description", "")).strip()


def of_results(results: Sequence[Result]) -> Document:
    if len(results) == 1:
        (only,) = results
        return Document(only.name, _question(only), sentence(only), results, list(_in_full(only)))
    table = side_by_side(results)
    families: dict[str, list[int]] = {}
    for k, result in enumerate(results):
        if result.record["parameters"]:
            families.setdefault(result.name.rpartition("/")[0], []).append(k)
    swept = [len(members) for members in families.values()] == [len(results)]
    cut = [f"The first {_MOST_ROWS} of {len(results):,} scenarios. A workbook holds them all."]
    shown = replace(table, rows=table.rows[:_MOST_ROWS], notes=cut * (len(results) > _MOST_ROWS))
    sections = []
    for name, members in list(families.items())[:_MOST_IN_FULL]:
        own = [results[k] for k in members]
        if curves := list(_curves(own, table if swept else side_by_side(own))):
            sections.append(Section(Block(f"{name}, against its parameter"), curves))
    columns = range(1, min(3, len(table.header))) if not (swept and sections) else ()
    sections.append(Section(shown, [bars for column in columns for bars in _bars(table, column)]))
    if not swept and len(results) <= _MOST_IN_FULL:
        why = [
            f"{r.name}: {cause}"
            for r in results[1:]
            for cause in causes(results[0].record, r.record)
        ]
        sections += [Section(Block(f"What differs from {results[0].name}", notes=why))] * bool(why)
    for result in results[-1:] if swept else results if len(results) <= _MOST_IN_FULL else ():
        notes = list(filter(None, [_question(result), sentence(result)]))
        sections += [Section(Block(result.name, notes=notes), chapter=True), *_in_full(result)]
    folders = {result.name.rpartition("/")[0] for result in results}
    title = (folders.pop() if len(folders) == 1 else "") or counted(len(results), "scenario")
    questions = set(map(_question, results))
    return Document(
        title, questions.pop() if len(questions) == 1 else "", _range(table), results, sections
    )


def _range(table: Block) -> str:
    values = [row[1] for row in table.rows if len(row) > 1 and isinstance(row[1], float)]
    if not values:
        return f"{counted(len(table.rows), 'scenario')}, on unlike tables or models."
    what = lowered(table.header[1])
    return (
        f"Across {counted(len(values), 'scenario')}, the change in {what} runs from "
        f"{figure(min(values))} to {figure(max(values))}."
    )


def _curves(results: Sequence[Result], table: Block) -> Iterator[Curves]:
    points = [result.record["parameters"] for result in results]
    numeric = [
        name for name in points[0] if all(isinstance(p.get(name), int | float) for p in points)
    ]
    if not numeric:
        return
    name = max(numeric, key=lambda n: len({point[n] for point in points}))
    labels = [
        ", ".join(
            f"{k} {v:g}" if isinstance(v, float) else f"{k} {v}" for k, v in p.items() if k != name
        )
        for p in points
    ]
    joined = len(Counter(labels)) <= _MOST_SERIES
    filled = [
        c
        for c in range(1, len(table.header))
        if table.is_numeric(c) and any(row[c] for row in table.rows)
    ]
    for column in filled[:4]:
        series: dict[str, list[tuple[float, float]]] = {}
        for point, label, row in zip(points, labels, table.rows, strict=True):
            if isinstance(value := row[column], float):
                series.setdefault(label * joined, []).append((point[name], value))
        yield Curves(
            titled(name, _unit_of(name, results)),
            f"Change in {lowered(table.header[column])}",
            series,
            joined,
        )


def _unit_of(parameter: str, results: Sequence[Result]) -> str:
    """That of the shock whose amount it is, if it is one."""
    record = results[-1].record
    for shock in record["scenario"].get("shocks", []):
        amount = shock.get("add", shock.get("percent", shock.get("set")))
        if record["parameters"][parameter] in (
            amount.values() if isinstance(amount, dict) else [amount]
        ):
            return assumptions.amount_unit(shock, results[-1])
    return ""


def of_comparison(comparison: Comparison) -> Document:
    blocks = list(comparing.comparison_blocks(comparison))
    sections = [
        Section(b, _bars(b, 3) if b.header[:1] in (["Sector"], ["Region"]) else ()) for b in blocks
    ]
    moved = sum(match.differs for match in comparison.matches)
    headline = f"{moved:,} of {counted(len(comparison.matches), 'scenario')} differ."
    if len(comparison.matches) == 1:
        headline = "The results differ." if moved else "The results are the same."
        for label, unit, *changes in blocks[0].texts()[:moved]:
            sides = [
                f"{x} in {side}" for x, side in zip(changes, comparison.sides, strict=False) if x
            ]
            headline += f" The change in {titled(lowered(label), unit)} is {' and '.join(sides)}."
    results = [result for match in comparison.matches for result in match.results if result]
    return Document(" vs ".join(comparison.sides), "", headline, results, sections)
