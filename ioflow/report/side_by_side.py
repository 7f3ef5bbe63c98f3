"""Scenarios side by side, and a sweep against its parameters."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ioflow.charts import Bars, Chart, Curves
from ioflow.report.answer import answer
from ioflow.report.blocks import Block, Cell, and_more
from ioflow.report.cases import are_cases, case_title, central_case
from ioflow.report.headline import (
    Measure,
    for_display,
    headline_measures,
    in_job_years,
    leading_measures,
    years_of,
)
from ioflow.report.impact import shown_measures
from ioflow.report.money import dated_sentences
from ioflow.report.parts_and_years import present_value
from ioflow.report.phrases import amount_of, change_in, name_of, parameter_text, sweep_point_label
from ioflow.report.shocks import amount_unit
from ioflow.results.folders import ResultFolder
from ioflow.words import capitalized, counted, listed, lowered, title_with_unit

FEW_PARAMETERS = 3  # with more, a point is not named by them all
_MOST_COLUMNS = 8  # with more, the scenarios are of unlike tables and models
_MOST_BARS, _MOST_SERIES, _MOST_PARAMETERS_CHARTED = 25, 6, 2


def is_one_sweep(results: Sequence[ResultFolder]) -> bool:
    families = {(r.family, tuple(r.provenance.parameters)) for r in results}
    return len(families) == 1 and bool(results[0].provenance.parameters) and not results[0].case


def labels_of(results: Sequence[ResultFolder], plain: bool) -> list[str]:
    """The shortest kind of label that tells the results apart."""
    choices = [[name_of(result, plain) for result in results], list(map(name_of, results))]
    if are_cases(results):
        choices.insert(0, [result.case for result in results])
    elif is_one_sweep(results):
        points = [result.provenance.parameters for result in results]
        choices.insert(0, list(map(sweep_point_label, points)))
        if len(points[0]) > FEW_PARAMETERS:
            singly = [[sweep_point_label({k: point[k]}) for point in points] for k in points[0]]
            choices = [*singly, *choices]
    distinct = (labels for labels in choices if len(set(labels)) == len(labels))
    return next(distinct, [result.path.as_posix() for result in results])


class SideBySide:
    """The change in each headline total, for each scenario."""

    def __init__(self, results: Sequence[ResultFolder], plain: bool = False) -> None:
        """`plain` is for a client: scenarios go by their names in words, without their folders."""
        self.results, self.labels = results, labels_of(results, plain)
        self.noun = "case" if are_cases(results) else "scenario"
        self.measures: list[dict[str, Measure]] = []
        self.leaders: list[list[Measure]] = []
        shown: list[Measure] = []
        spans_years = any(len(years_of(result)) > 1 for result in results)

        def as_compared(result: ResultFolder, measures: Iterable[Measure]) -> list[Measure]:
            return [in_job_years(result, m) if spans_years else m for m in measures]

        for result in results:
            # A total that one scenario would leave out, such as no revenue, still has its place.
            every = as_compared(result, map(for_display, headline_measures(result)))
            leaders = as_compared(result, map(for_display, leading_measures(result)))
            discounted = _discounted(result)
            self.measures.append({_heading(m): m for m in (*every, *discounted)})
            self.leaders.append([*leaders, *discounted])
            shown += [*as_compared(result, shown_measures(result)), *discounted]
        self.headings = list(dict.fromkeys(map(_heading, shown)))
        counts = (len(measures.keys() & self.headings) for measures in self.measures)
        self.are_alike = len(self.headings) <= max(_MOST_COLUMNS, *counts)
        self.leading = [_heading(m) for m in max(self.leaders, key=len)] if self.are_alike else []

    def changes(self, heading: str) -> dict[int, float]:
        """The change in one total, by the position of each scenario that has it."""
        return {
            k: totals[heading].change for k, totals in enumerate(self.measures) if heading in totals
        }

    def table(self, most: int | None = None) -> Block:
        block = self._every_total() if self.are_alike else self._leading_totals()
        notes = and_more(len(block.rows[:most]), len(block.rows), "scenarios")
        supporting = [
            label
            for label, result in zip(self.labels, self.results, strict=True)
            if result.provenance.is_contribution
        ]
        if 0 < len(supporting) < len(self.results):
            notes.append(f"The figures of {listed(supporting)} are what an activity supports.")
        return replace(block, rows=block.rows[:most], notes=notes, estimates=True)

    def _every_total(self) -> Block:
        row_labels: list[list[Cell]] = [[label] for label in self.labels]
        label_headings = [capitalized(self.noun)]
        if is_one_sweep(self.results):
            points = [result.provenance.parameters for result in self.results]
            label_headings = [capitalized(name.replace("_", " ")) for name in points[0]]
            row_labels = [[parameter_text(value) for value in values.values()] for values in points]
        rows = [
            [*labels, *(totals[name].change if name in totals else None for name in self.headings)]
            for labels, totals in zip(row_labels, self.measures, strict=True)
        ]
        supports = all(result.provenance.is_contribution for result in self.results)
        title = "What the activity supports" if supports else "Change in each total"
        return Block(title, [*label_headings, *self.headings], rows, alike="cell")

    def _leading_totals(self) -> Block:
        rows: list[list[Cell]] = []
        for label, leaders in zip(self.labels, self.leaders, strict=True):
            totals: list[list[Cell]] = [[m.label, m.unit, m.change, m.percent] for m in leaders]
            rows.append([label, *(totals[0] if totals else ["No change", "", None, None])])
        header = ["Scenario", "Total", "Unit", "Change", "% of base"]
        return Block("Each scenario's leading total", header, rows, alike="cell")

    def answer(self) -> list[str]:
        """The range of each leading total, after the answer in the central case if there is one."""
        sentences = self._ranges()
        if are_cases(self.results):
            central = central_case(self.results)
            sentences.insert(0, f"In {case_title(central)}, {lowered(next(answer(central)))}")
        return list(dated_sentences(sentences, self.results))

    def _ranges(self) -> list[str]:
        count = counted(len(self.results), self.noun)
        sentences: list[str] = []
        for heading in self.leading:
            changes = self.changes(heading)
            least, most = (
                min(changes, key=changes.__getitem__),
                max(changes, key=changes.__getitem__),
            )
            measure = self.measures[most][heading]
            ends = [f"{amount_of(measure, changes[k])} ({self.labels[k]})" for k in (least, most)]
            opening = "The" if sentences else f"Across {counted(len(changes), self.noun)}, the"
            subject = f"{opening} {change_in(self.results[most], measure)}"
            if amount_of(measure, changes[least]) == amount_of(measure, changes[most]):
                sentences.append(f"{subject} is {amount_of(measure, changes[most])}.")
            else:
                sentences.append(f"{subject} runs from {ends[0]} to {ends[1]}.")
        if not self.are_alike:
            return [f"These {count} are on unlike tables or models, so each has its own measure."]
        return sentences or [f"No total changes in these {count}."]

    def charts(self) -> list[Chart]:
        if is_one_sweep(self.results) and (swept := self._numeric_parameters()):
            return [self._curves(name, heading) for name in swept for heading in self.leading]
        if len(self.results) > _MOST_BARS:
            return []
        changes = {heading: self.changes(heading) for heading in self.leading}
        return [
            Bars(heading, [self.labels[k] for k in by_scenario], {"": list(by_scenario.values())})
            for heading, by_scenario in changes.items()
        ]

    def _numeric_parameters(self) -> list[str]:
        """The numeric parameters that vary, the one with most values first."""
        points = [result.provenance.parameters for result in self.results]
        values = {name: {point[name] for point in points} for name in points[0]}
        numeric = [n for n, taken in values.items() if not any(isinstance(v, str) for v in taken)]
        varied = sorted((n for n in numeric if len(values[n]) > 1), key=lambda n: -len(values[n]))
        return varied[:_MOST_PARAMETERS_CHARTED]

    def _curves(self, name: str, heading: str) -> Curves:
        series: dict[str, list[tuple[float, float]]] = {}
        for k, change in self.changes(heading).items():
            others = dict(self.results[k].provenance.parameters)
            value = others.pop(name)
            series.setdefault(sweep_point_label(others), []).append((value, change))
        joined = len(series) <= _MOST_SERIES and any(len(curve) > 1 for curve in series.values())
        if not joined:  # the parameters move together, as along a path, or there are too many
            points = [pair for curve in series.values() for pair in curve]
            series, joined = {"": points}, len(dict(points)) == len(points)
        return Curves(
            heading,
            title_with_unit(capitalized(name.replace("_", " ")), self._unit_of(name)),
            series,
            joined,
        )

    def _unit_of(self, name: str) -> str:
        """A parameter's unit: that of the shock whose amount it is, if there is one."""
        units = []
        for result in (self.results[0], self.results[-1]):
            value, found = result.provenance.parameters[name], set()
            for shock in result.provenance.shocks:
                amount = shock.get("add", shock.get("percent", shock.get("set")))
                if value in (amount.values() if isinstance(amount, dict) else [amount]):
                    found.add(amount_unit(shock, result))
            units.append(found)
        return both.pop() if len(both := units[0] & units[1]) == 1 else ""


def _discounted(result: ResultFolder) -> list[Measure]:
    present = present_value(result)
    return [replace(present, label=f"Discounted {lowered(present.label)}")] if present else []


def _heading(measure: Measure) -> str:
    return title_with_unit(measure.label, measure.unit)
