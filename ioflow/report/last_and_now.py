"""A scenario's new answer beside its last, for `run --watch`."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TypeAlias

from ioflow.errors import IoflowError
from ioflow.report.answer import answer
from ioflow.report.blocks import Block, Cell, and_more
from ioflow.report.headline import Measure, for_display, leading_measures
from ioflow.report.impact import opening, shown_measures
from ioflow.report.shocks import conversion_notes
from ioflow.results.folders import ResultFolder, open_result

_MOST_IN_FULL, _MOST_LINES = 5, 30
_HEADER = ("", "Unit", "Last", "Now", "Difference")
Totals: TypeAlias = dict[tuple[str, str], float]  # by label and unit


class LastAnswers:
    """The totals of results that a run is about to replace."""

    def __init__(self, out: Path) -> None:
        self._out = out
        self._last: dict[str, tuple[Totals, int | str | None]] = {}

    def remember(self, name: str) -> None:
        if len(self._last) < _MOST_LINES:
            with suppress(IoflowError, OSError):  # it is new, or damaged
                result = open_result(self._out / name)
                self._last[name] = _totals(shown_measures(result)), result.provenance.year_of_money

    def beside(self, names: Sequence[str]) -> Iterator[Block]:
        """The new results, beside those that were remembered. Many get a line each."""
        shown = sorted(names, key=lambda name: name not in self._last)[:_MOST_LINES]
        results = [open_result(self._out / name) for name in shown]
        if len(results) <= _MOST_IN_FULL:
            yield from map(self._in_full, results)
        else:
            rows = [
                [result.name, *row]
                for result in results
                for row in self._rows(result, map(for_display, leading_measures(result)[:1]))
            ]
            notes = and_more(len(shown), len(names), "scenarios")
            yield Block("Answers", ("Scenario", *_HEADER), rows, notes, "cell", estimates=True)

    def clear(self) -> None:
        self._last.clear()

    def _in_full(self, result: ResultFolder) -> Block:
        block = opening(result, islice(answer(result), 1))
        if result.name not in self._last or not result.provenance.shocks:
            return block
        measures, (last, year) = shown_measures(result), self._last[result.name]
        gone = [[*key, x, None, None] for key, x in last.items() if key not in _totals(measures)]
        notes = list(conversion_notes(result))
        if year != result.provenance.year_of_money:
            notes.append(f"The last answer was in the money of {year or 'the table'}.")
        rows = [*self._rows(result, measures), *gone]
        return replace(block, header=_HEADER, rows=rows, notes=notes, alike="cell")

    def _rows(self, result: ResultFolder, measures: Iterable[Measure]) -> Iterator[list[Cell]]:
        last, year = self._last.get(result.name, ({}, None))
        for key, now in _totals(measures).items():
            difference = None
            if key in last and year == result.provenance.year_of_money:
                difference = 0.0 if math.isclose(now, last[key]) else now - last[key]
            yield [*key, last.get(key), now, difference]


def _totals(measures: Iterable[Measure]) -> Totals:
    return {(measure.label, measure.unit): measure.change for measure in measures}
