"""A table from its edited frames, with all else that was known of the original."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ioflow.api.frame_blocks import (
    Frames,
    blocks_of,
    by_sector_and_category,
    require_known_accounts,
    with_own_amounts,
    with_sectors_as_columns,
)
from ioflow.api.from_frames import as_recorded, description_of, is_all_missing, table_checks
from ioflow.api.labelled_frame import LabelledFrame
from ioflow.errors import InputError
from ioflow.pipeline.in_memory import LoadedTable
from ioflow.readers.blocks import Blocks
from ioflow.readers.build import apply_steps
from ioflow.readers.from_manifest import assemble_table
from ioflow.table.axis import Axis
from ioflow.table.indicators import update_derived_accounts
from ioflow.table.local_shares import LabelledSourcing
from ioflow.table.table import Account, Table
from ioflow.table.tax_rates import as_written
from ioflow.words import listed


def table_from_edits(frames: Frames, original: LoadedTable, edited: Collection[str]) -> LoadedTable:
    """Check and assemble the frames again. `edited` names those that differ: `satellites/water`."""
    old = original.table
    if fixed := [name for name in ("kind", "units") if name in edited]:
        hint = "Give it to `ioflow.make_table`, with the table's frames."
        raise InputError(f"a table's `{fixed[0]}` cannot be edited", hint)
    if not old.has_base and is_all_missing(frames.output):
        frames = replace(frames, output=None)
    keys = keys_of(old)
    if (
        not any({"value_added", "accounts"} & set(manifest) for manifest in original.descriptions)
        and old.value_added == old.primary.items
    ):
        del keys["value_added"]  # it is still all of them, whatever they are now
    added = {name: entry for name, entry in frames.satellites.items() if name not in old.satellites}
    with table_checks() as notes:
        require_known_accounts(frames, [*old.satellites, *added])
        description = description_of(keys, replace(frames, satellites=added))
        blocks, supply = blocks_of(frames)
        if supply:
            blocks = replace(blocks, columns=_named_as(blocks.columns, old.sectors))
        accounts = _accounts(old, blocks, frames)
        blocks = replace(
            blocks, satellites=_with_derived_accounts(accounts, edited, blocks), roles=old.roles
        )
        new = assemble_table(blocks, description, supply)
        new = replace(
            new,
            regionalized=old.regionalized,
            divided_categories=old.divided_categories,
            household_counts=old.household_counts,
        )
        if not old.has_base and new.has_base:  # its satellites were rates
            rates = {
                n: replace(a, amounts=a.amounts * new.output) for n, a in new.satellites.items()
            }
            new = replace(new, satellites=rates)
        if new.products.codes == old.products.codes:
            new = replace(new, margin_columns=old.margin_columns)
        if old.sam and all(map(_is_of_a_satellite, edited)):
            new = replace(new, sam=old.sam)
        new = apply_steps(LabelledSourcing.of(old).given_to(new), description)
    return original.derived(new, "edited", notes, as_recorded(description))


def _is_of_a_satellite(frame: str) -> bool:
    return frame.startswith(("satellites", "own_amounts/")) and frame != "own_amounts/primary_input"


def keys_of(table: Table) -> dict[str, Any]:
    """The keys of a manifest that would describe this table."""
    keys: dict[str, Any] = {
        "kind": replace(table, sam=None).kind,
        "unit": table.unit or None,
        "year": table.year,
        "values": None if table.has_base else "coefficients",
        "rounding": table.rounding,
        "valuation": table.valuation or None,
        "unusual": table.unusual,
        "value_added": table.value_added,
        "taxes_in_imports": table.taxes_in_imports or None,
        "tax_rates": as_written(table.tax_rates),
        "households": [group.as_written() for group in table.households] or None,
    }
    if table.physical:
        labels = (*table.products.codes, *table.primary.items)
        units = zip(labels, (*table.units, *table.primary.units), strict=True)
        keys["units"] = {label: unit for label, unit in units if unit != table.unit}
        keys |= {"prices": table.prices, "currency": table.currency or None}
    return keys


def _named_as(axis: Axis, old: Axis) -> Axis:
    names = dict(zip(old.keys(), old.names, strict=True))
    keys = axis.keys()
    return Axis.of(axis.codes, [names.get(key, "") for key in keys], axis.regions)


def _accounts(old: Table, blocks: Blocks, frames: Frames) -> dict[str, Account]:
    """The satellites that it had, each with its units and its ties to others."""
    accounts = {}
    for name, account in old.satellites.items():
        if name not in frames.satellites:
            continue
        given = LabelledFrame.of_lines(
            f'satellites["{name}"]', frames.satellites[name], account.items[0]
        )
        given = with_sectors_as_columns(given, blocks.columns)
        amounts, final, _ = by_sector_and_category(given, blocks.columns, blocks.categories)
        items, units = given.items(), dict(zip(account.items, account.units, strict=True))
        if len(set(account.units)) > 1 and (new := [item for item in items if item not in units]):
            hint = "Give the account to `ioflow.make_table`, with its `unit`."
            raise InputError(f"the new item {listed(new)} of {name} has no unit", hint)
        accounts[name] = replace(
            account,
            items=items,
            units=tuple(units.get(item, account.units[0]) for item in items),
            amounts=amounts,
            final=with_own_amounts(
                final, name, frames.own_amounts.get(name), items, blocks.categories
            ),
        )
    return accounts


def _with_derived_accounts(
    accounts: dict[str, Account], edited: Collection[str], blocks: Blocks
) -> dict[str, Account]:
    """Update indicators and splits from their sources. An edited split gives new shares."""
    changed = [n for n in accounts if f"satellites/{n}" in edited or f"own_amounts/{n}" in edited]
    for name, account in accounts.items():
        if account.follows and account.follows not in accounts:
            raise InputError(f"{name} follows {account.follows}, which is gone", "Remove it too.")
        if account.of and name in changed:
            message = f"{name} is worked out from {account.of}, and cannot be edited"
            raise InputError(message, f"Put it back, and edit {account.of}.")
        if account.of and (lost := set(account.factors) - set(accounts[account.of].items)):
            message = f"{name} weights {listed(sorted(lost))}, which {account.of} no longer has"
            raise InputError(message, "Set the item to 0 instead.")
    sources = {accounts[name].splits or name for name in changed}
    while nested := {name for name in sources if accounts[name].follows}:
        sources = sources - nested | {accounts[name].follows for name in nested}
    return update_derived_accounts(accounts, sources, blocks.columns, blocks.categories)
