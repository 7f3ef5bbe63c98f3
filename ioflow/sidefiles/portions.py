"""What each code of a list gives to a table's sectors, and how one is shared among several."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ioflow.arrays import Array, ratio
from ioflow.config.satellites import Satellite
from ioflow.errors import InputError
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.labels import select_labels
from ioflow.table.sector_figures import SectorFigures
from ioflow.table.table import Table
from ioflow.words import listed


@dataclass(frozen=True, eq=False)
class Portion:
    """A code's figures in one region; of a group, only what it has beyond its members."""

    code: str
    region: str
    targets: Sequence[int]  # positions among the sectors of every region, and then the categories
    values: Array  # of each item
    is_blank: bool = False


@dataclass(frozen=True, eq=False)
class Sharing:
    table: Table
    entry: Satellite

    @cached_property
    def users(self) -> Axis:
        return self.table.sectors + self.table.categories

    @cached_property
    def _weights(self) -> tuple[str, Array]:
        accounts = self.table.satellites
        name = select_labels(["output", *accounts], [self.entry.weights or "output"], "account")[0]
        return name, self.table.output if name == "output" else accounts[name].summed(name)

    def shares(self, portion: Portion) -> Mapping[int, float]:
        """Each sector's share: by the weights, by output where they are nil, or else evenly."""
        table, code = self.table, portion.code
        regions = table.sectors.regions + table.buyer_regions
        targets = [j for j in portion.targets if regions[j] == portion.region]
        if portion.targets and not targets and portion.values.any() and not self.entry.holds_rates:
            message = f'region "{portion.region}" has none of the sectors of "{code}"'
            raise InputError(message, "Add a line with one that it has.")
        if len(targets) < 2 or self.entry.per_unit:
            return dict.fromkeys(targets, 1.0)
        name, weights = self._weights
        if max(targets) >= len(table.sectors):
            message = f'"{code}" is shared by {name}, and a final user has none'
            raise InputError(message, "Give it sectors, or one category.")
        if name == "output" or not weights[targets].any():
            weights = table.output
            if not table.one_unit and len({table.units[j] for j in targets}) > 1:
                message = f'"{code}" is shared by output, and its sectors have unlike units'
                raise InputError(message, "Give a figure for each of them, or name `weights`.")
        sizes = np.abs(weights[targets])
        return dict(zip(targets, ratio(sizes, sizes.sum(), 1 / len(targets)).tolist(), strict=True))

    def by_sector(self, portions: list[Portion], keyed: SectorFigures) -> SectorFigures:
        """Figures by code as figures by sector. Final users' are among the unknown labels."""
        values = np.zeros((len(keyed.items), len(self.users)))
        sources: dict[int, list[Portion]] = {}
        divided = []
        for portion in portions:
            shares = self.shares(portion)
            values[:, list(shares)] += np.outer(portion.values, list(shares.values()))
            for j in shares:
                sources.setdefault(j, []).append(portion)
            if len(shares) > 1 and portion.values.any():
                divided.append(portion)
        self._check_sums(sources)
        weighted_by, _ = self._weights
        if divided and not self.entry.holds_rates:
            share = percent_of(divided, [p for p in portions if p.targets], keyed, self.entry)
            divided.sort(key=lambda portion: -np.abs(portion.values).sum())
            warn(
                "codes-divided",
                f"in {self.entry.label}, codes with {share} belong to several sectors, and were "
                f"shared among them by {weighted_by}: {listed((p.code for p in divided), 3)}. For "
                "exact figures, use a file of finer codes",
            )
        size = len(self.table.sectors)
        final_users = sorted(j for j in sources if j >= size)
        return replace(
            keyed,
            values=values[:, :size],
            present=np.array([j in sources for j in range(size)]),
            blank=np.array(
                [j in sources and all(p.is_blank for p in sources[j]) for j in range(size)]
            ),
            unknown=self.users.take(final_users),
            unknown_values=values[:, final_users],
            given=None,
        )

    def _check_sums(self, sources: dict[int, list[Portion]]) -> None:
        codes = {j: {p.code: p for p in portions if p.code} for j, portions in sources.items()}
        if not (summed := [j for j in codes if len(codes[j]) > 1]):
            return
        if self.entry.per_unit:
            raise InputError(
                f"{self.users.named(summed[:1])} has the rates of {listed(codes[summed[0]])}, "
                "and rates cannot be added up",
                "Give it one code, or give totals.",
            )
        used = [portion.values for some in codes.values() for portion in some.values()]
        if are_shares(np.column_stack(used), self.entry):
            warn(
                "unweighted-shares",
                f"{self.entry.label} holds shares, so the codes of {self.users.named(summed)} "
                "count alike whatever their size: give head counts to weight them",
            )


def are_shares(values: Array, entry: Satellite) -> bool:
    """Whether each code's items come to 1 or to 100, and so are not head counts."""
    wholes = values.sum(axis=0)
    return bool(entry.splits) and any(np.allclose(wholes, whole, rtol=0.02) for whole in (1, 100))


def percent_of(
    some: list[Portion], every: list[Portion], keyed: SectorFigures, entry: Satellite
) -> str:
    """How much of the total some portions have. Items in unlike units have no one total."""
    part, whole = (np.abs([p.values for p in portions]).sum(axis=0) for portions in (some, every))
    has_total = isinstance(entry.unit, str) and len({item.unit for item in keyed.stated}) == 1
    share = part.sum() / whole.sum() if has_total else ratio(part, whole).max()
    percent = f"{100 * share:.3g}%" if share >= 1e-4 else "under 0.01%"
    return f"{percent} of the total" if has_total else f"as much as {percent} of an item"
