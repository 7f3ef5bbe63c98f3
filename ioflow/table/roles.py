"""What each line of a table is: exports, wages, jobs and so on.

Roles are decided once, when a table is built. Nothing after that looks at a label's words.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias, get_args

Role: TypeAlias = Literal[
    "households",
    "government",
    "investment",
    "inventories",
    "exports",
    "wages",
    "surplus",
    "production_taxes",
    "imports",
    "product_taxes",
    "margins",
    "adjustments",
    "jobs",
]
ROLES: tuple[Role, ...] = get_args(Role)
FINAL_USES: tuple[Role, ...] = ("households", "government", "investment", "inventories", "exports")
VALUE_ADDED: tuple[Role, ...] = ("wages", "surplus", "production_taxes")
# A primary input, or negative final demand.
EITHER_SIDE: tuple[Role, ...] = ("imports", "product_taxes", "margins", "adjustments")

RoleByLabel: TypeAlias = Mapping[str, Role | None]


@dataclass(frozen=True)
class Roles:
    """Each line's role, in the table's order. None is for a line that was found to have none."""

    of_categories: RoleByLabel = field(default_factory=dict)
    of_inputs: RoleByLabel = field(default_factory=dict)
    of_satellites: RoleByLabel = field(default_factory=dict)
    given: tuple[Role, ...] = ()  # by a manifest, which makes them whole
    not_producers: tuple[str, ...] = ()  # sectors named as an institution, a factor or a total

    def categories(self, *roles: Role | None) -> tuple[str, ...]:
        return _having(self.of_categories, roles)

    def inputs(self, *roles: Role | None) -> tuple[str, ...]:
        return _having(self.of_inputs, roles)

    @property
    def jobs(self) -> tuple[str, ...]:
        return _having(self.of_satellites, ["jobs"])

    def labels(self, role: Role) -> tuple[str, ...]:
        """The labels with this role, whether they are categories, primary inputs or satellites."""
        sides = (self.of_categories, self.of_inputs, self.of_satellites)
        return tuple(dict.fromkeys(label for side in sides for label in _having(side, [role])))

    def lacks(self, role: Role) -> bool:
        """Whether no line has it, and no manifest said that the table has none."""
        return role not in self.given and not self.labels(role)

    def by_role(self) -> dict[str, list[str]]:
        """Each role that some line has, with its labels."""
        return {role: list(labels) for role in ROLES if (labels := self.labels(role))}

    def as_given(self) -> dict[str, list[str]]:
        """The key `roles` of a manifest that keeps them all, and those given as none."""
        labels = self.by_role()
        return {role: labels.get(role, []) for role in ROLES if not self.lacks(role)}

    def with_categories(self, role: Role | None, labels: Iterable[str]) -> "Roles":
        return replace(self, of_categories={**self.of_categories, **dict.fromkeys(labels, role)})

    def with_inputs(self, role: Role | None, labels: Iterable[str]) -> "Roles":
        return replace(self, of_inputs={**self.of_inputs, **dict.fromkeys(labels, role)})


def _having(lines: RoleByLabel, roles: Iterable[Role | None]) -> tuple[str, ...]:
    return tuple(label for label, role in lines.items() if role in roles)
