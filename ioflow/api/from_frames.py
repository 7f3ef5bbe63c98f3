"""A checked table from frames, by the steps that a manifest's table takes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ioflow.api.frame_blocks import (
    Frames,
    blocks_of,
    by_sector_and_category,
    require_known_accounts,
    with_own_amounts,
    with_sectors_as_columns,
)
from ioflow.api.labelled_frame import LabelledFrame, one_label
from ioflow.arrays import Array, is_sparse
from ioflow.config.python_values import document_of
from ioflow.config.satellites import SatelliteOptions
from ioflow.config.table_description import TableDescription
from ioflow.errors import Argument, InputError, Place
from ioflow.notes import Notes, collect_notes
from ioflow.pipeline.in_memory import LoadedTable
from ioflow.readers.blocks import Blocks
from ioflow.readers.build import apply_steps
from ioflow.readers.from_manifest import assemble_table
from ioflow.sidefiles.satellites import SatelliteInMemory
from ioflow.table.axis import Axis
from ioflow.table.local_shares import LabelledSourcing
from ioflow.table.sector_figures import SectorFigures, StatedUnit
from ioflow.table.table import Table
from ioflow.words import suggestion, tidy_label

_KEYS = (
    *("title", "source", "year", "unit", "kind", "values", "rounding", "valuation", "unusual"),
    *("value_added", "roles", "wages", "households", "taxes_in_imports", "tax_rates"),
    *("units", "prices", "currency", "exclude", "steps", "import_matrices"),
)
_SATELLITE_KEYS = ("amounts", "unit", "per_unit", "splits", "items", "additive", "missing")


@contextmanager
def table_checks() -> Iterator[Notes]:
    with collect_notes() as notes, np.errstate(all="ignore"):  # the figures are checked instead
        yield notes


def table_from_frames(frames: Frames, keys: Mapping[str, Any]) -> LoadedTable:
    if not isinstance(frames.satellites, Mapping):
        raise InputError("satellites is not a mapping", 'Write {"employment": jobs}.')
    with table_checks() as notes:
        description = description_of(keys, frames)
        require_known_accounts(frames, list(frames.satellites))
        if description.values == "coefficients" and is_all_missing(frames.output):
            frames = replace(frames, output=None)
        blocks, supply = blocks_of(frames)
        loaded = table_from_blocks(blocks, supply, description, frames.flows, notes)
    return replace(loaded, item_levels=dict(_item_levels(frames)))


def _item_levels(frames: Frames) -> Iterator[tuple[str, pd.Series]]:
    for name, given in {"factor_inputs": frames.primary_inputs, **frames.satellites}.items():
        frame = given.get("amounts") if isinstance(given, Mapping) else given
        if isinstance(frame, pd.DataFrame) and frame.index.nlevels > 1:
            yield name, pd.Series(list(map(one_label, frame.index)), frame.index)


def table_from_steps(parent: LoadedTable, steps: Sequence[Any]) -> LoadedTable:
    """A table that shares no memory with its parent, since either may be edited."""
    with table_checks() as notes:
        description = TableDescription.read(document_of({"steps": steps}, Path.cwd(), "derive"))
        table = deepcopy(apply_steps(parent.table, description))
    return parent.derived(table, "derived", notes, as_recorded(description))


def is_all_missing(output: Any) -> bool:
    """Whether every figure is NaN, as in a table of coefficients that has no base."""
    return isinstance(output, pd.Series) and bool(output.isna().all())


def table_from_blocks(
    blocks: Blocks,
    supply: Blocks | None,
    description: TableDescription,
    given: pd.DataFrame,
    notes: Notes,
    sourcing: LabelledSourcing | None = None,
) -> LoadedTable:
    """Assemble a table, which shares no memory with `given`, the user's frame of flows."""
    table = assemble_table(blocks, description, supply)
    if sourcing and sourcing.covers(table):
        table = sourcing.given_to(table)
    table = apply_steps(table, description)
    flows = table.flows
    if not is_sparse(flows) and np.may_share_memory(flows, given.iloc[:, 0].to_numpy()):
        table = replace(table, flows=np.array(flows, order="F"))
    return LoadedTable(
        table, description.title or "in memory", notes, manifests=[as_recorded(description)]
    )


def as_recorded(description: TableDescription) -> Any:
    return description.plain(lambda path: path.name, exclude={"satellites"})


def description_of(keys: Mapping[str, Any], frames: Frames) -> TableDescription:
    for key in keys:
        if key not in _KEYS:
            raise InputError(f'unknown key "{key}"', suggestion(key, _KEYS))
    has_supply, kind = frames.supply is not None, keys.get("kind")
    if kind == "sam":
        hint = (
            "Save it as CSV, give that a table.yaml with `accounts`, and use `ioflow.load_table`."
        )
        raise InputError("a social accounting matrix is read from a file", hint)
    if kind and has_supply != (kind == "supply-use"):
        message = "a supply-use table, and no other kind, has `supply`"
        raise InputError(message, "Give it as products by industries, and the use table as flows.")
    if has_supply and keys.get("values") == "coefficients":
        raise InputError("a supply-use table cannot hold coefficients", "Give its flows.")
    body = document_of(
        {**keys, "kind": "supply-use" if has_supply else kind}, Path.cwd(), "make_table"
    )
    body["satellites"] = {
        name: _satellite(name, entry, frames) for name, entry in frames.satellites.items()
    }
    return TableDescription.read(body)


def _satellite(name: str, given: Any, frames: Frames) -> Any:
    """A satellite with its figures in memory, or else the keys of a file or an indicator."""
    what = f'satellites["{name}"]'
    options = dict(given) if isinstance(given, Mapping) else {"amounts": given}
    if "amounts" not in options:
        if not {"file", "of"} & set(options):
            raise InputError(f"{what} has no `amounts`", "Give a pandas Series or DataFrame.")
        return document_of(options, Path.cwd(), "satellites")
    for key in options:
        if key not in _SATELLITE_KEYS:
            raise InputError(f'{what} has an unknown key "{key}"', suggestion(key, _SATELLITE_KEYS))
    figures = LabelledFrame.of_lines(what, options.pop("amounts"))
    if not len(figures.rows):
        raise InputError(f"{what} has no items", "Give it a row, or leave it out.")
    body = document_of(options, Path.cwd(), "satellites")
    body["name"], body["figures"] = (
        tidy_label(str(name)),
        partial(_satellite_figures, name, figures, frames),
    )
    return SatelliteInMemory.read(body)


def _satellite_figures(
    name: str, figures: LabelledFrame, frames: Frames, table: Table, entry: SatelliteOptions
) -> tuple[SectorFigures, Array]:
    figures = with_sectors_as_columns(figures, table.sectors)
    amounts, final, present = by_sector_and_category(
        figures,
        table.sectors,
        table.categories,
        complete=entry.missing == "error",
        rates=entry.holds_rates,
    )
    items = list(figures.items())
    keyed = SectorFigures(
        items=items,
        values=amounts,
        present=np.isin(np.arange(len(table.sectors)), present),
        blank=np.zeros(len(table.sectors), bool),
        unknown=Axis.of([]),
        unknown_values=amounts[:, :0],
        place=Place(Argument(entry.label, Path.cwd())),
        stated=[StatedUnit()] * len(items),
    )
    return keyed, with_own_amounts(
        final, name, frames.own_amounts.get(name), items, table.categories
    )
