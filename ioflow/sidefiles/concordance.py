"""From the codes of another classification to a table's sectors."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ioflow.arrays import Array
from ioflow.config.satellites import Satellite
from ioflow.errors import InputError, Place, Problems
from ioflow.grids.grid import Grid
from ioflow.notes import warn
from ioflow.sidefiles.nested_codes import CodedFigures
from ioflow.sidefiles.other_columns import OtherColumns
from ioflow.sidefiles.records import Records
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex
from ioflow.table.sector_figures import SectorFigures
from ioflow.table.table import Table
from ioflow.words import fold_label, listed

_WEIGHTS = re.compile(r"weight|share|proportion|ratio|percent|%", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Concordance:
    """The sectors of the table that each code of another classification belongs to."""

    table: Table
    targets: dict[str, list[int]]  # for each code: positions among sectors, and then categories
    place: Place

    @cached_property
    def axis(self) -> Axis:
        """Every code, in every region of the table."""
        regions = self.table.sectors.region_names
        return Axis.of(
            list(self.targets) * len(regions), regions=[r for r in regions for _ in self.targets]
        )

    @cached_property
    def _users(self) -> Axis:
        return self.table.sectors + self.table.categories

    def carry(self, keyed: SectorFigures, entry: Satellite) -> SectorFigures:
        """Figures by code as figures by sector. Final users' are among the unknown labels."""
        self._require_known(keyed, entry)
        regions = self.table.sectors.regions + self.table.buyer_regions
        values = np.zeros((len(keyed.items), len(self._users)))
        sources: dict[int, list[int]] = {}
        for k in np.flatnonzero(keyed.present).tolist():
            code, region = self.axis.codes[k], self.axis.regions[k]
            targets = [j for j in self.targets[code] if regions[j] == region]
            if self.targets[code] and not targets and not entry.holds_rates:
                self._require_nothing(keyed, k)
            shares = np.ones(len(targets)) if entry.per_unit else self._shares(code, targets)
            values[:, targets] += np.outer(keyed.values[:, k], shares)
            for j in targets:
                sources.setdefault(j, []).append(k)
        self._check_sums(keyed, sources, entry)

        size = len(self.table.sectors)
        final_users = sorted(j for j in sources if j >= size)
        return replace(
            keyed,
            values=values[:, :size],
            present=np.array([j in sources for j in range(size)]),
            blank=np.array([j in sources and keyed.blank[sources[j]].all() for j in range(size)]),
            unknown=self._users.take(final_users),
            unknown_values=values[:, final_users],
        )

    def _require_known(self, keyed: SectorFigures, entry: Satellite) -> None:
        unknown, regions = keyed.unknown, LabelIndex(self.axis.region_names)
        if foreign := [region for region in unknown.regions if region and not regions.find(region)]:
            leave_out = "leave their lines out with `where`" if entry.sector else "delete theirs"
            hint = f"Spell regions as the table does, or {leave_out}."
            raise InputError(f"the table has no region {listed(foreign)}", hint, keyed.place)
        if len(unknown):
            raise InputError(
                f"there is no line for {listed(unknown.codes, 12)}, of {keyed.place.file.name}",
                "Give each code its sector, or an empty one to leave it out.",
                self.place,
            )

    def _require_nothing(self, keyed: SectorFigures, position: int) -> None:
        if keyed.values[:, position].any():
            code, region = self.axis.codes[position], self.axis.regions[position]
            message = f'region "{region}" has none of the sectors of "{code}"'
            raise InputError(message, "Add a line with one that it has.", self.place)

    def _shares(self, code: str, targets: list[int]) -> Array:
        """How a code is shared among its sectors: by output, and evenly where there is none."""
        table = self.table
        if len(targets) < 2:
            return np.ones(len(targets))
        if max(targets) >= len(table.sectors):
            message = f'"{code}" is shared by output, and a final user has none'
            raise InputError(message, "Give it sectors, or one category.", self.place)
        if not table.one_unit and len({table.units[j] for j in targets}) > 1:
            message = f'"{code}" is shared by output, and its sectors have unlike units'
            raise InputError(message, "Give a figure for each of them.", self.place)
        output = np.abs(table.output[targets])
        return output / output.sum() if output.any() else np.full(len(targets), 1 / len(targets))

    def _check_sums(
        self, keyed: SectorFigures, sources: dict[int, list[int]], entry: Satellite
    ) -> None:
        summed = {j: codes for j, codes in sources.items() if len(codes) > 1}
        if summed and entry.per_unit:
            sector, codes = next(iter(summed.items()))
            raise InputError(
                f"{self._users.named([sector])} has the rates of "
                f"{listed(self.axis.codes[k] for k in codes)}, and rates cannot be added up",
                "Give it one code, or give totals.",
                self.place,
            )
        used = sorted({k for codes in sources.values() for k in codes})
        wholes = keyed.values[:, used].sum(axis=0)
        if entry.splits and any(np.allclose(wholes, whole, rtol=0.02) for whole in (1, 100)):
            if summed:
                warn(
                    "unweighted-shares",
                    f"{entry.file.name} holds shares, so the codes of {self._users.named(summed)} "
                    "count alike whatever their size: give head counts to weight them",
                )
        elif not entry.per_unit:
            self._warn_of_parents(keyed, entry)

    def _warn_of_parents(self, keyed: SectorFigures, entry: Satellite) -> None:
        figures: dict[str, Array] = {}
        for k in keyed.order:
            if self.targets[code := self.axis.codes[k]]:
                figures[code] = figures.get(code, 0.0) + keyed.values[:, k]
        if parents := CodedFigures(figures, self.targets).parents():
            (parent, members), *others = parents.items()
            likewise = f", and likewise {listed(code for code, _ in others)}" if others else ""
            warn(
                "parent-code",
                f'{entry.file.name} counts both "{parent}" and {listed(members, 3)}, which seem to '
                f"be its parts{likewise}: if so, give either a code or its parts an empty sector "
                f"in {self.place.file.name}",
            )


def read_concordance(grid: Grid, table: Table, entry: Satellite) -> Concordance:
    """Read the file of codes and sectors.

    A code may also belong to a final demand category, as households' own emissions do.
    """
    listing, (codes, sectors) = _columns(grid, entry.sector)
    if listing.header >= 0:
        _account_for_other_columns(
            OtherColumns(listing, [codes, sectors], (), entry.ignore or ()), table
        )
    lines = list(zip(listing.rows, listing.texts(codes), listing.texts(sectors), strict=True))
    problems, spellings = Problems(), dict[str, str]()
    targets: dict[str, set[int]] = {}
    started = listing.header >= 0
    for row, code, label in lines:
        with problems.catch(grid.place(row, sectors)):
            try:
                found = _positions(table, label)
            except InputError:
                if started or sum(code == other for _, other, _ in lines) > 1:
                    raise
                continue  # a title, or the header
            started = started or bool(found)
            if found and not code:
                raise InputError(f'"{label}" has no code', "Give it one, or delete the line.")
            code = spellings.setdefault(fold_label(code), code)
            if code in targets and bool(targets[code]) != bool(found):
                raise InputError(f'"{code}" is both left out and kept', "Delete one of its lines.")
            if code:
                targets.setdefault(code, set()).update(found)
    problems.raise_any()
    if not any(targets.values()):
        hint = f"Give the file's code, and then the table's sector: {listed(table.sectors.codes)}."
        raise InputError("there is no sector of the table here", hint, grid.sheet.place())
    ordered = {code: sorted(found) for code, found in targets.items()}
    return Concordance(table, ordered, grid.sheet.place())


def _account_for_other_columns(others: OtherColumns, table: Table) -> None:
    listing, grid = others.listing, others.listing.grid
    fractions = []
    for column in others.columns:
        if others.is_ignored(column):
            continue
        if _WEIGHTS.search(listing.headings[column]) and grid.numeric[listing.rows, column].any():
            hint = "Delete the column: a code is shared among its sectors by their output."
            place = grid.place(listing.header, column)
            raise InputError("a concordance takes no weights", hint, place)
        if (grid.numbers[listing.rows, column] % 1).any() and len(set(listing.texts(column))) == 1:
            fractions.append(column)  # equal shares are weights too, though they do not differ
    others.refuse_unlike_units_and_years([listing])
    if unread := sorted({*fractions, *others.unread([listing], table.sectors)}):
        warn(
            "unread-columns",
            f"{grid.sheet.source.name} has columns that were not read: "
            f"{listed(map(listing.name, unread), 12)}. A code counts whole, and is shared among "
            "its sectors by their output: if that is right, write "
            f"{others.how_to_ignore(unread)} in the satellite",
        )


def _positions(table: Table, label: str) -> list[int]:
    if not label:
        return []
    if not table.sectors.lookup.find(label) and (users := table.categories.lookup.find(label)):
        return [len(table.sectors) + k for k in users]
    return list(table.sectors.select([label]).tolist())


def _columns(grid: Grid, code_heading: str | None) -> tuple[Records, list[int]]:
    """The columns of the codes and of the sectors. Among more than two, headings must tell."""
    filled = np.flatnonzero(grid.kinds.any(axis=0)).tolist()
    names = ["code", code_heading or "code"]
    listing = Records.headed(grid, [*names, "sector"])
    headings = [fold_label(heading) for heading in listing.headings]
    codes = [c for c in filled if headings[c] in map(fold_label, names) and headings[c] != "sector"]
    if len(codes) == 1 and headings.count("sector") == 1:
        return listing, [codes[0], headings.index("sector")]
    if len(codes) > 1 and len(filled) > 2:
        message = f"the codes may be in any of {listed(listing.headings[c] for c in codes)}"
        hint = "Rename the column that does not hold the file's codes."
        raise InputError(message, hint, grid.place(listing.header, codes[1]))
    if len(filled) != 2:
        raise InputError(
            "a concordance has two columns, the file's code and the table's sector",
            "Give those two alone, or head them `code` and `sector`.",
            grid.sheet.place(),
        )
    return Records(grid, -1, np.flatnonzero(grid.kinds.any(axis=1)).tolist()), filled
