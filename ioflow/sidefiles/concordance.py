"""From the codes of another classification to a table's sectors."""

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import compress

import numpy as np

from ioflow.arrays import Array
from ioflow.config.satellites import Satellite
from ioflow.config.shocks import LedgerCodes
from ioflow.config.side_files import ConcordanceFile
from ioflow.errors import InputError, Place, Problems
from ioflow.grids.grid import Grid
from ioflow.notes import warn
from ioflow.sidefiles.nested_codes import CodedFigures
from ioflow.sidefiles.other_columns import OtherColumns
from ioflow.sidefiles.portions import Portion, are_shares
from ioflow.sidefiles.records import Records
from ioflow.sidefiles.selection import selected_lines
from ioflow.table.axis import Axis
from ioflow.table.labels import pair_labels
from ioflow.table.sector_figures import SectorFigures
from ioflow.words import fold_label, listed

_WEIGHTS = re.compile(r"weight|share|proportion|ratio|percent|%", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Concordance:
    """The sectors of the table that each code of another classification belongs to."""

    targets: dict[str, list[int]]  # for each code: positions among sectors, and then categories
    place: Place

    @cached_property
    def globs(self) -> list[str]:
        return [code for code in self.targets if any(mark in code for mark in "*?[")]

    def matches(self, code: str) -> bool:
        return code in self.targets or any(_fits(code, glob) for glob in self.globs)

    def with_globs_applied(self, codes: list[str], problems: Problems) -> "Concordance":
        """Give each of a file's codes that has no line of its own that of its narrowest glob."""
        targets, exact = dict(self.targets), pair_labels(codes, list(self.targets))
        for code in (code for k, code in enumerate(codes) if k not in exact):
            fitting = [glob for glob in self.globs if _fits(code, glob)]
            narrowest = [g for g in fitting if not any(_is_wider(g, other) for other in fitting)]
            if len({tuple(targets[glob]) for glob in narrowest}) > 1:
                message = f'"{code}" matches {listed(narrowest)}, which have other sectors'
                problems.add(message, "Give it a line of its own.", self.place)
            if narrowest:
                targets[code] = targets[narrowest[0]]
        return Concordance(targets, self.place)

    def require_known(self, keyed: SectorFigures) -> None:
        if len(keyed.unknown):
            raise InputError(
                f"there is no line for {listed(keyed.unknown.codes, 12)}, of "
                f"{keyed.place.file.name}",
                "Give each code its sector, or an empty one to leave it out.",
                self.place,
            )

    def portions(self, keyed: SectorFigures, axis: Axis, entry: Satellite) -> list[Portion]:
        used = [k for k in keyed.order if self.targets[axis.codes[k]]]
        if not entry.per_unit and not are_shares(keyed.values[:, used], entry):
            self._warn_of_parents(keyed, axis, entry)
        lines = zip(axis.codes, axis.regions, keyed.values.T, keyed.blank, strict=True)
        return [
            Portion(code, region, self.targets[code], values, bool(blank))
            for code, region, values, blank in compress(lines, keyed.present)
        ]

    def _warn_of_parents(self, keyed: SectorFigures, axis: Axis, entry: Satellite) -> None:
        figures: dict[str, Array] = {}
        for k in keyed.order:
            if self.targets[code := axis.codes[k]]:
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


def _fits(code: str, glob: str) -> bool:
    return fnmatchcase(code.casefold(), glob.casefold())


def _is_wider(glob: str, other: str) -> bool:
    return _fits(other, glob) and not _fits(glob, other)


def read_concordance(
    grid: Grid,
    file: ConcordanceFile,
    axes: tuple[Axis, Axis],
    entry: Satellite | LedgerCodes,
    problems: Problems,
) -> Concordance:
    """Read the file of codes and sectors. What is wrong with its lines is added to `problems`.

    `axes` are the sectors and the categories: a code may also belong to one of the latter,
    as households' own emissions do.
    """
    listing, (codes, sectors) = _columns(grid, file, entry.sector)
    if listing.header >= 0:
        chosen = list(map(listing.column, file.where))
        owner = "ledger's entry" if isinstance(entry, LedgerCodes) else "satellite"
        with problems.catch():
            others = OtherColumns(listing, [codes, sectors], chosen, entry.ignore or ())
            _account_for_other_columns(others, axes[0], owner)
    lines = list(zip(listing.rows, listing.texts(codes), listing.texts(sectors), strict=True))
    spellings, faulty = dict[str, str](), list[str]()
    targets: dict[str, set[int]] = {}
    started = listing.header >= 0
    for row, code, label in lines:
        with problems.catch(grid.place(row, sectors)):
            try:
                found = _positions(*axes, label)
            except InputError:
                if started or sum(code == other for _, other, _ in lines) > 1:
                    faulty.append(code)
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
    if not any(targets.values()) and not faulty:
        hint = f"Give the file's code, and then the table's sector: {listed(axes[0].codes)}."
        raise InputError("there is no sector of the table here", hint, grid.sheet.place())
    ordered = {code: sorted(targets.get(code, ())) for code in [*targets, *faulty] if code}
    return Concordance(ordered, grid.sheet.place())


def _account_for_other_columns(others: OtherColumns, sectors: Axis, owner: str) -> None:
    listing, grid = others.listing, others.listing.grid
    fractions = []
    for column in others.columns:
        if others.is_ignored(column):
            continue
        if _WEIGHTS.search(listing.headings[column]) and grid.numeric[listing.rows, column].any():
            hint = (
                "Delete the column: a code is shared among its sectors by output, or by `weights`."
            )
            place = grid.place(listing.header, column)
            raise InputError("a concordance takes no weights", hint, place)
        if (grid.numbers[listing.rows, column] % 1).any() and len(set(listing.texts(column))) == 1:
            fractions.append(column)  # equal shares are weights too, though they do not differ
    others.refuse_unlike_units_and_years([listing])
    if unread := sorted({*fractions, *others.unread([listing], sectors)}):
        warn(
            "unread-columns",
            f"{grid.sheet.source.name} has columns that were not read: "
            f"{listed(map(listing.name, unread), 12)}. A code counts whole, and is shared among "
            "its sectors by output or `weights`: if that is right, write "
            f"{others.how_to_ignore(unread)} in the {owner}",
        )


def _positions(sectors: Axis, categories: Axis, label: str) -> list[int]:
    if not label:
        return []
    if not sectors.lookup.find(label) and (users := categories.lookup.find(label)):
        return [len(sectors) + k for k in users]
    return list(sectors.select([label]).tolist())


def _columns(
    grid: Grid, file: ConcordanceFile, code_heading: str | None
) -> tuple[Records, list[int]]:
    """The columns of the codes and of the sectors. Among more than two, headings must tell."""
    filled = np.flatnonzero(grid.kinds.any(axis=0)).tolist()
    names = ["code", code_heading or "code"]
    is_named = file.where or file.named_columns
    listing = selected_lines(grid, file) if is_named else Records.headed(grid, [*names, "sector"])
    headings = [fold_label(heading) for heading in listing.headings]
    if is_named:
        named = {key: listing.column(some[0]) for key, some in file.named_columns.items()}
        rest = [c for c in filled if c not in (*named.values(), *map(listing.column, file.where))]
        if len(named) + len(rest) == 2 and named:
            named = dict.fromkeys(("code", "sector"), rest[0] if rest else 0) | named
        headings = ["" if heading in named else heading for heading in headings]
        names = ["code"] if "code" in named else names
        for key, column in named.items():
            headings[column] = key
    codes = [c for c in filled if headings[c] in map(fold_label, names) and headings[c] != "sector"]
    if len(codes) == 1 and headings.count("sector") == 1:
        return listing, [codes[0], headings.index("sector")]
    if len(codes) > 1 and len(filled) > 2:
        message = f"the codes may be in any of {listed(listing.headings[c] for c in codes)}"
        hint = "Name their column, as in `concordance: {file: FILE, code: HEADING}`."
        raise InputError(message, hint, grid.place(listing.header, codes[1]))
    if is_named and len(rest) == 2 and not named:
        return listing, rest
    if len(filled) != 2 or is_named:
        raise InputError(
            "a concordance has two columns, the file's code and the table's sector",
            "Give those two alone, or name their headings with `code` and `sector`, beside `file`.",
            grid.sheet.place(),
        )
    return Records(grid, -1, np.flatnonzero(grid.kinds.any(axis=1)).tolist()), filled
