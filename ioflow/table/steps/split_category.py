"""Divide a final demand category among groups, such as tenths of households by income."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from ioflow.arrays import Array, Positions, ratio
from ioflow.errors import InputError, located
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.labels import select_labels
from ioflow.table.sector_figures import SectorFigures
from ioflow.table.steps.step import Step
from ioflow.table.table import Account, DividedCategory, Table
from ioflow.units import read_unit
from ioflow.words import fold_label, listed


class GroupsFile(Protocol):
    def by_group(self, table: Table, lines: Axis) -> SectorFigures:
        """Each group's figure for those of these lines that the file has."""


def split_category(
    table: Table,
    file: GroupsFile,
    category: str,
    count: float | Mapping[str, float] | None,
    per_household: bool,
) -> Table:
    """Divide a category into groups, which stand where it stood and add up to it."""
    table.require_base("the step `split`")
    columns = _columns(table, category)
    lines = _lines(table)
    figures = file.by_group(table, lines)
    groups = tuple(figures.items)
    with located(figures.place):
        _check_groups(table, lines, figures)
    counts = _counts(table, groups, count)
    weights = figures.values * ([[counts[group]] for group in groups] if per_household else 1)
    divided = _divided(table, columns, groups, _Shares(table, columns, lines, weights))
    code, name = table.categories.codes[columns[0]], table.categories.names[columns[0]]
    return _with_groups_named(divided, DividedCategory(code, name, groups), counts)


def _columns(table: Table, category: str) -> Positions:
    """The category's column in each region."""
    found = table.categories.select(table.category_labels([category]), noun="final demand category")
    if len(codes := dict.fromkeys(table.categories.take(found).codes)) > 1:
        raise InputError(f'"{category}" selects {listed(codes)}', "Split one in each step.")
    return found


def _lines(table: Table) -> Axis:
    """What the file may have a line for: products, and then primary inputs and satellites."""
    products = table.products
    satellites = [name for name, account in table.satellites.items() if not account.follows]
    labels = {fold_label(label): label for label in (*table.primary.items, *satellites)}
    others = [label for label in labels.values() if not products.lookup.find(label)]
    regions = products.region_names
    return products + Axis.of(others * len(regions), regions=[r for r in regions for _ in others])


def _check_groups(table: Table, lines: Axis, figures: SectorFigures) -> None:
    groups, values = figures.items, figures.values
    if len(groups) < 2:
        hint = "Give each group a column. In a list, name the column of groups with `item`."
        raise InputError("the file has fewer than two groups", hint)
    taken = {*table.categories.codes, *table.categories.names}
    taken |= {whole.code for whole in table.divided_categories}
    if clashes := [group for group in groups if fold_label(group) in map(fold_label, taken)]:
        raise InputError(f"the table already has {listed(clashes)}", "Give the group a new name.")
    if len(negative := np.flatnonzero((values < 0).any(axis=0))):
        hint = "Correct it, or leave the line out."
        raise InputError(f"a group's figure for {lines.named(negative)} is negative", hint)
    regions = len(lines.region_names)
    by_line = values.sum(axis=0)[values.any(axis=0)]
    for whole in (1, 100):
        are_budgets = np.allclose(values.sum(axis=1) / regions, whole, rtol=0.02)
        if are_budgets and not np.allclose(by_line, whole, rtol=0.02):
            warn(
                "budget-shares",
                f"each group's figures in {figures.place.file.name} add up to {whole}, so every "
                "group is taken to spend as much: if they are shares of its budget, multiply them "
                "by what it spends",
            )


def _counts(
    table: Table, groups: Sequence[str], count: float | Mapping[str, float] | None
) -> dict[str, float]:
    if count is None:
        return {}
    if not read_unit(money := table.currency or table.unit).is_money:
        warn(
            "unit-assumed",
            f'the cost for each household is in the table\'s own unit, since "{money}" is not '
            "known to be money: give the table a `unit` such as GBP million",
        )
    if not isinstance(count, Mapping):
        return dict.fromkeys(groups, count)
    counts = {
        group: number
        for label, number in count.items()
        for group in select_labels(groups, [label], "group", "the file")
    }
    if missing := [group for group in groups if group not in counts]:
        raise InputError(f"{listed(missing)} has no `count`", "Give every group its households.")
    return counts


class _Shares:
    """The groups' shares of a category's cells. Each array is rows by its columns by groups."""

    def __init__(self, table: Table, columns: Positions, lines: Axis, weights: Array) -> None:
        self._lines, self._weights = lines, weights
        self._regions = [table.buyer_regions[k] for k in columns]
        self.imports = {
            item: matrix.final[:, columns]
            for item, matrix in (table.sourcing.matrices if table.sourcing else {}).items()
        }
        of_products = weights[:, : len(table.products)].T
        has_line = of_products.sum(axis=1) > 0
        by_line = ratio(of_products, of_products.sum(axis=1, keepdims=True))
        bought = table.final_demand[:, columns] + sum(self.imports.values())
        spent = bought.T @ by_line
        if not spent.sum():
            raise InputError(
                f"{table.categories.named(columns)} buys none of the products that have a line",
                "Check `category`, and give the file a line for each product that it buys.",
            )
        spent[spent.sum(axis=1) == 0] = spent.sum(axis=0)  # a region that buys none of them
        self._overall: Array = spent / spent.sum(axis=1, keepdims=True)
        self.of_products = np.where(has_line[:, None, None], by_line[:, None], self._overall)

    def of_line(self, label: str) -> Array:
        """For a primary input or a satellite: by the file's line of that name, or by spending."""
        shares = self._overall.copy()
        for k in self._lines.lookup.find(label):
            if total := self._weights[:, k].sum():
                at_home = np.equal(self._regions, self._lines.regions[k])
                shares[at_home] = self._weights[:, k] / total
        return shares

    def has_line(self, label: str) -> bool:
        return bool(self._weights[:, self._lines.lookup.find(label)].any())


def _divided(table: Table, columns: Positions, groups: tuple[str, ...], shares: _Shares) -> Table:
    """The table with a column for each group in place of each of these."""
    is_split = np.isin(np.arange(len(table.categories)), columns)
    origins = np.repeat(np.arange(len(is_split)), np.where(is_split, len(groups), 1))
    new = np.flatnonzero(is_split[origins])

    def placed(whole: Array, by_group: Array) -> Array:
        cells = whole[:, origins]
        cells[:, new] = by_group.reshape(len(whole), len(new))
        return cells

    def by_product(whole: Array) -> Array:
        return placed(whole, whole[:, columns, None] * shares.of_products)

    def satellite(name: str, account: Account) -> Account:
        while source := table.satellites[name].follows:
            name = source
        own = account.final[:, columns, None] * shares.of_line(name)
        return replace(account, final=placed(account.final, own))

    former = table.categories.take(origins)
    codes, names = list(former.codes), list(former.names)
    for position, group in zip(new, groups * len(columns), strict=True):
        codes[position] = names[position] = group
    paid = [_own_input(table, columns, item, shares) for item in table.primary.items]
    sourcing = table.sourcing and replace(
        table.sourcing,
        matrices={
            item: replace(matrix, final=by_product(matrix.final))
            for item, matrix in table.sourcing.matrices.items()
        },
    )
    return replace(
        table,
        categories=Axis.of(codes, names, former.regions),
        final_demand=by_product(table.final_demand),
        primary=replace(table.primary, final=placed(table.primary.final, np.array(paid))),
        satellites={name: satellite(name, account) for name, account in table.satellites.items()},
        sourcing=sourcing,
    )


def _own_input(table: Table, columns: Positions, item: str, shares: _Shares) -> Array:
    """What each group pays itself. Imports that are known by product go with their products."""
    paid = table.primary.final[table.primary.items.index(item), columns]
    if (known := shares.imports.get(item)) is None:
        return np.asarray(paid[:, None] * shares.of_line(item))
    if shares.has_line(item):
        warn(
            "line-not-used",
            f'the table knows "{item}" by product, so they go by the products\' lines and not by '
            "their own: leave that line out of the file",
        )
    with_products = (known[:, :, None] * shares.of_products).sum(axis=0)
    return np.asarray(with_products + (paid - known.sum(axis=0))[:, None] * shares.of_line(item))


def _with_groups_named(table: Table, whole: DividedCategory, counts: dict[str, float]) -> Table:
    """Put the groups wherever the table names the category."""

    def renamed(codes: Sequence[str]) -> tuple[str, ...]:
        return tuple(
            new for code in codes for new in (whole.groups if code == whole.code else [code])
        )

    roles = {
        new: role for code, role in table.roles.of_categories.items() for new in renamed([code])
    }
    region = table.regionalized
    earlier = (replace(each, groups=renamed(each.groups)) for each in table.divided_categories)
    return replace(
        table,
        roles=replace(table.roles, of_categories=roles),
        households=tuple(
            replace(each, spending=renamed(each.spending)) for each in table.households
        ),
        regionalized=region and replace(region, spending=renamed(region.spending)),
        divided_categories=(*earlier, whole),
        household_counts={**table.household_counts, **counts},
    )


SPLIT_CATEGORY = Step(
    apply=split_category,
    words="A category of final demand was divided among groups, by their shares of the spending on "
    "each product. Every group pays the same price for a product.",
)
