"""The rows and columns that make households part of a closed model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ioflow.arrays import Array, Mask, ratio
from ioflow.errors import InputError
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.labels import select_labels
from ioflow.table.table import HouseholdGroup, Table
from ioflow.words import figure, listed

_SHARES_OFF_BY = 1e-5  # so that thirds may be written to six digits


@dataclass(frozen=True, eq=False)
class Closure:
    """Households as sectors. Each array has a row for each group in each region."""

    groups: Axis
    earns: Array  # its share of each primary input
    lives: Array  # which sectors are in its region: 1 or 0
    rows: Array  # h_R: income per unit of output
    columns: Array  # h_C: spending on each product per unit of total income
    corner: Array  # h: what the column's group pays the row's, likewise
    own_shares: Array  # 1 / total income in each category that it spends, and else 0
    total: Array
    exogenous: Array  # total income less what is earned from sectors and households
    closed: Mask  # the final demand categories that are now endogenous


def match_groups(groups: Sequence[HouseholdGroup], table: Table) -> tuple[HouseholdGroup, ...]:
    """The groups with their labels as the table spells them, each used once."""
    regions = table.sectors.region_names
    known = []
    for group in groups:
        total = group.total_income
        if isinstance(total, dict):
            total = {
                select_labels(regions, [r], "region")[0]: amount for r, amount in total.items()
            }
        spending = table.categories.select(
            table.category_labels(group.spending), noun="final demand category"
        )
        income = select_labels(table.primary.items, group.income, "primary input")
        codes = tuple(dict.fromkeys(table.categories.take(spending).codes))
        shares = _shares_by_item(group, table)
        known.append(
            replace(group, income=income, spending=codes, total_income=total, shares=shares)
        )
    for what, labels in {
        "name": [group.name for group in known],
        "spending": [category for group in known for category in group.spending],
    }.items():
        if twice := [label for label in labels if labels.count(label) > 1]:
            raise InputError(
                f"two household groups have the {what} {listed(twice)}",
                f"Give each group its own `{what}`.",
            )
    _require_no_row_overdrawn(known, table)
    return tuple(known)


def _shares_by_item(group: HouseholdGroup, table: Table) -> dict[str, float]:
    shares: dict[str, float] = {}
    for label, share in group.shares.items():
        for item in select_labels(table.primary.items, [label], "primary input"):
            if item in shares:
                raise InputError(f'{group.name} has two shares of "{item}"', "Keep one.")
            shares[item] = share
    return shares


def _require_no_row_overdrawn(groups: Sequence[HouseholdGroup], table: Table) -> None:
    earned = sum((group.earns(table.primary) for group in groups), np.zeros(1))
    for row in np.flatnonzero(earned > 1 + _SHARES_OFF_BY):
        item = table.primary.items[row]
        raise InputError(
            f'the household groups earn {100 * earned[row]:g}% of the income "{item}"',
            f"Give each its share, as in `income: {{{item}: 0.3}}`. They may sum to 1 at most.",
        )


def close_households(table: Table, groups: Sequence[HouseholdGroup]) -> Closure:
    if not groups:
        raise InputError(
            "the household-closed model needs to know the households, and the table names none",
            "Add to table.yaml, with its own labels: "
            "households: {income: Wages, spending: Households, total_income: spending}",
        )
    table.require_base("the household-closed model")
    regions = table.sectors.region_names
    members = [(group, region) for group in match_groups(groups, table) for region in regions]
    axis = Axis.of([g.name for g, _ in members], regions=[region for _, region in members])
    earns = np.array([group.earns(table.primary) for group, _ in members])
    lives = np.equal.outer(axis.regions, table.sectors.regions).astype(float)
    at_home = np.equal.outer(axis.regions, table.buyer_regions)
    named = np.array([np.isin(table.categories.codes, group.spending) for group, _ in members])
    spends = (named & at_home).astype(float)
    if (without_region := named.any(axis=0) & ~spends.any(axis=0)).any():
        raise InputError(
            f"the spending of {table.categories.named(np.flatnonzero(without_region))} belongs to "
            "no region",
            "Each region has its own households: give the table a spending column for each.",
        )

    earned = earns @ table.primary.amounts * lives
    paid = earns @ table.primary.final * at_home  # by each category, to each group
    bought = spends @ table.final_demand.T
    spent = bought.sum(axis=1) + spends @ table.primary.final.sum(axis=0)
    totals = {"income": earned.sum(axis=1) + paid.sum(axis=1), "spending": spent}
    total = np.array([_total_income(table, *member, totals, k) for k, member in enumerate(members)])
    if len(empty := np.flatnonzero((total <= 0) & (spent != 0))):
        raise InputError(
            f"{axis.named(empty)} spends, but has no positive total_income",
            "Check the group's `income` and `total_income`. If other regions earn its income, "
            "merge them with the step `aggregate`.",
        )
    _warn_of_unlikely_incomes(
        table, axis, total, spent, totals["income"], [g.total_income for g, _ in members]
    )
    _warn_if_guessed(groups)
    _warn_if_not_regionalized(table, [group for group, _ in members])
    within = paid @ spends.T
    return Closure(
        groups=axis,
        earns=earns,
        lives=lives,
        rows=earned * table.per_output,
        columns=ratio(bought, total[:, None]),
        corner=ratio(within, total),
        own_shares=ratio(spends, total[:, None]),
        total=total,
        exogenous=total - earned.sum(axis=1) - within.sum(axis=1),
        closed=np.asarray(spends.any(axis=0)),
    )


def _warn_of_unlikely_incomes(
    table: Table, groups: Axis, total: Array, spent: Array, earned: Array, stated: Sequence[object]
) -> None:
    """Warn of incomes and spending that cannot be those of the same people."""
    rounding = table.rounding * len(table.products) / 2
    allowed = total * (1 + 1e-4) + rounding
    if table.columns_add_up and len(over := np.flatnonzero(spent > allowed)):
        warn(
            "spending-above-income",
            f"{groups.named(over)} spends more than its total_income ({figure(spent[over[0]])} "
            f"against {figure(total[over[0]])}), which overstates induced effects: give its whole "
            "income as a number, or `total_income: spending`",
        )
    unspent = (spent == 0) & (earned > rounding)
    if unspent.any():
        warn(
            "income-not-spent",
            f"{groups.named(np.flatnonzero(unspent))} earns income and has no spending, so that "
            "income has no induced effect: if it is spent in another region, merge the two with "
            "the step `aggregate`",
        )
    is_number = np.array([not isinstance(given, str) for given in stated])
    if len(short := np.flatnonzero(is_number & (earned > allowed) & ~unspent)):
        warn(
            "earnings-above-income",
            f"{groups.named(short)} earns more than its total_income ({figure(earned[short[0]])} "
            f"against {figure(total[short[0]])}), which overstates induced effects. If commuters "
            "take the rest home, add their pay to total_income, or name only residents' pay as "
            "`income`",
        )


def _warn_if_guessed(groups: Sequence[HouseholdGroup]) -> None:
    if guessed := [group.name for group in groups if group.guessed]:
        warn(
            "guessed-total-income",
            f"the total_income of {listed(guessed)} is a guess of `ioflow import`, and induced "
            "effects depend on it: in table.yaml, give household income from the national accounts "
            "if you have it, and delete `guessed: true`",
        )


def _warn_if_not_regionalized(table: Table, groups: Sequence[HouseholdGroup]) -> None:
    if not (region := table.regionalized):
        return
    if region.flegg_by_default:
        warn(
            "flegg-for-final-users",
            "`regionalize` gave households Flegg's factor too, so they buy little even of local "
            "services at home, and induced effects are low: in the step, write `final_users: "
            "simple`, or `final_users: same` if that is meant",
        )
    for group in groups:
        if group.total_income != "spending" and not set(group.spending) <= set(region.spending):
            warn(
                "households-not-regionalized",
                f"`regionalize` did not know {group.name}, so their spending follows the region's "
                "size and not their income: declare `households` in the nation's table",
            )


def _total_income(
    table: Table, group: HouseholdGroup, region: str, totals: dict[str, Array], k: int
) -> float:
    total = group.total_income
    if len({table.primary.units[table.primary.items.index(i)] for i in group.income}) > 1:
        raise InputError(f"the income of {group.name} would add unlike units", "Name fewer rows.")
    if total == "spending" and not table.columns_add_up:
        raise InputError(
            "`total_income: spending` would add unlike units", "Give a number, or `income`."
        )
    if isinstance(total, str):
        return float(totals[total][k])
    if isinstance(total, dict) and region in total:
        return total[region]
    if isinstance(total, dict) or len(table.sectors.region_names) > 1:
        raise InputError(
            f'{group.name} has no total_income for the region "{region}"',
            "Give `income`, `spending`, or a mapping with a number for every region.",
        )
    return total
