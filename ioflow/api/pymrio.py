"""To and from pymrio's IOSystem, by the rules that hold for its folders."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ioflow.api.frame_blocks import Frames, blocks_of, by_sector_and_category, with_own_amounts
from ioflow.api.from_edits import keys_of
from ioflow.api.from_frames import description_of, table_checks, table_from_blocks
from ioflow.api.labelled_frame import LabelledFrame
from ioflow.arrays import is_sparse, row_sums
from ioflow.errors import InputError, IoflowError
from ioflow.exporting.pymrio import frames_of, remarks_on
from ioflow.pipeline.in_memory import LoadedTable
from ioflow.readers.blocks import Blocks
from ioflow.readers.formats.download import distinct
from ioflow.readers.formats.pymrio import matches, stressor_labels, with_accounts
from ioflow.table.axis import Axis
from ioflow.table.indicators import covers_regions, update_derived_accounts, without_regional_links
from ioflow.table.local_shares import LabelledSourcing
from ioflow.table.table import Account, Table
from ioflow.words import listed

_REMARKS = "ioflow"  # the attribute of a system that holds what pymrio has no place for
_KEYS_IN_FRAMES = ("unit", "rounding")  # the system's frames say these, and may have been changed


def system_of(loaded: LoadedTable) -> Any:
    try:
        import pymrio
    except ImportError:
        raise IoflowError("pymrio is not installed", "Install it: pip install pymrio") from None
    table = loaded.table
    table.require_symmetric("pymrio")
    table.require_base("pymrio")
    table = _with_buyers_in_regions(table)
    frames, extensions = frames_of(table)
    system = pymrio.IOSystem(
        name=loaded.name, **{key: frame.copy() for key, frame in frames.items()}
    )
    taken = [name for name in table.satellites if hasattr(system, name)]
    if taken := taken + [name for name in ("factor_inputs", _REMARKS) if name in table.satellites]:
        raise InputError(f"{listed(taken)} cannot name an extension", "Rename the satellite.")
    for name, parts in extensions.items():
        copies = {key: frame.copy() for key, frame in parts.items()}
        if name in loaded.item_levels:
            items = _with_levels(parts["F"].index, loaded.item_levels[name])
            copies = {key: frame.set_axis(items) for key, frame in copies.items()}
        setattr(system, name, pymrio.Extension(name=name, **copies))
    keys = {key: value for key, value in keys_of(table).items() if key not in _KEYS_IN_FRAMES}
    keys["roles"] = table.roles.as_given()
    ours = {"keys": keys, "sourcing": LabelledSourcing.of(table)}
    setattr(system, _REMARKS, remarks_on(table) | ours)
    return system


def with_levels_of_folder(loaded: LoadedTable) -> LoadedTable:
    """Keep the levels of the items of a table that comes from a folder that pymrio saved."""
    files, levels = loaded.files, {}
    while files and files.parent:
        files = files.parent
    if not files or not files.manifest.file or not matches(files.manifest.path):
        return loaded
    with table_checks():  # it warned as it was read
        for name, (names, *labels) in stressor_labels(files.manifest):
            if labels and len(names) > 1 and all(len(label) == len(names) for label in labels):
                index = pd.MultiIndex.from_tuples(list(map(tuple, labels)), names=names)
                levels[name] = pd.Series(distinct(list(map(" / ".join, labels))), index)
    return replace(loaded, item_levels=levels)


def _with_levels(items: pd.Index, joined: pd.Series) -> pd.Index:
    """The labels that items had before they were joined. A later item has only its first level."""
    names, labels = joined.index.names, dict(zip(joined, joined.index, strict=True))
    if len(names) == 1:
        return items.rename(names[0])
    blanks = ("",) * (len(names) - 1)
    return pd.MultiIndex.from_tuples([labels.get(k, (k, *blanks)) for k in items], names=names)


def _with_buyers_in_regions(table: Table) -> Table:
    """Give every buyer a region, for pymrio. One that has none buys where products are made."""
    regions, categories = table.sectors.region_names, table.categories
    nowhere = [k for k, region in enumerate(categories.regions) if not region]
    if not any(regions) or not nowhere:
        return table
    if len(regions) == 1:
        return replace(table, categories=replace(categories, regions=table.buyer_regions))
    if any(
        account.final[:, nowhere].any() for account in (table.primary, *table.satellites.values())
    ):
        message = f"{categories.named(nowhere)} has own amounts, and pymrio needs their region"
        raise InputError(message, "Give the category a column for each region.")
    columns = [(k, region) for k, region in enumerate(categories.regions) if region]
    columns += [(k, region) for k in nowhere for region in regions]
    kept = np.array([k for k, _ in columns])
    spread = table.with_categories(kept)
    buyers = [region for _, region in columns]
    counts = ~np.isin(kept, nowhere) | np.equal.outer(table.sectors.regions, buyers)
    return replace(
        spread,
        categories=Axis.of(spread.categories.codes, regions=buyers),
        final_demand=spread.final_demand * counts,
    )


def table_from_system(system: Any, keys: Mapping[str, Any]) -> LoadedTable:
    if not hasattr(system, "get_extensions"):
        hint = "For a folder that pymrio saved, use `ioflow.load_table`."
        raise InputError(f"a {type(system).__name__} is not a pymrio.IOSystem", hint)
    flows = system.A if system.Z is None else system.Z
    if flows is None:
        raise InputError("the system has neither Z nor A", "Give it one of them.")
    remarks = getattr(system, _REMARKS, {})
    frames = Frames(flows=flows, final_demand=system.Y, output=system.x)
    with table_checks() as notes:
        blocks, _ = blocks_of(frames)
        blocks = replace(blocks, coefficients=system.Z is None, units=_units(system, flows.index))
        if blocks.coefficients and not is_sparse(blocks.flows):  # they become flows in place
            blocks = replace(blocks, flows=np.array(blocks.flows, order="F"))
        accounts, levels = {}, {}
        for name, part in vars(system).items():
            if hasattr(part, "F_Y") and (frame := part.S if part.F is None else part.F) is not None:
                accounts[name] = _account(name, part, blocks)
                levels[name] = pd.Series(accounts[name].items, frame.index)
        blocks = with_accounts(blocks, accounts, remarks)
        blocks = replace(blocks, satellites=_without_broken_links(blocks))
        description = description_of(
            _with_stored_keys(keys, remarks.get("keys", {}), blocks), frames
        )
        loaded = table_from_blocks(blocks, None, description, flows, notes, remarks.get("sourcing"))
    return replace(loaded, item_levels=levels)


def _with_stored_keys(
    keys: Mapping[str, Any], kept: Mapping[str, Any], blocks: Blocks
) -> dict[str, Any]:
    """The caller's keys over those kept with the system, whose roles hold for the lines left."""
    given = dict(keys.get("roles") or {})
    if keys.get("wages") is not None:
        given.setdefault("wages", keys["wages"])
    named = {
        label
        for lines in given.values()
        for label in ([lines] if isinstance(lines, str) else lines)
    }
    left = {*blocks.categories.codes, *blocks.primary.items, *blocks.satellites} - named
    roles = {
        role: [label for label in labels if label in left]
        for role, labels in kept.get("roles", {}).items()
        if not labels or left.intersection(labels)
    }
    return {**kept, **keys, "roles": roles | given}


def _without_broken_links(blocks: Blocks) -> dict[str, Account]:
    """Unlink each indicator or split that was edited apart from its source."""
    accounts = blocks.satellites
    if not all(
        covers_regions(each.factors, blocks.columns.region_names) for each in accounts.values()
    ):
        accounts = without_regional_links(accounts)
    roots = [name for name, account in accounts.items() if not account.follows]
    expected = update_derived_accounts(accounts, roots, blocks.columns, blocks.categories)
    kept = dict(accounts)
    for name, account in accounts.items():
        is_orphan = account.follows and account.follows not in accounts
        if is_orphan or not np.allclose(account.amounts, expected[name].amounts, 1e-9, 0):
            kept[name] = replace(account, splits="", of="", factors={})
    return kept


def _units(part: Any, rows: pd.Index) -> tuple[str, ...]:
    """The units of these rows of the system or of an extension, matched by label."""
    if part.unit is None or isinstance(part.unit, str):
        return (part.unit or "",) * len(rows)
    units = pd.DataFrame(part.unit).iloc[:, 0].fillna("")
    if units.index.equals(rows):
        return tuple(map(str, units))
    known = dict(units.items())
    if missing := [str(row) for row in rows if row not in known]:
        hint = "Label the rows of `unit` as the figures' are."
        raise InputError(f"there is no unit for {listed(missing)}", hint)
    return tuple(str(known[row]) for row in rows)


def _stressors(what: str, frame: pd.DataFrame) -> LabelledFrame:
    given = LabelledFrame.of(what, frame)
    labels = [
        " / ".join(map(str, row)) if isinstance(row, tuple) else str(row) for row in given.rows
    ]
    return replace(given, rows=pd.Index(distinct(labels)))


def _account(name: str, extension: Any, blocks: Blocks) -> Account:
    key, frame = ("S", extension.S) if extension.F is None else ("F", extension.F)
    given = _stressors(f"{name}.{key}", frame)
    amounts, final, _ = by_sector_and_category(given, blocks.columns, blocks.categories)
    if key == "S":
        if blocks.output is None and blocks.coefficients:
            raise InputError(f"{name} has rates, but no F and no x", "Run calc_all() first.")
        sold = row_sums(blocks.flows) + blocks.final_demand.sum(axis=1)
        amounts = amounts * (sold if blocks.output is None else blocks.output)
    items = given.items()
    if extension.F_Y is not None:
        own_amounts = extension.F_Y.set_axis(_stressors(f"{name}.F_Y", extension.F_Y).rows)
        final = with_own_amounts(final, name, own_amounts, items, blocks.categories)
    return Account(items, _units(extension, frame.index), amounts, final)
