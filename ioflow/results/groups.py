"""A result in a client's groups of sectors or regions, added up after the solve."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ioflow.analyses.registry import ANALYSES
from ioflow.config.fields import DataFile
from ioflow.errors import InputError, Place, located
from ioflow.models.price_indexes import index_name
from ioflow.models.registry import recorded_model
from ioflow.notes import warn
from ioflow.results.folders import Lines, ResultFolder
from ioflow.sidefiles.opened_file import OpenedFile
from ioflow.table.labels import LabelIndex
from ioflow.words import BUILT_IN_ACCOUNTS, fold_label, listed, suggestion

_SUMMED = ["base", "change", "direct", "indirect", "induced"]
_WORKED_OUT = ["value", "percent_change"]
_SECTOR_COLUMNS = ["sector", "from_sector", "to_sector", "product", "producer_sector"]
_REGION_COLUMNS = [
    *("region", "from_region", "to_region"),
    *("consumer_region", "producer_region", "exporter", "importer"),
]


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

    def relabelled(self, rows: pd.DataFrame, labels: pd.DataFrame) -> pd.DataFrame:
        """Replace labels by their groups. An empty label, as of own amounts, stays empty.

        `labels` has the table's sectors, with their names and regions, of which rows may lack some.
        """
        named = labels.loc[labels["sector"] != "", ["sector", "sector_name"]].drop_duplicates()
        others = _distinct(rows, _SECTOR_COLUMNS).difference(named["sector"])
        regions = _distinct(labels, ["region"]).union(_distinct(rows, _REGION_COLUMNS), sort=False)
        with located(self._place):
            of_sector, of_region = self._matched(
                [*named["sector"], *others], [*named["sector_name"], *others], list(regions)
            )
        for groups, columns in ((of_sector, _SECTOR_COLUMNS), (of_region, _REGION_COLUMNS)):
            present = rows.columns.intersection(columns) if groups else ()
            rows = rows.assign(**{name: rows[name].map({"": "", **groups}) for name in present})
        if of_sector and "sector_name" in rows:
            rows = rows.assign(sector_name=rows["sector"])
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
                f"the groups list {listed(unknown)}, which the results do not have: spell it as "
                "the table does, or take it out",
            )
        return of_sector, of_region


def _distinct(rows: pd.DataFrame, columns: list[str]) -> pd.Index:
    found = (label for name in rows.columns.intersection(columns) for label in rows[name].unique())
    return pd.Index(list(dict.fromkeys(filter(None, found))))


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
    """A result whose files are added into groups, as far as they can be."""

    groups: Groups

    @property
    def ungrouped(self) -> ResultFolder:
        return ResultFolder(self.path, self.provenance)

    def can_group(self, file: str) -> bool:
        if file in ("flows", "rounds"):  # they have no column `unit` to keep unlike units apart
            return not self._mixes_units
        if file == "price_indexes":  # an older result has no weights for its regions
            has_regions = any(super().table(file).column("region").to_pylist())
            return not has_regions or self.provenance.basket_weights is not None
        if file in ANALYSES:
            return ANALYSES[file].groupable
        return file in ("results", "totals", "breakdown")

    def table(self, file: str, lines: Lines = None, columns: Sequence[str] | None = None) -> Any:
        has_indexes = self.provenance.basket_weights is not None
        if file == "results":
            add_up = self._results
        elif file == "totals" and has_indexes:
            add_up = self._totals
        elif file == "price_indexes" and has_indexes:
            add_up = self._price_indexes
        elif file in ANALYSES and self.can_group(file):
            add_up = self._rounds if file == "rounds" else self._analysis
        else:
            return super().table(file, lines, columns)
        needs_all = file in ("totals", "price_indexes")
        table = super().table(file, None if needs_all else lines)
        rows = add_up(table.to_pandas(use_threads=False))
        if needs_all and lines is not None:
            rows = rows[pd.MultiIndex.from_frame(rows[["account", "item"]]).isin(list(lines))]
        table = pa.Table.from_pandas(rows, table.schema, preserve_index=False, nthreads=1)
        return table.select(columns or table.column_names)

    @cached_property
    def _labels(self) -> pd.DataFrame:
        """The built-in accounts have every sector and product that groups are checked against."""
        built_in = [line for line in self.stored("results").lines if line[0] in BUILT_IN_ACCOUNTS]
        columns = ["account", "region", "sector", "sector_name", "unit"]
        return super().table("results", built_in, columns).to_pandas(use_threads=False)

    @property
    def sector_groups(self) -> set[str]:
        """The names of its groups of sectors. There are none if only regions are grouped."""
        groups = self._relabelled(self._labels)["sector"]
        return set() if groups.equals(self._labels["sector"]) else set(groups)

    @cached_property
    def _mixes_units(self) -> bool:
        rows = self._relabelled(self._labels[self._labels["account"].isin(["output", "price"])])
        return bool(rows.groupby(["account", "region", "sector"])["unit"].nunique().max() > 1)

    def _relabelled(self, rows: pd.DataFrame) -> pd.DataFrame:
        return self.groups.relabelled(rows, self._labels)

    def _results(self, rows: pd.DataFrame) -> pd.DataFrame:
        rows = self._relabelled(rows)
        # The unit is a key, so a group of unlike units has a row for each.
        keys = [name for name in rows if name not in (*_SUMMED, *_WORKED_OUT)]
        if (is_price := rows["account"] == "price").any():
            prices = rows[is_price]
            shares = _shares(prices, keys, self._price_weights())
            rows.loc[is_price, _SUMMED] = prices[_SUMMED].mul(shares, axis=0)
        return _worked_out(_summed(rows, keys, _SUMMED))[rows.columns]

    def _analysis(self, rows: pd.DataFrame) -> pd.DataFrame:
        figures = list(rows.select_dtypes(float))
        keys = [name for name in rows if name not in figures]
        return _summed(self._relabelled(rows), keys, figures)[rows.columns]

    def _rounds(self, rows: pd.DataFrame) -> pd.DataFrame:
        if recorded_model(self.provenance.scenario).gives_prices:
            weights = np.resize(self._price_weights(), len(rows))  # the same in each round
            shares = _shares(self._relabelled(rows), ["round", "region", "sector"], weights)
            rows[["change", "cumulative"]] = rows[["change", "cumulative"]].mul(shares, axis=0)
        return self._analysis(rows)

    def _price_indexes(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Each is of its members' baskets together, and null if that of one of them is."""
        rows, weights = self._relabelled(rows), np.array(self.provenance.basket_weights)
        costs = ["cost", "cost_per_household"]
        keys = [name for name in rows if name not in (*_SUMMED, *_WORKED_OUT, *costs)]
        rows["unknown"] = rows["change"].isna() & (weights != 0)
        rows[_SUMMED] = rows[_SUMMED].mul(_shares(rows, keys, np.abs(weights)), axis=0)
        sums = _summed(rows, keys, [*_SUMMED, *costs, "unknown"])
        sums.loc[sums["unknown"] > 0, _SUMMED] = np.nan
        return _worked_out(sums)[rows.columns]

    def _totals(self, rows: pd.DataFrame) -> pd.DataFrame:
        """They are the same in any groups, but for the price indexes of regions."""
        indexes = self.frame("price_indexes")
        indexes["item"] = list(map(index_name, indexes["region"], indexes["item"]))
        is_index = rows["account"] == "price"
        is_before = ~is_index.cummax()
        parts = [rows[is_before], indexes[rows.columns], rows[~is_index & ~is_before]]
        return pd.concat(parts, ignore_index=True)

    def _price_weights(self) -> Any:
        if "price_weights" not in self.provenance.model_fields_set:
            message = "a group's price is weighted by base output, which this older result lacks"
            raise InputError(message, "Run the scenario again, with --force.", Place(self.path))
        if self.provenance.price_weights is None:
            message = "a group's price is weighted by base output, and the table has none"
            hint = "Add a final demand column to the table, or leave the groups out."
            raise InputError(message, hint, Place(self.path))
        return np.abs(self.provenance.price_weights)


def _summed(rows: pd.DataFrame, keys: list[str], figures: list[str]) -> pd.DataFrame:
    return rows.groupby(keys, sort=False)[figures].sum(min_count=1).reset_index()


def _shares(rows: pd.DataFrame, keys: list[str], weights: Any) -> pd.Series:
    """Each row's share of its group's weight. In a group that has none, each counts alike."""
    of_group = rows.assign(weight=weights).groupby(keys, sort=False)["weight"]
    total = of_group.transform("sum")
    return (weights / total).where(total > 0, 1 / of_group.transform("size"))


def _worked_out(sums: pd.DataFrame) -> pd.DataFrame:
    is_index = (sums["account"] == "price") & (sums["unit"] == "index") & sums["base"].notna()
    sums.loc[is_index, "base"] = 1.0
    sums["value"] = sums["base"] + sums["change"]
    sums["percent_change"] = 100 * sums["change"] / sums["base"].abs().where(sums["base"] != 0)
    return sums


def grouped(results: Sequence[ResultFolder], by: Path | Mapping[str, str]) -> list[GroupedResult]:
    groups = Groups(by)
    return [GroupedResult(result.path, result.provenance, groups) for result in results]


def grouped_for_display(results: Sequence[ResultFolder], by: Path) -> list[ResultFolder]:
    """Group results, refuse a bad file before anything is shown, and warn of what is left out."""
    found = grouped(results, by)
    found[0].table("results", lines=())
    optional = (*ANALYSES, "price_indexes")
    if left := [
        f for result in found for f in result.files if f in optional and not result.can_group(f)
    ]:
        warn(
            "not-grouped",
            f"{listed(left)} cannot be added into groups, and kept the table's own labels: to "
            "have it by group, run on a table with the step `aggregate`",
        )
    return list(found)
