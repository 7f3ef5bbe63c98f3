"""A table's arrays as frames, and the checksums that show which were edited.

The two share their memory, so a large table is held once. Each solve first takes a checksum of
every frame, which catches a write however it was made.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from ioflow.api.frame_blocks import PRIMARY, Frames
from ioflow.api.from_edits import table_from_edits
from ioflow.api.labelled_frame import is_sparse_frame
from ioflow.arrays import Array, is_sparse
from ioflow.files.zip_member import fast_zlib
from ioflow.pipeline.in_memory import LoadedTable, ScenarioSolver
from ioflow.table.axis import Axis
from ioflow.table.table import Table

_SMALL = 100_000  # cells; up to here, a sparse frame is quicker to fill in than to tell apart
_CHECKED_AT_ONCE = 1 << 27  # figures; a checksum takes less than 4 GB in one call


@dataclass(frozen=True, eq=False)
class Fingerprint:
    """A frame's labels, and a checksum of its figures."""

    labels: tuple[pd.Index, ...]
    figures: Any
    # If the frame moves to new memory, whoever still has the old could write to it unseen.
    is_shared: bool

    def matches(self, other: "Fingerprint") -> bool:
        return (
            (self.figures, self.is_shared) == (other.figures, other.is_shared)
            and len(self.labels) == len(other.labels)
            and all(a.equals(b) for a, b in zip(self.labels, other.labels, strict=True))
        )


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The solver for a table's frames as they were last seen, and the table that they began as."""

    original: LoadedTable  # edits may since have changed its figures
    original_fingerprints: dict[str, Fingerprint]
    solver: ScenarioSolver
    fingerprints: dict[str, Fingerprint]
    warned: set[str] = field(default_factory=set)  # the table's warnings that a solve has raised

    @classmethod
    def of(cls, loaded: LoadedTable, frames: Mapping[str, Any]) -> "Snapshot":
        fingerprints = _fingerprints(frames, loaded.table)
        return cls(loaded, fingerprints, ScenarioSolver(loaded, for_a_loop=True), fingerprints)

    def updated(self, frames: Mapping[str, Any]) -> "Snapshot":
        """The snapshot of what the frames hold now: this one, unless they were edited."""
        fingerprints, first = (
            _fingerprints(frames, self.solver.loaded.table),
            self.original_fingerprints,
        )
        if not _differing(self.fingerprints, fingerprints):
            return self
        edited = {
            key
            for key in _differing(first, fingerprints)
            if not _same_contents(first, fingerprints, key)
        }
        given = Frames(**{each.name: frames[each.name] for each in fields(Frames)})
        solver = ScenarioSolver(
            table_from_edits(given, self.original, edited)
        )  # it may be edited before each solve
        return replace(self, solver=solver, fingerprints=_fingerprints(frames, solver.loaded.table))


def index_of(axis: Axis, name: str = "sector") -> pd.Index:
    if not any(axis.region_names):
        return pd.Index(axis.codes, name=name)
    return pd.MultiIndex.from_arrays([axis.regions, axis.codes], names=["region", name])


def frames_of(table: Table, like: pd.DataFrame | None = None) -> dict[str, Any]:
    """The public Table's attributes. Sparse flows stay so, unless given `like` a dense frame."""
    rows, columns = index_of(table.products), index_of(table.sectors)
    categories = index_of(table.categories, "category")

    def frame(values: Any, labels: Any, headings: pd.Index = columns) -> pd.DataFrame:
        if not is_sparse(values):
            return pd.DataFrame(_writable(values), labels, headings, copy=False)
        if like is None or is_sparse_frame(like):
            return pd.DataFrame.sparse.from_spmatrix(values, labels, headings).fillna(0.0)
        return pd.DataFrame(values.toarray(), labels, headings, copy=False)

    accounts = {PRIMARY: table.primary, **table.satellites}
    return {
        "kind": table.kind,
        "flows": frame(table.flows, rows),
        "final_demand": frame(table.final_demand, rows, categories),
        "primary_inputs": frame(table.primary.amounts, list(table.primary.items)),
        "output": pd.Series(
            table.output if table.has_base else np.nan, columns, name="output", copy=True
        ),
        "supply": None if table.supply is None else frame(table.supply, rows),
        "satellites": {
            name: frame(a.amounts, list(a.items)) for name, a in table.satellites.items()
        },
        "names": pd.Series(table.products.names, rows, name="name"),
        "units": pd.Series(table.units, rows, name="unit"),
        "own_amounts": {
            name: frame(account.final.copy(), list(account.items), categories)
            for name, account in accounts.items()
        },
    }


def _writable(values: Array) -> Array:
    return values if values.flags.writeable else values.copy(order="K")


def _differing(old: dict[str, Fingerprint], new: dict[str, Fingerprint]) -> set[str]:
    shared = old.keys() & new.keys()
    return (old.keys() ^ new.keys()) | {name for name in shared if not old[name].matches(new[name])}


def _same_contents(old: dict[str, Fingerprint], new: dict[str, Fingerprint], name: str) -> bool:
    if name not in old or name not in new:
        return False
    return old[name].matches(Fingerprint(new[name].labels, new[name].figures, old[name].is_shared))


def arrays_of(table: Table) -> list[Array]:
    """The arrays whose memory a frame may share."""
    accounts = [account.amounts for account in (table.primary, *table.satellites.values())]
    arrays = (table.flows, table.final_demand, table.supply, *accounts)
    return [array for array in arrays if isinstance(array, np.ndarray)]


def _fingerprints(frames: Mapping[str, Any], table: Table) -> dict[str, Fingerprint]:
    arrays = arrays_of(table)
    return {name: _fingerprint(value, arrays) for name, value in _contents(frames)}


def _contents(frames: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in frames.items():
        if isinstance(value, dict):
            yield from ((f"{name}/{key}", part) for key, part in value.items())
        else:
            yield name, value


def _fingerprint(value: Any, arrays: list[Array]) -> Fingerprint:
    if not isinstance(value, pd.DataFrame | pd.Series):
        is_plain = value is None or isinstance(value, str)
        return Fingerprint((), value if is_plain else object(), is_shared=False)
    if value.ndim == 2 and value.size > _SMALL and is_sparse_frame(value.iloc[:, :1]):
        return Fingerprint(
            tuple(value.axes), [_column_checksum(c) for _, c in value.items()], False
        )
    values = value.to_numpy()
    if values.dtype.kind not in "fiu":
        return Fingerprint(
            tuple(value.axes), list(map(repr, values.ravel().tolist())), is_shared=False
        )
    is_shared = any(np.may_share_memory(values, array) for array in arrays)
    by_columns = values.flags.f_contiguous
    figures = (values.dtype, by_columns, _checksum(values.T if by_columns else values))
    return Fingerprint(tuple(value.axes), figures, is_shared)


def _column_checksum(column: pd.Series) -> Any:
    cells = column.array
    if not isinstance(cells, pd.arrays.SparseArray):
        return _fingerprint(column, []).figures
    return repr(cells.fill_value), _checksum(cells.sp_values), _checksum(cells.sp_index.indices)


def _checksum(values: Any) -> int:
    flat, checksum = values.ravel(), 0
    for start in range(0, len(flat), _CHECKED_AT_ONCE):
        checksum = fast_zlib.crc32(flat[start : start + _CHECKED_AT_ONCE], checksum)
    return checksum
