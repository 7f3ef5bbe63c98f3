"""A Table's frames over the engine's arrays, and how an edit to them is noticed.

The two share their memory, so a large table is held once. Each solve first takes a checksum of
every frame, which catches a write however it was made.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ioflow.api.blocks import PRIMARY
from ioflow.api.labelled import is_sparse_frame
from ioflow.api.rebuilding import rebuilt
from ioflow.api.table import Table
from ioflow.arrays import Array, is_sparse
from ioflow.errors import InputError
from ioflow.files.zip_member import fast_zlib
from ioflow.pipeline.core import Engine, HeldTable
from ioflow.table import table as core
from ioflow.table.axis import Axis

_SMALL = 100_000  # cells; up to here, a sparse frame is quicker to fill in than to tell apart
_CHECKED_AT_ONCE = 1 << 27  # figures; a checksum takes less than 4 GB in one call


@dataclass(frozen=True, eq=False)
class Seal:
    """What one frame was."""

    labels: tuple[pd.Index, ...]
    figures: Any
    # If the frame moves to new memory, whoever still has the old could write to it unseen.
    is_shared: bool

    def matches(self, other: "Seal") -> bool:
        return (
            (self.figures, self.is_shared) == (other.figures, other.is_shared)
            and len(self.labels) == len(other.labels)
            and all(a.equals(b) for a, b in zip(self.labels, other.labels, strict=True))
        )


@dataclass(frozen=True, eq=False)
class Snapshot:
    original: HeldTable  # as it was made or loaded. Edits may since have changed its figures.
    original_seals: dict[str, Seal]
    engine: Engine
    seals: dict[str, Seal]


def index_of(axis: Axis, name: str = "sector") -> pd.Index:
    if not any(axis.region_names):
        return pd.Index(axis.codes, name=name)
    return pd.MultiIndex.from_arrays([axis.regions, axis.codes], names=["region", name])


def editable(held: HeldTable, like: pd.DataFrame | None = None) -> Table:
    """Sparse flows give a sparse frame, unless they were given `like` a dense one."""
    table = held.table
    rows, columns = index_of(table.products), index_of(table.sectors)
    categories = index_of(table.categories, "category")

    def frame(values: Any, labels: Any, headings: pd.Index = columns) -> pd.DataFrame:
        if not is_sparse(values):
            return pd.DataFrame(_writable(values), labels, headings, copy=False)
        if like is None or is_sparse_frame(like):
            return pd.DataFrame.sparse.from_spmatrix(values, labels, headings).fillna(0.0)
        return pd.DataFrame(values.toarray(), labels, headings, copy=False)

    accounts = {PRIMARY: table.primary, **table.satellites}
    public = Table(
        kind=table.kind,
        flows=frame(table.flows, rows),
        final_demand=frame(table.final_demand, rows, categories),
        primary_inputs=frame(table.primary.amounts, list(table.primary.items)),
        output=pd.Series(
            table.output if table.has_base else np.nan, columns, name="output", copy=True
        ),
        supply=None if table.supply is None else frame(table.supply, rows),
        satellites={name: frame(a.amounts, list(a.items)) for name, a in table.satellites.items()},
        names=pd.Series(table.products.names, rows, name="name"),
        units=pd.Series(table.units, rows, name="unit"),
        own_amounts={
            name: frame(account.final.copy(), list(account.items), categories)
            for name, account in accounts.items()
        },
    )
    seals = _seals(public, table)
    public._snapshot = Snapshot(held, seals, Engine(held, for_a_loop=True), seals)
    return public


def _writable(values: Array) -> Array:
    return values if values.flags.writeable else values.copy(order="K")


def engine_of(table: Table) -> Engine:
    """The engine for what the frames hold now: the same one, unless they were edited."""
    if (snapshot := table._snapshot) is None:
        raise InputError("this Table was not checked", "Make it with `ioflow.make_table`.")
    seals = _seals(table, snapshot.engine.held.table)
    if not _differing(snapshot.seals, seals):
        return snapshot.engine
    original, first = snapshot.original, snapshot.original_seals
    edited = {name for name in _differing(first, seals) if not _same_contents(first, seals, name)}
    engine = Engine(rebuilt(table, original, edited))  # it may well be edited before each solve
    table._snapshot = Snapshot(original, first, engine, _seals(table, engine.held.table))
    return engine


def _differing(old: dict[str, Seal], new: dict[str, Seal]) -> set[str]:
    shared = old.keys() & new.keys()
    return (old.keys() ^ new.keys()) | {name for name in shared if not old[name].matches(new[name])}


def _same_contents(old: dict[str, Seal], new: dict[str, Seal], name: str) -> bool:
    if name not in old or name not in new:
        return False
    return old[name].matches(Seal(new[name].labels, new[name].figures, old[name].is_shared))


def arrays_of(table: core.Table) -> list[Array]:
    """Those that a frame may share."""
    accounts = [account.amounts for account in (table.primary, *table.satellites.values())]
    arrays = (table.flows, table.final_demand, table.supply, *accounts)
    return [array for array in arrays if isinstance(array, np.ndarray)]


def _seals(table: Table, held: core.Table) -> dict[str, Seal]:
    arrays = arrays_of(held)
    return {name: _seal(value, arrays) for name, value in _contents(table)}


def _contents(table: Table) -> Iterator[tuple[str, Any]]:
    for name, value in vars(table).items():
        if isinstance(value, dict):
            yield from ((f"{name}/{key}", part) for key, part in value.items())
        elif name != "_snapshot":
            yield name, value


def _seal(value: Any, arrays: list[Array]) -> Seal:
    if not isinstance(value, pd.DataFrame | pd.Series):
        is_plain = value is None or isinstance(value, str)
        return Seal((), value if is_plain else object(), is_shared=False)
    if value.ndim == 2 and value.size > _SMALL and is_sparse_frame(value.iloc[:, :1]):
        return Seal(tuple(value.axes), [_column_checksum(c) for _, c in value.items()], False)
    values = value.to_numpy()
    if values.dtype.kind not in "fiu":
        return Seal(tuple(value.axes), list(map(repr, values.ravel().tolist())), is_shared=False)
    is_shared = any(np.may_share_memory(values, array) for array in arrays)
    by_columns = values.flags.f_contiguous
    figures = (values.dtype, by_columns, _checksum(values.T if by_columns else values))
    return Seal(tuple(value.axes), figures, is_shared)


def _column_checksum(column: pd.Series) -> Any:
    cells = column.array
    if not isinstance(cells, pd.arrays.SparseArray):
        return _seal(column, []).figures
    return repr(cells.fill_value), _checksum(cells.sp_values), _checksum(cells.sp_index.indices)


def _checksum(values: Any) -> int:
    flat, checksum = values.ravel(), 0
    for start in range(0, len(flat), _CHECKED_AT_ONCE):
        checksum = fast_zlib.crc32(flat[start : start + _CHECKED_AT_ONCE], checksum)
    return checksum
