"""Estimate a region's table from a nation's, by location quotients."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ioflow.arrays import Array, column_sums, dense, ratio
from ioflow.errors import InputError
from ioflow.notes import warn
from ioflow.table.labels import select_labels
from ioflow.table.local_shares import FROM_OTHER_REGIONS, with_imports
from ioflow.table.side_file import SideFile
from ioflow.table.steps.step import Step
from ioflow.table.steps.two_regions import region_and_rest
from ioflow.table.table import HouseholdGroup, ImportMatrix, Regionalized, Table

SOLD = "Net sales to other regions"


def regionalize(
    table: Table,
    file: SideFile,
    measure: str,
    method: str,
    delta: float | None,
    final_users: str | None,
    name: str | None,
    rest: str | None,
) -> Table:
    """a_ij min(1, q_ij), from the region's output or its amounts of the satellite `measure`.

    The simple quotient s_i is sector i's share of the region over its share of the nation. The
    cross-industry one is s_i / s_j, with s_i on the diagonal. Flegg's multiplies that by
    log2(1 + region / nation) ** delta.
    """
    measure = select_labels(["output", *table.satellites], [measure], "account")[0]
    regional = _regional_amounts(table, file, measure)
    purpose = "the step `regionalize`"
    table.require_base(purpose)
    table.require_symmetric(purpose)
    table.require_one_unit(purpose)
    if len(table.sectors.region_names) > 1:
        raise InputError(f"{purpose} needs a table of one region", "Aggregate the regions first.")
    national = table.output if measure == "output" else table.satellites[measure].summed(measure)
    if (regional < 0).any() or not 0 < regional.sum() <= national.sum() * (1 + 1e-9):
        raise InputError(
            f"the region's {measure} must be positive and at most the nation's, "
            f"and is {regional.sum():,g} against {national.sum():,g}",
            f"Give it in the units of the table's {measure}.",
        )
    if len(larger := np.flatnonzero(regional > national * (1 + 1e-9))):
        message = f"the region has more {measure} than the nation in {table.sectors.named(larger)}"
        if rest:
            raise InputError(message, f"Lower it in the file, or {rest} would have less than none.")
        warn("region-above-nation", f"{message}: check that the two have one year and one unit")

    size = float(regional.sum() / national.sum())
    scale = ratio(regional, national, size)
    if len(unmeasured := np.flatnonzero((national == 0) & (table.output != 0))):
        warn(
            "region-without-measure",
            f"the nation has no {measure} in {table.sectors.named(unmeasured)}: the region is "
            "given its average share of that output. If that is too rough, use a measure that "
            "every sector has",
        )
    simple = scale / size
    quotients = simple[:, None]
    if method != "simple":
        quotients = ratio(simple[:, None], simple, 1.0)
        np.fill_diagonal(quotients, simple)
    smallness = np.log2(1 + size) ** (delta or 0)

    of_sectors = np.minimum(1, smallness * quotients)
    of_users = np.minimum(1, (1 if final_users == "simple" else smallness) * simple)[:, None]
    shares, households = _spending_shares(table, scale, size)
    scaled = tuple(category for group in households for category in group.spending)
    if table.household_counts:
        warn(
            "households-not-counted",
            "`count` gave the nation's households, so the region has no cost for each: put the "
            "step `split` after `regionalize`, with the region's `count`",
        )
    table = replace(
        table,
        household_counts={},
        regionalized=Regionalized(scaled, bool(rest), method == "flegg" and not final_users),
    )
    if name and rest:
        by_sector = np.broadcast_to(of_sectors, table.flows.shape)
        from_itself = np.hstack([by_sector, np.broadcast_to(of_users, table.final_demand.shape)])
        return region_and_rest(table, (name, rest), np.minimum(scale, 1), shares, from_itself)
    return _region_alone(replace(table, households=households), scale, shares, of_sectors, of_users)


def _region_alone(
    table: Table, scale: Array, shares: Array, of_sectors: Array, of_users: Array
) -> Table:
    """The region, whose trade with the rest of the nation is a primary input and a category."""
    needed, wanted = dense(table.flows) * scale, table.final_demand * shares
    flows, final = needed * of_sectors, wanted * of_users
    output = table.output * scale
    region = table.accounts_mapped(scale, shares)
    elsewhere = ImportMatrix(needed - flows, wanted - final)
    region = with_imports(region, FROM_OTHER_REGIONS, elsewhere)
    region = replace(
        region,
        flows=flows,
        output=output,
        final_demand=final,
        taxes_in_imports=table.taxes_in_imports * float(ratio(_imports(region), _imports(table))),
    )
    region = region.with_input(
        FROM_OTHER_REGIONS, column_sums(elsewhere.flows), elsewhere.final.sum(axis=0), "imports"
    )
    return region.with_demand(SOLD, output - flows.sum(axis=1) - final.sum(axis=1), "exports")


def _imports(table: Table) -> float:
    rows = table.primary.among(table.roles.inputs("imports"))
    return float(table.primary.amounts[rows].sum() + table.primary.final[rows].sum())


def _regional_amounts(table: Table, file: SideFile, measure: str) -> Array:
    keyed = file.amounts(table.sectors)
    keyed.require(table.sectors, complete=True)
    if len(keyed.items) > 1:
        raise InputError("there are several figures for each sector", "Keep one.", keyed.place)
    unit = table.unit if measure == "output" else table.satellites[measure].units[0]
    return np.asarray(keyed.amounts_in(unit).values[0])


def _spending_shares(
    table: Table, scale: Array, size: float
) -> tuple[Array, tuple[HouseholdGroup, ...]]:
    """The region's share of each category, and its households.

    A group's spending and its total income both get its share of what it earns, so their ratio is
    the nation's. Groups pay each other too, which makes those shares a small system.
    """
    shares, groups = np.full(len(table.categories), size), table.households
    if not groups:
        return shares, ()
    earns = np.array([group.earns(table.primary) for group in groups])
    spends = np.array([np.isin(table.categories.codes, group.spending) for group in groups])
    earned, paid = earns @ table.primary.amounts, earns @ table.primary.final
    national = earned.sum(axis=1) + paid.sum(axis=1)
    from_outside = earned @ scale + size * paid @ ~spends.any(axis=0)
    from_groups = ratio(paid @ spends.T, national[:, None])
    group_shares = np.linalg.lstsq(
        np.eye(len(groups)) - from_groups, ratio(from_outside, national, size)
    )[0]
    households = []
    for group, categories, share in zip(groups, spends, group_shares.tolist(), strict=True):
        shares[categories], total = share, group.total_income
        if isinstance(total, dict):
            total = sum(total.values())
        households.append(
            replace(group, total_income=total if isinstance(total, str) else total * share)
        )
    return shares, tuple(households)


def describe_options(written: Mapping[str, Any]) -> list[str]:
    quotient = {
        "simple": "the simple one",
        "cross-industry": "the cross-industry one",
        "flegg": f"Flegg's, with a delta of {written.get('delta', 0):g}",
    }[written.get("method", "simple")]
    if written.get("final_users") == "simple" and written.get("method") == "flegg":
        quotient += ", and the simple one for final users"
    sentences = [f"The quotient is {quotient}, measured by {written['measure'].replace('_', ' ')}."]
    if "rest" in written:
        sentences.append(f"{written['rest']} supplies what {written['name']} does not.")
    return sentences


REGIONALIZE = Step(
    apply=regionalize,
    words="The region's table was estimated from the nation's, by location quotients.",
    describe_options=describe_options,
)
