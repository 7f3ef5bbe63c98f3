"""What a reading's lines are for: value added, wages, households and trade."""

from dataclasses import dataclass

from ioflow.importing.meanings import NOT_VALUE_ADDED, PARTS_OF_VALUE_ADDED, Role
from ioflow.importing.proposing.lines import Line
from ioflow.importing.proposing.margins import Signed
from ioflow.importing.proposing.proposal import Proposal


@dataclass(frozen=True)
class Accounts:
    value_added: tuple[str, ...]
    unplaced: tuple[str, ...]  # primary inputs that may or may not be value added
    wages: tuple[str, ...]
    households: tuple[str, ...]
    exports: tuple[str, ...]
    imports: tuple[str, ...]  # final demand that takes imports, and what is paid on them, off

    @classmethod
    def of(cls, proposal: Proposal) -> "Accounts":
        items, categories = proposal.items, proposal.categories
        verdicts = {name: _is_value_added(_first(lines), proposal) for name, lines in items.items()}
        added = tuple(name for name, verdict in verdicts.items() if verdict)
        negative = {
            name: lines
            for name, lines in categories.items()
            if sum(sign * line.values.sum() for line, sign in lines.items()) < 0
        }
        imports = _called(negative, Role.IMPORTS)
        return cls(
            value_added=() if proposal.has_only_wages else added,
            unplaced=tuple(name for name, verdict in verdicts.items() if verdict is None),
            wages=_called(items, Role.WAGES),
            households=_called(categories, Role.HOUSEHOLDS),
            exports=_called(categories, Role.EXPORTS),
            imports=imports and imports + _called(negative, Role.PRODUCT_TAXES, Role.TAXES),
        )


def _first(lines: Signed) -> Line:
    return next(iter(lines))


def _called(groups: dict[str, Signed], *roles: Role) -> tuple[str, ...]:
    return tuple(name for name, lines in groups.items() if _first(lines).role in roles)


def _is_value_added(line: Line, proposal: Proposal) -> bool | None:
    """By its name; else by the subtotal that holds it; else by its neighbours. None if unknown."""
    if (named := _by_name(line)) is not None:
        return named
    if line in proposal.below.parts_of(Role.VALUE_ADDED):
        return True
    if line in proposal.below.parts_of(Role.INTERMEDIATE):
        return False
    kept = list(proposal.inputs.kept)
    at = kept.index(line)
    before, after = (
        next((verdict for k in side if (verdict := _by_name(k)) is not None), None)
        for side in (reversed(kept[:at]), kept[at + 1 :])
    )
    if proposal.below.parts_of(Role.VALUE_ADDED) or line.in_corner:
        return False
    if any(k.role is Role.VALUE_ADDED and k.meaning.plainly for k in kept):
        return False  # value added is there whole
    if before is not None and after in (before, None):
        return before or None
    return None


def _by_name(line: Line) -> bool | None:
    if line.role in NOT_VALUE_ADDED or line.role is Role.INTERMEDIATE:
        return False
    return True if line.role in (*PARTS_OF_VALUE_ADDED, Role.VALUE_ADDED) else None
