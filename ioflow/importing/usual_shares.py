"""Wages and households' spending, held against the shares of value added that economies have."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ioflow.importing.evidence.weights import TEACHING_SIZE
from ioflow.importing.guessed_roles import GuessedRoles
from ioflow.table.plausibility import HOUSEHOLDS, WAGES, UsualRange
from ioflow.table.table import Table
from ioflow.vocabulary import plain
from ioflow.vocabulary.meanings import LineKind, is_wordy, says, word_pattern
from ioflow.words import listed

_BRACKETS = re.compile(r"\([^()]*\)")
_WORD = re.compile(r"[^\W\d_]{4}|[\u3040-\ud7af]{2}")  # shorter ones only join others


@dataclass(frozen=True)
class _Guess:
    kind: LineKind
    lines: tuple[str, ...]
    shares: Mapping[str, float]  # of value added, for every line of that side in its order
    limits: UsualRange
    may_be_large: bool  # so that only a share far above the usual ones counts against it

    def share(self, lines: Sequence[str]) -> float:
        return sum(self.shares[line] for line in lines)

    def is_usual(self, lines: Sequence[str]) -> bool:
        return self.limits.usual[0] <= self.share(lines) <= self.limits.usual[1]

    @property
    def passes(self) -> bool:
        most = (self.limits.bearable if self.may_be_large else self.limits.usual)[1]
        return not self.lines or self.limits.usual[0] <= self.share(self.lines) <= most


def with_usual_shares(accounts: GuessedRoles, table: Table) -> GuessedRoles:
    """Replace a guess at wages or households whose share is unusual, with another or none."""
    paid = dict(zip(table.primary.items, table.primary.amounts.sum(axis=1), strict=True))
    added = sum(paid[item] for item in accounts.value_added)
    if added <= 0 or not table.has_base:
        return accounts
    earned = {item: paid[item] / added for item in paid}
    bought = table.final_demand.sum(axis=0) + table.paid.final.sum(axis=0)
    codes = np.array(table.categories.codes)
    spent = {code: bought[codes == code].sum() / added for code in table.categories.codes}

    is_small = len(table.sectors) < TEACHING_SIZE
    pay = _Guess(LineKind.WAGES, accounts.wages, earned, WAGES, may_be_large=is_small)
    wages, of_wages = _lines_and_doubt(pay, accounts)
    spending = _Guess(
        LineKind.HOUSEHOLDS, accounts.households, spent, HOUSEHOLDS, may_be_large=True
    )
    households, of_households = _lines_and_doubt(spending, accounts)
    doubts = {LineKind.WAGES: of_wages, LineKind.HOUSEHOLDS: of_households}
    return replace(
        accounts,
        wages=wages,
        households=households,
        doubts={**accounts.doubts, **{role: doubt for role, doubt in doubts.items() if doubt}},
    )


def _lines_and_doubt(guess: _Guess, accounts: GuessedRoles) -> tuple[tuple[str, ...], str]:
    """The lines that have the role, and what the user should know of them."""
    if guess.passes:
        return guess.lines, ""
    low, high = guess.limits.usual
    failure = (
        f"{listed(guess.lines)} is {guess.share(guess.lines):.0%} of value added, where "
        f"{low:.0%} to {high:.0%} is usual for {guess.kind}"
    )
    key = f"`{guess.kind}` under `roles` in table.yaml"
    is_whole = _is_whole(guess)
    # A name vouches for its own line, and not for those that were added to it.
    if not is_whole or len(guess.lines) > 1:
        passing = [lines for lines in _alternatives(guess, accounts.vague) if guess.is_usual(lines)]
        if len(passing) == 1:
            (lines,) = passing
            taken = f"{listed(lines)} was taken, which is {guess.share(lines):.0%}"
            return lines, f"{failure}, so {taken}: check {key}"
    if is_whole:
        return guess.lines, f"{failure}. It was taken for its name: check {key}"
    return (), f"{failure}, so no line was taken: name them as {key}"


def _is_whole(guess: _Guess) -> bool:
    """Whether the lines are named as all of the role, as "Wages in kind" alone is not."""
    main = [line for line in guess.lines if not says(line, "part_of_pay")]
    return len(main) > 1 or any(_names_the_whole(line, guess.kind) for line in main)


def _names_the_whole(label: str, kind: LineKind) -> bool:
    """Whether it is a code, or has no word that narrows its role, as "rural" or "overtime" do."""
    rest = _BRACKETS.sub(" ", plain(label))
    for key in (kind, LineKind.FINAL_DEMAND, "total", "unqualified"):
        rest = re.sub(f"(?:{word_pattern('lines', key).pattern})[a-zа-я]*", " ", rest)
    return not is_wordy(label) or not _WORD.search(rest)


def _alternatives(guess: _Guess, vague: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Other sets of lines: with neighbours of no known kind, or just the one whole line."""
    order = list(guess.shares)
    places = [order.index(line) for line in guess.lines]
    first, last = min(places), max(places)
    free = {*guess.lines, *vague}
    found = [
        tuple(line for line in order[start : stop + 1] if line in free)
        for start in range(first + 1)
        for stop in range(last, len(order))
        if free.issuperset(order[start:first] + order[last : stop + 1])
    ]
    if guess.share(guess.lines) > guess.limits.usual[1]:
        found = [(line,) for line in guess.lines if _names_the_whole(line, guess.kind)]
    yield from found
