"""A result in a client's groups of sectors or regions, added up after the solve."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ioflow.analyses.registry import ANALYSES
from ioflow.config.fields import DataFile
from ioflow.errors import InputError, Place, located
from ioflow.notes import warn
from ioflow.results.folders import Lines, ResultFolder
from ioflow.sidefiles.opened_file import OpenedFile
from ioflow.table.labels import LabelIndex
from ioflow.words import BUILT_IN_ACCOUNTS, fold_label, listed, suggestion

_SUMMED = ["base", "change", "direct", "indirect", "induced"]
_WORKED_OUT = ["value", "percent_change"]
GROUPABLE_FILES = ("results", "totals", "breakdown")  # the last two are the same in any groups


class Groups:
    """The group of each sector, of each region, or of both: from a file, or a mapping."""

    def __init__(self, source: Path | Mapping[str, str]) -> None:
        self._place = Place(source) if isinstance(source, Path) else None
        if isinstance(source, Path) and not os.path.isfile(source):
            hint = "Name a file of two columns: each sector or region, and its group."
            raise InputError("there is no such file", hint, self._place)
        self._source = (
            OpenedFile(DataFile.read({"file": source})) if isinstance(source, Path) else source
        )

    def relabelled(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Replace labels by their groups. An empty label, as of own amounts, stays empty."""
        named = rows.loc[rows["sector"] != "", ["sector", "sector_name"]].drop_duplicates()
        regions = [region for region in rows["region"].unique() if region]
        with located(self._place):
            of_sector, of_region = self._matched(
                list(named["sector"]), list(named["sector_name"]), regions
            )
        if of_sector:
            groups = rows["sector"].map({"": "", **of_sector})
            rows = rows.assign(sector=groups, sector_name=groups)
        if of_region:
            rows = rows.assign(region=rows["region"].map({"": "", **of_region}))
        return rows

    def _matched(
        self, codes: list[str], names: list[str], regions: list[str]
    ) -> tuple[dict[str, str], dict[str, str]]:
        """The groups of the sectors and of the regions. Either is whole, or empty."""
        sectors, areas = LabelIndex(codes, names), LabelIndex(regions)
        stated = self._source
        if isinstance(stated, OpenedFile):
            stated = stated.groups(LabelIndex([*codes, *regions], [*names, *regions]))
        as_sector = {label for label in stated if sectors.find(label)}
        as_region = {label for label in stated if areas.find(label)}
        unknown = [label for label in stated if label not in as_sector | as_region]
        # A code such as 01 may be both. The labels that are just one say what the file is about.
        by_region = bool(as_region - as_sector)
        by_sector = bool(as_sector - as_region) or not by_region
        of_sector = _group_of_each_code(stated, sectors, codes, unknown) if by_sector else {}
        of_region = _group_of_each_code(stated, areas, regions, unknown) if by_region else {}
        if unknown:
            warn(
                "unknown-group-label",
                f"the groups list {listed(unknown)}, which the results do not have",
            )
        return of_sector, of_region


def _group_of_each_code(
    stated: Mapping[str, str], labels: LabelIndex, codes: list[str], unknown: list[str]
) -> dict[str, str]:
    groups: dict[str, str] = {}
    spelled: dict[str, str] = {}
    for label, group in stated.items():
        group = spelled.setdefault(fold_label(group), group)
        if (found := labels.find(label)) and groups.setdefault(codes[found[0]], group) != group:
            raise InputError(f'"{label}" is in two groups', "Keep one of them.")
    if missing := [code for code in codes if code not in groups]:
        hint = "Give each one a group."
        if unknown:
            hint += f' The results have no "{unknown[0]}". {suggestion(unknown[0], missing)}'
        raise InputError(f"no group for {listed(missing)}", hint)
    return groups


@dataclass(frozen=True, eq=False)
class GroupedResult(ResultFolder):
    """A result whose `results` file is added into groups. Analyses cannot be, and are not."""

    groups: Groups

    def table(self, file: str, lines: Lines = None, columns: Sequence[str] | None = None) -> Any:
        if file != "results":
            return super().table(file, lines, columns)
        # The built-in accounts have every sector and product that the groups are checked against.
        built_in = [line for line in self.stored(file).lines if line[0] in BUILT_IN_ACCOUNTS]
        table = super().table(file, None if lines is None else [*built_in, *lines])
        rows = self._added_up(table.to_pandas(use_threads=False))
        if lines is not None:
            rows = rows[pd.MultiIndex.from_frame(rows[["account", "item"]]).isin(list(lines))]
        table = pa.Table.from_pandas(rows, table.schema, preserve_index=False, nthreads=1)
        return table.select(columns or table.column_names)

    def _added_up(self, rows: pd.DataFrame) -> pd.DataFrame:
        rows = self.groups.relabelled(rows)
        # The unit is a key, so a group of unlike units has a row for each.
        keys = [name for name in rows if name not in (*_SUMMED, *_WORKED_OUT)]
        if (is_price := rows["account"] == "price").any():
            prices = rows[is_price].assign(weight=self._price_weights())
            weights = prices.groupby(keys, sort=False)["weight"]
            total = weights.transform("sum")
            # In a group that makes nothing, each price counts alike.
            shares = (prices["weight"] / total).where(total > 0, 1 / weights.transform("size"))
            rows.loc[is_price, _SUMMED] = prices[_SUMMED].mul(shares, axis=0)
        sums = rows.groupby(keys, sort=False)[_SUMMED].sum(min_count=1).reset_index()
        sums.loc[(sums["account"] == "price") & (sums["unit"] == "index"), "base"] = 1.0
        sums["value"] = sums["base"] + sums["change"]
        sums["percent_change"] = 100 * sums["change"] / sums["base"].abs().where(sums["base"] != 0)
        return sums[rows.columns]

    def _price_weights(self) -> Any:
        if "price_weights" not in self.provenance.model_fields_set:
            message = "a group's price is weighted by base output, which this older result lacks"
            raise InputError(message, "Run the scenario again, with --force.", Place(self.path))
        if self.provenance.price_weights is None:
            message = "a group's price is weighted by base output, and the table has none"
            hint = "Add a final demand column to the table, or leave the groups out."
            raise InputError(message, hint, Place(self.path))
        return np.abs(self.provenance.price_weights)


def grouped(results: Sequence[ResultFolder], by: Path | Mapping[str, str]) -> list[ResultFolder]:
    groups = Groups(by)
    return [GroupedResult(result.path, result.provenance, groups) for result in results]


def grouped_for_display(results: Sequence[ResultFolder], by: Path) -> list[ResultFolder]:
    """Group results, refuse a bad file before anything is shown, and warn of what is left out."""
    found = grouped(results, by)
    found[0].table("results", lines=())
    if left := [file for result in results for file in result.files if file in ANALYSES]:
        warn(
            "not-grouped",
            f"{listed(left)} cannot be added into groups, and kept the table's own labels",
        )
    return found
