"""The buyers that a shock selects: those it names, or else every sector and all but exports."""

from dataclasses import replace

import numpy as np

from ioflow.arrays import Positions
from ioflow.config.shocks import SourcingEntry, TaxEntry
from ioflow.models.shock import Selection
from ioflow.models.targets.binder import Binder
from ioflow.notes import warn
from ioflow.table.checks import import_columns
from ioflow.table.labels import select_labels
from ioflow.table.table import Table


def buying_sectors(binder: Binder[TaxEntry | SourcingEntry]) -> list[Selection]:
    selections = binder.selections(binder.table.sectors)
    if binder.entry.category and not binder.entry.names_sectors:
        return [replace(selections[0], positions=np.arange(0))]
    return selections


def buying_categories(binder: Binder[TaxEntry | SourcingEntry]) -> Positions:
    table, labels = binder.table, binder.entry.category
    with binder.at("category"):
        found = binder.select(table.categories, labels, None, "category")
    if regions := binder.entry.region:
        inside = np.isin(
            table.buyer_regions, select_labels(table.sectors.region_names, regions, "region")
        )
        found = found[inside[found]]
    if labels:
        return found
    if binder.entry.names_sectors:
        return np.arange(0)
    found = np.setdiff1d(found[table.users_at_home[found]], import_columns(table))
    entry = binder.entry
    is_duty = isinstance(entry, TaxEntry) and (entry.is_border_levy or not entry.account)
    if is_duty and _may_hide_exports(table, found):
        warn(
            "exports-unknown",
            f"shock {binder.number} (tax) is paid by every final demand category, since none is "
            "known to be exports: name them under `roles` in table.yaml, as in "
            "`roles: {exports: Rest of world}`, or write `exports: []` there if it has none",
        )
    return found


def _may_hide_exports(table: Table, payers: Positions) -> bool:
    """Whether one of the payers could be exports that the table does not know as such."""
    if not table.roles.lacks("exports") or not len(payers):
        return False
    if len(table.sectors.region_names) == 1:
        return True
    # Several regions are the whole world, unless they import, or sell to a buyer of no region.
    paying, unknown = table.categories.take(payers), table.roles.categories(None)
    buyers = [r for code, r in zip(paying.codes, paying.regions, strict=True) if code in unknown]
    return bool(buyers) and (not all(buyers) or bool(table.roles.labels("imports")))
