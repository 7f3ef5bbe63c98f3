"""A ledger's codes as the table's own. Each line is a purchase, so no code is a group of others."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from ioflow.arrays import ratio
from ioflow.config.fields import DataFile
from ioflow.config.shocks import FinalDemandEntry, LedgerCodes, ProductionEntry, ShockEntry
from ioflow.config.side_files import ConcordanceFile
from ioflow.errors import InputError, Place, Problems, located
from ioflow.notes import warn
from ioflow.sidefiles.classification import classification
from ioflow.sidefiles.classified import ClassifiedSectors, check_codes
from ioflow.sidefiles.concordance import read_concordance
from ioflow.sidefiles.opened_file import OpenedFile
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex
from ioflow.table.table import Table
from ioflow.words import listed, suggestion

Numbered: TypeAlias = tuple[int, ShockEntry]
Targets: TypeAlias = dict[str, Sequence[int]]  # the positions of each code that is known


def in_table_codes(
    entries: Sequence[Numbered], table: Table, files: Mapping[DataFile, OpenedFile]
) -> list[Numbered]:
    """The shocks, with the amounts of each ledger by the table's sectors."""
    ledgers: dict[tuple[LedgerCodes, bool], dict[int, ShockEntry]] = defaultdict(dict)
    for number, entry in entries:
        if isinstance(entry, ProductionEntry) and entry.ledger:
            ledgers[entry.ledger, isinstance(entry, FinalDemandEntry)][number] = entry
    found, problems = dict(entries), Problems()
    for (ledger, is_demand), shocks in ledgers.items():
        with problems.catch(ledger.place("concordance")):
            codes = _Codes(ledger, table, table.products if is_demand else table.sectors)
            codes.look_up(list(shocks.values()), files)
            for number, entry in shocks.items():
                amounts = codes.by_sector(entry)
                # A part that was all credited or left out is no mistake, and needs no warning.
                if any(amounts.values()) or (amounts and entry.fixes):
                    found[number] = entry.model_copy(update={"add": amounts})
                else:
                    del found[number]
            codes.warn_of_divided()
    problems.raise_any()
    return list(found.items())


def _amounts(entry: ShockEntry) -> dict[str, float]:
    if not isinstance(entry.add, dict):
        raise InputError("`ledger` is for an `add` by code", "Leave it out.", entry.place())
    return entry.add


class _Codes:
    """The sectors of one ledger's codes, and how much of its money had to be shared among them."""

    def __init__(self, ledger: LedgerCodes, table: Table, axis: Axis) -> None:
        self.ledger, self.table, self.axis = ledger, table, axis
        self._targets: Targets = {}
        self._shares: dict[tuple[str, tuple[str, ...] | None], dict[str, float]] = {}
        self._divided: dict[str, float] = defaultdict(float)
        self._money = 0.0

    def look_up(self, shocks: Sequence[ShockEntry], files: Mapping[DataFile, OpenedFile]) -> None:
        """Find every code, and refuse all that are unknown in one message."""
        first = {code: shock for shock in reversed(shocks) for code in _amounts(shock)}
        codes = list(dict.fromkeys(code for shock in shocks for code in _amounts(shock)))
        if isinstance(concordance := self.ledger.concordance, ConcordanceFile):
            self._targets = self._in_file(codes, concordance, files[concordance])
        elif concordance:
            self._targets = self._in_classification(codes, concordance)
        else:
            self._targets = {
                code: found for code in codes if (found := self.axis.lookup.find(code))
            }
        if unknown := [code for code in codes if code not in self._targets]:
            raise self._error(unknown, first[unknown[0]].place("add", unknown[0]))

    def _in_file(self, codes: list[str], file: ConcordanceFile, opened: OpenedFile) -> Targets:
        problems, axes = Problems(), (self.axis, self.table.categories)
        concordance = read_concordance(opened.grid, file, axes, self.ledger, problems)
        index = LabelIndex(list(concordance.targets))
        spelled = {code: index.codes[found[0]] for code in codes if (found := index.find(code))}
        others = [code for code in codes if code not in spelled]
        targets = concordance.with_globs_applied(others, problems).targets
        problems.raise_any()
        return {code: targets[key] for code in codes if (key := spelled.get(code, code)) in targets}

    def _in_classification(self, codes: list[str], name: str) -> Targets:
        sectors = ClassifiedSectors(classification(name), self.axis, codes)
        check_codes(sectors, self.ledger.label, self.ledger.place("concordance"))
        lines = [sectors.line(code, Axis.of([])) for code in codes]
        found = {line.label: line.targets or sectors.targets(line.classes) for line in lines}
        return {code: targets for code, targets in found.items() if targets}

    def _error(self, unknown: list[str], place: Place | None) -> InputError:
        codes, concordance = listed(unknown, 12), self.ledger.concordance
        if isinstance(concordance, ConcordanceFile):
            message = f"{concordance.file.name} has no line for {codes}"
            hint = "Give each code its sector there, or an empty one to leave it out."
        elif concordance:
            message = f"in {classification(concordance).title}, no sector of the table has {codes}"
            hint = "Correct them, or give `concordance` a file of each code and its sector."
        else:
            message = f"the table has no sector {codes}"
            nearest = suggestion(unknown[0], self.axis.lookup.choices)
            hint = f"{nearest} For codes of another classification, give a `concordance`."
        return InputError(message, hint, place)

    def by_sector(self, shock: ShockEntry) -> dict[str, float]:
        amounts: dict[str, float] = defaultdict(float)
        for code, amount in _amounts(shock).items():
            if (key := (code, shock.region)) not in self._shares:
                with located(shock.place("add", code)):
                    self._shares[key] = self._shares_of(code, shock)
            for sector, share in self._shares[key].items():
                amounts[sector] += share * amount
            size = abs(amount)
            self._money += size
            if len(self._shares[key]) > 1 and size:
                self._divided[code] += size
        return dict(amounts)

    def _shares_of(self, code: str, shock: ShockEntry) -> dict[str, float]:
        """Each sector's share of a code: by its output in the shock's regions, or else evenly."""
        axis, table, targets = self.axis, self.table, list(self._targets[code])
        if max(targets, default=0) >= len(axis):
            message = f'the concordance gives "{code}" to a final user, from whom nothing is bought'
            raise InputError(message, "Give it a sector, or an empty one to leave it out.")
        if len(sectors := {axis.codes[k] for k in targets}) < 2:
            return dict.fromkeys(sectors, 1.0)
        with located(shock.place("region")):
            targets = np.intersect1d(targets, axis.select(None, shock.region)).tolist() or targets
        if not table.one_unit and len({table.units[k] for k in targets}) > 1:
            message = f'"{code}" is shared by output, and its sectors have unlike units'
            raise InputError(message, "Give it one sector.")
        sizes, shares = np.abs(table.output_on(axis)[targets]), defaultdict[str, float](float)
        for k, share in zip(targets, ratio(sizes, sizes.sum(), 1 / len(targets)), strict=True):
            if share:
                shares[axis.codes[k]] += float(share)
        return shares

    def warn_of_divided(self) -> None:
        if divided := self._divided:
            share = 100 * sum(divided.values()) / self._money
            largest = listed(sorted(divided, key=divided.__getitem__, reverse=True), 3)
            by = "by output" if self.table.has_base else "evenly"
            warn(
                "codes-divided",
                f"in {self.ledger.label}, codes with {share:.3g}% of the money belong to several "
                f"sectors, and were shared among them {by}: {largest}. To place them exactly, "
                "give those lines finer codes",
            )
