"""Propose, read and judge; then take one reading, or put a question."""

import math
import re
import shlex
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from ioflow.errors import InputError, Place
from ioflow.files.numerals import CellKind, ambiguity
from ioflow.grids.grid import Grid
from ioflow.importing.evidence.diagnosis import BOTH_FILES, diagnose
from ioflow.importing.evidence.evidence import gather_evidence, one_sided_evidence
from ioflow.importing.evidence.type_two import total_income
from ioflow.importing.evidence.verdict import Choice, WeighedReading, choices, weigh_reading
from ioflow.importing.evidence.weights import DECISIVE, FAIR, STRONG, Evidence
from ioflow.importing.hints import marks_of
from ioflow.importing.marked_proposals import MarkedSearch
from ioflow.importing.panels.panel import Panel
from ioflow.importing.panels.titles import Titles
from ioflow.importing.proposals.proposal import Proposal
from ioflow.importing.proposals.search import propose_readings
from ioflow.importing.reading import Reading, Unreadable, read_proposal
from ioflow.importing.request import Request
from ioflow.importing.sources import Sources
from ioflow.vocabulary.meanings import LineKind
from ioflow.words import figure, listed

_MOST_SHOWN = 3
_WEIGHED_ALREADY = ("--flows", "--output")
_LAST_RESORTS = 12  # how many unbalanced readings are read, when there is nothing better to show
_BEYOND_RATIOS = 50  # figures above this are amounts, and not coefficients or an inverse


@dataclass(frozen=True, eq=False)
class Decision:
    chosen: WeighedReading
    others: Mapping[int, WeighedReading]  # by their numbers for --pick
    overruled: Sequence[str] = ()  # what would have ruled it out, but for the user's marks


@dataclass(frozen=True, eq=False)
class Question:
    why: str
    advice: str
    readings: Sequence[WeighedReading]  # the likeliest first
    hints: Sequence[str] = ()  # for each reading, the options that were seen to give it, or ""


def decide(sources: Sources, request: Request) -> Decision | Question:
    _require_figures(sources.grids, request)
    # The matrices are small and many, so threads only wait on one another. Junk may overflow.
    with threadpool_limits(1), np.errstate(all="ignore"):
        outcome = _decide(sources, request)
        if isinstance(outcome, Decision):
            return outcome
        hints = [_tried_hint(one, sources, request) for one in outcome.readings]
        return replace(outcome, hints=hints)


def _decide(sources: Sources, request: Request) -> Decision | Question:
    titles = _of_the_year(sources.titles, request)
    panels, searched = list(titles), _searched(titles, sources, request)
    readings = []
    if not request.marks_more_than_flows:
        readings = _readings(searched, sources, panels, request)
    if request.marks_more_than_flows or (request.flows and not choices(readings)):
        marked = MarkedSearch(sources, panels, request)
        readings = (
            _readings(marked.proposals(searched), marked.sources, panels, request) or readings
        )
    found = _without_mere_coefficients(choices(readings), panels)
    if not found:
        return _question_when_none_is_sound(readings, titles, request)
    number = request.pick or 1
    if number > len(found):
        raise InputError(f"there is no table {number}", f"Give --pick 1 to {len(found)}.")
    choice = found[number - 1]
    if choice.rivals:
        why = "these readings fit about equally well, and differ in their figures"
        return Question(why, _what_to_mark(request), [choice.best, *choice.rivals])
    if request.year and not request.pick and (twins := _undated_twins(found)):
        why = f"no title says which of these is for {request.year}"
        return Question(
            why,
            f"Import again with --pick and its number, from 1 to {len(found)}.",
            twins[:_MOST_SHOWN],
        )
    others = {k: other.best for k, other in enumerate(found, 1) if other is not choice}
    income = total_income(choice.best.reading, panels)
    overruled = _faults_unmarked(choice.best) if request.all_marks else []
    return Decision(replace(choice.best, total_income=income), others, overruled)


def _searched(titles: Mapping[Panel, Titles], sources: Sources, request: Request) -> list[Proposal]:
    """What the search proposes, on the sheet of the flows if that is named."""
    flows = request.mark("--flows")
    if flows:
        flows.on(sources.grids)  # refuses a sheet that is not there
    if flows and request.supply:
        return []
    followed = request if request.output_line else replace(request, output=None)
    proposed = propose_readings(titles, followed)
    return [one for one in proposed if not flows or flows.names(one.block.panel.grid)]


def _readings(
    proposed: Sequence[Proposal], sources: Sources, panels: Sequence[Panel], request: Request
) -> list[WeighedReading]:
    """The promising proposals, read and weighed; and some others, if none of those is sound."""
    rest = [proposal for proposal in proposed if not proposal.is_promising]
    rest.sort(key=lambda proposal: (not proposal.labelled, -len(proposal.block.rows)))
    readings: list[WeighedReading] = []
    failed: list[Unreadable] = []
    for batch in ([one for one in proposed if one.is_promising], rest[:_LAST_RESORTS]):
        _refuse_bad_cell(failed)
        tried = [read_proposal(proposal, sources) for proposal in batch]
        failed += [one for one in tried if isinstance(one, Unreadable)]
        readings += [_weighed(one, panels, request) for one in tried if isinstance(one, Reading)]
        if _without_mere_coefficients(choices(readings), panels):
            break
    if failed and not readings and request.flows and request.marks_more_than_flows:
        raise failed[0].error
    return readings


def _weighed(reading: Reading, panels: Sequence[Panel], request: Request) -> WeighedReading:
    """Weigh a reading. Once all its blocks are marked, only having no solution rules it out."""
    one = weigh_reading(reading, panels, request)
    if not request.marks_more_than_flows:
        return one
    is_all_marked = request.flows and request.final_demand and request.primary_inputs
    is_solvable = all(math.isfinite(finding.value or 0) for finding in reading.findings)
    evidence = list(one.evidence)
    if is_all_marked and is_solvable:
        evidence = [replace(found, weight=max(found.weight, -FAIR)) for found in evidence]
    marks = " ".join(str(mark) for mark in request.all_marks if mark.flag not in _WEIGHED_ALREADY)
    given = [Evidence(DECISIVE if is_all_marked else STRONG, f"you gave {marks}")] if marks else []
    return replace(one, evidence=[*given, *evidence])


def _faults_unmarked(one: WeighedReading) -> list[str]:
    """What rules a reading out when no hint speaks for it."""
    return WeighedReading(one.reading, gather_evidence(one.reading, Request([]))).faults


def _tried_hint(one: WeighedReading, sources: Sources, request: Request) -> str:
    """The fewest further options that give this reading, if it passes its tests without them."""
    if _faults_unmarked(one) or (not one.sound and any(one_sided_evidence(one.reading))):
        return ""
    marks = [
        pair for pair in marks_of(one.reading.proposal, sources.grids) if not request.has(pair[0])
    ]
    few = [pair for pair in marks if pair[0] in ("--flows", "--supply", "--output")]
    for hint in filter(None, (few, marks)):
        with suppress(InputError):
            outcome = _decide(sources, request.with_marks(hint))
            if isinstance(outcome, Decision) and _gives(outcome, one):
                return shlex.join(word for pair in hint for word in pair)
    return ""


def _gives(decision: Decision, one: WeighedReading) -> bool:
    chosen = decision.chosen
    is_as_large = chosen.reading.table.flows.shape == one.reading.table.flows.shape
    return is_as_large and np.allclose(chosen.figures, one.figures) and not decision.overruled


def _of_the_year(titles: Mapping[Panel, Titles], request: Request) -> Mapping[Panel, Titles]:
    years = {panel: int(words.year.value) for panel, words in titles.items() if words.year}
    if request.year is None or not years:
        return titles
    if request.year not in years.values():
        hint = f"The titles give {listed(map(str, sorted(set(years.values()))), 30)}."
        raise InputError(f"there is no table for {request.year}", hint, Place(request.files[0]))
    return {panel: titles[panel] for panel in years if years[panel] == request.year}


def _undated_twins(found: Sequence[Choice]) -> list[WeighedReading]:
    first = found[0].best
    twins = [choice.best for choice in found if choice.best.is_twin_of(first)]
    return [first, *twins] if twins and not first.reading.titles.year else []


def _without_mere_coefficients(found: list[Choice], panels: Sequence[Panel]) -> list[Choice]:
    """The choices, or none if the best is coefficients and the file has flows left unread."""
    if not found or not found[0].best.reading.proposal.coefficients:
        return found
    block = found[0].best.reading.proposal.block
    for panel in (panel for panel in panels if panel is not block.panel):
        values = panel.rows.values(panel.rows.lines, panel.rows.across)
        if min(values.shape) >= len(block.rows) and np.percentile(values, 90) > _BEYOND_RATIOS:
            return []
    return found


def _refuse_bad_cell(failed: Sequence[Unreadable]) -> None:
    """Raise the error of a table that is plain to see but for a bad cell."""
    for one in sorted(failed, key=lambda one: -one.proposal.block.values.size):
        named = any(problem.place and problem.place.cell for problem in one.error.problems)
        if named and one.proposal.labelled:
            raise one.error


def _question_when_none_is_sound(
    readings: Sequence[WeighedReading], titles: Mapping[Panel, Titles], request: Request
) -> Question:
    likeliest = sorted(readings, key=_unlikeliness)[:_MOST_SHOWN]
    seems, advice = diagnose(titles, any(map(_has_named_accounts, likeliest[:1])))
    has_both = len(request.files) > 1 or len(request.sheets) > 1 or request.supply
    is_followed = any(map(request.has, re.findall(r"--[a-z-]+", advice)))
    if seems and not (advice == BOTH_FILES and has_both) and not request.marks_more_than_flows:
        return Question(seems, _what_to_mark(request) if is_followed else advice, likeliest[:1])
    why = "no reading holds up" if readings else "no figures have rows and columns that go together"
    advice = _what_to_mark(request)
    if not has_both:
        advice += " If this is a use table, give the supply table too."
    return Question(why, advice, likeliest)


def _what_to_mark(request: Request) -> str:
    flags = [
        "--flows",
        *["--supply"] * (len(request.files) > 1),
        "--final-demand",
        "--primary-inputs",
    ]
    if left := [flag for flag in (*flags, "--output") if not request.has(flag)]:
        return f"Say where the blocks are, with {', '.join(left)}."
    return "Check the ranges that you gave."


def _unlikeliness(one: WeighedReading) -> tuple[bool, int, float]:
    """A key that sorts first the readings that use the printed output: they show what is amiss."""
    output = one.reading.proposal.output
    by_name = output and output.kind is LineKind.OUTPUT and _has_named_accounts(one)
    return not by_name, len(one.faults), -one.weight


def _has_named_accounts(one: WeighedReading) -> bool:
    proposal, accounts = one.reading.proposal, one.reading.accounts
    return bool(proposal.labelled and accounts.value_added and accounts.households)


def describe_readings(question: Question) -> list[str]:
    lines = []
    for number, (one, hint) in enumerate(zip(question.readings, question.hints, strict=True), 1):
        output, _, added = one.figures
        lines.append(f"{number}. {one.reading.description}")
        lines.append(f"   output {figure(output)}, value added {figure(added)}")
        lines += [f"   but {text}" for text in (one.faults or one.doubts)[:3]]
        lines += [f"   to take it, add: {hint}"] if hint else []
    return lines


def _require_figures(grids: Sequence[Grid], request: Request) -> None:
    if not grids:
        raise InputError("there are no cells here", "Check the file.", Place(request.files[0]))
    for grid in grids:
        doubtful = np.argwhere(grid.kinds == CellKind.AMBIGUOUS).tolist()
        if len(doubtful) > 0.02 * grid.figures.sum() and not grid.sheet.name:
            hint = 'Give --decimal "," or --decimal ".", which sets the key `decimal`.'
            raise InputError(
                ambiguity(grid.text(*doubtful[-1]))[0], hint, grid.place(*doubtful[-1])
            )
    hidden = [np.argwhere(grid.kinds == CellKind.SUPPRESSED).tolist() for grid in grids]
    if all(
        len(cells) > 20 * np.count_nonzero(g.numbers)
        for g, cells in zip(grids, hidden, strict=True)
    ):
        span = f"{grids[0].address(*hidden[0][0])}:{grids[0].address(*hidden[0][-1])}"
        hint = "Choose a sheet that has figures."
        raise InputError('these cells are all "not available"', hint, grids[0].sheet.place(span))
