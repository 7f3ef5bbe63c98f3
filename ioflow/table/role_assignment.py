"""Giving a table's lines their roles: as its manifest says, and else by their words."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ioflow.errors import InputError, Place, Problems
from ioflow.table.label_roles import role_of_category, role_of_input, role_of_satellite
from ioflow.table.labels import LabelIndex
from ioflow.table.roles import EITHER_SIDE, FINAL_USES, VALUE_ADDED, Role, RoleByLabel, Roles
from ioflow.table.table import Table
from ioflow.vocabulary.meanings import names_no_producer
from ioflow.words import suggestion

Given = Mapping[Role, Sequence[str]]  # labels or globs

# Each kind of line: its field of Roles, what it is called, and the roles that it can have.
_SIDES: dict[str, tuple[str, tuple[Role, ...]]] = {
    "of_categories": ("final demand category", (*FINAL_USES, *EITHER_SIDE)),
    "of_inputs": ("primary input", (*VALUE_ADDED, *EITHER_SIDE)),
    "of_satellites": ("satellite", ("jobs",)),
}


def with_given_roles(
    table: Table, given: Given, place: Callable[[Role], Place | None], whole: bool = True
) -> Table:
    """Each line that is named gets that role. If `whole`, every other line loses it."""
    named: dict[str, dict[str, Role]] = {side: {} for side in _SIDES}
    problems = Problems()
    for role, patterns in given.items():
        for pattern in patterns:
            with problems.catch(place(role)):
                for side, label in _require_lines(table, role, pattern):
                    if (first := named[side].setdefault(label, role)) != role:
                        message = f'"{label}" has two roles, {first} and {role}'
                        raise InputError(message, "Keep it under one of them.")
    problems.raise_any()

    def lines(side: str) -> RoleByLabel:
        earlier: RoleByLabel = getattr(table.roles, side)
        lost = [label for label, role in earlier.items() if whole and role in given]
        return {**earlier, **dict.fromkeys(lost), **named[side]}

    roles = Roles(
        of_categories=lines("of_categories"),
        of_inputs=lines("of_inputs"),
        of_satellites=lines("of_satellites"),
        given=tuple(dict.fromkeys([*table.roles.given, *given])),
    )
    return replace(table, roles=roles)


def lines_named(table: Table, role: Role, pattern: str) -> list[tuple[str, str]]:
    """The side and label of each line that a label or glob selects, and that can have the role."""
    sides = {side: labels for side, labels in _labels(table).items() if role in _SIDES[side][1]}
    if "of_categories" in sides and pattern not in (groups := table.category_labels([pattern])):
        return [("of_categories", group) for group in groups]
    for find in (LabelIndex.find, LabelIndex.glob):
        found = [
            (side, labels.codes[k]) for side, labels in sides.items() for k in find(labels, pattern)
        ]
        if found:
            return _without_buyers(table, found)
    return []


def _without_buyers(table: Table, found: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Leave out a column of exports that has the same label as a row of imports."""
    rows = {label for side, label in found if side == "of_inputs"}
    return [
        (side, label)
        for side, label in found
        if not (side == "of_categories" and label in rows and table.category_totals[label] > 0)
    ]


def _require_lines(table: Table, role: Role, pattern: str) -> list[tuple[str, str]]:
    if found := lines_named(table, role, pattern):
        return found
    sides = [side for side in _SIDES if role in _SIDES[side][1]]
    nouns = " or ".join(_SIDES[side][0] for side in sides)
    choices = [label for side in sides for label in _labels(table)[side].choices]
    message = f'no {nouns} "{pattern}" in the table, to have the role {role}'
    raise InputError(message, suggestion(pattern, choices))


def _labels(table: Table) -> dict[str, LabelIndex]:
    lookups = (
        table.categories.lookup,
        LabelIndex(table.primary.items),
        LabelIndex(list(table.satellites)),
    )
    return dict(zip(_SIDES, lookups, strict=True))


def with_roles_by_words(table: Table) -> Table:
    """Decide the lines that are still new, and forget those that are gone."""
    roles = table.roles

    def decided(earlier: RoleByLabel, guessed: RoleByLabel) -> RoleByLabel:
        return {
            label: earlier.get(label, None if role in roles.given else role)
            for label, role in guessed.items()
        }

    satellites = {
        name: None if account.follows else role_of_satellite(name, account.items, account.units)
        for name, account in table.satellites.items()
    }
    inputs = {item: role_of_input(item, item in table.value_added) for item in table.primary.items}
    if table.value_added != table.primary.items:  # listed as value added, it is no trade margin
        inputs |= {item: None for item in table.value_added if inputs[item] == "margins"}
    names = dict.fromkeys((*table.sectors.names, *table.products.names))
    roles = replace(
        roles,
        of_categories=decided(roles.of_categories, _roles_of_categories(table)),
        of_inputs=decided(roles.of_inputs, inputs),
        of_satellites=decided(roles.of_satellites, satellites),
        not_producers=tuple(filter(names_no_producer, names)),
    )
    return replace(table, roles=roles)


def _roles_of_categories(table: Table) -> RoleByLabel:
    """Each category's role, by its code and else by its name."""
    names = dict(zip(table.categories.codes, table.categories.names, strict=True))
    return {
        code: role_of_category(code, total < 0) or role_of_category(names[code], total < 0)
        for code, total in table.category_totals.items()
    }


def with_roles_of_households(table: Table) -> Table:
    """Give what closed groups spend the role households, unless their words say government.

    Where no line is known to be wages, they are what the first households earn.
    """
    roles = table.roles
    names = dict(zip(table.categories.codes, table.categories.names, strict=True))
    settled = roles.categories(*roles.given)
    for group in table.households:
        spenders = set()
        for code in filter(names.__contains__, group.spending):
            words = map(role_of_category, (group.name, code, names[code]))
            role: Role = "government" if "government" in words else "households"
            spenders.add(role)
            if role not in roles.given and code not in settled:
                roles = roles.with_categories(role, [code])
        if roles.lacks("wages") and "households" in spenders:
            unknown = [item for item in group.income if item in roles.inputs(None)]
            roles = roles.with_inputs("wages", unknown)
    return replace(table, roles=roles)
