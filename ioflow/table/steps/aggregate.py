"""Merge sectors into groups, and regions into larger ones."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ioflow.arrays import Matrix, dense, dense_or_sparse, sparse
from ioflow.errors import InputError, Problems
from ioflow.table.axis import Axis
from ioflow.table.labels import LabelIndex
from ioflow.table.side_file import SideFile
from ioflow.table.steps.step import Step
from ioflow.table.table import HouseholdGroup, Table
from ioflow.words import fold_label, listed, suggestion


def aggregate(table: Table, sectors: SideFile | None, regions: SideFile | None) -> Table:
    """Each file gives the group of every label. Groups stand in the order of the table."""
    table.require_base("the step `aggregate`")
    if regions is not None and not any(table.sectors.regions):
        raise InputError("the table has no regions to aggregate", "Leave out `regions`.")
    both = table.products + table.sectors
    codes = _groups(both.lookup, both.codes, sectors, "sector")
    areas = _groups(LabelIndex(both.region_names), both.region_names, regions, "region")

    rows, products = _merge(table.products, codes, areas)
    columns, industries = _merge(table.sectors, codes, areas)
    buyers, categories = _merge(table.categories, {}, areas)
    units: dict[int, str] = {}
    for group, unit in zip(
        (rows @ np.arange(len(products), dtype=float)).astype(int), table.units, strict=True
    ):
        if units.setdefault(group, unit) != unit:
            raise InputError(
                f"the group {products.named([group])} would add {listed([units[group], unit])}",
                "Group only sectors of one unit, or put the step `monetary` first.",
            )
    return replace(
        table.accounts_mapped(columns, buyers, rows),
        products=products,
        sectors=industries,
        categories=categories,
        flows=dense_or_sparse(_summed(table.flows, rows, columns)),
        supply=None if table.supply is None else dense(_summed(table.supply, rows, columns)),
        output=table.output @ columns,
        final_demand=dense(_summed(table.final_demand, rows, buyers)),
        units=tuple(units[group] for group in range(len(products))),
        households=tuple(_merged_income(group, areas) for group in table.households),
        rounding=table.rounding * (len(table.products) / len(products)) ** 2,
    )


def _summed(matrix: Matrix, rows: Matrix, columns: Matrix) -> Matrix:
    # scipy copies a dense operand that is not in row order, and the flows are in column order.
    return (columns.T @ matrix.T @ rows).T


def _groups(
    labels: LabelIndex, codes: tuple[str, ...], file: SideFile | None, noun: str
) -> dict[str, str]:
    """The group of each code as the table spells it."""
    groups: dict[str, str] = {}
    if file is None:
        return groups
    problems = Problems()
    spelled: dict[str, str] = {}
    for label, group in file.groups(labels).items():
        group = spelled.setdefault(fold_label(group), group)
        if not (found := labels.find(label)):
            problems.add(f'no {noun} "{label}" in the table', suggestion(label, labels.choices))
        elif groups.setdefault(codes[found[0]], group) != group:
            problems.add(f'the {noun} "{label}" is in two groups', "Keep one of its rows.")
    if missing := [code for code in codes if code not in groups]:
        problems.add(f"no group for {listed(missing)}", f"Add a row for every {noun}.")
    problems.raise_any()
    return groups


def _merge(axis: Axis, codes: Mapping[str, str], areas: Mapping[str, str]) -> tuple[Matrix, Axis]:
    """The matrix of ones from old positions to new, and the new axis."""
    groups: dict[tuple[str, str], int] = {}
    names: dict[str, str] = {}
    targets = []
    for code, name, region in zip(axis.codes, axis.names, axis.regions, strict=True):
        key = (areas.get(region, region), codes.get(code, code))
        targets.append(groups.setdefault(key, len(groups)))
        names.setdefault(key[1], codes.get(code, name))
    cells = (np.ones(len(axis)), (np.arange(len(axis)), targets))
    merged = Axis.of([c for _, c in groups], [names[c] for _, c in groups], [r for r, _ in groups])
    return sparse(cells, shape=(len(axis), len(groups))), merged


def _merged_income(group: HouseholdGroup, areas: Mapping[str, str]) -> HouseholdGroup:
    if not isinstance(group.total_income, dict):
        return group
    totals: dict[str, float] = {}
    for region, amount in group.total_income.items():
        area = areas.get(region, region)
        totals[area] = totals.get(area, 0) + amount
    return replace(group, total_income=totals)


AGGREGATE = Step(
    apply=aggregate, words="Sectors or regions were merged into groups before solving."
)
