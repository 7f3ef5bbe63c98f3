"""Propose, read and judge; then take one reading, or put a question."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from ioflow.errors import InputError, Place
from ioflow.files.numerals import CellKind, ambiguity
from ioflow.grids.grid import Grid
from ioflow.importing.evidence.diagnosis import diagnose
from ioflow.importing.evidence.type_two import total_income
from ioflow.importing.evidence.verdict import Choice, WeighedReading, choices, weigh_reading
from ioflow.importing.panels.panel import Panel
from ioflow.importing.panels.titles import Titles
from ioflow.importing.proposals.search import propose_readings
from ioflow.importing.reading import Reading, Unreadable, read_proposal
from ioflow.importing.request import Request
from ioflow.importing.sources import Sources
from ioflow.vocabulary.meanings import LineKind
from ioflow.words import figure, listed

_MOST_SHOWN = 3
_LAST_RESORTS = 12  # how many unbalanced readings are read, when there is nothing better to show
_BEYOND_RATIOS = 50  # figures above this are amounts, and not coefficients or an inverse


@dataclass(frozen=True, eq=False)
class Decision:
    chosen: WeighedReading
    others: Mapping[int, WeighedReading]  # by their numbers for --pick


@dataclass(frozen=True, eq=False)
class Question:
    why: str
    advice: str
    readings: Sequence[WeighedReading]  # the likeliest first


def decide(sources: Sources, request: Request) -> Decision | Question:
    _require_figures(sources.grids, request)
    # The matrices are small and many, so threads only wait on one another. Junk may overflow.
    with threadpool_limits(1), np.errstate(all="ignore"):
        return _decide(sources, request)


def _decide(sources: Sources, request: Request) -> Decision | Question:
    titles = _of_the_year(sources.titles, request)
    panels, proposed = list(titles), list(propose_readings(titles, request))
    tried = [read_proposal(proposal, sources) for proposal in proposed if proposal.is_promising]
    readings = [weigh_reading(one, panels, request) for one in tried if isinstance(one, Reading)]
    found = _without_mere_coefficients(choices(readings), panels)
    if not found:
        _refuse_bad_cell([one for one in tried if isinstance(one, Unreadable)])
        rest = [proposal for proposal in proposed if not proposal.is_promising]
        rest.sort(key=lambda proposal: (not proposal.labelled, -len(proposal.block.rows)))
        more = (read_proposal(proposal, sources) for proposal in rest[:_LAST_RESORTS])
        readings += [
            weigh_reading(one, panels, request) for one in more if isinstance(one, Reading)
        ]
        found = _without_mere_coefficients(choices(readings), panels)
    if not found:
        return _question_when_none_is_sound(readings, titles)
    number = request.pick or 1
    if number > len(found):
        raise InputError(f"there is no table {number}", f"Give --pick 1 to {len(found)}.")
    choice = found[number - 1]
    if choice.rivals:
        why = "these readings fit about equally well, and differ in their figures"
        return Question(why, "Import again with the hint of one.", [choice.best, *choice.rivals])
    if request.year and not request.pick and (twins := _undated_twins(found)):
        why = f"no title says which of these is for {request.year}"
        return Question(why, "Import again with --sheet or --pick.", twins[:_MOST_SHOWN])
    others = {k: other.best for k, other in enumerate(found, 1) if other is not choice}
    income = total_income(choice.best.reading, panels)
    return Decision(replace(choice.best, total_income=income), others)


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
    readings: Sequence[WeighedReading], titles: Mapping[Panel, Titles]
) -> Question:
    likeliest = sorted(readings, key=_unlikeliness)[:_MOST_SHOWN]
    seems, advice = diagnose(titles, any(map(_has_named_accounts, likeliest[:1])))
    if seems:
        return Question(seems, advice, likeliest[:1])
    why = "no reading holds up" if readings else "no figures have rows and columns that go together"
    advice = "Import again with --sheet, --flows RANGE or --output LINE. If this is a use table, "
    return Question(why, advice + "give the supply table too.", likeliest)


def _unlikeliness(one: WeighedReading) -> tuple[bool, int, float]:
    """A key that sorts first the readings that use the printed output: they show what is amiss."""
    output = one.reading.proposal.output
    by_name = output and output.kind is LineKind.OUTPUT and _has_named_accounts(one)
    return not by_name, len(one.faults), -one.weight


def _has_named_accounts(one: WeighedReading) -> bool:
    proposal, accounts = one.reading.proposal, one.reading.accounts
    return bool(proposal.labelled and accounts.value_added and accounts.households)


def describe_readings(readings: Sequence[WeighedReading]) -> list[str]:
    lines = []
    for number, one in enumerate(readings, 1):
        output, _, added = one.figures
        lines.append(f"{number}. {one.reading.description}")
        lines.append(f"   output {figure(output)}, value added {figure(added)}")
        lines += [f"   but {text}" for text in (one.faults or one.doubts)[:3]]
        lines.append(f"   hint: {hint_for(one.reading)}")
    return lines


def hint_for(reading: Reading) -> str:
    block, output = reading.proposal.block, reading.proposal.output
    alone = block.panel.sheet and not reading.proposal.supply
    sheet = ["--sheet", block.panel.sheet] if alone else []
    line = ["--output", *output.addresses()] if output else []
    return shlex.join([*sheet, "--flows", block.address, *line])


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
