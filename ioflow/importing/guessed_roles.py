"""What a reading's lines are for: value added, wages and households."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from ioflow.importing.proposals.conventions import (
    sums_in,
)
from ioflow.importing.proposals.proposal import Proposal
from ioflow.readers.detection.line import Line, SignedLines
from ioflow.vocabulary.meanings import NOT_VALUE_ADDED, PARTS_OF_VALUE_ADDED, LineKind, meaning


@dataclass(frozen=True)
class GuessedRoles:
    value_added: tuple[str, ...]
    unplaced: tuple[str, ...]  # primary inputs that may or may not be value added
    wages: tuple[str, ...]
    households: tuple[str, ...]
    vague: tuple[str, ...]  # value added and final demand of no known kind
    doubts: Mapping[LineKind, str] = field(default_factory=dict)  # of wages, households or imports

    @property
    def after_wages(self) -> list[str]:
        """Value added that may be more of them."""
        return [b for a, b in pairwise(self.value_added) if a in self.wages and b in self.vague]

    @classmethod
    def of(cls, proposal: Proposal) -> "GuessedRoles":
        items, categories = proposal.items, proposal.categories
        verdicts = {name: _is_value_added(_first(lines), proposal) for name, lines in items.items()}
        added = tuple(name for name, verdict in verdicts.items() if verdict)
        lines = {name: items[name] for name in added} | categories
        wages = _called(items, LineKind.WAGES)
        # Wages are never all of value added, but their heading may seem to stand over all of it.
        is_all = len(wages) > 2 and wages == added and not proposal.has_only_wages
        return cls(
            value_added=() if proposal.has_only_wages else added,
            unplaced=tuple(name for name, verdict in verdicts.items() if verdict is None),
            wages=() if is_all else wages,
            households=_households(categories),
            vague=tuple(name for name in lines if _is_vague(lines[name])),
            doubts=_doubts_of_supply(proposal),
        )


def _doubts_of_supply(proposal: Proposal) -> dict[LineKind, str]:
    guesses = [
        f'"{line.name}" ({line.place}) under `{proposal.supply_keys[line]}`'
        for line in proposal.unknown_supply_lines
    ]
    doubt = (
        f"nothing shows what some lines of the supply table are, and GDP counts taxes but not "
        f"imports: check {', '.join(guesses)} in table.yaml"
    )
    return {LineKind.IMPORTS: doubt} if guesses else {}


def _first(lines: SignedLines) -> Line:
    return next(iter(lines))


def _is_vague(lines: SignedLines) -> bool:
    line = _first(lines)
    kinds = (LineKind.UNKNOWN, LineKind.VALUE_ADDED, LineKind.FINAL_DEMAND)
    return line.kind in kinds and not meaning(line.name).known


def _called(groups: dict[str, SignedLines], *kinds: LineKind) -> tuple[str, ...]:
    return tuple(name for name, lines in groups.items() if _first(lines).kind in kinds)


def _households(categories: dict[str, SignedLines]) -> tuple[str, ...]:
    """The columns of households' consumption: not their investment, nor a mere mention."""
    run: list[str] = []
    for name, lines in categories.items():
        line = _first(lines)
        if line.kind is LineKind.HOUSEHOLDS or (run and not line.meaning.plainly):
            run.append(name)  # among their columns, "Stock commissions" is theirs too
        elif run and line.kind in (LineKind.INVESTMENT, LineKind.GOVERNMENT):
            break
    theirs = [
        k for k, name in enumerate(run) if _first(categories[name]).kind is LineKind.HOUSEHOLDS
    ]
    found = run[: theirs[-1] + 1] if theirs else []
    plain = any(_first(categories[name]).meaning.plainly for name in found)
    if len(found) > 1 and not plain and not _called(categories, LineKind.GOVERNMENT):
        return ()  # nothing shows where their heading ends
    unnamed = _called(categories, LineKind.UNKNOWN, LineKind.SECTOR, LineKind.FINAL_DEMAND)
    spent, unexplained = (
        sum(line.values.sum() for name in names for line in categories[name])
        for names in (found, unnamed)
    )
    return tuple(found) if plain or spent > unexplained else ()


def _is_value_added(line: Line, proposal: Proposal) -> bool | None:
    """Whether a row is value added, by its name, subtotal or neighbours. None if unknown."""
    if (named := _by_name(line)) is not None:
        return named
    sums = sums_in(proposal.inputs.border)
    # "Total primary inputs" may hold imports too, and then shows nothing.
    named_sums = [k.parts for k in sums if k.line.kind is LineKind.VALUE_ADDED]
    pure = [parts for parts in named_sums if not any(k.may_be_a_purchase for k in parts)]
    if added := set().union(*pure) or _closing_rows(proposal):
        return line in added
    if any(line in k.parts for k in sums if k.line.kind is LineKind.INTERMEDIATE):
        return False
    kept = list(proposal.inputs.kept)
    at = kept.index(line)
    before, after = (
        next((verdict for k in side if (verdict := _by_name(k)) is not None), None)
        for side in (reversed(kept[:at]), kept[at + 1 :])
    )
    if line.in_corner or (named_sums and line not in set().union(*named_sums)):
        return False
    if any(k.kind is LineKind.VALUE_ADDED and k.meaning.plainly for k in kept):
        return False  # value added is there whole
    if before is not None and after in (before, None):
        return before or None
    return None


def _closing_rows(proposal: Proposal) -> set[Line]:
    """The last rows, if a subtotal sets them apart from imports: value added in any language."""
    kept, demand = list(proposal.inputs.kept), proposal.demand
    if any(map(_by_name, kept)):
        return set()
    taken_off = demand.deducted or any(sign * k.values.sum() < 0 for k, sign in demand.kept.items())
    for total in sorted(
        sums_in(proposal.inputs.border), key=lambda k: (k.with_flows, -len(k.parts))
    ):
        rows = set(kept) - total.parts if total.with_flows else total.parts & set(kept)
        others = set(kept) - rows
        apart = any(line.in_corner for line in others)
        if not total.with_flows:
            apart |= bool(taken_off) or any(line.kind is LineKind.IMPORTS for line in others)
        paid_by_final_users = any(line.may_be_a_purchase for line in rows)
        if len(rows) > 1 and rows == set(kept[-len(rows) :]) and apart and not paid_by_final_users:
            return rows
    return set()


def _by_name(line: Line) -> bool | None:
    if line.kind in NOT_VALUE_ADDED or line.kind is LineKind.INTERMEDIATE:
        return False
    return True if line.kind in (*PARTS_OF_VALUE_ADDED, LineKind.VALUE_ADDED) else None
