"""The manifest of a social accounting matrix, which its square shows with no search."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import numpy as np

from ioflow.arrays import dense
from ioflow.errors import InputError
from ioflow.grids.grid import Grid
from ioflow.importing import manifest_draft
from ioflow.importing.account_kinds import guess_kinds
from ioflow.importing.guesses import Guess, quoted_guess
from ioflow.importing.panels.titles import Quoted, Titles
from ioflow.importing.proposals.proposal import one_or_list
from ioflow.importing.request import Request
from ioflow.importing.sources import Sources
from ioflow.notes import collect_notes, warn
from ioflow.readers.detection.square import find_square
from ioflow.readers.layout import extract_blocks
from ioflow.readers.layout_keys import addresses
from ioflow.table.account_kinds import ACCOUNT_KINDS
from ioflow.table.axis import Axis
from ioflow.table.label_roles import role_of_input
from ioflow.table.labels import LabelIndex
from ioflow.words import listed

_BALANCED, _OFF_BY = 0.7, 0.02  # the share of accounts that balance, and how nearly
_ESSENTIAL = {"activities", "factors", "households"}
_FEW = 3  # labels are easier to read than a glob


@dataclass(frozen=True, eq=False)
class FoundSam:
    grid: Grid
    keys: dict[str, Any]  # its addresses
    accounts: Axis
    kinds: list[str]
    titles: Titles

    @property
    def description(self) -> str:
        sheet = f' on sheet "{self.grid.sheet.name}"' if self.grid.sheet.name else ""
        return (
            f"a social accounting matrix of {len(self.kinds):,} accounts in "
            f"{self.keys['flows']}{sheet}"
        )

    def of_kind(self, kind: str) -> Axis:
        return self.accounts.take(k for k, its in enumerate(self.kinds) if its == kind)

    def guesses(self, request: Request) -> Iterator[Guess]:
        asked = Quoted(str(request.year), "--year") if request.year else None
        yield quoted_guess("year", self.titles.year or asked, "2020")
        yield quoted_guess("unit", self.titles.unit, "EUR million")
        sheet = self.grid.sheet
        where = {"kind": "sam", "file": sheet.source.path.name, "sheet": sheet.name or None}
        grounds = "The rows and columns have the same labels, and the same totals."
        keys = {key: value for key, value in (where | request.reading | self.keys).items() if value}
        yield Guess("layout", grounds, keys)
        by_kind = {kind: self.of_kind(kind) for kind in ACCOUNT_KINDS if kind in self.kinds}
        exact = [code for axis in by_kind.values() if len(axis) <= _FEW for code in axis.codes]
        kinds = {kind: self._labels(axis, exact) for kind, axis in by_kind.items()}
        yield Guess("accounts", "By their names, and by who pays whom.", {"accounts": kinds})
        yield self._wages()
        yield manifest_draft.SATELLITES
        if "products" in self.kinds:
            yield Guess(
                "other models",
                "`model: sam` uses this table as it is. For impacts at home in the other models, "
                "derive a second table from it, with `from` and the steps `basic_prices` and "
                "`domestic`.",
            )

    def _wages(self) -> Guess:
        factors = self.of_kind("factors")
        labels = zip(factors.codes, factors.names, strict=True)
        wages = factors.take(
            k for k, pair in enumerate(labels) if "wages" in map(role_of_input, pair)
        )
        if not len(wages):
            example = {"roles": {"wages": factors.codes[0]}}
            return Guess(
                "wages", "No factor was known to be labour.", example=example, left_out=True
            )
        return Guess("wages", "By the factors' names.", {"roles": {"wages": self._labels(wages)}})

    def _labels(self, chosen: Axis, exact: Collection[str] = ()) -> str | list[str] | None:
        """A glob, if one fits these accounts and no other, but for `exact` labels, which win."""
        columns = takewhile(
            lambda letters: len(set(letters)) == 1, zip(*chosen.codes, strict=False)
        )
        glob = "".join(letters[0] for letters in columns) + "*"
        fitting = {self.accounts.codes[k] for k in LabelIndex(self.accounts.codes).glob(glob)}
        is_exact = len(chosen) > _FEW and fitting - set(exact) == set(chosen.codes)
        return glob if is_exact else one_or_list(chosen.codes)


def find_sam(sources: Sources, request: Request) -> FoundSam | None:
    """The largest matrix in the file, unless a hint or a far larger table points elsewhere."""
    if len(request.files) > 1 or request.marks_more_than_flows or request.output or request.pick:
        return None
    largest = max(
        (min(len(p.rows.across), len(p.columns.across)) for p in sources.titles), default=0
    )
    found = [
        sam
        for sam in filter(None, (_sam_on(grid, sources, request) for grid in sources.grids))
        if 2 * len(sam.kinds) >= largest
        if not (request.year and sam.titles.year) or sam.titles.year.value == str(request.year)
    ]
    if not found:
        return None
    first, *others = sorted(found, key=lambda sam: -len(sam.kinds))
    if unknown := first.of_kind("").codes:
        warn(
            "account-kinds-unknown",
            f"the file has {first.description}, but nothing shows what {listed(unknown)} is. For "
            "`model: sam`, write a table.yaml with `kind: sam` and `accounts`",
        )
        return None
    if others:
        warn(
            "first-table-taken",
            f"there is also {others[0].description}: to take that, import with --sheet",
        )
    return first


def _sam_on(grid: Grid, sources: Sources, request: Request) -> FoundSam | None:
    """The sheet's square, if it balances and has activities, factors and households."""
    panels = [panel for panel in sources.titles if panel.sheet == grid.sheet.name]
    if not panels or not (layout := find_square(grid)):
        return None
    rows, columns = layout.rows, layout.columns
    is_cut_by_hint = request.block and not set(rows.lines) <= set(request.block[0])
    if len(rows.lines) != len(columns.lines) or is_cut_by_hint:
        return None
    with suppress(InputError), collect_notes():  # the search has its own words for a bad sheet
        square = extract_blocks(grid, layout)
        payments = dense(square.flows)[:, square.rows.order_in(square.columns, "the accounts")]
        gaps = np.abs(payments.sum(axis=0) - payments.sum(axis=1))
        if np.mean(gaps <= _OFF_BY * np.abs(payments).sum(axis=0)) < _BALANCED:
            return None
        kinds = guess_kinds(square.rows, payments)
        panel = max(panels, key=lambda panel: len(set(panel.rows.lines) & set(rows.lines)))
        found = FoundSam(grid, addresses(layout), square.rows, kinds, sources.titles[panel])
        return found if set(kinds) >= _ESSENTIAL else None
    return None
